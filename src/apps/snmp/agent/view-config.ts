import { messageOf, printable, VaktError } from '../../../runtime/index.js';
import { type Oid, parseOid } from '../codec/oid.js';
import type { SnmpSettings } from '../config.js';
import { VIEW_ALL } from '../config-references.js';
import type { Mibs } from '../mib/mibs.js';
import { resolveOid, shippedMibs } from '../names.js';
import type { Family } from './view.js';

type Subtree = SnmpSettings['views'][number]['include'][number];

/** The three arcs at the top of the tree. */
const ROOTS: Family[] = [0, 1, 2].map((arc) => ({
  subtree: [arc],
  mask: Buffer.alloc(0),
  included: true,
}));

/** The mask that frees each number for which the text has a `*`. */
function wildcardMask(text: string, subtree: Oid): Buffer {
  const mask = Buffer.alloc(text.includes('*') ? Math.ceil(subtree.length / 8) : 0, 0xff);
  for (const [fromEnd, part] of text.split('.').reverse().entries()) {
    const at = subtree.length - 1 - fromEnd;
    if (part === '*') mask[at >> 3] = (mask[at >> 3] as number) & ~(0x80 >> (at & 7));
  }
  return mask;
}

function familyOf(given: Subtree, included: boolean, resolve: (text: string) => Oid): Family {
  if (typeof given !== 'string') {
    const mask = Buffer.from(given.mask.replace(/[:.]/g, ''), 'hex');
    return { subtree: resolve(given.subtree), mask, included };
  }
  const subtree = resolve(given.replace(/\.\*(?=\.|$)/g, '.0'));
  return { subtree, mask: wildcardMask(given, subtree), included };
}

/** The families of each view. Names come from the configured modules, or else the shipped ones. */
export function familiesOf(settings: SnmpSettings): Map<string, readonly Family[]> {
  // These are not the agent's own modules, most of which are loaded only after it is made.
  let mibs: Mibs | undefined;
  const resolve = (text: string): Oid => {
    if (!/^[a-z]/i.test(text)) return parseOid(text);
    mibs ??= shippedMibs(settings.mibPath, settings.mibs);
    return resolveOid(mibs, text);
  };
  const views = new Map([[VIEW_ALL, ROOTS]]);
  for (const { name, include, exclude } of settings.views) {
    try {
      // An exclusion comes first, so that it wins over an inclusion of the same subtree.
      views.set(name, [
        ...exclude.map((subtree) => familyOf(subtree, false, resolve)),
        ...include.map((subtree) => familyOf(subtree, true, resolve)),
      ]);
    } catch (cause) {
      const text = `In the SNMP view ${printable(name)}: ${messageOf(cause)}`;
      throw new VaktError('bad_config', text, { cause });
    }
  }
  return views;
}
