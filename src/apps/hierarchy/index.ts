export { Hierarchy, type MirrorOptions } from './hierarchy.js';
export type { MirroredTable } from './mirrored-table.js';
