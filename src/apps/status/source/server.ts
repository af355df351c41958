import {
  type Behaviour,
  type Down,
  describe,
  genServer,
  isCleanExit,
  type Self,
} from '../../../runtime/index.js';
import { MAX_DESCRIPTION } from '../bus/messages.js';
import type { StatusSettings } from '../config.js';
import type { Source, Watched } from './source.js';

/** How long a counter gathers before it is sent. */
const COUNTER_DELAY = 250;
/** A refresh goes in small bursts, since a receiver's buffer would drop a large one. */
const BURST = 50;
const BURST_PAUSE = 5;

type Info =
  | { type: 'heartbeat' | 'refresh' | 'burst' | 'counted' | 'send_counters' | 'EXIT' }
  | { type: 'watch'; process: Watched }
  | Down;

interface State {
  readonly source: Source;
  /** The watched processes, by the reference of their monitors. */
  readonly monitors: Map<number, Watched>;
  /** What is left of the refresh under way. */
  round?: Iterator<void>;
}

function sendBurst(state: State, self: Self): void {
  for (let sent = 0; sent < BURST; sent++) {
    if (state.round?.next().done === false) continue;
    state.round = undefined;
    return;
  }
  self.sendAfter(BURST_PAUSE, { type: 'burst' });
}

function reportEnd({ source, monitors }: State, { ref, reason }: Down): void {
  const process = monitors.get(ref);
  if (!process) return;
  monitors.delete(ref);
  const payload = describe(reason).slice(0, MAX_DESCRIPTION) || 'unknown';
  source.ended(process, payload);
  source.emit({
    application: process.application,
    id: ['process_down', process.name],
    priority: isCleanExit(reason) ? 'info' : 'error',
    payload,
    refresh: false,
  });
}

function handle(state: State, message: Info, self: Self): void {
  const { source, monitors } = state;
  switch (message.type) {
    case 'heartbeat':
      return source.beat();
    case 'refresh':
      if (state.round) return;
      state.round = source.refresh();
      return sendBurst(state, self);
    case 'burst':
      return sendBurst(state, self);
    case 'counted':
      return void self.sendAfter(COUNTER_DELAY, { type: 'send_counters' });
    case 'send_counters':
      return source.sendCounters();
    case 'watch':
      return void monitors.set(self.monitor(message.process.pid), message.process);
    case 'DOWN':
      return reportEnd(state, message);
  }
}

/** The process that sends a source's heartbeats, counters and refreshes. */
export function sourceServer(source: Source, settings: StatusSettings): Behaviour<void> {
  return genServer({
    trapExit: true,
    init(_, self): State {
      self.sendInterval(settings.heartbeatInterval, { type: 'heartbeat' });
      self.sendInterval(settings.refreshInterval, { type: 'refresh' });
      source.beat();
      source.sendCounters();
      const watched = [...source.watched.values()];
      return { source, monitors: new Map(watched.map((one) => [self.monitor(one.pid), one])) };
    },
    info: handle,
    terminate(_, reason) {
      if (isCleanExit(reason)) source.sayGoodbye();
    },
  });
}
