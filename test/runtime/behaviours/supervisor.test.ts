import { supervisor } from 'vakt/runtime';
import { describe, expect, test } from 'vitest';
import { testNode } from '../../support/fixtures.js';
import { collect, failure, forever, obedient, running } from '../puppets.js';

/** A supervisor to be, whose workers log their starts and stops. `broken` ones fail to start. */
function workshop() {
  const made = testNode();
  const { node, clock } = made;
  const log = [];
  const broken = new Set();
  const worker = (id, { linger, ...spec } = {}) => {
    const init = (args) => {
      if (broken.has(id)) throw new Error(`${id} is broken`);
      log.push(`+${args ?? id}`);
      return args ?? id;
    };
    const terminate = (state, _, self) => log.push(`-${state}`) && linger?.(self);
    return { id, name: id, start: obedient({ trapExit: true, init, terminate }), ...spec };
  };
  const start = (flags, ...children) =>
    node.start(supervisor({ intensity: 10, ...flags, children }), undefined, { name: 'sup' });
  const ask = (type, fields) => node.call('sup', { type, ...fields }, { timeout: Infinity });
  const statuses = async () => (await ask('which_children')).map((c) => `${c.id} ${c.status}`);
  /** Ends a worker, and gives what was logged after its own stop. */
  const end = async (to, reason = 'boom') => {
    log.length = 0;
    node.cast(
      to,
      running((self) => self.stop(reason)),
    );
    await clock.settle();
    return log.slice(1);
  };
  return { ...made, log, broken, worker, start, ask, statuses, end };
}

const DYNAMIC = { strategy: 'simple_one_for_one' };

describe('start and stop', () => {
  test('children start in order and stop in reverse, each after the last', async () => {
    const { node, clock, log, worker, start } = workshop();
    const linger = (self) => self.sleep(10);
    await start({}, ...['a', 'b', 'c'].map((id) => worker(id, { linger })));
    await clock.run(node.sys.stop('sup'));
    expect([log, clock.monotonic()]).toEqual([['+a', '+b', '+c', '-c', '-b', '-a'], 30]);
  });

  test('simple_one_for_one stops all its children at once, under one deadline', async () => {
    const { node, clock, log, worker, start, ask } = workshop();
    await start(DYNAMIC, worker('copy', { name: undefined, linger: forever, shutdown: 100 }));
    for (const args of [1, 2, 3]) await ask('start_child', { args });
    await clock.run(node.sys.stop('sup'));
    expect([log.slice(3), clock.monotonic(), node.processes()]).toEqual([
      ['-1', '-2', '-3'],
      100,
      [],
    ]);
  });

  test('when a child fails at start-up, earlier ones stop, later ones never start', async () => {
    const { node, log, broken, worker, start } = workshop();
    broken.add('c');
    const error = await failure(start({}, ...['a', 'b', 'c', 'd'].map((id) => worker(id))));
    expect(error.code).toBe('failed_to_start_child');
    expect(error.message).toBe('Child c failed to start: c is broken');
    expect([log, node.processes()]).toEqual([['+a', '+b', '-b', '-a'], []]);
  });

  test('a child that asks to be ignored keeps its spec', async () => {
    const { start, statuses } = workshop();
    await start({}, { id: 'shy', start: obedient({ init: (_, self) => self.stop('ignore') }) });
    expect(await statuses()).toEqual(['shy stopped']);
  });

  test.each([
    [undefined, 5000, ['-a']],
    [20, 20, ['-a']],
    ['brutal_kill', 0, []],
  ])('a worker with shutdown %s is killed after %i ms', async (shutdown, time, logged) => {
    const { node, clock, log, worker, start, ask } = workshop();
    await start({}, worker('a', { linger: forever, shutdown }));
    const ended = node.waitForExit('a');
    await clock.run(ask('terminate_child', { id: 'a' }));
    expect([await ended, clock.monotonic(), log.slice(1)]).toEqual(['killed', time, logged]);
  });

  test('a supervisor under a supervisor has unlimited time', async () => {
    const { node, clock, worker, start, ask } = workshop();
    const children = [worker('a', { linger: forever, shutdown: 60_000 })];
    await start({}, { id: 'inner', name: 'inner', start: supervisor({ children }) });
    const ended = node.waitForExit('inner');
    await clock.run(ask('terminate_child', { id: 'inner' }));
    expect([await ended, clock.monotonic()]).toEqual(['shutdown', 60_000]);
  });

  test('a worker stuck in a handler is killed at its deadline, and its caller told', async () => {
    const { node, clock, worker, start, reports } = workshop();
    await start({}, worker('a'));
    const stuck = failure(node.call('a', running(forever), { timeout: Infinity }));
    await clock.run(node.sys.stop('sup'));
    expect(await stuck).toMatchObject({ code: 'killed' });
    expect(reports).toEqual([expect.stringContaining('child a did not stop cleanly')]);
  });

  test('children run terminate when their supervisor is killed', async () => {
    const { node, clock, log, worker, start } = workshop();
    await start({}, worker('a'));
    node.exit('sup', 'kill');
    await clock.settle();
    expect([log, node.processes()]).toEqual([['+a', '-a'], []]);
  });
});

describe('restarts', () => {
  const CLEAN = ['normal', 'shutdown', { type: 'shutdown', why: 'done' }];
  test.each([
    ...[...CLEAN, 'boom'].map((reason) => ['permanent', reason, ['a running']]),
    ...CLEAN.map((reason) => ['transient', reason, ['a stopped']]),
    ['transient', 'boom', ['a running']],
    ...[...CLEAN, 'boom'].map((reason) => ['temporary', reason, []]),
  ])('a %s child that ends with %j leaves %j', async (restart, reason, expected) => {
    const { worker, start, statuses, end } = workshop();
    await start({}, worker('a', { restart }));
    await end('a', reason);
    expect(await statuses()).toEqual(expected);
  });

  test.each([
    ['one_for_one', ['+b'], 5],
    ['one_for_all', ['-d', '-t', '-c', '-a', '+a', '+b', '+c', '+d'], 4],
    ['rest_for_one', ['-d', '-t', '-c', '+b', '+c', '+d'], 4],
  ])(
    '%s answers the end of b with %j, dropping temporary siblings',
    async (strategy, expected, left) => {
      const { worker, start, statuses, end } = workshop();
      const temporary = worker('t', { restart: 'temporary' });
      await start({ strategy }, worker('a'), worker('b'), worker('c'), temporary, worker('d'));
      expect(await end('b')).toEqual(expected);
      expect(await statuses()).toHaveLength(left);
    },
  );

  test('one restart too many ends the supervisor with shutdown, and a group counts once', async () => {
    const { node, worker, start, end } = workshop();
    await start({ strategy: 'one_for_all', intensity: 2 }, worker('a'), worker('b'), worker('c'));
    const ended = node.waitForExit('sup');
    expect([await end('b'), await end('b')].map((log) => log.length)).toEqual([5, 5]);
    expect([await end('b'), await ended]).toEqual([['-c', '-a'], 'shutdown']);
  });

  test('restarts before the period are forgotten', async () => {
    const { clock, worker, start, end } = workshop();
    await start({ intensity: 1, period: 100 }, worker('a'));
    await end('a');
    await clock.advance(101);
    expect(await end('a')).toEqual(['+a']);
    await clock.advance(100);
    expect(await end('a')).toEqual([]);
  });

  test('two siblings that end at once cost one group restart', async () => {
    const { node, clock, worker, start, statuses } = workshop();
    await start({ strategy: 'one_for_all', intensity: 1 }, worker('a'), worker('b'));
    for (const name of ['a', 'b']) node.exit(name, 'kill');
    await clock.settle();
    expect(await statuses()).toEqual(['a running', 'b running']);
  });

  test('a failed restart is retried and counted, with requests served in between', async () => {
    const { node, broken, worker, start, statuses } = workshop();
    await start({ intensity: 3 }, worker('a'));
    const failures = collect(node, 'child_start_failed');
    const ended = node.waitForExit('sup');
    broken.add('a');
    node.exit('a', 'kill');
    expect(await statuses()).toEqual(['a restarting']);
    expect([await ended, failures.length]).toEqual(['shutdown', 3]);
  });

  test('a function is a child too, and is given its args each time', async () => {
    const { clock, log, start } = workshop();
    await start(
      {},
      { id: 'job', start: (self, word) => log.push(word) && self.sleep(10), args: 'go' },
    );
    await clock.advance(25);
    expect(log).toEqual(['go', 'go', 'go']);
  });

  test('every restart is reported, with the messages that were dropped', async () => {
    const { node, clock, worker, start, reports } = workshop();
    await start({ strategy: 'one_for_all' }, worker('a', { shutdown: 'brutal_kill' }), worker('b'));
    await node.sys.suspend('a');
    for (const name of ['a', 'b', 'b']) node.send(name, { type: 'unread' });
    node.exit('b', 'kill');
    await clock.settle();
    expect(reports).toEqual([
      expect.stringMatching(/child b <.*> ended\n {2}reason: killed\n {2}messages dropped: 2$/),
      expect.stringMatching(/child a restarted as <.*>, messages dropped: 1$/),
      expect.stringMatching(/child b restarted as <.*>, messages dropped: 2$/),
    ]);
  });

  test('a backoff grows to its maximum, and starts over after a long run', async () => {
    const { node, clock, broken, worker, start } = workshop();
    await start({}, worker('a', { backoff: { initial: 100, max: 300 } }));
    const times = [];
    node.inspect(({ type }) => type.startsWith('child_start') && times.push(clock.monotonic()));
    broken.add('a');
    node.exit('a', 'kill');
    await clock.advance(600);
    broken.clear();
    await clock.advance(1400);
    node.exit('a', 'kill');
    await clock.advance(1000);
    expect(times).toEqual([100, 300, 600, 900, 2100]);
  });
});

describe('requests', () => {
  const codeOf = async (request) => (await failure(request)).code;

  test('terminate_child restarts nothing and keeps the spec, unless it is temporary', async () => {
    const { log, worker, start, ask, statuses } = workshop();
    const temporary = worker('t', { restart: 'temporary' });
    await start({ strategy: 'one_for_all' }, worker('a'), worker('b'), temporary);
    for (const id of ['a', 't']) await ask('terminate_child', { id });
    expect([await statuses(), log.slice(3)]).toEqual([
      ['a stopped', 'b running'],
      ['-a', '-t'],
    ]);
    expect(await codeOf(ask('start_child', { child: worker('a') }))).toBe('already_present');
    expect(await codeOf(ask('start_child', { child: worker('b') }))).toBe('already_started');
  });

  test('children are started, restarted, deleted and counted', async () => {
    const { node, broken, worker, start, ask } = workshop();
    await start({}, { id: 'inner', start: supervisor({ children: [] }) });
    expect(await ask('start_child', { child: worker('a') })).toBe(node.whereis('a'));
    for (const type of ['restart_child', 'delete_child']) {
      expect(await codeOf(ask(type, { id: 'a' }))).toBe('running');
      expect(await codeOf(ask(type, { id: 'x' }))).toBe('not_found');
    }
    await ask('terminate_child', { id: 'a' });
    expect(await ask('count_children')).toEqual({
      specs: 2,
      active: 1,
      supervisors: 1,
      workers: 1,
    });
    expect(await ask('restart_child', { id: 'a' })).toBe(node.whereis('a'));
    await ask('terminate_child', { id: 'a' });
    await ask('delete_child', { id: 'a' });
    broken.add('b');
    expect(await codeOf(ask('start_child', { child: worker('b') }))).toBe('failed_to_start_child');
    expect(await ask('count_children')).toMatchObject({ specs: 1 });
  });

  test('a copy restarts with its own args, and can be stopped while it waits to', async () => {
    const { clock, log, worker, start, ask, statuses, end } = workshop();
    await start(DYNAMIC, worker('copy', { name: undefined, backoff: { initial: 10, max: 10 } }));
    const [one, two] = [
      await ask('start_child', { args: 1 }),
      await ask('start_child', { args: 2 }),
    ];
    await end(one);
    await end(two);
    await ask('terminate_child', { id: two });
    await clock.advance(10);
    expect([log, await statuses()]).toEqual([['-2', '+1'], ['copy running']]);
    await expect(ask('terminate_child', { id: two })).resolves.toBeUndefined();
    expect(await codeOf(ask('delete_child', { id: 'copy' }))).toBe('simple_one_for_one');
  });

  test.each([
    undefined,
    { start: forever },
    { id: 'a', start: {} },
    { id: 'a', start: forever, restart: 'always' },
    { id: 'a', start: forever, shutdown: 'soon' },
    { id: 'a', start: forever, backoff: { initial: 10 } },
  ])('the child %j is refused, in a definition and in a request', async (child) => {
    const { start, ask, statuses } = workshop();
    expect(() => supervisor({ children: [child] })).toThrow(/^Child .* needs/);
    await start({});
    expect(await codeOf(ask('start_child', { child }))).toBe('invalid_child_spec');
    expect(await statuses()).toEqual([]);
  });

  test.each([
    [{ strategy: 'one_for_some' }, /A strategy is one of/],
    [{ period: 0 }, /period above 0/],
    [DYNAMIC, /takes one child/],
    [{ children: undefined }, /list of children/],
    [{ children: [1, 2].map(() => ({ id: 'a', start: forever })) }, /Two children have the id a/],
  ])('the definition %j is refused', (definition, message) => {
    expect(() => supervisor({ children: [], ...definition })).toThrow(message);
  });
});

test('the tree is data, and can be read while a supervisor is stuck', async () => {
  const { node, clock, worker, start, ask, end } = workshop();
  const inner = supervisor({ children: [worker('a'), worker('b', { name: undefined })] });
  await start({}, { id: 'inner', start: inner });
  await end('a');
  const stuck = { id: 'stuck', start: obedient({ init: forever }) };
  ask('start_child', { child: stuck }).catch(() => {});
  await clock.settle();
  const [tree] = node.supervisionTree();
  const workers = [
    { id: 'a', name: 'a', restarts: 1, type: 'worker', status: 'running' },
    { id: 'b', name: undefined, restarts: 0 },
  ];
  expect(tree).toMatchObject({
    id: 'sup',
    children: [{ id: 'inner', children: workers }, { id: 'stuck' }],
  });
  expect(node.processInfo(tree.children[0].children[1].pid).label).toBe('sup/inner/b');
});

test('a killed supervisor is restarted once its slow children have let go of their names', async () => {
  const { node, clock, log, worker, start } = workshop();
  const slow = worker('slow', { linger: (self) => self.sleep(100) });
  const inner = { id: 'inner', start: supervisor({ children: [slow] }) };
  await start(
    { intensity: 1 },
    { id: 'mid', name: 'mid', start: supervisor({ children: [inner] }) },
  );
  node.exit('mid', 'kill');
  await clock.advance(100);
  expect(log).toEqual(['+slow', '-slow', '+slow']);
  expect(node.isAlive('sup')).toBe(true);
});
