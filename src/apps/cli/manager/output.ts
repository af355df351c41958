import { formatEndpoint, printable } from '../../../runtime/index.js';
import {
  formatVarbindValue,
  fromWire,
  type Mibs,
  type Oid,
  type ReceivedNotification,
  type Varbind,
} from '../../snmp/index.js';
import { formatInstance } from './instances.js';
import type { Flags } from './options.js';

/** Prints what an agent has said, as text or as JSON. */
export class Output {
  readonly #mibs: Mibs;
  readonly #flags: Flags;

  constructor(mibs: Mibs, flags: Flags) {
    this.#mibs = mibs;
    this.#flags = flags;
  }

  /** Text is printed as it comes; JSON is one list, printed only if all of it comes. */
  async varbinds(varbinds: Iterable<Varbind> | AsyncIterable<Varbind>): Promise<number> {
    const records: object[] = [];
    let count = 0;
    for await (const varbind of varbinds) {
      count++;
      if (this.#flags.json) records.push(this.#record(varbind));
      else console.log(this.#line(varbind));
    }
    if (this.#flags.json) console.log(JSON.stringify(records, null, 2));
    return count;
  }

  table(rows: readonly Record<string, Varbind>[]): void {
    if (this.#flags.json) {
      const values = rows.map((row) =>
        Object.fromEntries(Object.entries(row).map(([name, cell]) => [name, this.#value(cell)])),
      );
      return console.log(JSON.stringify(values, null, 2));
    }
    const names = [...new Set(rows.flatMap(Object.keys))];
    const cells = rows.map((row) =>
      names.map((name) => (row[name] ? formatVarbindValue(this.#mibs, row[name]) : '-')),
    );
    const widths = names.map((name, at) =>
      cells.reduce((width, line) => Math.max(width, line[at]?.length ?? 0), name.length),
    );
    for (const line of rows.length > 0 ? [names, ...cells] : []) {
      const padded = line.map((cell, at) => cell.padEnd(widths[at] as number));
      console.log(padded.join('  ').trimEnd());
    }
  }

  /** In JSON, one line for each. */
  notification({ notification, ...sender }: ReceivedNotification, now: number): void {
    const { oid, upTime, varbinds } = notification;
    const time = new Date(now).toISOString();
    if (this.#flags.json) {
      const identity = { oid: oid.join('.'), name: this.#mibs.nameOf(oid), upTime };
      const records = varbinds.map((varbind) => this.#record(varbind));
      return console.log(JSON.stringify({ time, ...sender, ...identity, varbinds: records }));
    }
    const { version, type, peer, user } = sender;
    const origin = `${user === undefined ? '' : `${printable(user)}@`}${formatEndpoint(peer)}`;
    const heading = `${time} v${version} ${type} from ${origin}: ${this.#name(oid)}`;
    console.log([heading, ...varbinds.map((varbind) => `  ${this.#line(varbind)}`)].join('\n'));
  }

  #name(oid: Oid): string {
    return this.#flags.numeric ? oid.join('.') : formatInstance(this.#mibs, oid);
  }

  #line(varbind: Varbind): string {
    return `${this.#name(varbind.oid)} = ${formatVarbindValue(this.#mibs, varbind)}`;
  }

  #record(varbind: Varbind): object {
    const { oid, type } = varbind;
    const text = formatVarbindValue(this.#mibs, varbind);
    return {
      oid: oid.join('.'),
      name: this.#mibs.nameOf(oid),
      type,
      value: this.#value(varbind),
      text,
    };
  }

  /** A value that JSON can hold without loss. */
  #value(varbind: Varbind): unknown {
    if (varbind.type === 'ObjectIdentifier') return varbind.value.join('.');
    const syntax = this.#mibs.nodeAt(varbind.oid)?.syntax;
    const value = (syntax && fromWire(syntax, varbind)) ?? varbind.value;
    if (Buffer.isBuffer(value)) return `0x${value.toString('hex')}`;
    return typeof value === 'bigint' ? String(value) : value;
  }
}
