import { expect, onTestFinished, test } from 'vitest';
import { InsightSession, openShell } from '../../../src/apps/shell/index.js';
import { shellScope } from '../../../src/system/shell.js';
import { startVirtualSystem } from '../../support/fixtures.js';
import { KEY, REFRESH } from '../status/support.js';

const PLAIN = { colour: false };
const TERMINAL = { colour: false, size: { columns: 100, rows: 30 } };
const OPENERS = {
  'the shell': (vakt) => openShell(shellScope(vakt), 'tester'),
  'Insight alone': ({ status, clock }) => new InsightSession(status, clock),
};

async function attach(where) {
  const vakt = await startVirtualSystem({ name: 'a', status: { key: KEY } });
  const { clock, network } = vakt;
  const other = await startVirtualSystem({ name: 'b', status: { key: KEY }, clock, network });
  const parser = other.status.application('parser', { description: 'parses' });
  parser.template('errors', { description: 'why', ids: ['deaths', ['count', '_']] });
  parser.error('deaths', { packet: '\x1b[2J' }, REFRESH);
  parser.count('faults', 42);
  await clock.advance(1100);
  const session = await OPENERS[where](vakt);
  onTestFinished(() => session.close());
  const printed = [];
  session.onOutput = (text) => printed.push(text);
  const send = (code, display = PLAIN) => session.request({ type: 'eval', code, display });
  return {
    clock,
    other,
    parser,
    session,
    printed,
    send,
    type: async (code) => (await send(code)).text,
  };
}

test.each(Object.keys(OPENERS))('%s lists nodes, templates, ids and values', async (where) => {
  const { type } = await attach(where);
  expect(await type('nodes all')).toMatch(/\na +\S+ +up .*\nb +\S+ +up .* info +2 +0$/);
  expect(await type('templates all\n')).toMatch(
    /errors +b +parser +parses +why +deaths, \[count, _\]/,
  );
  expect(await type('ids a,b')).toMatch(/\[count, faults\] +b +parser +refreshed\ndeaths/);
  expect(await type('fetch b [count, _]')).toMatch(/^id.*\n\[count, faults\] +b +info .* 42$/);
  expect(await type('fetch all deaths')).toContain("{ packet: '\\x1B[2J' }");
  expect(await type('fetch all [count')).toMatch(/\[count is no pattern/);
});

test.each(Object.keys(OPENERS))('%s has a screen that follows the farm', async (where) => {
  const { send, session, printed, clock, parser, other } = await attach(where);
  const screen = send('screen all errors', TERMINAL);
  await clock.advance(10);
  expect(printed.at(-1)).toMatch(/\(2 up\)\nTemplate errors: deaths, \[count, _\]\n.* 42\ndeaths/s);
  parser.count('faults');
  await clock.advance(1000);
  expect(printed.at(-1)).toMatch(/ 43\n/);
  await other.stop();
  await clock.advance(1000);
  expect(printed.at(-1)).toMatch(/\(1 up\).*No events/s);
  await session.request({ type: 'interrupt' });
  await screen;
});

test.each(Object.keys(OPENERS))('%s sets a level, and watches until Ctrl-C', async (where) => {
  const { send, type, session, printed, clock, parser, other } = await attach(where);
  expect(await clock.run(type('level b debug'))).toMatch(/b .* debug/);
  const watching = send('watch b [n, _]');
  await clock.advance(10);
  parser.debug(['n', 1], 'one\ntwo');
  parser.debug('other');
  await clock.advance(10);
  await session.request({ type: 'interrupt' });
  await watching;
  await other.stop();
  await clock.advance(10);
  expect(printed).toEqual([expect.stringMatching(/Z b parser debug \[n, 1\] one\\ntwo\n$/)]);
});

test('in the shell, JavaScript with the same words stays JavaScript', async () => {
  const { type } = await attach('the shell');
  await type("let level = 'a'");
  expect([await type('level in { a: 1 }'), await type('level + 1')]).toEqual(['true', "'a1'"]);
  expect(await type("(await insight('nodes')).map(({ node }) => node)")).toBe("[ 'a', 'b' ]");
  expect(await type('insight statistics')).toContain('malformed: 0');
  expect(await type('insight')).toContain('screen NODES');
});

test('Insight alone completes commands, nodes and templates', async () => {
  const { session, type } = await attach('Insight alone');
  const words = async (line) => (await session.request({ type: 'complete', line })).words;
  expect([await words('scr'), await words('screen '), await words('screen all e')]).toEqual([
    ['screen'],
    ['all', 'a', 'b'],
    ['errors'],
  ]);
  expect(await type('1 + 1')).toMatch(/Insight has no command 1/);
});
