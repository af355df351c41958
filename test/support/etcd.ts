import { join } from 'node:path';
import { freePort, tempDir } from './fixtures.js';
import { launch, run } from './programs.js';

export const ETCD = { etcd: 'etcd-server', etcdctl: 'etcd-client' };

/** Starts an etcd of some members on loopback. */
export async function startEtcd({ members = 1, scheme = 'http', flags = [] } = {}) {
  const dir = tempDir();
  const places = [];
  for (let at = 0; at < members; at++) {
    const [client, peer] = [await freePort('tcp'), await freePort('tcp')];
    places.push({
      name: `m${at}`,
      url: `${scheme}://localhost:${client}`,
      listen: `${scheme}://127.0.0.1:${client}`,
      peer: `http://127.0.0.1:${peer}`,
    });
  }
  const processes = places.map(({ name, url, listen, peer }) =>
    launch('etcd', [
      ...[`--name=${name}`, `--data-dir=${join(dir, name)}`],
      ...[`--listen-client-urls=${listen}`, `--advertise-client-urls=${url}`],
      ...[`--listen-peer-urls=${peer}`, `--initial-advertise-peer-urls=${peer}`],
      `--initial-cluster=${places.map((place) => `${place.name}=${place.peer}`).join(',')}`,
      ...flags,
    ]),
  );
  await Promise.all(processes.map(({ waitFor }) => waitFor(/serving (insecure )?client requests/)));
  const urls = places.map(({ url, listen }) => (scheme === 'http' ? listen : url));
  const etcdctl = (...args) =>
    run('etcdctl', [`--endpoints=${urls.join(',')}`, ...args], { env: { ETCDCTL_API: '3' } });
  return { urls, processes, etcdctl };
}
