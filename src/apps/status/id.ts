import { dataKey, describe, printable, VaktError } from '../../runtime/index.js';

/** What an event is about: a word, a number, a boolean, or a list or an object of those. */
export type StatusId =
  string | number | boolean | readonly StatusId[] | { readonly [field: string]: StatusId };

/** An id in which `'_'` stands for anything. An object asks only for the fields that it has. */
export type StatusPattern = StatusId;

/** The pattern that matches every id. */
export const WILDCARD = '_';

const MAX_LENGTH = 256;
const MAX_DEPTH = 8;
const BARE_WORD = /^(?!(true|false|null)$)[\p{L}_][\p{L}\d_./@-]*$/iu;

function isRecord(value: unknown): value is Record<string, StatusId> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function hasIdShape(value: unknown, depth: number): boolean {
  if (typeof value === 'string' || typeof value === 'boolean') return true;
  if (typeof value === 'number') return Number.isFinite(value);
  if (depth === 0 || !(Array.isArray(value) || isRecord(value))) return false;
  return Object.values(value).every((part) => hasIdShape(part, depth - 1));
}

/** Whether a value is an id or a pattern, within the limits. */
export function isId(value: unknown): value is StatusId {
  return hasIdShape(value, MAX_DEPTH) && dataKey(value).length <= MAX_LENGTH;
}

/** Refuses what is no id and no pattern. */
export function checkId(value: unknown): StatusId {
  if (isId(value)) return value;
  const form = 'An id is text, a number, a boolean, or a list or an object of those';
  const limits = `of about ${MAX_LENGTH} characters and ${MAX_DEPTH} levels at most`;
  throw new VaktError('badarg', `${form}, ${limits}; not ${describe(value).slice(0, 100)}.`);
}

/** Whether an id fits a pattern. */
export function matches(pattern: StatusPattern, id: StatusId): boolean {
  if (pattern === WILDCARD) return true;
  if (Array.isArray(pattern)) {
    if (!Array.isArray(id) || id.length !== pattern.length) return false;
    return pattern.every((part, at) => matches(part, id[at]));
  }
  if (!isRecord(pattern) || !isRecord(id)) return pattern === id;
  return Object.entries(pattern).every(
    ([field, part]) => Object.hasOwn(id, field) && matches(part, id[field] as StatusId),
  );
}

/** Whether an id fits one of some patterns. */
export function matchesAny(patterns: readonly StatusPattern[], id: StatusId): boolean {
  return patterns.some((pattern) => matches(pattern, id));
}

/** An id on one line, as an operator would type it: `[count, {port: 7}]`. It is valid YAML. */
export function formatStatusId(id: StatusId): string {
  if (typeof id === 'string') return BARE_WORD.test(id) ? id : printable(JSON.stringify(id));
  if (typeof id !== 'object') return String(id);
  if (Array.isArray(id)) return `[${id.map(formatStatusId).join(', ')}]`;
  const fields = Object.entries(id).map((entry) => entry.map(formatStatusId).join(': '));
  return `{${fields.join(', ')}}`;
}
