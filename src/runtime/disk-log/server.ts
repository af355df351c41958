import { join } from 'node:path';
import type { ChildSpec } from '../behaviours/child.js';
import { type CallHandlers, genServer, type ServerSelf } from '../behaviours/gen-server.js';
import { parseConfig } from '../config.js';
import { printable } from '../describe.js';
import { messageOf, VaktError } from '../errors.js';
import type { LocalName } from '../process/address.js';
import type { Down } from '../process/messages.js';
import { Pid } from '../process/pid.js';
import type { Behaviour } from '../process/self.js';
import { Folder, folderName } from './folder.js';
import { type Medium, MemoryMedium } from './medium.js';
import { type Append, type DiskLogProtocol, diskLogName } from './messages.js';
import { OpenLog, type Reminder } from './open-log.js';
import { type DiskLogOptions, type DiskLogSettings, diskLogSchema } from './options.js';
import { readChunk } from './reader.js';

/** A `file_error` for what the system threw. A `VaktError` stays as it is. */
export function fileError(place: string, cause: unknown): VaktError {
  if (cause instanceof VaktError) return cause;
  const text = `The log ${printable(place)} cannot be read: ${messageOf(cause)}`;
  return new VaktError('file_error', text, { cause });
}

function open(self: ServerSelf, settings: DiskLogSettings, medium: Medium): OpenLog {
  self.own(medium);
  if (medium instanceof Folder) medium.make();
  try {
    const log = new OpenLog(self, settings, medium);
    const { droppedBytes, records } = log.status();
    if (droppedBytes > 0) {
      const dropped = `dropped ${droppedBytes} bytes of a torn tail, and kept ${records} records`;
      self.node.logger.warn(`The log ${printable(settings.name)} was repaired: it ${dropped}.`);
    }
    return log;
  } catch (error) {
    throw fileError(medium.place, error);
  }
}

const calls: CallHandlers<OpenLog, DiskLogProtocol> = {
  log(log, request, self) {
    const reply = self.defer<void>();
    log.append(request, reply);
    return reply;
  },
  sync: (log, _, self) => self.replyWhen(log.sync()),
  info: (log) => log.status(),
  block(log) {
    log.flush();
    log.blocked = true;
  },
  unblock(log) {
    log.blocked = false;
  },
  chunk(log, request, self) {
    log.flush();
    try {
      return readChunk(log.medium, request);
    } catch (error) {
      return self.refuse(fileError(log.medium.place, error));
    }
  },
  subscribe({ subscribers }, { pid }, self) {
    if (!(pid instanceof Pid))
      return self.refuse(new VaktError('badarg', 'A subscriber is a pid.'));
    const isKnown = [...subscribers.values()].some((known) => known.equals(pid));
    if (!isKnown) subscribers.set(self.monitor(pid), pid);
  },
};

/** A disk log as a supervisor's child. */
export interface DiskLogChild extends ChildSpec<void> {
  readonly name: LocalName<DiskLogProtocol>;
  readonly start: Behaviour<void, DiskLogProtocol>;
}

/** Defines a wrap or halt log, as a child for a supervisor. `DiskLog` is its client. */
export function diskLog(options: DiskLogOptions): DiskLogChild {
  const settings = parseConfig(diskLogSchema, options);
  const folder = folderName(settings.name);
  // Made here, so that a log in memory outlives a restart of its process.
  const medium =
    settings.dir === undefined ? new MemoryMedium() : new Folder(join(settings.dir, folder));
  const server = genServer({
    trapExit: true,
    init: (_, self): OpenLog => open(self, settings, medium),
    calls,
    casts: { log: (log, request: Append) => log.append(request) },
    info(log, message: Reminder | Down) {
      if (message.type === 'DOWN') log.subscribers.delete(message.ref);
      else log.remind(message);
    },
    terminate: (log) => (settings.fsync ? log.sync().catch(() => {}) : log.flush()),
  });
  const name = diskLogName(settings.name);
  return { id: name.name, name, start: server as DiskLogChild['start'] };
}
