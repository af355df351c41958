export { Mibs, SHIPPED_MIBS } from './mibs.js';
export type { Access, BaseType, IndexPart, MibModule, MibNode, Syntax, Value } from './model.js';
export { decodeIndex, encodeIndex, type Row } from './row-index.js';
export { clipText, fromWire, toVarbind } from './values.js';
