import type { Pid } from '../../runtime/index.js';
import { type Channel, levelNumber } from './channel.js';
import { escapeField, escapeMessage } from './escape.js';
import { idField } from './format.js';
import { fieldText, messageText, timestampText } from './message.js';
import {
  LEVELS,
  TRACE_SEVERITIES,
  type TraceLevel,
  type TraceSeverity,
  UNCATEGORIZED,
} from './trace.js';

/** Who emits. What is left out is as in the emitter that makes this one, but for `id`. */
export interface TraceEmitterOptions {
  readonly name?: string;
  /** Dotted, as `Core.Tracker.Instances`. */
  readonly category?: string;
  /** The dotted category of its messages. */
  readonly topic?: string;
  /** Such as `self.pid`. By default it gets a number of its own. */
  readonly id?: Pid | string;
  /** The application's own time: any value, or a function that gives it at each trace. */
  readonly timestamp?: unknown;
  /** A level of its own, in place of the node's. */
  readonly level?: TraceLevel;
}

/**
 * Emits traces, without waiting and without ever throwing. A message is text, which takes values as
 * in `console.log`, or a function that gives it and is called only if its severity is on.
 */
export class TraceEmitter {
  /** The application's own time: any value, or a function that gives it at each trace. */
  timestamp: unknown;
  readonly #channel: Channel;
  readonly #options: TraceEmitterOptions;
  /** The first three fields, and the seventh and eighth by level, ready to be written. */
  readonly #head: string;
  readonly #tails: string[];
  /** The channel, until it is given a level of its own. */
  #gate: { threshold: number };

  /** @internal */
  constructor(channel: Channel, options: TraceEmitterOptions = {}) {
    const { name = channel.location, category = UNCATEGORIZED, topic = UNCATEGORIZED } = options;
    const id = fieldText(options.id ?? channel.nextId());
    const field = (value: unknown): string => escapeField(fieldText(value));
    channel.root ??= this;
    this.timestamp = options.timestamp;
    this.#channel = channel;
    this.#options = { id, name, category, topic };
    this.#head = [idField(id), field(name), field(category), ''].join('|');
    const topicField = field(topic);
    this.#tails = Object.values(LEVELS).map((level) => [topicField, level, ''].join('|'));
    this.#gate = options.level === undefined ? channel : { threshold: levelNumber(options.level) };
  }

  /** The lightest severity that it emits. Setting it on `vakt.traces` sets the node's. */
  get level(): TraceLevel {
    return TRACE_SEVERITIES[this.#gate.threshold - 1] ?? 'off';
  }

  set level(level: TraceLevel) {
    const threshold = levelNumber(level);
    if (this.#channel.root === this) this.#channel.threshold = threshold;
    else this.#gate = { threshold };
  }

  /** Whether a trace of this severity would be emitted. */
  isOn(severity: TraceSeverity): boolean {
    return this.#gate.threshold >= LEVELS[severity];
  }

  /** Makes another emitter. */
  emitter(options: TraceEmitterOptions | string): TraceEmitter {
    const given = typeof options === 'string' ? { name: options } : options;
    const inherited = {
      ...this.#options,
      id: undefined,
      timestamp: () => timestampText(this.timestamp),
      level: this.#gate === this.#channel ? undefined : this.level,
    };
    return new TraceEmitter(this.#channel, { ...inherited, ...given });
  }

  /** The same emitter, for messages of another dotted category. */
  about(topic: string): TraceEmitter {
    return this.emitter({ id: this.#options.id, topic });
  }

  debug(message: unknown, ...values: unknown[]): void {
    if (this.#gate.threshold >= LEVELS.debug) this.#emit(LEVELS.debug, message, values);
  }

  trace(message: unknown, ...values: unknown[]): void {
    if (this.#gate.threshold >= LEVELS.trace) this.#emit(LEVELS.trace, message, values);
  }

  info(message: unknown, ...values: unknown[]): void {
    if (this.#gate.threshold >= LEVELS.info) this.#emit(LEVELS.info, message, values);
  }

  warning(message: unknown, ...values: unknown[]): void {
    if (this.#gate.threshold >= LEVELS.warning) this.#emit(LEVELS.warning, message, values);
  }

  error(message: unknown, ...values: unknown[]): void {
    if (this.#gate.threshold >= LEVELS.error) this.#emit(LEVELS.error, message, values);
  }

  fatal(message: unknown, ...values: unknown[]): void {
    if (this.#gate.threshold >= LEVELS.fatal) this.#emit(LEVELS.fatal, message, values);
  }

  /** Emits nothing at any level: it mutes a trace that is to stay in the code. */
  void(_message: unknown, ..._values: unknown[]): void {}

  #emit(level: number, message: unknown, values: unknown[]): void {
    const text = escapeMessage(messageText(message, values));
    const timestamp = this.timestamp === undefined ? 'none' : this.#timestampField();
    const channel = this.#channel;
    channel.write(
      `${this.#head}${timestamp}${channel.stamp()}${this.#tails[level]}${text}\n`,
      level,
    );
  }

  #timestampField(): string {
    const text = timestampText(this.timestamp);
    return typeof this.timestamp === 'number' || text === 'none' ? text : escapeField(text);
  }
}
