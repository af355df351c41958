/** A metric and its values at one scrape. */
export interface Family {
  readonly name: string;
  readonly help: string;
  readonly type: 'gauge' | 'counter';
  readonly samples: readonly Sample[];
}

/** One value. Values with the same labels are added up. */
export type Sample = readonly [labels: Record<string, string>, value: number];

/** A metric that goes up and down. */
export function gauge(name: string, help: string, samples: number | Sample[]): Family {
  return { name, help, type: 'gauge', samples: Array.isArray(samples) ? samples : [[{}, samples]] };
}

/** A metric that only goes up. */
export function counter(name: string, help: string, samples: number | Sample[]): Family {
  return { ...gauge(name, help, samples), type: 'counter' };
}
