import { createNode, runUntilStopped, silentLogger, supervisor } from 'vakt/runtime';
import { expect, test } from 'vitest';

test('runUntilStopped resolves after a clean stop, and leaves no signal handler', async () => {
  const handlers = process.listenerCount('SIGTERM');
  const node = createNode();
  const running = runUntilStopped(node);
  await node.stop();
  await expect(running).resolves.toBeUndefined();
  expect(process.listenerCount('SIGTERM')).toBe(handlers);
});

test('runUntilStopped rejects when an application brings the node down', async () => {
  const node = createNode({ logger: silentLogger });
  const root = await node.startApplication({ id: 'shop', start: supervisor({ children: [] }) });
  node.exit(root, 'kill');
  await expect(runUntilStopped(node)).rejects.toMatchObject({ code: 'application_terminated' });
});
