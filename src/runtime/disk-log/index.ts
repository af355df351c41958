export { DiskLog } from './client.js';
export { DiskLogFiles } from './files.js';
export {
  type ControlledLogProtocol,
  type DiskLogNotice,
  type DiskLogProtocol,
  type DiskLogStatus,
  diskLogName,
  type LogChunk,
  type LogChunkRequest,
  type LogErrorStatus,
  type LogRecord,
  type LogStatus,
} from './messages.js';
export { type DiskLogOptions, diskLogKeys } from './options.js';
export { type DiskLogChild, diskLog } from './server.js';
