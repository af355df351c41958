import type { Log, LogInfo } from '../../log/index.js';
import { type Family, gauge, type Sample } from './family.js';

/** The state and size of each log. */
export async function logFamilies(log: Log): Promise<Family[]> {
  const logs = await log.getLogs();
  const each = (read: (info: LogInfo) => number): Sample[] =>
    logs.map((info) => [{ log: info.name }, read(info)]);
  const states = each(({ operStatus }) => Number(operStatus === 'up'));
  const sizes = each(({ size }) => size);
  return [
    gauge('vakt_log_up', 'Whether a log takes records.', states),
    gauge('vakt_log_size_bytes', 'What a log holds.', sizes),
  ];
}
