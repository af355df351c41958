import { formatReport, type InspectionEvent } from '../../runtime/index.js';
import type { TraceEmitter } from './emitter.js';
import type { TraceSeverity } from './trace.js';

const SEVERITY_OF: Partial<Record<InspectionEvent['type'], TraceSeverity>> = {
  crash: 'error',
  handler_crash: 'error',
  child_started: 'info',
  child_terminated: 'error',
  child_start_failed: 'error',
  child_shutdown_failed: 'error',
  supervisor_gave_up: 'fatal',
};

/** Emits the crash or supervisor report of an event, if it has one, in its process's name. */
export function traceReport(root: TraceEmitter, event: InspectionEvent): void {
  const severity = SEVERITY_OF[event.type];
  if (severity === undefined || !('pid' in event) || !root.isOn(severity)) return;
  const report = formatReport(event);
  if (report === undefined) return;
  const kind = 'id' in event ? 'Supervisor' : 'Crash';
  const category = `Vakt.${kind}`;
  const emitter = root.emitter({ id: event.pid, name: event.label, category, topic: 'Report' });
  emitter[severity](report);
}
