// Run `node dist/examples/http-server/main.js [PORT]`, and ask for /, /crash-counter and
// /crash-listener.
import { createNode } from 'vakt/runtime';
import { web } from './web.js';

const node = createNode({ logger: console });
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void node.stop());
await node.startApplication({ id: 'web', start: web(Number(process.argv[2] ?? 8080)) });
process.exitCode = (await node.stopped) === 'shutdown' ? 0 : 1;
