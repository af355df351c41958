import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import type { Oid } from './codec/oid.js';
import { Mibs, SHIPPED_MIBS } from './mib/index.js';

/** Compiles every module that comes with Vakt, or its copy on `path`, and then some more. */
export function shippedMibs(path: readonly string[] = [], more: readonly string[] = []): Mibs {
  const mibs = new Mibs({ path });
  const files = readdirSync(SHIPPED_MIBS).filter((file) => file.endsWith('.mib'));
  for (const file of files) mibs.load(basename(file, '.mib'));
  for (const module of more) mibs.load(module);
  return mibs;
}

/** The OID for numbers or a name. The module of a `MODULE::name` is loaded if need be. */
export function resolveOid(mibs: Mibs, object: string | Oid): Oid {
  const [, module] = /^([a-z][\w-]*)::/i.exec(String(object)) ?? [];
  if (module) mibs.load(module);
  return mibs.oidOf(object);
}
