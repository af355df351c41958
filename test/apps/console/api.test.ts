import { genServer, supervisor } from 'vakt';
import { describe, expect, test } from 'vitest';
import { MAX_CHILDREN } from '../../../src/apps/console/pages/processes/forest.js';
import { eventually, measure, startConsole, startPair } from './support.js';

describe('alarms', () => {
  test('a program registers, raises and clears an alarm', async () => {
    const { api, eva } = await startConsole();
    const definition = { class: 'processing', severity: 'minor' };
    expect((await api('PUT', '/api/definitions/diskFull', definition)).body).toEqual({
      created: true,
    });
    expect((await api('PUT', '/api/definitions/diskFull', definition)).body).toEqual({
      created: false,
    });
    const report = { name: 'diskFull', sender: { disk: 1 }, cause: '99%', severity: 'critical' };
    const { faultId } = (await api('POST', '/api/alarms', report)).body;
    expect(await eva.getAlarms({ faultId })).toMatchObject([{ ...report, class: 'processing' }]);
    expect((await api('POST', '/api/alarms/clear', { faultId })).body).toEqual({
      done: 1,
      missing: [],
    });
    expect(await api('POST', '/api/alarms/clear', { faultId })).toMatchObject({
      status: 404,
      body: { error: { code: 'no_such_active_alarm' } },
    });
    expect((await api('POST', '/api/alarms', { name: 'unknown' })).status).toBe(404);
  });

  test('a program registers and sends an event', async () => {
    const { api } = await startConsole();
    await api('PUT', '/api/definitions/deployed');
    expect((await api('POST', '/api/events', { name: 'deployed', extra: 'v2' })).status).toBe(204);
    const { body } = await api('GET', '/api/definitions');
    expect(body).toContainEqual(expect.objectContaining({ name: 'deployed', generated: 1 }));
  });

  test('alarms are listed by name or severity, and read by index', async () => {
    const { api, raise } = await startConsole();
    await raise('a');
    await raise('b', { severity: 'critical' });
    const faults = async (query) =>
      (await api('GET', `/api/alarms${query}`)).body.map((a) => a.faultId);
    expect(await faults('')).toEqual(['a', 'b']);
    expect(await faults('?severity=critical')).toEqual(['b']);
    expect(await faults('?name=flood')).toEqual([]);
    expect((await api('GET', '/api/alarms/2')).body.faultId).toBe('b');
  });

  test('an operator acts on many by index, also where JSON cannot name the fault', async () => {
    const { api, raise, eva } = await startConsole();
    await raise(Buffer.from([1]));
    await raise(2n ** 60n);
    const act = async (action, fields) =>
      (await api('POST', `/api/alarms/${action}`, { indexes: [1, 2, 2, 9], by: 'noc', ...fields }))
        .body;

    expect(await act('acknowledge', { note: 'seen' })).toEqual({ done: 2, missing: [9] });
    await act('shelve', { until: '2999-01-01T01:00:00+01:00' });
    const marks = {
      acknowledged: { by: 'noc', note: 'seen' },
      shelved: { until: Date.UTC(2999, 0) },
    };
    expect(await eva.getAlarms()).toMatchObject([marks, marks]);
    await act('unshelve');
    await act('unacknowledge');
    const actions = async (path) => (await api('GET', path)).body.map(({ action }) => action);
    await eventually(() => actions('/api/alarms/1/history')).toEqual([
      'raised',
      'acknowledged',
      'shelved',
      'unshelved',
      'unacknowledged',
    ]);
    await act('clear');
    expect(await eva.getNoAlarms()).toBe(0);
    expect(await actions('/api/history?name=fire&limit=2')).toEqual(['cleared', 'cleared']);
  });

  test('an action needs one kind of target, an operator, and a time to come', async () => {
    const { api, raise } = await startConsole();
    await raise('a');
    const fault = async (action, body) =>
      (await api('POST', `/api/alarms/${action}`, body)).body.error.message;
    expect(await fault('clear', {})).toMatch(/either faultId or indexes/);
    expect(await fault('clear', { faultId: 'a', indexes: [1] })).toMatch(/either/);
    expect(await fault('acknowledge', { faultId: 'a' })).toMatch(/^by:/);
    expect(await fault('shelve', { faultId: 'a', by: 'noc', until: 5 })).toMatch(/time to come/);
    expect(await fault('shelve', { faultId: 'a', by: 'noc', until: 'soon' })).toMatch(/^until:/);
  });
});

test('the tree of a huge supervisor keeps its troubled children, and counts all', async () => {
  const { api, node } = await startConsole();
  const worker = genServer({ init() {} });
  const children = Array.from({ length: 200 }, (_, at) => ({
    id: `w${at}`,
    name: `w${at}`,
    start: worker,
  }));
  await node.start(supervisor({ children }), undefined, { name: 'pool' });
  node.exit('w150', 'kill');
  await node.sys.suspend('w199');
  for (let sent = 0; sent < 3; sent++) node.send('w199', { type: 'work' });

  const { body } = await api('GET', '/api/tree');
  const pool = body.trees.find(({ name }) => name === 'pool');
  expect(pool.omitted).toBe(200 - MAX_CHILDREN);
  expect(pool.children.slice(-2)).toMatchObject([
    { id: 'w150', restarts: 1 },
    { id: 'w199', mailboxLength: 3 },
  ]);
  expect(body.restarts).toBe(1);
});

test('measurements are searched, paged, stopped and started', async () => {
  const vakt = await startConsole();
  const { api } = vakt;
  await measure(vakt, 'cpu', [3, 9, 5]);
  await measure(vakt, 'disk/a', []);
  await measure(vakt, 'disk/b', [1]);
  const list = async (query) => (await api('GET', `/api/measurements?${query}`)).body;
  expect(await list('limit=1&history=2')).toMatchObject([
    { measId: 'cpu', history: [{ value: 9 }, { value: 5 }], tidemarks: { min: { current: 3 } } },
  ]);
  expect(await list('text=DISK&limit=1')).toMatchObject([{ measId: 'disk/a' }]);
  expect(await list('text=DISK&after=disk/a&history=5')).toMatchObject([
    { history: [{ value: 1 }] },
  ]);
  await api('POST', '/api/measurements/disk%2Fb/stop');
  expect(await list('text=/b')).toMatchObject([{ adminState: 'stopped' }]);
  await api('POST', '/api/measurements/disk%2Fb/start');
  expect(await list('text=/b')).toMatchObject([{ adminState: 'started' }]);
  await api('POST', '/api/measurements/cpu/reset-tidemarks');
  expect((await list('text=cpu'))[0].tidemarks.max.current).not.toBe(9);
  expect((await api('POST', '/api/measurements/none/stop')).status).toBe(404);
});

test('logs are listed, searched, exported and stopped', async () => {
  const { api, raise } = await startConsole();
  await raise('a', { cause: 'smoke' });
  await raise('b', { cause: '=flames' });
  const records = async (query) => (await api('GET', `/api/logs/events/records?${query}`)).body;
  await eventually(() => records('text=FLAMES')).toMatchObject([{ data: { faultId: 'b' } }]);
  expect(await records('to=2000-01-01T00:00:00Z')).toEqual([]);
  const csv = await api('GET', '/api/logs/events/export?format=csv');
  expect(csv.headers['content-type']).toMatch('text/csv');
  expect(csv.body).toMatch(/^time,name.*\n.*smoke.*\n.*'=flames.*\n$/);
  expect((await api('GET', '/api/logs/none/export?format=csv')).status).toBe(404);
  await api('PUT', '/api/logs/events/status', { adminStatus: 'down' });
  const stopped = expect.objectContaining({ name: 'events', operStatus: 'down' });
  expect((await api('GET', '/api/logs')).body).toContainEqual(stopped);
});

test('a client node serves what its server has, and sees it go', async () => {
  const { server, client } = await startPair();
  await measure(server, 'cpu', [7]);
  await client.api('POST', '/api/alarms', { name: 'fire', faultId: 'a' });
  expect(await server.eva.getNoAlarms()).toBe(1);
  const get = async (path) => (await client.api('GET', path)).body;
  expect(await get('/api/measurements')).toMatchObject([{ last: { value: 7 } }]);
  expect(await get('/api/logs/events/records?name=fire')).toHaveLength(1);
  expect(await get('/metrics')).toContain('vakt_alarms_active{severity="major"} 1');
  expect(await get('/api/nodes')).toMatchObject([
    { node: 'client', state: 'self' },
    { node: 'server', state: 'up', names: expect.arrayContaining(['eva_server']) },
  ]);
  await server.stop();
  await eventually(async () => (await get('/api/nodes'))[1].state).toBe('down');
});
