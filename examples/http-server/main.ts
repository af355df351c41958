// Run `node dist/examples/http-server/main.js [PORT]`, and ask for /, /crash-counter and
// /crash-listener.
import { createNode, runUntilStopped } from 'vakt/runtime';
import { web } from './web.js';

const node = createNode({ logger: console });
await node.startApplication({ id: 'web', start: web(Number(process.argv[2] ?? 8080)) });
await runUntilStopped(node);
