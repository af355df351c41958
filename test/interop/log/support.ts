import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '../../support/fixtures.js';
import { launch } from '../../support/programs.js';

export const PYFTPDLIB = { '/usr/lib/python3/dist-packages/pyftpdlib': 'python3-pyftpdlib' };

/** Starts pyftpdlib, with TLS if it is given the files of a certificate and its key. */
export async function ftpServer(...tls) {
  const root = tempDir();
  const server = launch('/usr/bin/python3', ['test/interop/log/ftp-server.py', root, ...tls]);
  const port = Number((await server.waitFor(/^port (\d+)\n/m))[1]);
  return {
    ...server,
    port,
    to: { host: '127.0.0.1', port, user: 'ops', password: 's3cret', file: '/out' },
    files: () => readdirSync(root),
    read: (name = 'out') => readFileSync(join(root, name), 'utf8'),
  };
}

/** A search that gives a line, and then nothing for ever. */
export async function* stalled() {
  yield 'a line\n';
  await new Promise(() => {});
}
