import { dataKey, describe, messageOf } from '../../../runtime/index.js';
import { clipText, type Row, SnmpError } from '../../snmp/index.js';
import { isId, MAX_COUNT } from '../checks.js';
import { formatTerm, parseTerm } from './terms.js';

/** A description or a note as a DisplayString. */
export function textCell(value: unknown): string {
  return value === undefined ? '' : clipText(describe(value));
}

/** A limit as an Integer32, whose largest value stands for none. */
export function countCell(count: number | undefined): number {
  return Math.min(count ?? MAX_COUNT, MAX_COUNT);
}

/** The limit that a manager has written. */
export function countIn(cell: unknown, object: string): number {
  if ((cell as number) < 0) throw new SnmpError('wrongValue', `${object} is 0 or more.`, object);
  return cell === MAX_COUNT ? Infinity : (cell as number);
}

/** The term in a cell. An empty cell is the empty list. */
export function termIn(row: Row, column: string): unknown {
  try {
    return row[column] === '' ? [] : parseTerm(String(row[column]));
  } catch (error) {
    throw new SnmpError('wrongValue', messageOf(error), column);
  }
}

/** A copy in which fields that are named like secrets are hidden, as `describe` hides them. */
function withoutSecrets(term: unknown): unknown {
  if (Array.isArray(term)) return term.map(withoutSecrets);
  if (Object.getPrototypeOf(term ?? 0) !== Object.prototype) return term;
  const fields = Object.entries(term as object).map(([key, value]) => {
    const isSecret = describe({ [key]: 0 }).includes('[hidden]');
    return [key, isSecret ? 'hidden' : withoutSecrets(value)];
  });
  return Object.fromEntries(fields);
}

function spells(row: Row, column: string, term: unknown): boolean {
  try {
    return dataKey(termIn(row, column)) === dataKey(term);
  } catch {
    // A long term is cut short in its cell.
    return false;
  }
}

/** A term as a DisplayString: as a manager wrote it, for as long as that is still its value. */
export function termCell(term: unknown, written: Row | undefined, column: string): string {
  const shown = withoutSecrets(term);
  if (written && spells(written, column, shown)) return String(written[column]);
  return term === undefined ? '' : clipText(formatTerm(shown));
}

/** Refuses to create a row whose index is no id. */
export function checkIndex(id: unknown): void {
  if (!isId(id)) throw new SnmpError('noCreation');
}

/** Refuses a value that is legal, but not as things stand. */
export function inconsistent(object: string, message: string): never {
  throw new SnmpError('inconsistentValue', message, object);
}
