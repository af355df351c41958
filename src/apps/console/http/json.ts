function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (typeof value === 'bigint')
    return Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`;
  if (typeof value !== 'object' || value === null) return value;
  // A Buffer has been through its own `toJSON` by now.
  const original = this[key];
  if (original instanceof Uint8Array) return Buffer.from(original).toString('base64');
  if (value instanceof Map || value instanceof Set) return [...value];
  if (value instanceof Error) return { ...value, name: value.name, message: value.message };
  if (value instanceof Float64Array || value instanceof Float32Array) return [...value];
  return value;
}

/** JSON for any data: bytes as base64, maps and sets as lists, and huge integers as text. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, replace);
}
