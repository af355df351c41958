import { start } from 'vakt';
import { describe, expect, test } from 'vitest';
import { checkToken } from '../../../src/apps/console/http/access.js';
import { MAX_BODY } from '../../../src/apps/console/http/request.js';
import { startSystem } from '../../support/fixtures.js';
import { HTTP, send, startConsole, TOKEN } from './support.js';

const BEARER = { authorization: `Bearer ${TOKEN}` };
const RAISE = JSON.stringify({ name: 'fire', faultId: 1 });

describe('the token', () => {
  test.each([
    ['none', {}],
    ['a wrong one', { authorization: `Bearer ${TOKEN}x` }],
    ['an empty one', { authorization: 'Bearer' }],
    ['another scheme', { authorization: `Basic ${TOKEN}` }],
    ['a cookie', { cookie: `token=${TOKEN}` }],
  ])('a change with %s is refused and does nothing', async (_, headers) => {
    const vakt = await startConsole();
    const reply = await send(vakt, 'POST', '/api/alarms', { headers, body: RAISE });
    expect(reply).toMatchObject({ status: 401, headers: { 'www-authenticate': 'Bearer' } });
    expect(await vakt.eva.getNoAlarms()).toBe(0);
  });

  test('a read on loopback needs none, and the session tells whether it was given', async () => {
    const vakt = await startConsole();
    expect((await send(vakt, 'GET', '/api/session')).body.mayChange).toBe(false);
    expect((await vakt.api('GET', '/api/session')).body.mayChange).toBe(true);
  });

  test.each([{ host: 'ops.example' }, { 'x-forwarded-for': '192.0.2.1' }])(
    'a read through a proxy needs it: %o',
    async (headers) => {
      const vakt = await startConsole({ http: { ...HTTP, hosts: ['OPS.example'] } });
      const status = async (path, more) =>
        (await send(vakt, 'GET', path, { headers: { ...headers, ...more } })).status;
      for (const path of ['/api/alarms', '/api/events', '/api/session', '/metrics']) {
        expect(await status(path), path).toBe(401);
      }
      expect(await status('/api/alarms', BEARER)).toBe(200);
      expect(await status('/healthz')).toBe(200);
    },
  );

  test.each(['0.0.0.0', '::', '192.0.2.1'])('every read needs it on the address %s', (address) => {
    const rules = { address, token: TOKEN, hosts: [] };
    expect(() => checkToken('GET', { host: 'localhost' }, rules)).toThrow('needs the token');
    expect(() => checkToken('GET', { host: 'localhost', ...BEARER }, rules)).not.toThrow();
  });

  test('each start makes up its own if none is configured, and logs nothing of it', async () => {
    const a = await startSystem({ http: { port: 0 } });
    const b = await startSystem({ http: { port: 0 } });
    const headers = { authorization: `Bearer ${a.console.token}` };
    expect((await send(a, 'PUT', '/api/definitions/x', { headers })).status).toBe(200);
    expect((await send(b, 'PUT', '/api/definitions/x', { headers })).status).toBe(401);
    expect(a.reports.join()).not.toContain(a.console.token);
  });

  test('a short one is refused, and so is none off loopback', async () => {
    await expect(start({ http: { port: 0, token: 'short' } })).rejects.toThrow(/http.token: .*16/);
    const open = { port: 0, address: '192.0.2.1' };
    await expect(start({ http: open })).rejects.toThrow(/http.token: needed/);
  });
});

describe('other sites', () => {
  test.each(['other.example', '127.0.0.1.example', 'localhost.example:80', 'a@localhost'])(
    'the host %s is not served, even with the token',
    async (host) => {
      const vakt = await startConsole();
      const reply = await send(vakt, 'GET', '/api/alarms', { headers: { host, ...BEARER } });
      expect(reply).toMatchObject({ status: 403, body: { error: { code: 'bad_host' } } });
    },
  );

  test.each(['http://other.example', 'http://127.0.0.1:1', 'null'])(
    'the origin %s is refused, even with the token',
    async (origin) => {
      const vakt = await startConsole();
      const headers = { origin, ...BEARER };
      const reply = await send(vakt, 'POST', '/api/alarms', { headers, body: RAISE });
      expect(reply).toMatchObject({ status: 403, body: { error: { code: 'bad_origin' } } });
      expect(await vakt.eva.getNoAlarms()).toBe(0);
    },
  );

  test('its own origin and a listed one are served', async () => {
    const vakt = await startConsole({ http: { ...HTTP, hosts: ['ops.example'] } });
    for (const origin of [vakt.console.url, 'https://ops.example']) {
      expect((await send(vakt, 'GET', '/api/alarms', { headers: { origin } })).status).toBe(200);
    }
  });
});

describe('bad requests', () => {
  test.each([{}, { 'transfer-encoding': 'chunked' }])(
    'a body over the limit is refused: %o',
    async (more) => {
      const vakt = await startConsole();
      const post = (size) =>
        send(vakt, 'POST', '/api/alarms', {
          headers: { ...BEARER, connection: 'keep-alive', ...more },
          body: RAISE.padEnd(size),
        });
      expect((await post(MAX_BODY + 1)).status).toBe(413);
      expect(await vakt.eva.getNoAlarms()).toBe(0);
      expect((await post(MAX_BODY)).status).toBe(200);
    },
  );

  test('broken input is named, and no server dies of it', async () => {
    const vakt = await startConsole();
    const server = vakt.node.whereis({ global: 'eva_server' });
    const deep = `{"name":"fire","extra":${'['.repeat(100_000)}${']'.repeat(100_000)}}`;
    const cases = [
      ['{"name":', /not JSON/],
      ['null', /The body: .*expected object/],
      ['{"name":7}', /name: .*expected string/],
      ['{"name":"fire","severty":"minor"}', /severty/],
      ['{"name":"fire","severity":"awful"}', /severity: .*critical/],
      [deep, /nested/],
    ];
    for (const [body, message] of cases) {
      const reply = await send(vakt, 'POST', '/api/alarms', { headers: BEARER, body });
      expect([reply.status, reply.body.error.message]).toEqual([
        400,
        expect.stringMatching(message),
      ]);
    }
    expect((await vakt.api('GET', '/api/alarms/%zz')).status).toBe(400);
    expect((await vakt.api('GET', '/api/alarms/abc')).status).toBe(404);
    expect(await vakt.api('DELETE', '/api/alarms')).toMatchObject({
      status: 405,
      headers: { allow: 'GET, POST' },
    });
    expect(vakt.node.isAlive(server)).toBe(true);
  });

  test.each([
    ['a byte-order mark', (text) => Buffer.from(`\ufeff${text}\r\n`)],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['Latin-1', (text) => Buffer.from(text, 'latin1')],
  ])('a body with %s reads as a clean one', async (_, encode) => {
    const vakt = await startConsole();
    const body = encode('{"name":"fire","cause":"rök"}');
    await send(vakt, 'POST', '/api/alarms', { headers: BEARER, body });
    expect(await vakt.eva.getAlarms()).toMatchObject([{ cause: 'rök' }]);
  });
});
