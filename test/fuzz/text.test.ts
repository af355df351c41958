import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { expect, test } from 'vitest';
import { parseEndpoint as parseArgument } from '../../src/apps/cli/arguments.js';
import { readEvents } from '../../src/apps/console/browser/sse.js';
import { parseDiagram } from '../../src/apps/deltaq/diagram/parser.js';
import { formatTerm, parseTerm } from '../../src/apps/mesh/snmp/terms.js';
import {
  decodeMessage,
  encodeMessage,
  parseOid,
  parseVarbind,
  plainPdu,
  shippedMibs,
} from '../../src/apps/snmp/index.js';
import { formatInteger, formatOctets } from '../../src/apps/snmp/manager/display-hint.js';
import { parseConfig } from '../../src/runtime/config.js';
import { parseEndpoint } from '../../src/runtime/dist/options.js';
import { checkFormat, FORMAT_MARKER } from '../../src/runtime/store/format.js';
import { configSchema } from '../../src/system/config.js';
import { loadConfig } from '../../src/system/config-file.js';
import { tempDir } from '../support/fixtures.js';
import { fuzz, NEVER_REFUSES } from './fuzz.js';

const YAML = `name: ne1
dataDir: ./data
snmp:
  port: 16161
  communities: [&first { name: "\${COMMUNITY}", access: read }]
  users: [{ name: ops, auth: sha256, authPassword: long-enough, access: write }]
  targets:
    - { address: 127.0.0.1, port: 16162, version: 2c, community: public }
dist: { cookie: x, peers: ["127.0.0.1:4371"] }
alertmanager: { url: "http://127.0.0.1:9093" }
mesh:
  measurements:
    heap: { type: heap, upper: [90, 85] }
`;

test('a damaged configuration file is read or refused by name', async () => {
  const file = join(tempDir(), 'vakt.yaml');
  const read = async (bytes) => {
    writeFileSync(file, bytes);
    return parseConfig(configSchema, await loadConfig(file, { COMMUNITY: 'public' }));
  };
  expect(await read(YAML)).toMatchObject({ name: 'ne1' });
  const json = JSON.stringify({ name: 'ne1', http: { port: 0 }, eva: { maxAlarms: 5 } });
  const samples = [Buffer.from(YAML), Buffer.from(json), Buffer.from(YAML, 'utf16le')];
  await fuzz(samples, read, { runs: 200 });
});

test('a damaged diagram is read or refused by name', () =>
  fuzz(
    ['a = x -> "y z"; // note\nsystem = s:a -> f:g(b, c) -> p:h[0.25, 0.75](d, a:i(e, s:a));'],
    parseDiagram,
  ));

test('a damaged literal is refused, or has a literal that is read the same', () =>
  fuzz(['{a, [1, -2.5e3, "b\\n\\u00e5", \'c\'], {d: true, "e f": null}}.', '[[],{}]'], (text) => {
    const literal = formatTerm(parseTerm(text));
    expect(formatTerm(parseTerm(literal))).toBe(literal);
  }));

function throughTheWire(varbind) {
  const pdu = plainPdu('set', 1, [varbind]);
  const bytes = encodeMessage({ version: '2c', community: Buffer.alloc(0), pdu });
  return decodeMessage(bytes).pdu.varbinds[0];
}

test('a damaged OID is refused, or travels unchanged', () =>
  fuzz(['1.3.6.1.2.1.1.5.0', '.2.999.4294967295'], (text) => {
    const oid = parseOid(text);
    // BER has no form for one number alone.
    const expected = oid.length === 1 ? [...oid, 0] : oid;
    expect(throughTheWire({ oid, type: 'Integer', value: 0 }).oid).toEqual(expected);
  }));

test('a damaged name or value for a Set is refused, or gives a varbind that can be sent', () => {
  const mibs = shippedMibs();
  const samples = [
    'sysName.0=rack 4',
    'SNMPv2-MIB::sysObjectID.0=sysName.0',
    'ifAdminStatus.1=up(1)',
    'ifPhysAddress.1=00:ff:10',
    'ifHCInOctets.1=18446744073709551615',
    'ipRouteNextHop.10.0.0.1=10.0.0.2',
    'currentAlarmTime.1=2030-01-31T12:00:00Z',
    `mteTriggerTest."me".'disk'=existence,boolean`,
  ];
  return fuzz(samples, (text) => {
    const [name, value = ''] = text.split('=');
    const varbind = parseVarbind(mibs, name, value);
    expect(() => throughTheWire(varbind)).not.toThrow();
  });
});

test('a damaged display hint gives text or nothing', () =>
  fuzz(
    ['2d-1d-1d,1d:1d:1d.1d,1a1d:1d', '*1x:/1x:', '255a', '0a[2x:2x]0a:2d', 'd-2'],
    (hint, dice) => {
      expect(formatOctets(hint, dice.bytes(dice.below(40)))?.length ?? 0).toBeLessThan(100_000);
      expect(formatInteger(hint, -215) ?? '').not.toMatch(/NaN|undefined/);
    },
    NEVER_REFUSES,
  ));

test('a damaged endpoint is refused, or has a host and a port', async () => {
  const samples = ['127.0.0.1:4370', '[fe80::1%eth0]:65535', 'host.example:1'];
  const check = ({ address, port }) => {
    expect(address).not.toBe('');
    expect(port >= 0 && port <= 65_535).toBe(true);
  };
  const readPeer = (text) => check(parseEndpoint(text) ?? { port: 0 });
  await fuzz(samples, readPeer, NEVER_REFUSES);
  const isRefusal = (error) => error instanceof InvalidArgumentError;
  await fuzz(samples, (text) => check(parseArgument(text, 161)), { isRefusal });
});

test('a damaged format marker is refused unless it still names this format', () =>
  fuzz([FORMAT_MARKER], (marker) => {
    checkFormat('The data', marker);
    expect(marker.trim().replace(/ 0+/, ' ')).toBe(FORMAT_MARKER.trim());
  }));

test('a damaged event stream gives the same events wherever it is cut into pieces', () => {
  const eventsOf = async (...pieces) => {
    const events = [];
    for await (const batch of readEvents(new Response(ReadableStream.from(pieces)))) {
      events.push(...batch);
    }
    return events;
  };
  const sample = Buffer.from('id: 1\nevent: alarm\ndata: {"a":"å"}\n\n: quiet\n\nid: 2\n\n');
  const read = async (bytes, dice) => {
    const cut = dice.below(bytes.length);
    expect(await eventsOf(bytes.subarray(0, cut), bytes.subarray(cut))).toEqual(
      await eventsOf(bytes),
    );
  };
  return fuzz([sample], read, { ...NEVER_REFUSES, runs: 150 });
});
