// Each measurement is its own MRP. MESH monitors it, and one that crashes stays disabled until it
// is revived. It also keeps its upper thresholds, and reports only while it is over one.
import { stat } from 'node:fs/promises';
import {
  type CreationOrder,
  genServer,
  type InterfaceModule,
  Mesh,
  type Pid,
  type ProtocolOf,
  type ThresholdId,
} from 'vakt';

const watcher = genServer({
  init({ measId, resId, adminState }: CreationOrder, self) {
    self.sendInterval(1000, { type: 'measure' });
    return {
      measId,
      file: String(resId),
      isStarted: adminState === 'started',
      levels: new Map<ThresholdId, number>(),
      wasOver: false,
      mesh: new Mesh(self),
    };
  },
  casts: {
    run(state, { isStarted }: { isStarted: boolean }) {
      state.isStarted = isStarted;
    },
    level({ levels }, { threshId, level }: { threshId: ThresholdId; level?: number }) {
      if (level === undefined) levels.delete(threshId);
      else levels.set(threshId, level);
    },
  },
  async info(state) {
    if (!state.isStarted) return;
    const { size } = await stat(state.file);
    const isOver = [...state.levels.values()].some((level) => size >= level);
    // The first value below is reported too, since it is what clears the alarm.
    if (isOver || state.wasOver) state.mesh.measurementReport(state.measId, size);
    state.wasOver = isOver;
  },
});

type Watcher = Pid<ProtocolOf<typeof watcher>>;

/** Measures the size of a file, whose name is the resource. It crashes if the file goes. */
export const fileSize: InterfaceModule = {
  init: () => undefined,
  terminate() {},
  createMeasurement: (order) => order.node.start(watcher, order),
  deleteMeasurement: ({ node, mrp }) => node.exit(mrp, 'shutdown'),
  startMeasurement: ({ node, mrp }) => node.cast(mrp as Watcher, { type: 'run', isStarted: true }),
  stopMeasurement: ({ node, mrp }) => node.cast(mrp as Watcher, { type: 'run', isStarted: false }),
  resetMeasurement() {},
  setUpperThreshold({ node, mrp, threshId, value }) {
    const level = typeof value === 'number' ? value : value[1];
    node.cast(mrp as Watcher, { type: 'level', threshId, level });
  },
  removeThreshold: ({ node, mrp, threshId }) =>
    node.cast(mrp as Watcher, { type: 'level', threshId }),
};
