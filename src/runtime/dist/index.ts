export {
  Distribution,
  type NodeConnection,
  type NodeEvent,
  type RemoteSpawnOptions,
  startDistribution,
} from './distribution.js';
export type { NameConflict } from './names/global-names.js';
export { type DistOptions, distSchema } from './options.js';
export type { Procedure } from './procedures.js';
