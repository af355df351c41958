/** Changed rows by their full key. Undefined bytes delete the row. */
export type Changes = ReadonlyMap<string, Uint8Array | undefined>;

/** Where a store keeps its rows. The store calls `write` one at a time. */
export interface Backend {
  /** Every row. */
  load(): AsyncIterable<[key: string, bytes: Uint8Array]>;
  /** Makes all of the changes durable, or none. */
  write(changes: Changes): Promise<void>;
  close(): Promise<void>;
}
