import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { start } from 'vakt';
import { expect, onTestFinished, test } from 'vitest';
import { startVirtualSystem } from '../../support/fixtures.js';
import { eventually, startConsole } from './support.js';

/** A stand-in that records what it accepts, and answers with `status`. */
async function receiver() {
  const seen = { status: 200, requests: [], alerts: [] };
  const server = createServer(async (request, response) => {
    const alerts = await json(request);
    seen.requests.push(request);
    if (seen.status === 200) seen.alerts.push(...alerts);
    response.writeHead(seen.status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return Object.assign(seen, { url: `http://127.0.0.1:${server.address().port}` });
}

async function setUp(settings = {}, startWith = undefined) {
  const target = await receiver();
  const alertmanager = { url: target.url, ...settings };
  const vakt = await startConsole({ http: undefined, alertmanager }, startWith);
  const told = () =>
    target.alerts.map(({ labels, annotations, endsAt }) => {
      const state = Date.parse(endsAt) > vakt.node.clock.now() ? 'fires' : 'ended';
      return `${annotations.fault} ${labels.severity} ${state}`;
    });
  return { ...vakt, target, told };
}

test('a change of severity ends one alert and fires another', async () => {
  const { raise, told } = await setUp();
  await raise('a');
  await eventually(told).toEqual(['a major fires']);
  await raise('a', { severity: 'critical' });
  await eventually(told).toEqual(['a major fires', 'a major ended', 'a critical fires']);
});

test('a held raise waits for its release, and whoever got a raise gets its clear', async () => {
  const { raise, eva, told } = await setUp();
  await raise('a');
  await eventually(told).toHaveLength(1);
  await eva.shelveAlarm('a', { by: 'noc', until: Date.now() + 3_600_000 });
  await raise('a', { severity: 'critical' });
  await eva.clearAlarm('a');
  await raise('a', { severity: 'minor' });
  await eva.clearAlarm('a');
  await raise('a', { severity: 'warning' });
  await raise('b');
  await eventually(told).toContain('b major fires');
  expect([...new Set(told())]).toEqual(['a major fires', 'a major ended', 'b major fires']);
  await eva.unshelveAlarm('a', { by: 'noc' });
  await eventually(() => told().at(-1)).toBe('a warning fires');
});

test('a failure warns once, and the retry has the latest word on each alarm', async () => {
  const { raise, eva, told, target, clock, reports } = await setUp(
    { resendInterval: 86_400_000 },
    startVirtualSystem,
  );
  const later = (read) => async () => {
    await clock.advance(250);
    return read();
  };
  target.status = 503;
  await raise('a');
  await raise('b');
  await eventually(() => reports.join()).toContain('takes no alerts');
  await eventually(later(() => target.requests.length)).toBeGreaterThan(2);
  await eva.clearAlarm('a');
  const before = target.requests.length;
  await eventually(later(() => target.requests.length)).toBeGreaterThan(before);
  target.status = 200;
  await eventually(async () => {
    await clock.advance(1000);
    return [...new Set(told())].sort();
  }).toEqual(['a major ended', 'b major fires']);
  expect(reports.filter((line) => line.includes('takes no alerts (status 503)'))).toHaveLength(1);
});

test('alerts that are refused hold up no others', async () => {
  const { raise, told, target, reports } = await setUp();
  target.status = 400;
  await raise('a');
  await eventually(() => reports.join()).toContain('refused alerts');
  target.status = 200;
  await raise('b');
  await eventually(told).toEqual(['b major fires']);
});

test('a firing alert is repeated, each time with a later end', async () => {
  const { raise, target, clock } = await setUp({}, startVirtualSystem);
  await raise('a');
  await eventually(() => target.alerts).toHaveLength(1);
  await eventually(async () => {
    await clock.advance(5000);
    return new Set(target.alerts.map(({ endsAt }) => endsAt)).size;
  }).toBeGreaterThan(1);
  expect(Date.parse(target.alerts[0].endsAt) - Date.parse(target.alerts[0].startsAt)).toBe(240_000);
});

test('one that fails delays no other, and a path and a password are used', async () => {
  const [failing, working] = [await receiver(), await receiver()];
  failing.status = 401;
  const url = [failing.url, `${working.url}/prefix/`];
  const { raise, reports } = await setUp({ url, username: 'vakt', password: 'hush-hush' });
  await raise('a');
  await eventually(() => working.requests[0]?.url).toBe('/prefix/api/v2/alerts');
  expect(working.requests[0].headers.authorization).toBe(`Basic ${btoa('vakt:hush-hush')}`);
  await eventually(() => reports.join()).toContain('status 401');
  expect(reports.join()).not.toContain('hush');
});

test.each([
  [{ url: 'localhost:9093' }, /url/],
  [{ url: 'http://user:hush@127.0.0.1' }, /username and password/],
  [{ url: 'http://127.0.0.1', labels: { 'not-a-label': 'x' } }, /labels/],
])('the configuration %o is refused', async (alertmanager, message) => {
  await expect(start({ alertmanager })).rejects.toThrow(message);
});
