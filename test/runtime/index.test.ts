import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, run } from '../support/programs.js';

const node = (program) => run(process.execPath, ['--input-type=module', '-e', program]);

test('importing vakt/runtime and making a node opens nothing and loads no native module', async () => {
  const { stdout, stderr } = await node(`
    import { createHook } from 'node:async_hooks';
    const opened = [];
    const dlopen = process.dlopen;
    process.dlopen = (...args) => opened.push(args[1]) && dlopen.apply(process, args);
    const isLasting = /TCP|UDP|PIPE|PROCESS|WORKER|SIGNAL|FSEVENT|Timeout/;
    createHook({ init: (_, type) => isLasting.test(type) && opened.push(type) }).enable();
    (await import('vakt/runtime')).createNode();
    const atImport = [...opened];
    await import('level');
    setTimeout(() => {});
    const seen = JSON.stringify({ atImport, later: opened });
    console.log(seen);
  `);
  expect(stderr).toBe('');
  // What comes later shows that the probes can see a native module and a timer.
  expect(JSON.parse(stdout)).toEqual({
    atImport: [],
    later: [expect.stringMatching(/\.node$/), 'Timeout'],
  });
});

test('a program with idle processes ends by itself, and a crash does not end it', async () => {
  const { code, stdout, stderr } = await node(`
    import { createNode, genServer } from 'vakt/runtime';
    const node = createNode();
    node.watchEventLoop(1000);
    const server = await node.start(genServer({ init: () => 0, calls: { ping: async () => 'pong' } }));
    await node.waitForExit(node.spawn(() => Promise.reject(new Error('boom'))));
    console.log(await node.call(server, { type: 'ping' }, { timeout: 600_000 }));
  `);
  expect([code, stdout]).toEqual([0, 'pong\n']);
  expect(stderr).toContain('reason: Error: boom');
});

test('right programs compile and run, and wrong messages and arguments do not compile', async () => {
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  const compiled = await run(process.execPath, [compiler, '-p', 'test/runtime/types']);
  expect(compiled).toMatchObject({ all: '', code: 0 });
  const ran = await run(process.execPath, ['build/types/first-program.js']);
  expect(ran).toMatchObject({ all: '2\n', code: 0 });
});
