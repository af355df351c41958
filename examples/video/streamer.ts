// A video server that knows nothing of SNMP. It only tells an event manager what it does.
import { type EventProtocol, genServer, localName, type Self } from 'vakt/runtime';

export interface Stream {
  readonly number: number;
  readonly title: string;
  readonly rate: number;
}

export type StreamEvent =
  | { type: 'playing'; stream: Stream }
  | { type: 'sent'; number: number; octets: number }
  | { type: 'stopped'; number: number };

export const STREAM_EVENTS = localName<EventProtocol<StreamEvent>>('stream_events');

function tell(self: Self, event: StreamEvent): void {
  self.cast(STREAM_EVENTS, { type: 'notify', event });
}

export const streamer = genServer({
  init(capacity: number, self) {
    self.sendInterval(1000, { type: 'tick' });
    return { capacity, streams: new Map<number, Stream>() };
  },
  calls: {
    has_room({ capacity, streams }, { number, rate }: Stream) {
      const others = [...streams.values()].filter((stream) => stream.number !== number);
      return others.reduce((sum, stream) => sum + stream.rate, rate) <= capacity;
    },
    play({ streams }, { number, title, rate }: Stream, self) {
      const stream = { number, title, rate };
      streams.set(number, stream);
      tell(self, { type: 'playing', stream });
    },
    stop({ streams }, { number }: { number: number }, self) {
      streams.delete(number);
      tell(self, { type: 'stopped', number });
    },
  },
  info({ streams }, _, self) {
    for (const { number, rate } of streams.values())
      tell(self, { type: 'sent', number, octets: rate * 125 });
  },
});

export const STREAMER = localName<typeof streamer>('streamer');
