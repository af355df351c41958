/** A level at which a measurement raises an alarm, and the one at which that clears. */
export interface Level {
  readonly threshId: number | string;
  readonly kind: 'upper' | 'lower';
  readonly trigger: number;
  readonly clear: number;
  readonly status: 'enabled' | 'disabled';
  readonly triggered: boolean;
}

/** The fields of a measurement that the console shows. */
export interface Reading {
  readonly measId: string;
  readonly typeId: string;
  readonly extra: unknown;
  readonly adminState: 'started' | 'stopped';
  readonly operState: 'enabled' | 'disabled' | 'unconnected';
  readonly last?: { readonly value: number };
  readonly thresholds: readonly Level[];
  readonly tidemarks: Record<'max' | 'min', { readonly current?: number }>;
  readonly history: readonly { readonly time: number; readonly value: number }[];
}
