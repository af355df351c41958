export { Log, type LogExport } from './client.js';
export { type EventSelection, type LogConfig, type LogDefinition, logSchema } from './config.js';
export type { EvaLog } from './eva-log-client.js';
export type { AlarmAction } from './filters.js';
export { LOG_FORMATS, type LogFormat, logLine } from './formats.js';
export type { AlarmHistoryEntry, AlarmHistoryQuery } from './history.js';
export {
  type EvaLogRequest,
  type EventLogFilter,
  type EventLogInfo,
  LOG_SERVER,
  type LogInfo,
  type LogProtocol,
  type LogState,
} from './messages.js';
export type { LogQuery } from './reading.js';
export { type LogOptions, logSupervisor } from './supervisor.js';
export type { FtpDestination, LogSearch } from './transfer.js';
