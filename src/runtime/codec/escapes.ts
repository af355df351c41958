import { describe } from '../describe.js';
import { VaktError } from '../errors.js';
import { Pid } from '../process/pid.js';
import { checkDepth, isPlain, refuse, setField, within } from './data.js';

// What msgpack has no type for, or msgpackr would change, travels as { [ESCAPE]: [tag, ...] }.
// msgpackr's own extensions are global to the program, so they are left to the host.
const ESCAPE = '\0';
const INT64 = 2n ** 63n;

function escaped(tag: string, parts: unknown[], depth: number): unknown {
  return { [ESCAPE]: [tag, ...parts.map((part) => toWire(part, depth + 1))] };
}

/** UTF-8 has no half of a surrogate pair, and msgpackr's decoder drops a leading byte order mark. */
function survivesUtf8(text: string): boolean {
  return text.isWellFormed() && (text.length === 0 || text.charCodeAt(0) !== 0xfeff);
}

// An exit reason must reach its monitors even if the error carries a socket.
function errorParts(error: Error, depth: number): unknown[] {
  const entries = [...Object.entries(error), ...('cause' in error ? [['cause', error.cause]] : [])];
  const fields = entries.map(([key, value]) => {
    try {
      return [
        key,
        depth < 8 || !(value instanceof Object) ? toWire(value, depth + 2) : describe(value),
      ];
    } catch {
      return [key, describe(value)];
    }
  });
  return [String(error.name), String(error.message), error.stack, fields];
}

function instanceToWire(value: object, depth: number): unknown {
  if (value instanceof Uint8Array) return value;
  if (value instanceof Pid) return escaped('pid', [value.node, value.creation, value.id], depth);
  if (value instanceof Date) return escaped('date', [value.getTime()], depth);
  if (value instanceof Map) return escaped('map', [...value], depth);
  if (value instanceof Set) return escaped('set', [...value], depth);
  if (value instanceof Error) return { [ESCAPE]: ['error', ...errorParts(value, depth)] };
  return refuse(value);
}

/** Data in msgpack's own types. Parts that need no change are not copied. */
export function toWire(value: unknown, depth: number): unknown {
  if (typeof value === 'string') {
    return survivesUtf8(value) ? value : { [ESCAPE]: ['text', Buffer.from(value, 'utf16le')] };
  }
  if (typeof value !== 'object' || value === null) {
    if (typeof value === 'function' || typeof value === 'symbol') refuse(value);
    const isHuge = typeof value === 'bigint' && (value >= INT64 || value < -INT64);
    return isHuge ? escaped('bigint', [String(value)], depth) : value;
  }
  checkDepth(depth);
  const isArray = Array.isArray(value);
  if (!isArray && !isPlain(value)) return instanceToWire(value, depth);
  let step: string | number = 0;
  try {
    if (isArray) {
      let items: unknown[] = value;
      for (step = 0; step < value.length; step++) {
        const item = toWire(value[step], depth + 1);
        if (Object.is(item, value[step])) continue;
        if (items === value) items = [...value];
        items[step] = item;
      }
      return items;
    }
    let fields = value;
    for (const key in value) {
      step = key;
      // msgpackr reads these fields of an object to decide how to write it.
      if (key === ESCAPE || key === '__proto__' || key === 'constructor' || key === 'toJSON') {
        return escaped('object', Object.entries(value).flat(), depth);
      }
      const given = value[key];
      if (typeof given === 'string' ? survivesUtf8(given) : typeof given === 'number') continue;
      const item = toWire(given, depth + 1);
      if (item === given) continue;
      if (fields === value) fields = { ...value };
      fields[key] = item;
    }
    return fields;
  } catch (error) {
    throw within(step, error);
  }
}

function reviveError([name, message, stack, entries]: unknown[]): Error {
  const fields = new Map(entries as [string, unknown][]);
  const error =
    name === 'VaktError'
      ? new VaktError(String(fields.get('code')), String(message))
      : new Error(String(message));
  for (const [key, value] of [['name', name], ['stack', stack], ...fields] as [string, unknown][]) {
    const enumerable = key !== 'cause' && fields.has(key);
    Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  }
  return error;
}

function revive([tag, ...parts]: unknown[]): unknown {
  switch (tag) {
    case 'pid':
      return new Pid(String(parts[0]), String(parts[1]), Number(parts[2]));
    case 'date':
      return new Date(parts[0] as number);
    case 'text':
      return (parts[0] as Buffer).toString('utf16le');
    case 'bigint':
      return BigInt(parts[0] as string);
    case 'map':
      return new Map(parts as [unknown, unknown][]);
    case 'set':
      return new Set(parts);
    case 'error':
      return reviveError(parts);
    case 'object': {
      const fields: Record<string, unknown> = {};
      for (let at = 0; at < parts.length; at += 2)
        setField(fields, String(parts[at]), parts[at + 1]);
      return fields;
    }
    default:
      throw new Error(`unknown tag ${describe(tag)}`);
  }
}

/** Undoes `toWire`, in place. */
export function fromWire(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value;
  const fields = value as Record<string, unknown>;
  for (const key of Object.keys(fields)) fields[key] = fromWire(fields[key]);
  return Object.hasOwn(fields, ESCAPE) ? revive(fields[ESCAPE] as unknown[]) : value;
}
