import { expect, test } from 'vitest';
import { startVirtualSystem } from '../../support/fixtures.js';

test('plain alarms are listed newest first, cleared by value, and told to handlers', async () => {
  const { alarmHandler } = await startVirtualSystem();
  const heard = [];
  await alarmHandler.addHandler({ event: (_, { type }) => void heard.push(type) });
  alarmHandler.setAlarm({ disk: '/' }, 'almost full');
  alarmHandler.setAlarm('memory', { used: 0.9 });
  expect((await alarmHandler.getAlarms()).map(({ id }) => id)).toEqual(['memory', { disk: '/' }]);
  alarmHandler.clearAlarm({ disk: '/' });
  expect(await alarmHandler.getAlarms()).toEqual([{ id: 'memory', description: { used: 0.9 } }]);
  expect(heard).toEqual(['set_alarm', 'set_alarm', 'clear_alarm']);
});

test('of too many plain alarms the oldest is forgotten', async () => {
  const { alarmHandler } = await startVirtualSystem();
  for (let id = 0; id <= 10_000; id++) alarmHandler.setAlarm(id, 'low');
  const alarms = await alarmHandler.getAlarms();
  expect([alarms.length, alarms.at(-1).id]).toEqual([10_000, 1]);
});

test('plain alarms outlive a restart of alarm_handler', async () => {
  const { alarmHandler, node, clock } = await startVirtualSystem();
  alarmHandler.setAlarm('memory', 'low');
  await clock.settle();
  node.exit('alarm_handler', 'kill');
  await clock.settle();
  expect(await alarmHandler.getAlarms()).toEqual([{ id: 'memory', description: 'low' }]);
});
