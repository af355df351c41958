import type { Eva } from 'vakt';
import { rate } from './harness.js';

/** Alarms a second, when `senders` each wait for one new alarm before they send the next. */
export async function alarmRate(eva: Eva, total: number, senders: number): Promise<number> {
  await eva.registerAlarm('boardFailure', { log: false, class: 'equipment', severity: 'minor' });
  let sent = 0;
  const send = async (): Promise<void> => {
    while (sent++ < total) {
      const report = { faultId: eva.getFaultId(), sender: { board: 7 }, cause: 'fire' };
      await eva.sendAlarm('boardFailure', report);
    }
  };
  return rate(total, () => Promise.all(Array.from({ length: senders }, send)));
}
