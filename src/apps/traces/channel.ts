import { type Clock, describe, VaktError } from '../../runtime/index.js';
import { escapeField } from './escape.js';
import { formatWallClock } from './format.js';
import { LEVELS, type TraceLevel } from './trace.js';

/** Takes a line of nine fields with its line break, and the number of its severity. */
export type Sink = (line: string, level: number) => void;

/** The number of a level. Fails with `badarg` for anything else. */
export function levelNumber(level: TraceLevel): number {
  if (Object.hasOwn(LEVELS, level)) return LEVELS[level];
  const known = Object.keys(LEVELS).join(', ');
  throw new VaktError('badarg', `A trace level is one of ${known}; not ${describe(level)}.`);
}

/** What the emitters of a node share: the level, the clock, and where their lines go. */
export class Channel {
  /** The number of the lightest severity that is let through. */
  threshold: number;
  /** The first emitter, from which the others are made. Its level is the channel's. */
  root: object | undefined;
  readonly location: string;
  readonly write: Sink;
  readonly #clock: Clock;
  #emitters = 0;
  #second = Number.NaN;
  #stamp = '';

  constructor(location: string, clock: Clock, level: TraceLevel, write: Sink) {
    this.threshold = levelNumber(level);
    this.location = location;
    this.write = write;
    this.#clock = clock;
  }

  /** An identifier for an emitter that is no process. */
  nextId(): string {
    return `<${this.location}.e${this.#emitters++}>`;
  }

  /** The wall clock and the location, with the pipes around them. */
  stamp(): string {
    const second = Math.floor(this.#clock.now() / 1000);
    if (second !== this.#second) {
      this.#second = second;
      this.#stamp = ['', formatWallClock(second * 1000), escapeField(this.location), ''].join('|');
    }
    return this.#stamp;
  }
}
