import { InvalidArgumentError } from 'commander';
import type { Endpoint } from '../../runtime/index.js';

/** Reads a port number. */
export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('A port is a number from 0 to 65535.');
}

/** Reads `HOST:PORT` or `[IPV6]:PORT`. With `usualPort`, the port may be left out. */
export function parseEndpoint(text: string, usualPort?: number): Endpoint {
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]+))(?::(\d+))?$/.exec(text) ?? [];
  const host = bracketed ?? plain;
  if (host === undefined || (port ?? usualPort) === undefined) {
    throw new InvalidArgumentError('Write it as HOST:PORT.');
  }
  return {
    address: host === 'localhost' ? '127.0.0.1' : host,
    port: parsePort(port ?? `${usualPort}`),
  };
}

/** Makes a parser for an option that may be given many times. */
export function repeated<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}
