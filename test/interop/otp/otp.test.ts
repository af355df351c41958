import { expect, test } from 'vitest';
import { describeWith } from '../../support/programs.js';
import { playOnErlang } from './erlang.js';
import { playSignals, randomSignals } from './signals.js';
import { playTree, randomTree, tree, worker } from './trees.js';

/** How many random scripts of each kind are played. */
const SEEDS = Array.from({ length: Number(process.env.OTP_SEEDS ?? 200) }, (_, at) => at + 1);

function steps(text) {
  const word = (each) => (/^(true|false|\d+)$/.test(each) ? JSON.parse(each) : each);
  return text.split(', ').map((step) => step.split(' ').map(word));
}

// a is the subject, b does not trap exits, and c does.
const CAST = 'spawn a false, spawn b false, spawn c true';
const SIGNALS = [
  ...['normal', 'shutdown', 'boom', 'kill'].flatMap((reason) => [
    `link b a, link c a, monitor c a m1, stop a ${reason}`,
    `link b a, link c a, monitor c a m1, exit c a ${reason}`,
    `trap a true, link b a, link c a, exit c a ${reason}`,
    `link c a, exit a a ${reason}, exit c c ${reason}`,
  ]),
  'stop a normal, link b a, link c a, monitor b a m1',
  'link c a, monitor c a m1, send_and_stop a c bye boom',
  'link b a, link a b, link b a, unlink b a, link c a, stop a boom, unlink c a',
  'monitor b a m1, monitor b a m2, monitor b a m3, demonitor b m3 false, stop a normal',
  'monitor b a m1, monitor b a m2, stop a boom, demonitor b m1 false, demonitor b m2 true',
].map((script) => steps(`${CAST}, ${script}`));

const mixed = [
  worker('a'),
  worker('b'),
  worker('c', { restart: 'transient' }),
  worker('d', { restart: 'temporary' }),
  worker('e', { manner: 'stubborn', shutdown: 2 }),
];
const pool = tree('pool', 'simple_one_for_one', 1, [worker('pool_copy')]);
const TREES = [
  ...['one_for_one', 'one_for_all', 'rest_for_one'].flatMap((strategy) =>
    [
      'finish b boom, finish b kill, finish b normal, finish b shutdown',
      ...['normal', 'shutdown', 'boom'].map((reason) => `finish d ${reason}, finish c ${reason}`),
      'break b 2, finish b boom',
      'break c 9, finish b boom',
      'terminate_child root a, finish b boom, restart_child root a, delete_child root a',
      'terminate_child root d, restart_child root d, terminate_child root a, delete_child root a',
    ].map((script) => [tree('root', strategy, 3, mixed), ...steps(script)]),
  ),
  [
    tree('root', 'one_for_one', 1, mixed),
    ['terminate_child', 'root', 'a'],
    ...['a', 'b', 'f'].map((id) => ['start_child', 'root', worker(id)]),
  ],
  [
    tree('root', 'rest_for_one', 2, [tree('inner', 'one_for_one', 0, mixed), pool]),
    ...steps('start_copy pool, start_copy pool, finish pool_copy boom, break c 1, finish a boom'),
  ],
];

describeWith({ erl: 'erlang-base', erlc: 'erlang-base' }, 'beside Erlang', () => {
  test.each([
    ['chosen links, monitors and exits', 'signals', playSignals, SIGNALS],
    ['random links, monitors and exits', 'signals', playSignals, SEEDS.map(randomSignals)],
    ['chosen supervision trees and failures', 'trees', playTree, TREES],
    ['random supervision trees and failures', 'trees', playTree, SEEDS.map(randomTree)],
  ])('%s give the same trace', async (_, module, play, scripts) => {
    const theirs = await playOnErlang(module, scripts);
    for (const [at, script] of scripts.entries()) {
      // Every other script runs under a seeded scheduler, which must make no difference.
      const ours = await play(script, at % 2 === 0 ? undefined : at);
      expect(ours, `script ${at + 1}: ${JSON.stringify(script)}`).toEqual(theirs[at]);
    }
  });
});
