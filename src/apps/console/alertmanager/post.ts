import { messageOf, printable, type Self } from '../../../runtime/index.js';
import type { Alert } from './alert.js';
import type { AlertmanagerSettings } from './config.js';

const TIMEOUT = 10_000;
const MISSED_REPEATS = 4;
/** These say that the alerts are at fault, so that another try would fare no better. */
const REFUSALS = [400, 413, 422];

/** How a post went. */
export type Outcome = { type: 'accepted' } | { type: 'refused' | 'failed'; reason: string };

function authorization({ token, username, password = '' }: AlertmanagerSettings): object {
  if (token) return { authorization: `Bearer ${token}` };
  if (!username) return {};
  return { authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` };
}

/** The address that alerts are posted to, from Alertmanager's own or from that address itself. */
export function alertsUrl(base: string): URL {
  const url = new URL(base);
  url.pathname = `${url.pathname.replace(/(\/api\/v2\/alerts)?\/?$/, '')}/api/v2/alerts`;
  return url;
}

/** Posts alerts once. Those that fire are given an end, which each repeat puts off. */
export async function post(
  self: Self,
  url: URL,
  alerts: readonly Alert[],
  settings: AlertmanagerSettings,
): Promise<Outcome> {
  const { clock } = self.node;
  const endsAt = new Date(clock.now() + MISSED_REPEATS * settings.resendInterval).toISOString();
  const attempt = self.own(new AbortController());
  const timer = clock.after(TIMEOUT, () => attempt.abort(new Error('it took too long to answer')));
  try {
    const { ok, status, body } = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...authorization(settings) },
      body: JSON.stringify(alerts.map((alert) => ({ endsAt, ...alert }))),
      redirect: 'manual',
      signal: attempt.signal,
    });
    await body?.cancel();
    if (ok) return { type: 'accepted' };
    return { type: REFUSALS.includes(status) ? 'refused' : 'failed', reason: `status ${status}` };
  } catch (error) {
    return { type: 'failed', reason: printable(messageOf((error as Error).cause ?? error)) };
  } finally {
    timer.cancel();
    self.disown(attempt);
  }
}
