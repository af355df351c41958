// Feeds streamTable from the streamer's events, and turns Sets into calls to it.
import { fileURLToPath } from 'node:url';
import {
  type EventHandler,
  genEvent,
  handlerGuard,
  type MirroredTable,
  supervisor,
  type Vakt,
} from 'vakt';
import { SnmpError } from 'vakt/snmp';
import { STREAM_EVENTS, STREAMER, type Stream, type StreamEvent, streamer } from './streamer.js';

interface StreamRow {
  streamNode: string;
  streamNumber: number;
  streamTitle: string;
  streamRate: number;
  streamOctets: bigint;
  streamStatus: string;
}

function streamOf({ streamNumber, streamTitle, streamRate }: StreamRow): Stream {
  return { number: streamNumber, title: streamTitle, rate: streamRate };
}

function observer(table: MirroredTable<StreamRow>, streamNode: string): EventHandler<StreamEvent> {
  return {
    id: 'stream_table',
    event(_, event) {
      const streamNumber = event.type === 'playing' ? event.stream.number : event.number;
      const key = { streamNode, streamNumber };
      if (event.type === 'stopped') table.delete(key);
      else if (event.type === 'sent') table.accumulate(key, { streamOctets: event.octets });
      else {
        const { title: streamTitle, rate: streamRate } = event.stream;
        table.insert({ streamOctets: 0n, ...table.get(key), ...key, streamTitle, streamRate });
      }
    },
  };
}

/** Runs a streamer that can send `capacity` kilobits a second, under the node's agent. */
export async function runVideoServer(
  { node, snmp, hierarchy }: Vakt,
  capacity: number,
): Promise<void> {
  snmp.loadMib(fileURLToPath(new URL('VIDEO-MIB.mib', import.meta.url)));
  const table = hierarchy.table<StreamRow>('streamTable', {
    owner: (row) => row.streamNode,
    async isSetOk({ row }) {
      if (!row) return;
      if (row.streamStatus !== 'active')
        throw new SnmpError('wrongValue', 'A stream cannot pause.', 'streamStatus');
      if (await node.call(STREAMER, { type: 'has_room', ...streamOf(row) })) return;
      throw new SnmpError('resourceUnavailable', 'The node is full.', 'streamRate');
    },
    set: ({ key, row }) =>
      row
        ? node.call(STREAMER, { type: 'play', ...streamOf(row) })
        : node.call(STREAMER, { type: 'stop', number: key.streamNumber as number }),
  });
  await node.startApplication({
    id: 'video',
    start: supervisor({
      children: [
        { id: 'events', name: STREAM_EVENTS, start: genEvent() },
        { id: 'observer', start: handlerGuard(STREAM_EVENTS.name, observer(table, node.name)) },
        { id: 'streamer', name: STREAMER, start: streamer, args: capacity },
      ],
    }),
  });
}
