export { createTraces, type TracesApplication, traceRecordLine } from './application.js';
export type { LatestTraces, Traces } from './client.js';
export { type TracesConfig, traceDirOf, tracesSchema } from './config.js';
export { consoleTraces } from './console-mode.js';
export type { TraceEmitter, TraceEmitterOptions } from './emitter.js';
export { exportTraces, TRACE_FORMATS, type TraceExport } from './export.js';
export { readTraceBatches, readTraceFile, type TraceFileOptions } from './file/read.js';
export type { TraceFilter } from './filter.js';
export { TRACE_AGGREGATOR, TRACE_LOG_TYPE } from './messages.js';
export type { NumberedTrace } from './pages.js';
export type { TraceListening, TraceQuery } from './reader.js';
export { type TraceCounts, TraceTally } from './tally.js';
export { formatTrace } from './text.js';
export {
  TRACE_SEVERITIES,
  type Trace,
  type TraceBatches,
  type TraceLevel,
  type TraceSeverity,
} from './trace.js';
