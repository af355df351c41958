import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { start, VaktError } from 'vakt';
import { expect, test } from 'vitest';
import { startSystem, startVirtualSystem, tempDir } from '../../support/fixtures.js';
import { eventually, send, startConsole } from './support.js';

test('without http nothing listens or runs, and adding a page does nothing', async () => {
  const vakt = await startSystem();
  vakt.console.addPage({ id: 'mine', title: 'Mine' });
  expect([vakt.console.endpoint, vakt.console.url, vakt.console.token]).toEqual(Array(3).fill());
  expect(vakt.node.whichApplications()).not.toContain('console');
});

test('it listens on loopback, says when its port is taken, and frees it at the stop', async () => {
  const first = await startConsole();
  const { address, port } = first.console.endpoint;
  expect(address).toBe('127.0.0.1');
  const logger = { error() {}, warn() {}, info() {} };
  await expect(start({ http: { port }, logger })).rejects.toMatchObject({ code: 'eaddrinuse' });
  await first.stop();
  await expect(first.api('GET', '/healthz')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
});

test('a killed listener comes back on the same port', async () => {
  const vakt = await startConsole();
  const { url } = vakt.console;
  const listener = vakt.node.whereis('console_http');
  vakt.node.exit(listener, 'kill');
  await eventually(async () => (await fetch(`${url}/healthz`)).status).toBe(200);
  expect(vakt.node.whereis('console_http')).not.toBe(listener);
});

test('healthz tells whether eva_server answers', async () => {
  const vakt = await startConsole();
  expect(await vakt.api('GET', '/healthz')).toMatchObject({ status: 200, body: { status: 'ok' } });
  expect(await vakt.api('HEAD', '/healthz')).toMatchObject({ status: 200, body: '' });
  const orphan = await startConsole({ role: 'client' });
  expect((await orphan.api('GET', '/healthz')).status).toBe(503);
  expect((await orphan.api('GET', '/metrics')).body).toContain('vakt_server_up{server="eva"} 0');
});

test('a request that no server answers ends with 503', async () => {
  const { api, clock } = await startConsole({ role: 'client' }, startVirtualSystem);
  const statuses = [];
  for (const path of ['/api/alarms', '/api/measurements']) {
    void api('GET', path).then(({ status }) => statuses.push(status));
  }
  const later = () => clock.advance(1000).then(() => statuses);
  await expect.poll(later, { interval: 5, timeout: 20_000 }).toEqual([503, 503]);
});

test('an added page is listed, and its routes give JSON, nothing, files and errors', async () => {
  const vakt = await startConsole();
  const data = { big: 2n ** 64n, small: 7n, bytes: Buffer.from('hi'), map: new Map([[1, 2]]) };
  const routes = {
    'GET /api/mine/:id': (request) => ({ id: request.param('id') }),
    'GET /api/mine/data': () => data,
    'GET /api/mine/file': () => new Response('a,b', { headers: { 'content-type': 'text/csv' } }),
    'POST /api/mine': () => {},
    'PUT /api/mine': () => Promise.reject(new VaktError('no_such_thing', 'It is gone.')),
    'DELETE /api/mine': () => Promise.reject(new Error('an inner detail')),
  };
  vakt.console.addPage({ id: 'mine', title: 'Mine', routes });
  const reply = async (method, path) => {
    const { status, body } = await vakt.api(method, path);
    return [status, body];
  };

  expect((await vakt.api('GET', '/api/session')).body.pages.at(-1)).toEqual({
    id: 'mine',
    title: 'Mine',
  });
  expect(await reply('GET', '/api/mine/a%2Fb')).toEqual([200, { id: 'a/b' }]);
  const json = { big: '18446744073709551616', small: 7, bytes: 'aGk=', map: [[1, 2]] };
  expect(await reply('GET', '/api/mine/data')).toEqual([200, json]);
  expect(await reply('GET', '/api/mine/file')).toEqual([200, 'a,b']);
  expect(await reply('POST', '/api/mine')).toEqual([204, '']);
  const error = { code: 'no_such_thing', message: 'It is gone.' };
  expect(await reply('PUT', '/api/mine')).toEqual([404, { error }]);
  expect(JSON.stringify(await reply('DELETE', '/api/mine'))).toMatch(/^\[500(?!.*inner)/);
  expect(vakt.reports.join()).toContain('an inner detail');
  expect((await send(vakt, 'POST', '/api/mine')).status).toBe(401);
});

test('a page that clashes or is malformed is refused whole', async () => {
  const vakt = await startConsole();
  const add = (page) => () => vakt.console.addPage({ id: 'mine', title: 'Mine', ...page });
  const route = () => 1;
  expect(add({ id: 'alarms' })).toThrow('already');
  expect(add({ id: '../x' })).toThrow('small letters');
  expect(add({ routes: { 'GET /things': route } })).toThrow('GET /api/things');
  expect(add({ routes: { 'GET /api/new': route, 'GET /api/alarms': route } })).toThrow('taken');
  expect((await vakt.api('GET', '/api/new')).status).toBe(404);
  expect(add({})).not.toThrow();
});

test("a page's scripts are served from its folder, and nothing else is", async () => {
  const vakt = await startConsole();
  const dir = join(tempDir(), 'page');
  mkdirSync(dir);
  for (const name of ['page.js', '.hidden.js', 'notes.txt', '../outside.js']) {
    writeFileSync(join(dir, name), name);
  }
  vakt.console.addPage({ id: 'mine', title: 'Mine', dir });
  const get = (name) => send(vakt, 'GET', `/assets/pages/mine/browser/${name}`);
  expect(await get('page.js')).toMatchObject({ status: 200, body: 'page.js' });
  expect(await get('page.css')).toMatchObject({ status: 200, body: '' });
  for (const name of ['.hidden.js', 'notes.txt', '../outside.js', '..%2foutside.js', 'no.js']) {
    expect((await get(name)).status, name).toBe(404);
  }
});
