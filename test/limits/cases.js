// Tries documented limits at and just past them, and prints what came of each as JSON.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig, parseDiagram, silentLogger, start } from 'vakt';
import { Mibs } from 'vakt/snmp';

const [dir] = process.argv.slice(2);
const [KiB, MiB] = [2 ** 10, 2 ** 20];
const text = (length) => 'x'.repeat(length);
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);

function fileOf(name, content) {
  writeFileSync(join(dir, name), content);
  return join(dir, name);
}

const vakt = await start({ logger: silentLogger, http: { port: 0 } });
const { eva, mesh, log, deltaq } = vakt;
await eva.registerAlarm('fault', { severity: 'minor', log: false });
await eva.sendAlarm('fault', { faultId: 'f' });
await mesh.sample('m', () => undefined);
const records = await log.create('records', { maxSize: 10 * MiB });

async function http(method, path, body) {
  const headers = { authorization: `Bearer ${vakt.console.token}` };
  const reply = await fetch(`${vakt.console.url}/api/${path}`, { method, headers, body });
  const answer = await reply.text();
  if (!reply.ok) throw JSON.parse(answer).error;
}

const module = (name, body) => `${name} DEFINITIONS ::= BEGIN\n${body}\nEND\n`;
const loadMib = (content) => new Mibs().load(fileOf('LIMIT.mib', content));
const loadBody = (body) => loadMib(module('LIMIT', body));
const raise = (extra) => eva.sendAlarm('fault', { faultId: 'f', extra });
const chain = (steps) => `system = ${times(steps, (at) => `s${at}`).join(' -> ')}`;
const typeChain = (depth) => times(depth, (at) => `T${at + 1} ::= T${at}`).join('\n');

/** Each limit: a size that is within it, one that is just past it, and what to do with a size. */
const LIMITS = {
  "an alarm's data": [255 * KiB, 256 * KiB, (n) => raise(text(n))],
  "an alarm's depth": [60, 65, (n) => raise(nested(n))],
  "an event's name": [255, 256, (n) => eva.registerEvent(text(n))],
  'a note': [4096, 4097, (n) => eva.acknowledgeAlarm('f', { by: 'me', note: text(n) })],
  "a measurement's id": [100, 101, (n) => mesh.sample(text(n), () => undefined)],
  "a measurement's extra": [63e3, 66e3, (n) => mesh.configureMeasurement('m', { extra: text(n) })],
  "a log's name": [127, 128, (n) => log.create(text(n))],
  "a log's record": [4 * MiB - 16, 4 * MiB, (n) => records.log(text(n))],
  'records in a search': [1e5, 1e5 + 1, (limit) => log.latest('events', { limit })],
  'an HTTP body': [MiB, MiB + 1, (n) => http('POST', 'alarms', '{"name":"fault"}'.padEnd(n))],
  'the depth of an HTTP body': [60, 5e4, (n) => http('POST', 'alarms', deepBody(n))],
  'records over HTTP': [1e4, 1e4 + 1, (n) => http('GET', `logs/events/records?limit=${n}`)],
  "a probe's name": [200, 201, (n) => deltaq.configureProbe(text(n), {})],
  "a probe's bins": [16_384, 16_385, (bins) => deltaq.configureProbe('p', { bins })],
  "a diagram's steps": [500, 501, (n) => deltaq.setDiagram(chain(n))],
  "a diagram's length": [1e5, 1e5 + 1, (n) => parseDiagram(chain(1).padEnd(n))],
  "a MIB's size": [32 * MiB, 32 * MiB + 1, (n) => loadMib(module('LIMIT', '').padEnd(n))],
  "a MIB's modules": [1000, 1001, (n) => loadMib(times(n, (at) => module(`M${at}`, '')).join(''))],
  'an OID': [128, 129, (n) => loadBody(`a OBJECT IDENTIFIER ::= { ${'1 '.repeat(n)}}`)],
  'types on types': [30, 34, (n) => loadBody(`T0 ::= INTEGER\n${typeChain(n)}`)],
  "a configuration's size": [4e6, 4e6 + 1, (n) => loadConfig(fileOf('c.yaml', '#'.padEnd(n)))],
  'an alias of itself': [0, 1, (n) => loadConfig(fileOf('c.yaml', `a: &a [${'*a'.repeat(n)}]`))],
  "a configuration's depth": [60, 65, (n) => loadConfig(fileOf('c.json', deepBody(n)))],
};

function deepBody(depth) {
  return `{"name":"fault","extra":${'['.repeat(depth)}${']'.repeat(depth)}}`;
}

async function outcome(attempt, size) {
  try {
    await attempt(size);
    return 'ok';
  } catch (error) {
    return error.code ?? String(error);
  }
}

const outcomes = {};
for (const [name, [within, past, attempt]] of Object.entries(LIMITS)) {
  outcomes[name] = [await outcome(attempt, within), await outcome(attempt, past)];
}
outcomes['a bottomless configuration'] = [
  await outcome((n) => loadConfig(fileOf('c.json', deepBody(n))), 20_000),
];
await vakt.stop();
console.log(JSON.stringify(outcomes));
