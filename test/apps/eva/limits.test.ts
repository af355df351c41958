import { expect, test } from 'vitest';
import { startPair } from '../console/support.js';
import { FIRE, startEva } from './support.js';

const nested = (levels) => (levels === 0 ? 'core' : { inner: nested(levels - 1) });

test('data too deep to be listed or logged is refused, and the deepest allowed is both', async () => {
  const { server, client } = await startPair();
  const outcome = await server.raise('deep', { extra: nested(100) }).catch((error) => error.code);
  await server.raise('deepest allowed', { extra: nested(64) });
  expect(await client.eva.getAlarms({ name: 'fire' })).toMatchObject([{ extra: nested(64) }]);
  expect(outcome).toBe('bad_data');
  await client.eva.clearAlarm('deepest allowed');
  await expect
    .poll(() => client.log.alarmHistory({ name: 'fire' }), { timeout: 10_000 })
    .toHaveLength(2);
});

test('a list too long for one message between nodes is read in parts', async () => {
  const { server, client } = await startPair();
  const faults = Array.from({ length: 70 }, (_, at) => at);
  await server.eva.configureEvent('fire', { log: false });
  await Promise.all(faults.map((fault) => server.raise(fault, { extra: Buffer.alloc(250_000) })));
  expect((await client.eva.getAlarms({ name: 'fire' })).map(({ faultId }) => faultId)).toEqual(
    faults,
  );
});

test('a program cannot send the events that tell of clears and of operators', async () => {
  const { eva, told } = await startEva();
  await expect(eva.sendEvent('clear_alarm', { sender: 1, extra: { alarm: 1 } })).rejects.toThrow(
    'clear_alarm is sent by EVA alone',
  );
  expect(await told()).toEqual([]);
});

test('a shelf cannot end after the last date', async () => {
  const { eva } = await startEva();
  await eva.sendAlarm('boardFailure', FIRE);
  const forever = { by: 'ops', until: Number.MAX_SAFE_INTEGER };
  await expect(eva.shelveAlarm('f1', forever)).rejects.toMatchObject({ code: 'badarg' });
});
