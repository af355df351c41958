// Scripts of links, monitors and exit signals. signals.erl plays the same scripts on Erlang.
import { createTestNode } from 'vakt/testing';
import { puppet } from '../../runtime/puppets.js';
import { drawing } from './erlang.js';

const REASONS = ['normal', 'kill', 'shutdown', 'boom'];
const NAMES = ['a', 'b', 'c', 'd', 'e'];

/** Steps among five processes. Most tie them together, so that an end has something to pull. */
export function randomSignals(seed) {
  const { pick, count } = drawing(seed);
  const flag = () => pick([true, false]);
  let monitors = 0;
  const makers = [
    ...Array(4).fill(() => ['link', pick(NAMES), pick(NAMES)]),
    ...Array(2).fill((name) => [
      'monitor',
      name,
      pick(NAMES.filter((other) => other !== name)),
      `m${monitors++}`,
    ]),
    ...Array(2).fill((name) => ['demonitor', name, `m${count(0, monitors)}`, flag()]),
    (name) => ['unlink', name, pick(NAMES)],
    (name) => ['trap', name, flag()],
    (name) => ['send', name, pick(NAMES), 'hello'],
    (name) => ['exit', name, pick(NAMES), pick(REASONS)],
    (name) =>
      pick([
        ['stop', name, pick(REASONS)],
        ['send_and_stop', name, pick(NAMES), 'bye', pick(REASONS)],
      ]),
  ];
  const steps = Array.from({ length: 30 }, () => pick(makers)(pick(NAMES)));
  return [...NAMES.map((name) => ['spawn', name, flag()]), ...steps];
}

const note = (self, pid, type) => self.send(pid, { type, from: self.pid });

const ACTIONS = {
  trap: (self, trap) => (self.trapExit = trap),
  link(self, pid) {
    try {
      self.link(pid);
    } catch (error) {
      note(self, self.pid, error.code);
    }
  },
  unlink: (self, pid) => self.unlink(pid),
  monitor: (self, pid, tag) => self.refs.set(tag, self.monitor(pid)),
  demonitor: (self, tag, flush) =>
    self.refs.has(tag) && self.demonitor(self.refs.get(tag), { flush }),
  send: note,
  exit: (self, pid, reason) => self.exit(pid, reason),
  stop: (self, reason) => self.stop(reason),
  send_and_stop: (self, pid, word, reason) => note(self, pid, word) ?? self.stop(reason),
};

/** A process's exit reason, or its mailbox. Only the messages of one sender have an order. */
async function stateOf(self, names) {
  if (!self.alive) return ` ended ${await self.ended}`;
  const messages = [];
  await self.receive((message) => messages.push(message) < 0, { timeout: 0 });
  const shown = messages.map(({ type, from, pid, ref, reason }) => {
    const sender = names.get(from ?? pid);
    const tag = [...self.refs].find(([, known]) => known === ref)?.[0];
    return { sender, text: ` ${type}(${[sender, tag, reason].filter(Boolean)})` };
  });
  shown.sort((one, other) => one.sender.localeCompare(other.sender));
  return shown.map(({ text }) => text).join('');
}

/** One line for each step: the state of every process after it. */
export async function playSignals(steps, seed) {
  const { node } = createTestNode({ seed });
  const puppets = new Map();
  const names = new Map();
  const trace = [];
  for (const [action, name, ...args] of steps) {
    if (action === 'spawn') {
      const self = await puppet(node, { trapExit: args[0] });
      puppets.set(name, Object.assign(self, { refs: new Map() }));
      names.set(self.pid, name);
    } else ACTIONS[action](puppets.get(name), ...args.map((arg) => puppets.get(arg)?.pid ?? arg));
    const states = [...puppets].map(async ([key, self]) => `${key}:${await stateOf(self, names)}`);
    trace.push((await Promise.all(states)).join('; '));
  }
  return trace;
}
