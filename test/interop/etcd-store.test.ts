import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { systemClock } from 'vakt/runtime';
import { expect, onTestFinished, test } from 'vitest';
import { clusterSchema, importDataDir, parseConfig } from '../../src/runtime/index.js';
import { EtcdBackend } from '../../src/runtime/store/etcd/backend.js';
import { Etcd } from '../../src/runtime/store/etcd/etcd.js';
import { Term } from '../../src/runtime/store/etcd/term.js';
import { Store } from '../../src/runtime/store/store.js';
import { ETCD, startEtcd } from '../support/etcd.js';
import { startSystem, tempDir } from '../support/fixtures.js';
import { describeWith, run, runVakt } from '../support/programs.js';

async function elect(urls, name) {
  const etcd = await Etcd.connect(
    parseConfig(clusterSchema, { etcd: urls, lease: 60_000 }),
    systemClock,
  );
  const term = await Term.campaign(etcd, systemClock, name, false, AbortSignal.timeout(20_000));
  onTestFinished(async () => {
    await term?.resign();
    etcd.close();
  });
  const store = term && (await Store.open(new EtcdBackend(term)));
  const fill = (count, value) =>
    store.transaction((writes) => {
      for (let key = 0; key < count; key++) writes.put(store.table('t'), key, value);
    });
  return { etcd, term, fill, values: () => store.table('t').values() };
}

describeWith({ ...ETCD, openssl: 'openssl' }, 'tables in etcd', () => {
  test('one node is elected, and one whose key is gone can write no more', async () => {
    const { urls, etcdctl } = await startEtcd();
    const a = await elect(urls, 'a');
    expect((await elect(urls, 'b')).term).toBeUndefined();
    await a.fill(1, 'by a');
    await etcdctl('del', '/vakt/leader');
    const b = await elect(urls, 'b');
    await expect(a.fill(1, 'too late')).rejects.toThrow('no longer the active one');
    await b.term.resign();
    expect((await elect(urls, 'c')).values()).toEqual(['by a']);
  });

  test('a write whose answer is lost is asked again and counted once', async () => {
    const a = await elect((await startEtcd()).urls, 'a');
    const txn = a.etcd.txn.bind(a.etcd);
    a.etcd.txn = (...args) => txn(...args).then(() => txn(...args));
    await a.fill(1, 'first');
    await a.fill(1, 'second');
    expect([a.values(), a.term.signal.aborted]).toEqual([['second'], false]);
  });

  test("a write beyond etcd's limits is all or nothing, wherever its node dies", async () => {
    const { urls } = await startEtcd();
    const outcomes = [];
    for (const steps of [1, 2, 3, Infinity]) {
      const writer = await elect(urls, 'writer');
      const write = writer.term.write.bind(writer.term);
      let left = steps;
      writer.term.write = (operations) =>
        left-- > 0 ? write(operations) : Promise.reject(new Error('died'));
      await writer.fill(300, `${steps}`.padEnd(6000)).catch(() => {});
      await writer.term.resign();
      const reader = await elect(urls, 'reader');
      outcomes.push([
        reader.values().length,
        ...new Set(reader.values().map((value) => value.trim())),
      ]);
      await reader.term.resign();
    }
    expect(outcomes).toEqual([[0], [300, '2'], [300, '3'], [300, 'Infinity']]);
  });

  test('a newer format is refused', async () => {
    const { urls, etcdctl } = await startEtcd();
    await etcdctl('put', '/vakt/format', 'vakt 99');
    await expect(startSystem({ cluster: { etcd: urls } })).rejects.toMatchObject({
      code: 'newer_format',
    });
  });

  test('one command moves a data directory in, once', async () => {
    const { urls } = await startEtcd();
    const dataDir = tempDir();
    const lone = await startSystem({ dataDir });
    await lone.eva.registerAlarm('a', { severity: 'major' });
    await Promise.all(
      Array.from({ length: 5000 }, (_, faultId) => lone.eva.sendAlarm('a', { faultId })),
    );
    await lone.stop();
    const config = { dataDir, cluster: { etcd: urls } };
    const file = join(tempDir(), 'vakt.json');
    writeFileSync(file, JSON.stringify(config));
    expect(await runVakt(['cluster', 'import', file])).toMatchObject({ code: 0, stderr: '' });
    await expect(importDataDir(dataDir, config.cluster)).rejects.toMatchObject({
      code: 'not_empty',
    });
    expect(await (await startSystem(config)).eva.getAlarms({ name: 'a' })).toHaveLength(5000);
  });

  test('a signed token that a change of users has made stale is replaced', async () => {
    const secret = join(tempDir(), 'secret');
    writeFileSync(secret, 'signs the tokens of this test');
    const flags = [`--auth-token=jwt,priv-key=${secret},sign-method=HS256`, '--bcrypt-cost=4'];
    const { urls, etcdctl } = await startEtcd({ flags });
    await etcdctl('user', 'add', 'root:open-sesame');
    await etcdctl('auth', 'enable');
    const auth = { username: 'root', password: 'open-sesame' };
    const { eva } = await startSystem({ cluster: { etcd: urls, auth } });
    await etcdctl('--user=root:open-sesame', 'user', 'add', 'another:secret');
    expect(await eva.registerEvent('e')).toBe(true);
  });

  test('TLS with a client certificate, and a password, are used and checked', async () => {
    const cwd = tempDir();
    const [cert, key] = [join(cwd, 'cert.pem'), join(cwd, 'key.pem')];
    await run('openssl', [
      ...[
        'req',
        '-x509',
        '-newkey',
        'ec',
        '-pkeyopt',
        'ec_paramgen_curve:P-256',
        '-nodes',
        '-days',
        '1',
      ],
      ...[
        '-subj',
        '/O=test',
        '-addext',
        'subjectAltName=DNS:localhost,IP:127.0.0.1',
        '-out',
        cert,
        '-keyout',
        key,
      ],
    ]);
    const flags = [
      `--cert-file=${cert}`,
      `--key-file=${key}`,
      `--trusted-ca-file=${cert}`,
      '--client-cert-auth',
      '--bcrypt-cost=4',
    ];
    const { urls, etcdctl } = await startEtcd({ scheme: 'https', flags });
    for (const command of ['user add root:open-sesame', 'auth enable']) {
      await etcdctl(`--cacert=${cert}`, `--cert=${cert}`, `--key=${key}`, ...command.split(' '));
    }
    const cluster = (password) => ({
      etcd: urls,
      tls: { caFile: cert, certFile: cert, keyFile: key },
      auth: { username: 'root', password },
    });
    await expect(startSystem({ cluster: cluster('wrong') })).rejects.toThrow(
      'authentication failed',
    );
    const { eva } = await startSystem({ cluster: cluster('open-sesame') });
    expect(await eva.registerEvent('e')).toBe(true);
  });
});
