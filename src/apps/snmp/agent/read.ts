import { andThen, isPending, type MaybeAsync } from '../../../runtime/index.js';
import { varbindSize } from '../codec/message.js';
import { MAX_OID_LENGTH, type Oid, startsWith } from '../codec/oid.js';
import type { BulkPdu } from '../codec/pdu.js';
import { emptyVarbind, type Varbind } from '../codec/varbind.js';
import { toVarbind } from '../mib/values.js';
import type { Request } from './request.js';
import type { Found } from './row-sources.js';
import type { Leaf, ObjectTree } from './tree.js';

const START: Oid = [];

function isVisible({ node, readable }: Leaf, request: Request): boolean {
  return readable && !(request.isV1 && node.syntax?.base === 'Counter64');
}

/** The value of one instance. */
export function get(tree: ObjectTree, request: Request, oid: Oid): MaybeAsync<Varbind> {
  const leaf = tree.leafAt(oid);
  if (!leaf || !isVisible(leaf, request) || !request.view.contains(oid)) {
    return emptyVarbind(oid, 'noSuchObject');
  }
  const { node, binding } = leaf;
  return andThen(
    request.bounded(binding.source.get(oid.slice(node.oid.length), request)),
    (row) => {
      const value = row?.[node.name];
      return value === undefined || value === null
        ? emptyVarbind(oid, 'noSuchInstance')
        : toVarbind(node, oid, value);
    },
  );
}

/** The cell of a row, unless it is a hole or out of view. */
function cell({ node }: Leaf, [index, row]: Found, request: Request): Varbind | undefined {
  const value = row[node.name];
  if (value === undefined || value === null) return undefined;
  const oid = node.oid.concat(index);
  if (oid.length > MAX_OID_LENGTH || !request.view.contains(oid)) return undefined;
  return toVarbind(node, oid, value);
}

/** The first instance of one column after an index. */
function nextInColumn(leaf: Leaf, request: Request, start: Oid): MaybeAsync<Varbind | undefined> {
  for (let after = start; ; ) {
    const found = request.bounded(leaf.binding.source.next(after, request));
    if (isPending(found)) {
      return found.then((row) => {
        const varbind = row && cell(leaf, row, request);
        if (varbind || !row) return varbind;
        return (request.skip() ? afterPause : nextInColumn)(leaf, request, row[0]);
      });
    }
    const varbind = found && cell(leaf, found, request);
    if (varbind || !found) return varbind;
    after = found[0];
    if (request.skip()) return afterPause(leaf, request, after);
  }
}

/** Goes on down a column in a later turn, unless the whole of it is empty. */
async function afterPause(leaf: Leaf, request: Request, after: Oid): Promise<Varbind | undefined> {
  await request.pause();
  const isEmpty = leaf.binding.source.mayHave?.(leaf.node.name) === false;
  return isEmpty ? undefined : nextInColumn(leaf, request, after);
}

function nextFrom(
  leaves: readonly Leaf[],
  first: number,
  request: Request,
  oid: Oid,
): MaybeAsync<Varbind> {
  for (let at = first; at < leaves.length; at++) {
    if (at > first && request.skip()) {
      return request.pause().then(() => nextFrom(leaves, at, request, oid));
    }
    const leaf = leaves[at] as Leaf;
    const column = leaf.node.oid;
    if (!isVisible(leaf, request) || !request.view.mayContain(column)) continue;
    const after = startsWith(oid, column) ? oid.slice(column.length) : START;
    const varbind = nextInColumn(leaf, request, after);
    if (isPending(varbind))
      return varbind.then((found) => found ?? nextFrom(leaves, at + 1, request, oid));
    if (varbind) return varbind;
  }
  return emptyVarbind(oid, 'endOfMibView');
}

/** The first instance after an OID, which may be any OID at all. */
export function getNext(tree: ObjectTree, request: Request, oid: Oid): MaybeAsync<Varbind> {
  return nextFrom(tree.leaves, tree.locate(oid), request, oid);
}

/** Reads varbinds one after another, with no promise unless some instrumentation gives one. */
function collect(
  read: (results: Varbind[]) => MaybeAsync<Varbind> | undefined,
  fits: (varbind: Varbind) => boolean,
  results: Varbind[] = [],
): MaybeAsync<Varbind[]> {
  for (let next = read(results); next !== undefined; next = read(results)) {
    if (isPending(next)) {
      return next.then((varbind) => {
        if (!fits(varbind)) return results;
        results.push(varbind);
        return collect(read, fits, results);
      });
    }
    if (!fits(next)) break;
    results.push(next);
  }
  return results;
}

/** Answers a Get or a GetNext. */
export function readEach(
  tree: ObjectTree,
  request: Request,
  read: typeof get,
  varbinds: readonly Varbind[],
): MaybeAsync<Varbind[]> {
  return collect(
    ({ length }) => {
      request.position = length;
      return length < varbinds.length
        ? read(tree, request, (varbinds[length] as Varbind).oid)
        : undefined;
    },
    () => true,
  );
}

/** Answers a GetBulk with as many varbinds as fit in `room` bytes. */
export function readBulk(
  tree: ObjectTree,
  request: Request,
  pdu: BulkPdu,
  room: number,
): MaybeAsync<Varbind[]> {
  const asked = pdu.varbinds;
  const singles = Math.min(Math.max(pdu.nonRepeaters, 0), asked.length);
  const repeaters = asked.length - singles;
  const total = singles + repeaters * Math.max(pdu.maxRepetitions, 0);
  let left = room;
  return collect(
    (results) => {
      const at = results.length;
      if (at >= total) return undefined;
      request.position = at < singles ? at : singles + ((at - singles) % repeaters);
      if (at < asked.length) return getNext(tree, request, (asked[at] as Varbind).oid);
      const previous = results[at - repeaters] as Varbind;
      if (previous.type !== 'endOfMibView') return getNext(tree, request, previous.oid);
      const isRoundStart = request.position === singles;
      const allEnded =
        isRoundStart && results.slice(-repeaters).every(({ type }) => type === previous.type);
      return allEnded ? undefined : previous;
    },
    (varbind) => {
      left -= varbindSize(varbind);
      return left >= 0;
    },
  );
}
