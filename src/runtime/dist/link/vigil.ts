import type { Clock } from '../../clock.js';

/** The most milliseconds to stay awake for one answer. */
const SPAN = 0.25;
/** The same bound in turns of the event loop, for a clock that stands still. */
const TURNS = 200;

/**
 * Keeps the event loop from sleeping while an answer is about to come, as Erlang's schedulers do.
 * Between nodes that are close, waking a process takes longer than all the rest of a call.
 */
export class Vigil {
  readonly #clock: Clock;
  readonly #isAwaiting: () => boolean;
  #until = 0;
  #turnsLeft = 0;

  constructor(clock: Clock, isAwaiting: () => boolean) {
    this.#clock = clock;
    this.#isAwaiting = isAwaiting;
  }

  /** Stays awake, if answers have lately come soon enough for that to pay. */
  keep(roundTrip: number | undefined): void {
    if (roundTrip === undefined || roundTrip > SPAN) return;
    if (this.#turnsLeft === 0) this.#clock.defer(this.#turn);
    this.#until = this.#clock.monotonic() + SPAN;
    this.#turnsLeft = TURNS;
  }

  readonly #turn = (): void => {
    const goesOn = --this.#turnsLeft > 0 && this.#isAwaiting();
    if (goesOn && this.#clock.monotonic() < this.#until) this.#clock.defer(this.#turn);
    else this.#turnsLeft = 0;
  };
}
