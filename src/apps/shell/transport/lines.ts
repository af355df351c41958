import { closeSync, openSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';

/** The longest line, and the most that may wait unsent for a reader that has stopped reading. */
const MAX_BUFFERED = 32 * 1024 * 1024;
/** The system cuts off a socket's path after about this many bytes. */
const MAX_PATH = 100;

/** The folder in a data directory that holds the shell's socket. */
export function socketFolder(dataDir: string): string {
  return join(dataDir, 'shell');
}

/** A path to the socket that is short enough to use. It holds until `release` is called. */
export function socketPath(dataDir: string): { path: string; release(): void } {
  const path = join(socketFolder(dataDir), 'socket');
  if (Buffer.byteLength(path) <= MAX_PATH) return { path, release: () => {} };
  const folder = openSync(socketFolder(dataDir), 'r');
  return { path: `/proc/self/fd/${folder}/socket`, release: () => closeSync(folder) };
}

/** Exchanges values as lines of JSON. A peer that breaks the form, or stops reading, is dropped. */
export function jsonLines<In, Out>(
  socket: Socket,
  receive: (value: In) => void,
): (value: Out) => void {
  let partial = '';
  socket.setEncoding('utf8').on('error', () => {});
  socket.on('data', (text: string) => {
    const [first = '', ...rest] = text.split('\n');
    const lines = [partial + first, ...rest];
    partial = lines.pop() as string;
    try {
      for (const line of lines) receive(JSON.parse(line));
      if (partial.length > MAX_BUFFERED) socket.destroy();
    } catch {
      socket.destroy();
    }
  });
  return (value) => {
    if (socket.writableLength > MAX_BUFFERED) socket.destroy();
    else socket.write(`${JSON.stringify(value)}\n`);
  };
}
