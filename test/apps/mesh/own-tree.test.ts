import {
  Eva,
  evaSupervisor,
  InterfaceModules,
  Mesh,
  meshSupervisor,
  saslSupervisor,
  supervisor,
} from 'vakt';
import { expect, test } from 'vitest';
import { Store } from '../../../src/runtime/store/store.js';
import { diskFull, fakeBackend } from '../../support/backend.js';
import { testNode } from '../../support/fixtures.js';
import { codeOf, recordingModule } from './support.js';

/** MESH under a supervisor of the program's own, with no log control. */
async function startTree() {
  const { node, clock } = testNode();
  const backend = fakeBackend();
  const store = await Store.open(backend);
  const modules = new InterfaceModules();
  const children = [
    { id: 'sasl', start: saslSupervisor() },
    { id: 'eva', start: evaSupervisor({ store }) },
    modules.child,
    { id: 'mesh', start: meshSupervisor({ store }) },
  ];
  await node.start(supervisor({ children }));
  const mesh = new Mesh(node, modules);
  const recorder = recordingModule();
  mesh.addInterface('rec', recorder.module);
  await mesh.registerType('t', { interfaceMod: 'rec' });
  await mesh.createMeasurement('m', 't');
  await mesh.setUpperThreshold('m', 1, 10);
  return { node, clock, backend, mesh, ...recorder };
}

test('a write that fails is aborted and undone, and thresholds work afterwards', async () => {
  const { node, backend, mesh, told } = await startTree();
  const before = await mesh.getOverview();
  backend.gate = diskFull;
  expect(await codeOf(mesh.unregisterType('t'))).toBe('aborted');
  expect(await codeOf(mesh.createMeasurement('n', 't'))).toBe('aborted');
  expect(told().at(-1)).toEqual(['deleteMeasurement', 'n', []]);
  expect(await mesh.getOverview()).toEqual(before);
  backend.gate = async () => {};
  mesh.measurementReport('m', 11);
  await mesh.flushReports();
  expect(await new Eva(node).getNoAlarms()).toBe(1);
});

test('the end of an MRP is stored once the disk has room, without a storm of tries', async () => {
  const { node, clock, backend, mesh, mrps } = await startTree();
  const writes = backend.writes;
  backend.gate = diskFull;
  node.exit(mrps.t, 'boom');
  await clock.advance(5000);
  expect(backend.writes - writes).toBeLessThan(30);
  backend.gate = async () => {};
  await clock.advance(1000);
  expect(await mesh.listMeasurements('t')).toMatchObject([{ operState: 'disabled' }]);
});
