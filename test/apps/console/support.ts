import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { startSystem } from '../../support/fixtures.js';

export const TOKEN = 'a-token-for-the-tests';
export const HTTP = { port: 0, token: TOKEN };

/** Sends a request with exactly these headers, which `fetch` would not allow. */
export async function send(vakt, method, path, { headers = {}, body } = {}) {
  const { address: host, port } = vakt.console.endpoint;
  const sent = request({ host, port, method, path, headers, agent: false });
  const [response] = await once(sent.on('error', () => {}).end(body), 'response');
  const content = await text(response);
  const isJson = content !== '' && response.headers['content-type']?.includes('/json');
  const { statusCode: status } = response;
  return { status, headers: response.headers, body: isJson ? JSON.parse(content) : content };
}

/** A system with a console and the alarm `fire`. `api` sends JSON with the token. */
export async function startConsole(config = {}, startWith = startSystem) {
  const vakt = await startWith({ http: HTTP, ...config });
  if (config.role !== 'client') {
    await vakt.eva.registerAlarm('fire', { class: 'equipment', severity: 'major' });
  }
  const headers = { authorization: `Bearer ${TOKEN}` };
  return {
    ...vakt,
    api: (method, path, body) => send(vakt, method, path, { headers, body: JSON.stringify(body) }),
    raise: (faultId, report = {}) => vakt.eva.sendAlarm('fire', { faultId, ...report }),
  };
}

/** A server node, and a client node with a console that is connected to it. */
export async function startPair() {
  const dist = { port: 0, cookie: 'a-cookie-for-the-tests', timeout: 60_000 };
  const server = await startConsole({ name: 'server', http: undefined, dist });
  const peers = [server.dist.address];
  const client = await startConsole({ name: 'client', role: 'client', dist: { ...dist, peers } });
  return { server, client };
}

/** Creates a measurement, and reports these values. */
export async function measure({ mesh, node }, measId, values) {
  if ((await mesh.listTypes()).length === 0) {
    const mrp = node.spawn((self) => self.receive());
    const nothing = () => {};
    mesh.addInterface('manual', {
      init: () => mrp,
      createMeasurement: () => mrp,
      terminate: nothing,
      deleteMeasurement: nothing,
      startMeasurement: nothing,
      stopMeasurement: nothing,
      resetMeasurement: nothing,
    });
    await mesh.registerType('gauge', { interfaceMod: 'manual', maxInstances: 2000 });
  }
  await mesh.createMeasurement(measId, 'gauge');
  for (const value of values) mesh.measurementReport(measId, value);
  await mesh.flushReports();
}

/** Opens the event stream. Nothing is read until `until` asks for it. */
export async function openStream(vakt, lastId) {
  const headers = lastId === undefined ? {} : { 'last-event-id': lastId };
  const sent = request(`${vakt.console.url}/api/events`, { headers, agent: false });
  const [response] = await once(sent.on('error', () => {}).end(), 'response');
  const close = () => void sent.destroy();
  onTestFinished(close);
  const chunks = response
    .on('error', () => {})
    .setEncoding('utf8')
    [Symbol.asyncIterator]();
  const blocks = [];
  let rest = '';

  async function next() {
    while (blocks.length === 0) {
      const { done, value } = await chunks.next();
      if (done) throw new Error('The stream ended');
      blocks.push(...(rest + value).split('\n\n'));
      rest = blocks.pop();
    }
    const lines = blocks.shift().split('\n');
    const { id, event, data } = Object.fromEntries(lines.map((line) => line.split(/: (.*)/s)));
    return event ? { id, event, data: JSON.parse(data) } : next();
  }

  /** The events up to and including the next one of a type. */
  async function until(type) {
    const events = [];
    while (events.at(-1)?.event !== type) events.push(await next());
    return events;
  }
  return { status: response.statusCode, until, close };
}

/** Polls until an assertion holds, with the patience that a busy machine needs. */
export function eventually(read) {
  return expect.poll(read, { timeout: 30_000 });
}
