import fc from 'fast-check';
import { openStore } from 'vakt';
import { expect, test } from 'vitest';
import { decodeAlert, encodeAlert } from '../../../src/apps/alerts/alert-data.js';
import { idDistance, idOf, MAX_ALERT_ID, previousId } from '../../../src/apps/alerts/alert-id.js';
import { AlertLog } from '../../../src/apps/alerts/alert-log.js';
import { SlidingWindow } from '../../../src/apps/alerts/pin.js';
import { Store } from '../../../src/runtime/store/store.js';
import { diskFull, fakeBackend } from '../../support/backend.js';

test('the window is full exactly when the last N alerts span less than its time', () => {
  const gaps = fc.array(fc.nat(1500), { maxLength: 60 });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 10 }), gaps, (maxAlertsPerTime, steps) => {
      const window = new SlidingWindow({ maxAlertsPerTime, windowTime: 3 });
      const times = [];
      for (const step of steps) {
        const now = (times.at(-1) ?? 0) + step;
        times.push(now);
        const recent = times.filter((time) => now - time < 3000);
        expect(window.record(now)).toBe(recent.length >= maxAlertsPerTime);
      }
    }),
    { seed: 1 },
  );
});

test('ids go from the highest back to 1, and keep their order across that', () => {
  expect([1, MAX_ALERT_ID, MAX_ALERT_ID + 1].map(idOf)).toEqual([1, MAX_ALERT_ID, 1]);
  expect(previousId(1)).toBe(MAX_ALERT_ID);
  expect(idDistance(MAX_ALERT_ID - 1, 2)).toBe(3);
  expect(idDistance(2, MAX_ALERT_ID - 1)).toBe(-3);
});

test('an alert that is too large loses varbinds from its end, and still decodes', () => {
  const varbind = (n) => ({ oid: [1, 3, n], type: 'OctetString', value: Buffer.alloc(100, n) });
  const alert = { oid: [1, 3, 9], upTime: 5, varbinds: [1, 2, 3].map(varbind) };
  expect(decodeAlert(encodeAlert(alert, 1000))).toEqual(alert);
  expect(decodeAlert(encodeAlert(alert, 300)).varbinds).toEqual([1, 2].map(varbind));
});

test('a log that has wrapped is walked in the order of its ids', async () => {
  const store = await openStore({});
  const table = store.table('alerts.log');
  await store.transaction((writes) => writes.put(table, MAX_ALERT_ID - 2, { data: Buffer.of(0) }));
  const log = new AlertLog(store, 4);
  for (const n of [1, 2, 3, 4]) await log.append(Buffer.of(n));
  const ids = (after) => Array.from(log.after(after), ([id]) => id);
  expect(ids(0)).toEqual([1, 2, MAX_ALERT_ID - 1, MAX_ALERT_ID]);
  expect(ids(MAX_ALERT_ID - 1)).toEqual([MAX_ALERT_ID]);
  expect(ids(2 ** 32 - 1)).toEqual([]);
  expect([log.oldestId, log.get(2).data[0], log.get(3)]).toEqual([MAX_ALERT_ID - 1, 4, undefined]);
});

test('an alert whose write fails is never shown, and its id goes to the next', async () => {
  const backend = fakeBackend();
  const log = new AlertLog(await Store.open(backend), 10);
  backend.gate = diskFull;
  const failing = log.append(Buffer.of(1));
  expect(await log.whenDurable({ alertId: 1 })).toBeUndefined();
  await expect(failing).rejects.toMatchObject({ code: 'aborted' });
  backend.gate = async () => {};
  await log.append(Buffer.of(2));
  expect(log.all()).toEqual([[1, { data: Buffer.of(2) }]]);
});
