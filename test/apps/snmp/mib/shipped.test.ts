import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Mibs, mibFilesIn, mibToSmiV1, SHIPPED_MIBS } from 'vakt/snmp';
import { expect, test } from 'vitest';
import { needsSmiV1 } from '../../../../src/apps/snmp/index.js';

const V1 = join(SHIPPED_MIBS, 'v1');
const STALE =
  'mibs/v1 is stale. Build, and run: node dist/apps/cli/main.js mib v1 mibs --out mibs/v1';

function loadFolder(folder, options) {
  const mibs = new Mibs({ path: [folder], ...options });
  return mibFilesIn(folder).map((file) => mibs.load(file));
}

test('every module that we ship compiles strictly, from a file with its name', () => {
  for (const { name, file } of loadFolder(SHIPPED_MIBS, { strict: true })) {
    expect(file).toBe(join(SHIPPED_MIBS, `${name}.mib`));
  }
});

test('mibs/v1 is what `vakt mib v1` makes of mibs', () => {
  const modules = loadFolder(SHIPPED_MIBS).filter(
    (module) => module.smi === 1 || needsSmiV1(module),
  );
  expect(readdirSync(V1).sort(), STALE).toEqual(modules.map(({ name }) => `${name}.mib`).sort());
  const stale = modules.filter((module) => {
    const made = module.smi === 1 ? readFileSync(module.file, 'utf8') : mibToSmiV1(module);
    return readFileSync(join(V1, `${module.name}.mib`), 'utf8') !== made;
  });
  expect(
    stale.map(({ name }) => name),
    STALE,
  ).toEqual([]);
});

test('the SMIv1 forms compile strictly, and keep the OID, type and index of each object', () => {
  const originals = new Mibs();
  const essence = ({ name, oid, kind, syntax, index }) => ({
    name,
    oid,
    kind,
    base: syntax?.base.replace('Bits', 'OctetString'),
    limits: [syntax?.ranges, syntax?.sizes],
    index: index?.map(({ node }) => node.name),
  });
  const objects = ({ nodes }) =>
    [...nodes.values()].filter(({ access, syntax }) => access && syntax?.base !== 'Counter64');
  for (const module of loadFolder(V1, { strict: true })) {
    expect(module.smi).toBe(1);
    const original = objects(originals.load(module.name)).map(essence);
    expect(objects(module).map(essence)).toEqual(original);
  }
});
