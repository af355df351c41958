import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { attachLocal } from '../../dist/apps/shell/index.js';
import { MEASUREMENTS } from './load.js';

const RECOVERY_TIME = 20_000;

/** Tries until the node has recovered, and throws the last failure if it does not. */
async function eventually({ subject }, attempt) {
  const deadline = performance.now() + RECOVERY_TIME;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (subject.signal.aborted || performance.now() > deadline) throw error;
      await sleep(50);
    }
  }
}

/** All that the model follows, as the node has it. */
async function holdings({ subject, round }) {
  const held = new Map();
  for (const alarm of await subject.ask('eva', 'getAlarms', { name: 'soakFault' })) {
    held.set(alarm.faultId, { cause: alarm.cause, note: alarm.acknowledged?.note });
  }
  for (const measId of MEASUREMENTS) {
    const { upper } = await subject.ask('mesh', 'listThresholds', measId);
    for (const { threshId } of upper) {
      if (threshId >= 10) held.set(`threshold ${measId} ${threshId}`, true);
    }
  }
  const records = await subject.ask('latest', 'journal', { text: `record ${round} `, limit: 1e4 });
  for (const { data } of records) held.set(data, true);
  const location = await subject.snmp.read('sysLocation.0');
  if (location) held.set('location', location);
  return held;
}

async function checkEveryWayIn({ subject }, expected) {
  const ours = (alarms) => alarms.filter(({ name }) => name === 'soakFault').length;
  assert.equal(ours(await subject.peer.eva.getAlarms()), expected, 'alarms seen by the peer');
  const listed = JSON.parse(await subject.http('GET', '/api/alarms'));
  assert.equal(ours(listed), expected, 'alarms seen over HTTP');
  const count = await subject.snmp.read('numberOfCurrentAlarms.0');
  assert.equal(count, listed.length, 'alarms counted over SNMP');
  const shell = await attachLocal(subject.dataDir);
  const reply = await shell.request({ type: 'eval', code: '6 * 7', display: { colour: false } });
  await shell.close();
  assert.equal(reply.text, '42');
}

async function checkThresholdAlarm({ subject }, value, expected) {
  await subject.ask('report', 'probe', [value]);
  const alarms = await subject.ask('eva', 'getAlarms', { name: 'meshThresholdTriggered' });
  const raised = alarms.filter(({ extra }) => extra.measId === 'probe').length;
  assert.equal(raised, expected, `threshold alarms after a report of ${value}`);
}

async function checkLogging({ subject, round }) {
  const text = `probe ${round}.`;
  await subject.ask('append', text);
  await subject.ask('eva', 'sendEvent', 'soakEvent', { extra: text });
  const found = await subject.ask('latest', 'events', { text, limit: 1 });
  assert.equal(found.length, 1, 'events in the default log');
}

/** Checks that nothing acknowledged is lost, and that every part works again. */
export async function audit(run) {
  const held = await eventually(run, () => holdings(run));
  run.model.check(held);
  run.model.forget('record ');
  const alarms = [...held.keys()].filter((key) => key.startsWith('fault ')).length;
  await eventually(run, () => checkEveryWayIn(run, alarms));
  await eventually(run, () => checkThresholdAlarm(run, 95, 1));
  await eventually(run, () => checkThresholdAlarm(run, 5, 0));
  await eventually(run, () => checkLogging(run));
}
