import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Node, VaktError } from '../../../runtime/index.js';
import { MEASUREMENT_REPORT } from '../../mesh/index.js';
import { AlarmMirror } from '../alarm-mirror.js';
import { Connection } from './connection.js';
import { frame, Journal } from './journal.js';

/** The most clients at once. */
export const MAX_STREAMS = 200;
const HEARTBEAT_INTERVAL = 5000;

/** How far a client has read: the number of an event, or nothing if it must start over. */
interface Cursor {
  at: number | undefined;
}

/** Serves the alarms as server-sent events: first as they are, then each change. */
export class EventStreams {
  readonly mirror: AlarmMirror;
  readonly #node: Node;
  readonly #journal = new Journal();
  readonly #connections = new Set<Connection>();
  /** Until the first client has come, there is nobody who could resume. */
  #isWanted = false;

  constructor(node: Node) {
    this.#node = node;
    this.mirror = new AlarmMirror(node, {
      changed: (alarm) => this.#publish('alarm', alarm),
      cleared: (alarm) => this.#publish('clear', alarm),
      event: (event) => {
        // Reports come too often for a browser, and would push all else out of the journal.
        if (event.name !== MEASUREMENT_REPORT) this.#publish('event', event);
      },
      availability: (availability) => this.#publish('availability', availability),
    });
  }

  /** How many clients there are. */
  get size(): number {
    return this.#connections.size;
  }

  /** Resolves when the client has left or has been dropped. */
  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (this.size >= MAX_STREAMS) {
      throw new VaktError('too_many_streams', `${MAX_STREAMS} event streams are open already.`);
    }
    response.writeHead(200, { 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' });
    if (request.method === 'HEAD') return void response.end();
    const connection = new Connection(response, this.#node.clock);
    this.#connections.add(connection);
    try {
      await connection.send(['retry: 1000\n\n']);
      if (!this.mirror.availability) await this.mirror.poll();
      this.#isWanted = true;
      const lastId = String(request.headers['last-event-id'] ?? '');
      await this.#follow(connection, { at: this.#journal.resumable(lastId) });
    } finally {
      this.#connections.delete(connection);
    }
  }

  async #follow(connection: Connection, cursor: Cursor): Promise<void> {
    while (connection.isOpen) {
      if (cursor.at === undefined) await connection.send(this.#snapshot(cursor));
      else if (cursor.at < this.#journal.last) await connection.send(this.#changes(cursor));
      else if (!(await connection.idle(HEARTBEAT_INTERVAL))) await connection.send([':\n\n']);
    }
  }

  // The empty id makes a client that is cut off half way start over, and not resume.
  *#snapshot(cursor: Cursor): Iterable<string> {
    const { alarms, availability } = this.mirror;
    cursor.at = this.#journal.last;
    yield frame('reset', {}, '');
    for (const alarm of alarms) yield frame('alarm', alarm);
    yield frame('synced', availability, this.#journal.idOf(cursor.at));
  }

  *#changes(cursor: Cursor): Iterable<string> {
    while (cursor.at !== undefined && cursor.at < this.#journal.last) {
      const text = this.#journal.at(cursor.at + 1);
      cursor.at = text === undefined ? undefined : cursor.at + 1;
      if (text !== undefined) yield text;
    }
  }

  #publish(type: string, data: unknown): void {
    if (!this.#isWanted) return;
    this.#journal.append(type, data);
    for (const connection of this.#connections) connection.wake();
  }
}
