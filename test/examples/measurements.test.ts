import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { diversity } from '../../examples/measurements/diversity.js';
import { fileSize } from '../../examples/measurements/file-size.js';
import { startMailboxes } from '../../examples/measurements/mailboxes.js';
import { idleProcess, names, startMesh } from '../apps/mesh/support.js';
import { tempDir } from '../support/fixtures.js';

test('a supervised MRP comes back with its measurements', async () => {
  const vakt = await startMesh({ bare: true });
  const { mesh, node, clock, events } = vakt;
  await node.register('slow', idleProcess(node));
  node.send('slow', { type: 'work' });
  await startMailboxes(vakt);
  await mesh.createMeasurement('backlog', 'mailbox', { resId: 'slow' });
  node.exit('mailbox_mrp', 'kill');
  await clock.advance(1000);
  expect(names(await events())).toEqual(['meshTypeFailure', 'meshMeasurementTerminated']);
  expect(await mesh.getOverview()).toMatchObject([{ operState: 'enabled', last: { value: 1 } }]);
});

test('a plain MRP tells MESH of an object that crashes, which can then be revived', async () => {
  const { mesh, node, events } = await startMesh({ bare: true });
  mesh.addInterface('diversity', diversity);
  await mesh.registerType('d', { interfaceMod: 'diversity' });
  await mesh.createMeasurement('div11', 'd');
  node.exit(node.processInfo('diversity:d').links[0], 'boom');
  expect(await events()).toMatchObject([{ extra: { measId: 'div11', reason: 'boom' } }]);
  await mesh.reviveMeasurement('div11');
  expect(node.processInfo('diversity:d').links).toHaveLength(1);
});

test('a measurement that is its own MRP is disabled by its crash, but not by its delete', async () => {
  const { mesh, clock, events, alarms } = await startMesh({ bare: true });
  const file = join(tempDir(), 'spool');
  const soon = (read) => expect.poll(() => clock.advance(1000).then(read), { timeout: 20_000 });
  writeFileSync(file, 'x'.repeat(200));
  mesh.addInterface('fileSize', fileSize);
  await mesh.registerType('file', { interfaceMod: 'fileSize' });
  await mesh.createMeasurement('spool', 'file', { resId: file });
  await mesh.setUpperThreshold('spool', 1, 100);
  await soon(alarms).toHaveLength(1);
  rmSync(file);
  await soon(() => mesh.listMeasurements('file')).toMatchObject([{ operState: 'disabled' }]);
  writeFileSync(file, 'x'.repeat(200));
  await mesh.reviveMeasurement('spool');
  await soon(alarms).toHaveLength(1);
  await events();
  await mesh.deleteMeasurement('spool');
  expect(names(await events())).toEqual(['clear_alarm']);
});
