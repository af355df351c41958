export { type ConfidenceBounds, confidenceBounds } from './algebra/bounds.js';
export { DeltaQ, type Resolution } from './algebra/delta-q.js';
export { Oscilloscope } from './client.js';
export { type DeltaqConfig, deltaqSchema, type ProbeConfig, type ProbeSettings } from './config.js';
export { calculateDiagram } from './diagram/calculate.js';
export type { Diagram, DiagramStep } from './diagram/model.js';
export { parseDiagram } from './diagram/parser.js';
export {
  DELTAQ_SCOPE,
  type FiredTrigger,
  type ProbeCurve,
  type ProbeSample,
  type ProbeSummary,
  type ProbeView,
  type ProbeWindow,
  type TriggerKind,
  type TriggerSnapshot,
} from './messages.js';
export type { ProbeSpan } from './probes/probe.js';
export type { ProbeSpanProcessor } from './probes/spans.js';
export { deltaqSupervisor } from './server.js';
