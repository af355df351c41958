// Compiles a collection of MIBs, and compares the OIDs with a list of those that are expected.
// Usage, after a build: node scripts/check-oids.js FOLDER [EXPECTED.tsv]
// The list has a module, a name and an OID on each line. By default it is expected-oids.tsv,
// in the folder or beside it.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Mibs } from 'vakt/snmp';

function readExpected(file) {
  const modules = new Map();
  for (const line of readFileSync(file, 'utf8').split(/\r?\n/).filter(Boolean)) {
    const [module, name, oid] = line.split('\t');
    modules.set(module, (modules.get(module) ?? new Map()).set(name, oid));
  }
  return modules;
}

function differences(mibs, module, expected) {
  try {
    const { nodes } = mibs.load(module);
    return [...expected].flatMap(([name, oid]) => {
      const found = nodes.get(name)?.oid.join('.') ?? 'missing';
      return found === oid ? [] : `${module}::${name} is ${found}, not ${oid}`;
    });
  } catch (error) {
    return [error.message];
  }
}

const [folder = '', given] = process.argv.slice(2);
const usual = ['.', '..'].map((place) => join(folder, place, 'expected-oids.tsv'));
const list = (given ? [given] : usual).find(existsSync);
if (!folder || !list) {
  console.error('Usage: node scripts/check-oids.js FOLDER [EXPECTED.tsv]');
  process.exit(2);
}

const mibs = new Mibs({ path: [folder] });
const modules = readExpected(list);
const failures = [...modules]
  .map(([module, expected]) => differences(mibs, module, expected))
  .filter((lines) => lines.length > 0);
for (const lines of failures) console.error(lines.join('\n'));
console.log(`${modules.size - failures.length} of ${modules.size} modules give the expected OIDs`);
process.exitCode = failures.length > 0 ? 1 : 0;
