import { systemClock } from '../../runtime/index.js';
import { Channel, type Sink } from './channel.js';
import { TraceEmitter, type TraceEmitterOptions } from './emitter.js';
import { LineParser } from './format.js';
import { formatTrace } from './text.js';

/** Prints each trace at once, on standard output. */
export function consoleSink(): Sink {
  const parser = new LineParser();
  return (line) => {
    const trace = parser.parse(line.slice(0, -1));
    if (trace) console.log(formatTrace(trace));
  };
}

/** An emitter that prints, and needs no node. `vakt.traces` can later take its place. */
export function consoleTraces(options: TraceEmitterOptions = {}): TraceEmitter {
  const { level = 'debug', name = 'main', ...rest } = options;
  const channel = new Channel('local', systemClock, level, consoleSink());
  return new TraceEmitter(channel, { name, ...rest });
}
