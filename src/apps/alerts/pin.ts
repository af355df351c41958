/** How many alerts may go out in how many seconds. Zero in either means no limit. */
export interface PinLimit {
  readonly maxAlertsPerTime: number;
  readonly windowTime: number;
}

/** Whether a limit can stop anything. */
export function isLimiting({ maxAlertsPerTime, windowTime }: PinLimit): boolean {
  return maxAlertsPerTime > 0 && windowTime > 0;
}

/** The times of the latest alerts: RFC 1224's circular buffer. */
export class SlidingWindow {
  readonly #limit: PinLimit;
  readonly #times: number[] = [];
  #count = 0;

  constructor(limit: PinLimit) {
    this.#limit = limit;
  }

  /** Notes an alert sent at `now` milliseconds. True if that one has reached the limit. */
  record(now: number): boolean {
    const { maxAlertsPerTime, windowTime } = this.#limit;
    this.#times[this.#count % maxAlertsPerTime] = now;
    this.#count++;
    const oldest = this.#times[this.#count % maxAlertsPerTime];
    return oldest !== undefined && now - oldest < windowTime * 1000;
  }
}
