import { dataKey } from '../../../runtime/index.js';
import {
  type Change,
  compareOids,
  type Oid,
  type RequestInfo,
  type Row,
  SnmpError,
} from '../../snmp/index.js';
import type { Definition, Definitions, RowContext } from './definitions.js';

/** What one Set does to one record. */
interface Edit {
  readonly rows: Definitions;
  readonly index: Oid;
  readonly old: Definition | undefined;
  readonly next: Definition | undefined;
}

function belongs({ rules }: Definitions, { object }: Change): boolean {
  return object === rules.table || object in (rules.companions ?? {});
}

/** The columns that a change gives a new value, but for the status and the changeable one. */
function altered({ rules }: Definitions, old: Definition, values: Row): string[] {
  return Object.keys(values).filter(
    (name) =>
      name !== rules.status &&
      name !== rules.changeable &&
      dataKey(values[name]) !== dataKey(old.cells[name]),
  );
}

/** Gathers what a request writes to a row and to its companions. */
function editOf(rows: Definitions, index: Oid, request: RequestInfo): Edit {
  const { table, status } = rows.rules;
  const changes = request.changes.filter(
    (change) => belongs(rows, change) && compareOids(change.index, index) === 0,
  );
  const main = changes.find(({ object }) => object === table);
  const old = rows.table.get(index);
  if (main ? !main.row : !old) return { rows, index, old, next: undefined };
  const values: Row = Object.assign({}, ...changes.map((change) => change.values));
  const written = old ? values : { ...rows.defaults, ...main?.key, ...values };
  const cells = { ...old?.cells, ...written, [status]: (main?.row ?? old?.cells)?.[status] };
  // Whoever shapes a row takes it over, and so can borrow nobody's rights.
  const keepsMaker = old && rows.isActive(old) && altered(rows, old, values).length === 0;
  const maker = keepsMaker ? old.maker : request.principal;
  const next = { ...old, cells, maker, expires: rows.expiry(written) ?? old?.expires };
  return { rows, index, old, next };
}

function checkFrozen({ rows, old, next }: Edit, change: Change): void {
  const { table, changeable } = rows.rules;
  if (!old || !rows.isActive(old) || !rows.isActive(next) || changeable === 'all') return;
  // Companion rows exist only once their row does, so they stay open until it is enabled.
  if (change.object !== table && changeable && old.cells[changeable] === false) return;
  const [column] = altered(rows, old, change.values);
  if (column) throw new SnmpError('inconsistentValue', 'The row is active.', column);
}

function check(rows: Definitions, change: Change, request: RequestInfo): void {
  const edit = editOf(rows, change.index, request);
  const { table, companions } = rows.rules;
  const cells = edit.next?.cells;
  if (change.object !== table && !(cells && companions?.[change.object]?.(cells))) {
    throw new SnmpError('inconsistentName');
  }
  if (!cells) return;
  checkFrozen(edit, change);
  if (!edit.old) {
    const creates = ({ object, action }: Change): boolean =>
      object === table && action === 'create';
    rows.checkRoom(request.changes.filter(creates).length);
  }
  rows.rules.check?.(cells, edit.old ? change.values : cells);
}

/** Serves tables, so that all that one Set does to them is stored in one transaction. */
export function serveDefinitions({ agent, store }: RowContext, tables: Definitions[]): void {
  const done = new WeakMap<Change, Edit[]>();
  const write = (edits: Edit[], side: 'old' | 'next'): Promise<void> =>
    store.transaction((writes) => {
      for (const edit of edits) edit.rows.write(writes, edit.index, edit[side]);
    });

  function set(change: Change, request: RequestInfo): Promise<void> | undefined {
    const ownerOf = (one: Change): Definitions | undefined =>
      tables.find((rows) => belongs(rows, one));
    if (change !== request.changes.find(ownerOf)) return undefined;
    const edits = request.changes.flatMap((one) => {
      const rows = ownerOf(one);
      return rows ? editOf(rows, one.index, request) : [];
    });
    done.set(change, edits);
    return write(edits, 'next');
  }

  for (const rows of tables) {
    const { table, companions, defaults } = rows.rules;
    for (const [name, exists] of Object.entries({ [table]: () => true, ...companions })) {
      agent.instrumentTable<Row, Oid, Definition>(name, {
        table: rows.table,
        row: (definition) => (exists(definition.cells) ? rows.shown(definition) : undefined),
        defaults,
        creatable: true,
        isSetOk: (change, request) => check(rows, change, request),
        set,
        undo: (change) => write(done.get(change) ?? [], 'old'),
      });
    }
  }
}
