// A common MRP in an application of its own. Its supervisor restarts it, and each start registers
// the type again and revives the measurements: here, the mailbox lengths of named processes.
import {
  genServer,
  type InterfaceModule,
  localName,
  type Mesh,
  type Pid,
  type Self,
  supervisor,
  type Vakt,
} from 'vakt';

type Watched = { process: string; isStarted: boolean };
type State = { mesh: Mesh; watched: Map<string, Watched> };

const mrpServer = genServer({
  init(mesh: Mesh, self): State {
    self.sendInterval(1000, { type: 'measure' });
    return { mesh, watched: new Map() };
  },
  calls: {
    watch({ watched }, { measId, process, isStarted }: Watched & { measId: string }, self) {
      watched.set(measId, { process, isStarted });
      return self.pid;
    },
    run({ watched }, { measId, isStarted }: { measId: string; isStarted: boolean }) {
      const entry = watched.get(measId);
      if (entry) entry.isStarted = isStarted;
    },
    forget: ({ watched }, { measId }: { measId: string }) => watched.delete(measId),
  },
  info({ mesh, watched }, _, { node }) {
    for (const [measId, { process, isStarted }] of watched) {
      const info = node.processInfo(process);
      if (isStarted && info) mesh.measurementReport(measId, info.mailboxLength);
    }
  },
});

const MRP = localName<typeof mrpServer>('mailbox_mrp');

const mailboxes: InterfaceModule = {
  init: ({ node }) => node.whereis(MRP) as Pid,
  terminate() {},
  createMeasurement({ node, measId, resId, adminState }) {
    const isStarted = adminState === 'started';
    return node.call(MRP, { type: 'watch', measId, process: String(resId), isStarted });
  },
  deleteMeasurement: ({ node, measId }) => node.call(MRP, { type: 'forget', measId }),
  startMeasurement: ({ node, measId }) => node.call(MRP, { type: 'run', measId, isStarted: true }),
  stopMeasurement: ({ node, measId }) => node.call(MRP, { type: 'run', measId, isStarted: false }),
  resetMeasurement() {},
};

/** Comes after the MRP under `rest_for_one`, and so starts whenever that does. */
const registrar = genServer({
  async init(mesh: Mesh, _: Self) {
    await mesh.registerType('mailbox', { interfaceMod: 'mailboxes', extra: 'Waiting messages' });
    for (const { measId, operState } of await mesh.listMeasurements('mailbox')) {
      if (operState !== 'enabled') await mesh.reviveMeasurement(measId);
    }
  },
});

/** Offers the type `mailbox`, whose resource is the name of a process. */
export async function startMailboxes({ node, mesh }: Vakt): Promise<void> {
  mesh.addInterface('mailboxes', mailboxes);
  await node.startApplication({
    id: 'mailboxes',
    start: supervisor({
      strategy: 'rest_for_one',
      children: [
        { id: 'mrp', name: MRP, start: mrpServer, args: mesh },
        { id: 'registrar', start: registrar, args: mesh },
      ],
    }),
  });
}
