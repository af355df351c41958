export { Log, type LogExport } from './client.js';
export {
  type EventSelection,
  type LogConfig,
  type LogDefinition,
  logDirOf,
  logSchema,
} from './config.js';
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
export { type LogQuery, latestLogRecords, readLogChunks } from './reading.js';
export { LogSnmp } from './snmp/adaptation.js';
export type { AuditRecord } from './snmp/audit-record.js';
export type { LogTransferRequest, LogTypeCallbacks, ManagedLog } from './snmp/types.js';
export {
  type EvaLogOptions,
  evaLogSupervisor,
  type LogOptions,
  logSupervisor,
} from './supervisor.js';
export type { FtpDestination, LogSearch } from './transfer.js';
