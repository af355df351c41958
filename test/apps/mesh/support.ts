import { startVirtualSystem } from '../../support/fixtures.js';

/** Makes a process that only waits. */
export const idleProcess = (node) => node.spawn((self) => self.receive(() => false));

/** An interface module with a common MRP, which notes each order. `overrides` replace callbacks. */
export function recordingModule(overrides = {}) {
  const orders = [];
  const mrps = {};
  const callbacks = {
    init: ({ node, typeId }) => {
      if (!mrps[typeId] || !node.isAlive(mrps[typeId])) mrps[typeId] = idleProcess(node);
      return mrps[typeId];
    },
    createMeasurement: ({ mrp }) => mrp,
  };
  const names = `init terminate createMeasurement deleteMeasurement startMeasurement stopMeasurement
    resetMeasurement setUpperThreshold setLowerThreshold removeThreshold enableThreshold
    disableThreshold`.split(/\s+/);
  const noting = (name) => (order) => {
    const { node: _node, mrp: _mrp, typeId: _typeId, ...fields } = order;
    orders.push([name, ...Object.values(fields)]);
    return (overrides[name] ?? callbacks[name])?.(order);
  };
  const module = Object.fromEntries(names.map((name) => [name, noting(name)]));
  return { module, mrps, overrides, told: () => orders.splice(0) };
}

/** A system with the type `t` and the measurement `m`, unless it is to be `bare`. */
export async function startMesh({ bare = false, ...config } = {}) {
  const vakt = await startVirtualSystem(config);
  const { mesh, eva, clock } = vakt;
  const recorder = recordingModule();
  const heard = [];
  mesh.addInterface('rec', recorder.module);
  await eva.addAdaptation({
    event(_, notice) {
      const event = notice.event ?? (notice.type === 'send_alarm' && notice.alarm);
      if (event && event.name !== 'meshMeasurementReport') heard.push(event);
    },
  });
  if (!bare) {
    await mesh.registerType('t', { interfaceMod: 'rec' });
    await mesh.createMeasurement('m', 't');
    recorder.told();
  }
  return {
    ...vakt,
    ...recorder,
    /** The events, raises and clears since the last look. */
    async events() {
      await clock.settle();
      await mesh.flushReports();
      await clock.settle();
      return heard.splice(0);
    },
    /** The fault ids of the active alarms, as text. */
    alarms: async () => (await eva.getAlarms()).map(({ faultId }) => faultId.join(' ')),
    async report(...values) {
      for (const value of values) mesh.measurementReport('m', value);
      await mesh.flushReports();
    },
  };
}

/** The code that a promise rejects with. */
export const codeOf = (promise) =>
  promise.then(
    () => 'no error',
    (error) => error.code,
  );

export const names = (events) => events.map(({ name }) => name);
