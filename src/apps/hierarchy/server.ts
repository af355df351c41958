import {
  type Behaviour,
  type CallHandlers,
  type Down,
  genServer,
  Pid,
  type ServerSelf,
  VaktError,
} from '../../runtime/index.js';
import type { Entries } from './entries.js';
import type { HierarchyProtocol, Order, Refusal } from './messages.js';
import { Uplink } from './uplink.js';

/** Carries out an order here, or passes it on towards its owner. */
type Execute = (order: Order) => Promise<Refusal | undefined>;

interface State {
  readonly entries: Entries;
  readonly execute: Execute;
  readonly uplink: Uplink | undefined;
  /** The server of each child, by its node's name. */
  readonly children: Map<string, { pid: Pid; ref: number }>;
}

function forget({ children, entries }: State, child: string, self: ServerSelf): void {
  const known = children.get(child);
  if (known) self.demonitor(known.ref, { flush: true });
  children.delete(child);
  entries.drop(child);
}

const calls: CallHandlers<State, HierarchyProtocol> = {
  mirror(state, { child, first, entries }, self) {
    const { name } = self.node;
    if (first) {
      forget(state, child.node, self);
      state.children.set(child.node, { pid: child, ref: self.monitor(child) });
    }
    if (!child.equals(state.children.get(child.node)?.pid)) {
      return self.refuse(new VaktError('not_joined', `${name} has lost ${child.node}'s rows.`));
    }
    if (entries.some(({ owner }) => owner === name)) {
      forget(state, child.node, self);
      return self.refuse(
        new VaktError('bad_config', `${name} is its own ancestor. Change hierarchy.parent.`),
      );
    }
    for (const entry of entries) state.entries.apply(entry, child);
    return self.pid;
  },

  order({ execute, uplink }, { order }, self) {
    const { phase, table, owner, change } = order;
    const work = execute(order).then(async (refusal) => {
      // A manager that reads straight after its Set must find the new value at the root.
      if (phase === 'set') await uplink?.sendNow({ table, owner, index: change.index });
      return refusal;
    });
    return self.replyWhen(work);
  },
};

/** The process that takes the children's rows, and gives all rows to the parent. */
export function hierarchyServer(
  entries: Entries,
  parent: string | undefined,
  execute: Execute,
): Behaviour<void> {
  return genServer({
    init(_, self): State {
      const uplink = parent === undefined ? undefined : new Uplink(self, entries, parent);
      entries.listener = (entry) => uplink?.changed(entry);
      self.own(() => entries.drop());
      void uplink?.run();
      return { entries, execute, uplink, children: new Map() };
    },
    calls,
    info(state, { type, pid }: Down, self) {
      if (type !== 'DOWN' || !(pid instanceof Pid)) return;
      state.uplink?.down(pid);
      if (pid.equals(state.children.get(pid.node)?.pid)) forget(state, pid.node, self);
    },
  });
}
