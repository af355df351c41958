import type { Transaction } from '../../../runtime/index.js';
import { compareOids, type Oid } from '../codec/oid.js';
import { SnmpError } from '../codec/status.js';
import type { Varbind } from '../codec/varbind.js';
import type { Row } from '../mib/row-index.js';
import type { Binding } from './binding.js';
import type { Change, ConsistencyCheck } from './instrumentation.js';
import type { Request } from './request.js';
import { changeOf, groupByRow, type RowWrite, reverse } from './set-plan.js';
import type { ObjectTree } from './tree.js';

type Planned = RowWrite & { readonly change: Change };

/** One part of the second phase, and how to take it back if that can be done. */
interface Step {
  readonly blame: Planned;
  run(): unknown;
  undo: (() => unknown) | undefined;
}

/** Writes a stored row. When it goes, so do the rows that augment it. */
export function storeRow(
  tree: ObjectTree,
  writes: Transaction,
  binding: Binding,
  index: Oid,
  row: Row | undefined,
): void {
  if (row && binding.stored) writes.put(binding.stored.table, index, row);
  if (row) return;
  for (const { stored } of [binding, ...tree.bindings.filter(({ base }) => base === binding)]) {
    if (stored && stored.store === binding.stored?.store) writes.delete(stored.table, index);
  }
}

/** Carries out Sets: all checks first, then all writes or none. */
export class SetHandler {
  readonly checks = new Set<ConsistencyCheck>();
  readonly #tree: ObjectTree;
  readonly #complain: (error: unknown) => void;
  /** The last Set in line for each MIB module. */
  readonly #lines = new Map<string, Promise<unknown>>();

  constructor(tree: ObjectTree, complain: (error: unknown) => void) {
    this.#tree = tree;
    this.#complain = complain;
  }

  /** Sets in one module take turns, so that no check is out of date when its write runs. */
  async set(request: Request, varbinds: readonly Varbind[]): Promise<void> {
    const writes = groupByRow(this.#tree, request, varbinds);
    const modules = new Set(writes.map(({ binding }) => binding.node.module));
    const turn = Promise.allSettled(Array.from(modules, (module) => this.#lines.get(module)));
    const work = turn.then(async () => this.#commit(request, await this.#check(request, writes)));
    for (const module of modules) this.#lines.set(module, work);
    await work;
  }

  async #check(request: Request, writes: RowWrite[]): Promise<Planned[]> {
    const plan: Planned[] = [];
    // A row is planned before those that augment it, which may come with it.
    for (const write of writes.toSorted(
      (a, b) => Number(!!a.binding.base) - Number(!!b.binding.base),
    )) {
      const change = await blaming(request, [write], async () =>
        changeOf(write, await oldRow(request, write, plan)),
      );
      if (change) plan.push({ ...write, change });
    }
    request.changes = plan.map(({ change }) => change);
    for (const planned of plan) {
      await blaming(request, [planned], () =>
        planned.binding.code.isSetOk?.(planned.change, request),
      );
    }
    for (const check of this.checks)
      await blaming(request, plan, () => check(request.changes, request));
    return plan;
  }

  async #commit(request: Request, plan: Planned[]): Promise<void> {
    const coded = plan
      .filter(({ binding }) => binding.code.set)
      .map((planned) => codeStep(request, planned));
    const steps = [
      ...coded.filter(({ undo }) => undo),
      ...this.#storeSteps(plan),
      ...coded.filter(({ undo }) => !undo),
    ];
    for (const [at, step] of steps.entries()) {
      try {
        await blaming(request, [step.blame], step.run);
      } catch (error) {
        if (!(error instanceof SnmpError)) this.#complain(error);
        if (!(await this.#undo(request, steps.slice(0, at)))) throw new SnmpError('undoFailed');
        throw error instanceof SnmpError ? error : new SnmpError('commitFailed');
      }
    }
  }

  async #undo(request: Request, done: Step[]): Promise<boolean> {
    let whole = true;
    for (const { undo } of done.reverse()) {
      try {
        if (undo) await request.bounded(undo());
        else whole = false;
      } catch (error) {
        this.#complain(error);
        whole = false;
      }
    }
    return whole;
  }

  /** One transaction for all the rows that a store keeps. */
  #storeSteps(plan: Planned[]): Step[] {
    const stores = new Set(plan.flatMap(({ binding }) => binding.stored?.store ?? []));
    return Array.from(stores, (store) => {
      const rows = plan.filter(({ binding }) => binding.stored?.store === store);
      const write = (changeOfRow: (planned: Planned) => Change) => (): Promise<void> =>
        store.transaction((writes) => {
          for (const planned of rows) {
            const { binding, index } = planned;
            storeRow(this.#tree, writes, binding, index, mergedRow(binding, changeOfRow(planned)));
          }
        });
      const blame = rows[0] as Planned;
      return {
        blame,
        run: write(({ change }) => change),
        undo: write(({ change }) => reverse(change)),
      };
    });
  }
}

// The program may have written other cells of the row while the checks ran.
function mergedRow(binding: Binding, { action, index, row, values }: Change): Row | undefined {
  const current = action === 'update' ? binding.stored?.table.get(index) : undefined;
  if (!row || !current) return row;
  const changed = [...Object.keys(values), ...(binding.status ? [binding.status.name] : [])];
  return { ...current, ...Object.fromEntries(changed.map((name) => [name, row[name]])) };
}

async function oldRow(
  request: Request,
  { binding, index }: RowWrite,
  plan: Planned[],
): Promise<Row | undefined> {
  const old = await binding.source.get(index, request);
  if (old || !binding.base) return old;
  const isBase = (other: Planned): boolean =>
    other.binding === binding.base && compareOids(other.index, index) === 0;
  if (!plan.find(isBase)?.change.row) throw new SnmpError('inconsistentName');
  return binding.defaults;
}

function codeStep(request: Request, planned: Planned): Step {
  const { change } = planned;
  const { code } = planned.binding;
  const undo = (): unknown =>
    code.undo ? code.undo(change, request) : code.set?.(reverse(change), request);
  return {
    blame: planned,
    run: () => code.set?.(change, request),
    undo: code.undo === false ? undefined : undo,
  };
}

/** Runs a callback, and on failure points the request at the varbind that the error names. */
async function blaming<T>(
  request: Request,
  suspects: RowWrite[],
  callback: () => T,
): Promise<Awaited<T>> {
  try {
    return await request.bounded(callback());
  } catch (error) {
    const named = error instanceof SnmpError ? (error.object ?? '') : '';
    const culprit = suspects.find(({ positions }) => positions.has(named)) ?? suspects[0];
    request.position =
      culprit?.positions.get(named) ?? Math.min(...(culprit?.positions.values() ?? [0]));
    throw error;
  }
}
