import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DiskLog, diskLog, supervisor } from 'vakt/runtime';
import { expect, test } from 'vitest';
import { decodeAlert, encodeAlert } from '../../src/apps/alerts/alert-data.js';
import { formatVarbindValue, shippedMibs } from '../../src/apps/snmp/index.js';
import { decodeDateAndTime, encodeDateAndTime } from '../../src/apps/snmp/mib/date-and-time.js';
import { decodeIndex, encodeIndex } from '../../src/apps/snmp/mib/row-index.js';
import { readPacket, writePacket } from '../../src/runtime/dist/link/packet.js';
import { Inbox, Outbox } from '../../src/runtime/dist/signals/frames.js';
import { decodeText } from '../../src/runtime/text-file.js';
import { startSystem, tempDir, testNode } from '../support/fixtures.js';
import { fuzz, NEVER_REFUSES } from './fuzz.js';

const mibs = shippedMibs();

test('any bytes are text with plain line ends', () =>
  fuzz(
    ['utf8', 'utf16le', 'latin1'].map((encoding) => Buffer.from('\ufeffå\r\nb\rc', encoding)),
    (bytes) => expect(decodeText(bytes)).not.toContain('\r'),
    NEVER_REFUSES,
  ));

test('a damaged DateAndTime is no time, or a valid one', () =>
  fuzz(
    [encodeDateAndTime(new Date('2030-01-31T12:00:00Z'))],
    (bytes) => expect(decodeDateAndTime(bytes)?.getTime()).not.toBeNaN(),
    NEVER_REFUSES,
  ));

test.each([
  ['tcpConnEntry', [10, 0, 0, 1, 22, 10, 0, 0, 2, 80]],
  ['mteTriggerEntry', [2, 109, 101, 100, 105, 115, 107]],
  ['vacmViewTreeFamilyEntry', [1, 97, 3, 1, 3, 6]],
])('a damaged index of %s is no row, or the index of its row alone', (entry, sample) => {
  const parts = mibs.get(entry).index;
  const read = (bytes) => {
    const row = decodeIndex(parts, [...bytes]);
    if (row) expect(encodeIndex(parts, row)).toEqual([...bytes]);
  };
  expect(decodeIndex(parts, sample)).toBeDefined();
  return fuzz([Buffer.from(sample)], read, NEVER_REFUSES);
});

test('whatever bytes an agent gives for an object are shown on one line', () => {
  const names = ['sysName', 'ifPhysAddress', 'currentAlarmTime', 'mteTriggerTest', 'ifIndex'];
  const read = (value, dice) => {
    const varbind = { oid: [...mibs.get(dice.pick(names)).oid, 1], type: 'OctetString', value };
    expect(formatVarbindValue(mibs, varbind)).not.toMatch(/\p{Cc}/u);
  };
  return fuzz([encodeDateAndTime(new Date(0)), Buffer.from('rack 4')], read, NEVER_REFUSES);
});

test('a damaged logged alert is a notification, or is refused by name', () => {
  const varbinds = [{ oid: [1, 3, 6, 1], type: 'OctetString', value: Buffer.from('fire') }];
  const sample = encodeAlert({ oid: [1, 3, 6, 1, 4, 1, 0, 1], upTime: 5, varbinds }, 1000);
  return fuzz([sample], (bytes) => expect(decodeAlert(bytes).oid).toBeInstanceOf(Array));
});

test('a damaged packet is cut short, or holds no more than its bytes', () => {
  const segment = { sequence: 9, bytes: Buffer.from('content') };
  const sample = writePacket({ kind: 1, echo: 3, next: 4, bitmap: Buffer.of(5), segment });
  const read = (bytes) => {
    const written = writePacket(readPacket(bytes));
    expect(written.length).toBeLessThanOrEqual(bytes.length);
  };
  return fuzz([sample], read, { isRefusal: (error) => error instanceof RangeError });
});

test('a damaged stream of frames is read the same wherever it is cut into pieces', () => {
  const outbox = new Outbox();
  outbox.write(2, 'eva_server', 300, { type: 'add', by: [1, 2n ** 70n, new Map([[1, 'a']])] });
  outbox.write(4, 7, 2 ** 40, Buffer.from('reply'));
  const batch = outbox.take(1000);
  const framesOf = (...pieces) => {
    const frames = [];
    const inbox = new Inbox((...frame) => frames.push(frame));
    try {
      for (const piece of pieces) inbox.push(piece);
    } catch (error) {
      frames.push(error.message);
    }
    return frames;
  };
  expect(framesOf(batch)).toHaveLength(2);
  const read = (bytes, dice) => {
    const cut = dice.below(bytes.length);
    expect(framesOf(bytes.subarray(0, cut), bytes.subarray(cut))).toEqual(framesOf(bytes));
  };
  return fuzz([Buffer.concat([batch, batch])], read, NEVER_REFUSES);
});

test('a damaged log file gives only records that were logged, and takes more', async () => {
  const dir = tempDir();
  const { node } = testNode();
  const log = new DiskLog(node, 'x');
  const whileOpen = async (use) => {
    const pid = await node.start(
      supervisor({ children: [diskLog({ name: 'x', dir, fsync: false })] }),
    );
    await use().finally(() => node.sys.stop(pid));
  };
  const logged = ['one', 'two', 'three', 'four'];
  await whileOpen(async () => {
    for (const [time, record] of logged.entries()) await log.log(record, time);
  });
  const [file] = readdirSync(join(dir, 'x')).map((name) => join(dir, 'x', name));
  const read = (bytes) => {
    writeFileSync(file, bytes);
    return whileOpen(async () => {
      await log.log('after');
      const records = (await log.chunk()).records.map(({ data }) => data);
      expect(records).toEqual([...logged.filter((record) => records.includes(record)), 'after']);
    });
  };
  const isRefusal = (error) => error.cause?.code === 'newer_format';
  await fuzz([readFileSync(file)], read, { runs: 150, isRefusal });
});

test('a damaged path, query or body is never an internal error of the API', async () => {
  const vakt = await startSystem({ http: { port: 0 } });
  await vakt.eva.registerAlarm('a', { severity: 'minor' });
  const samples = [
    'POST alarms {"name":"a","faultId":[1,{"b":null}],"cause":"c","severity":"minor"}',
    'POST alarms/shelve {"indexes":[1,2],"by":"me","until":"2090-01-31T08:00:00Z"}',
    'PUT definitions/b%20c {"class":"qos","severity":"major","log":true}',
    'GET logs/events/records?text=a&from=2020-01-31T08:00:00Z&to=1900000000000&limit=5',
    'GET alarms/1/history?limit=3',
    'GET measurements?after=a&history=3',
  ];
  const headers = { authorization: `Bearer ${vakt.console.token}` };
  const read = async (text) => {
    const [, method = 'GET', path = '', body] = /^(GET|POST|PUT) (\S*)(?: (.*))?/s.exec(text) ?? [];
    const request = { method, headers, body: method === 'GET' ? undefined : body };
    const reply = await fetch(`${vakt.console.url}/api/${path}`, request);
    expect(reply.status, await reply.text()).toBeLessThan(500);
  };
  await fuzz(samples, read, { ...NEVER_REFUSES, runs: 300 });
});
