#!/usr/bin/env node
import { hasCode } from '../../runtime/index.js';
import { run } from './program.js';

// A reader that has seen enough, as `head` has, is no failure.
process.stdout.on('error', (error) => process.exit(hasCode(error, 'EPIPE') ? 0 : 1));

process.exitCode = await run(process.argv.slice(2));
