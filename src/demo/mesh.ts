import type { Demo } from './demo.js';

/** What this application adds to the demo. */
export const meshDemo: Demo = {};
