import { expect, test } from 'vitest';
import { STALL_TIMEOUT } from '../../../src/apps/console/events/connection.js';
import { MAX_EVENTS } from '../../../src/apps/console/events/journal.js';
import { MAX_STREAMS } from '../../../src/apps/console/events/streams.js';
import { startVirtualSystem } from '../../support/fixtures.js';
import { eventually, openStream, startConsole, startPair } from './support.js';

const told = (events) => events.map(({ event, data }) => `${event} ${data.faultId ?? ''}`.trim());

async function streamCount({ api }) {
  return Number((await api('GET', '/metrics')).body.match(/^vakt_event_streams (\d+)/m)[1]);
}

test('a new client gets the active alarms, and then each change', async () => {
  const vakt = await startConsole();
  await vakt.raise('a');
  const stream = await openStream(vakt);
  expect(told(await stream.until('synced'))).toEqual(['reset', 'alarm a', 'synced']);
  const cause = 'two\n\nevent: clear\ndata: {}\r\n\r\nlines';
  await vakt.raise('b', { cause });
  await vakt.eva.acknowledgeAlarm('b', { by: 'noc' });
  await vakt.eva.clearAlarm('a');
  expect(await stream.until('clear')).toMatchObject([
    { event: 'alarm', data: { faultId: 'b', cause } },
    { event: 'alarm', data: { acknowledged: { by: 'noc' } } },
    { event: 'event', data: { name: 'alarm_acknowledged' } },
    { event: 'clear', data: { faultId: 'a' } },
  ]);
});

test('a client that comes back gets just what it missed', async () => {
  const vakt = await startConsole();
  await vakt.raise('a');
  const first = await openStream(vakt);
  const { id } = (await first.until('synced')).at(-1);
  first.close();
  await vakt.raise('b');
  await vakt.eva.clearAlarm('b');
  expect(told(await (await openStream(vakt, id)).until('clear'))).toEqual(['alarm b', 'clear b']);
});

test('after too long a gap, or with an id of another run, a client starts over', async () => {
  const vakt = await startConsole();
  const first = await openStream(vakt);
  const { id } = (await first.until('synced')).at(-1);
  first.close();
  await Promise.all(Array.from({ length: MAX_EVENTS + 1 }, () => vakt.raise('a')));
  // A clear resolves when every adaptation has seen it, and so all that came before.
  await vakt.raise('b');
  await vakt.eva.clearAlarm('b');
  for (const lastId of [id, `x${id.slice(0, -1)}5`, `${id}99999`, 'nonsense']) {
    const events = await (await openStream(vakt, lastId)).until('synced');
    expect(told(events)).toEqual(['reset', 'alarm a', 'synced']);
    expect(events[0].id).toBe('');
    expect(events[1].data.count).toBe(MAX_EVENTS + 1);
  }
});

test('a client that stops reading is dropped, and another is served meanwhile', async () => {
  const vakt = await startConsole({}, startVirtualSystem);
  await (await openStream(vakt)).until('synced');
  const extra = 'x'.repeat(200_000);
  // Far more than the two sockets' buffers hold.
  for (let sent = 0; sent < 75; sent++) await vakt.raise('a', { extra });
  await vakt.raise('a');
  const other = await openStream(vakt);
  expect(told(await other.until('synced'))).toEqual(['reset', 'alarm a', 'synced']);
  expect(await streamCount(vakt)).toBe(2);
  const countLater = async () => {
    await vakt.clock.advance(STALL_TIMEOUT);
    return streamCount(vakt);
  };
  await eventually(countLater).toBe(1);
  await vakt.eva.clearAlarm('a');
  expect(told(await other.until('clear'))).toEqual(['clear a']);
});

test('there is a limit to the streams, and one that ends makes room', async () => {
  const vakt = await startConsole();
  const streams = await Promise.all(Array.from({ length: MAX_STREAMS }, () => openStream(vakt)));
  expect((await openStream(vakt)).status).toBe(429);
  streams[0].close();
  await eventually(async () => (await openStream(vakt)).status).toBe(200);
});

test('what alarm_handler did not tell is found by the next listing', async () => {
  const vakt = await startConsole({}, startVirtualSystem);
  await vakt.raise('a');
  const stream = await openStream(vakt);
  await stream.until('synced');
  await vakt.node.call('console_sup', { type: 'terminate_child', id: 'alarm_adaptation' });
  await vakt.eva.clearAlarm('a');
  await vakt.raise('b');
  await vakt.clock.advance(11_000);
  expect(told(await stream.until('alarm'))).toEqual(['clear a', 'alarm b']);
});

test('a client node follows the alarms of its server, and tells when that is gone', async () => {
  const { server, client } = await startPair();
  const stream = await openStream(client);
  await stream.until('synced');
  await server.raise('a');
  expect(told(await stream.until('alarm'))).toEqual(['alarm a']);
  await server.eva.clearAlarm('a');
  expect(told(await stream.until('clear'))).toEqual(['clear a']);
  await server.stop();
  expect(await stream.until('availability')).toMatchObject([{ data: { available: false } }]);
});
