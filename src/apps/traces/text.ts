import { printable } from '../../runtime/index.js';
import { type Trace, UNCATEGORIZED } from './trace.js';

/** `2030-01-31 08:00:00`, in UTC. */
export function timeText(time: number): string {
  return new Date(time).toISOString().slice(0, -5).replace('T', ' ');
}

/** The emitter's category and name, as `Core.Tracker/Instance tracker`. */
export function emitterText({ category, name }: Pick<Trace, 'category' | 'name'>): string {
  return printable(category === UNCATEGORIZED ? name : `${category}/${name}`);
}

/** The application timestamp and the topic, as `@14875 [Execution]`, where there are any. */
export function contextWords({ timestamp, topic }: Trace): string[] {
  const words = ['none', 'undefined', ''].includes(timestamp) ? [] : [`@${timestamp}`];
  if (topic !== UNCATEGORIZED) words.push(`[${topic}]`);
  return words.map(printable);
}

/** The lines of a message, with nothing in them that a terminal would obey. */
export function messageLines(message: string): string[] {
  return message.split('\n').map((line) => printable(line.replaceAll('\t', '    ')));
}

/** A trace for people. Further lines of its message are indented, so none passes for a trace. */
export function formatTrace(trace: Trace): string {
  const { time, severity, location, message } = trace;
  const origin = [printable(location), emitterText(trace), ...contextWords(trace)].join(' ');
  const text = messageLines(message).join('\n    ');
  return `${timeText(time)} ${severity.padEnd(7)} ${origin}: ${text}`;
}
