// Scripts of failures and requests on a supervision tree. trees.erl plays the same on Erlang.
import { genServer, supervisor } from 'vakt/runtime';
import { createTestNode } from 'vakt/testing';
import { forever } from '../../runtime/puppets.js';
import { drawing } from './erlang.js';

/**
 * A worker is `tidy` (it traps exits), `careless` (it does not), `stubborn` (it never finishes
 * terminating) or `shy` (its init asks to be ignored).
 */
export function worker(id, more) {
  return { id, restart: 'permanent', manner: 'tidy', ...more };
}

/** A supervisor. The template under simple_one_for_one has the id `<id>_copy`. */
export function tree(id, strategy, intensity, children, more) {
  return { id, restart: 'permanent', strategy, intensity, children, ...more };
}

/** A tree of up to three levels, and what befalls it. */
export function randomTree(seed) {
  const { pick, count } = drawing(seed);
  const restart = () => pick(['permanent', 'permanent', 'permanent', 'transient', 'temporary']);
  const [workers, places, pools] = [[], [], []];
  const odd = [{ manner: 'careless' }, { manner: 'shy' }, { shutdown: 'brutal_kill' }];
  const newWorker = (id) => {
    workers.push(id);
    const stubborn = count(1, 30) === 1 && { manner: 'stubborn', shutdown: 2 };
    return worker(id, {
      restart: restart(),
      ...(stubborn || pick([...odd, ...Array(9).fill({})])),
    });
  };
  const newTree = (id, depth) => {
    const intensity = depth === 0 ? count(3, 12) : count(0, 3);
    if (depth > 0 && count(1, 4) === 1) {
      pools.push(id);
      return tree(id, 'simple_one_for_one', intensity, [newWorker(`${id}_copy`)]);
    }
    const children = Array.from({ length: count(2, 4) }, (_, at) => {
      const child = `${depth === 0 ? 'c' : id}${at}`;
      const made = depth < 2 && count(1, 3) === 1 ? newTree(child, depth + 1) : newWorker(child);
      places.push([id, made]);
      return made;
    });
    const strategy = pick(['one_for_one', 'one_for_all', 'rest_for_one']);
    return tree(id, strategy, intensity, children, { restart: restart() });
  };
  const root = newTree('root', 0);
  const finish = () => [
    'finish',
    pick(workers),
    pick(['boom', 'boom', 'kill', 'normal', 'shutdown']),
  ];
  const request = (type) => {
    const [parent, child] = pick(places);
    return [type, parent, type === 'start_child' ? child : child.id];
  };
  const makers = [
    ...Array(5).fill(finish),
    ...pools.slice(0, 2).flatMap((pool) => Array(2).fill(() => ['start_copy', pool])),
    ...['terminate_child', 'restart_child', 'delete_child', 'start_child'].map(
      (type) => () => request(type),
    ),
    () => ['break', pick(workers), count(1, 3)],
  ];
  return [root, ...Array.from({ length: 25 }, () => pick(makers)())];
}

function specOf(child, log, broken) {
  const { id, restart, shutdown, manner, children } = child;
  if (children) {
    const specs = children.map((each) => specOf(each, log, broken));
    const start = supervisor({ ...child, period: 3_600_000, children: specs });
    return { id, restart, start, name: id };
  }
  const start = genServer({
    trapExit: manner !== 'careless',
    init(_, self) {
      if (manner === 'shy') return self.stop('ignore');
      const failures = broken.get(id) ?? 0;
      broken.set(id, Math.max(failures - 1, 0));
      log.push(`${failures > 0 ? '!' : '+'}${id}`);
      return failures > 0 ? self.stop('broken') : { manner };
    },
    casts: {
      finish(state, { reason }, self) {
        state.manner = 'tidy';
        self.stop(reason);
      },
    },
    terminate: (state, reason) =>
      log.push(`-${id}(${reason})`) && state.manner === 'stubborn' && forever(),
  });
  return { id, restart, shutdown, start };
}

const flatten = (entry) => [entry, ...entry.children.flatMap(flatten)];

/** One line for each step: its outcome, the starts and stops that followed, and the tree. */
export async function playTree([root, ...steps], seed) {
  const { node, clock } = createTestNode({ seed });
  const [log, broken] = [[], new Map()];
  const everyone = () => node.supervisionTree().flatMap(flatten);
  const started = (request) => request.then((pid) => (pid ? 'ok' : 'ignored'));
  const ask = (name, message) => node.call(name, message, { timeout: Infinity });
  const actions = {
    start: () => started(node.start(specOf(root, log, broken).start, undefined, { name: 'root' })),
    stop: () => node.sys.stop('root', 'shutdown'),
    break: async (id, times) => void broken.set(id, times),
    async finish(id, reason) {
      const pid = everyone().find((child) => child.id === id && child.pid)?.pid;
      if (!pid) return 'noproc';
      if (reason === 'kill') node.exit(pid, 'kill');
      else node.cast(pid, { type: 'finish', reason });
    },
    start_copy: (name) => started(ask(name, { type: 'start_child' })),
    start_child: (name, child) =>
      started(ask(name, { type: 'start_child', child: specOf(child, log, broken) })),
    restart_child: (name, id) => started(ask(name, { type: 'restart_child', id })),
    terminate_child: (name, id) => ask(name, { type: 'terminate_child', id }),
    delete_child: (name, id) => ask(name, { type: 'delete_child', id }),
  };
  const trace = [];
  for (const [action, ...args] of [['start'], ...steps, ['stop']]) {
    const outcome = actions[action](...args).catch((error) => error.code);
    await clock.advance(1000);
    const shape = everyone().map(({ id, pid }) => (pid ? id : `${id}?`));
    trace.push(`${(await outcome) ?? 'ok'} [${log.splice(0).join(' ')}] [${shape.join(' ')}]`);
  }
  return trace;
}
