import {
  DiskLog,
  describe,
  parseConfig,
  type Self,
  type ServerSelf,
  VaktError,
} from '../../runtime/index.js';
import type { Adaptation, EvaTables, Event } from '../eva/index.js';
import { selectionSchema } from './config.js';
import { selects } from './filters.js';
import {
  EVA_LOG,
  type EvaLogRequest,
  type EventLogFilter,
  type EventLogInfo,
  LOG_SERVER,
} from './messages.js';
import { type Entry, noSuchLog, type Registry } from './tables.js';

/** What the handler works on. It outlives the handler. */
export interface EvaLogState {
  readonly registry: Registry;
  readonly events: EvaTables['events'];
  readonly defaultLog: string | undefined;
  /** The filters that have thrown. Each is reported once. */
  readonly faulty: WeakSet<object>;
}

function takes({ faulty }: EvaLogState, entry: Entry, event: Event, self: Self): boolean {
  const { name, filter } = entry;
  if (typeof filter !== 'function') return filter !== undefined && selects(filter, event);
  try {
    return filter(event) === true;
  } catch (error) {
    if (faulty.has(filter)) return false;
    faulty.add(filter);
    self.node.logger.error(`The filter of the log ${describe(name)} failed: ${describe(error)}`);
    return false;
  }
}

function logByDefault({ registry, defaultLog }: EvaLogState, event: Event, self: Self): void {
  if (defaultLog === undefined || !registry.entries.has(defaultLog)) return;
  new DiskLog(self, defaultLog).alog(event, event.time);
}

// Nothing here waits for a disk: alarm_handler has other handlers to run.
function logEvent(state: EvaLogState, event: Event, self: Self): void {
  const { registry, events } = state;
  if (events.get(event.name)?.log === false) return;
  const writes: Promise<void>[] = [];
  for (const entry of registry.entries.values()) {
    if (!entry.filter || registry.operStatus(entry) === 'down') continue;
    if (!takes(state, entry, event, self)) continue;
    writes.push(new DiskLog(self, entry.name).log(event, event.time));
  }
  if (writes.length === 0) logByDefault(state, event, self);
  else Promise.any(writes).catch(() => logByDefault(state, event, self));
}

function checked(filter: EventLogFilter): EventLogFilter {
  return typeof filter === 'function' ? filter : parseConfig(selectionSchema, filter);
}

function eventLog({ registry }: EvaLogState, name: string): Entry {
  const entry = registry.entry(name);
  if (entry.type !== EVA_LOG) throw noSuchLog(name);
  return entry;
}

function list({ registry, defaultLog }: EvaLogState): EventLogInfo[] {
  return [...registry.entries.values()]
    .filter(({ name, filter }) => filter !== undefined || name === defaultLog)
    .map(({ name, filter }) => ({
      name,
      isDefault: name === defaultLog,
      filter: typeof filter === 'function' ? 'function' : filter,
    }));
}

async function serve(state: EvaLogState, request: EvaLogRequest, self: Self): Promise<unknown> {
  switch (request?.type) {
    case 'open': {
      const { name, wrapTime } = request;
      const filter = checked(request.filter);
      await self.call(LOG_SERVER, { type: 'open', name, logType: EVA_LOG, wrapTime });
      eventLog(state, name).filter = filter;
      return;
    }
    case 'set_filter':
      eventLog(state, request.name).filter = checked(request.filter);
      return;
    case 'close':
      if (state.registry.entries.get(request.name)?.type !== EVA_LOG) return;
      return self.call(LOG_SERVER, { type: 'close', name: request.name });
    case 'get_logs':
      return list(state);
    default:
      throw new VaktError('unknown_call', `eva_log has no call ${describe(request)}.`);
  }
}

/** eva_log: the handler in alarm_handler that writes events and alarms to the event logs. */
export const evaLogHandler: Adaptation<EvaLogState, EvaLogState> = {
  id: EVA_LOG,
  event(state, notice, self) {
    if (notice.type === 'send_event') logEvent(state, notice.event, self);
    else if (notice.type === 'send_alarm') logEvent(state, notice.alarm, self);
  },
  // The reply is put off, so that events flow while log_server works and a refusal is no crash.
  call: (state, request, self) =>
    (self as ServerSelf).replyWhen(serve(state, request as EvaLogRequest, self)),
};
