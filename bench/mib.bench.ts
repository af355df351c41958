// Compiles a collection of MIBs, with what they import. MIB_DIR names its folder. If a file
// expected-oids.tsv lies in it or beside it, only the modules in its first column are asked for.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Mibs } from 'vakt/snmp';
import { judge, medians, show } from './harness.js';

interface PeerStore {
  loadFromFile(file: string): void;
  getModuleNames(includeBase: boolean): string[];
}

function filesOf(folder: string): string[] {
  const list = ['.', '..'].map((up) => join(folder, up, 'expected-oids.tsv')).find(existsSync);
  const names = list ? readFileSync(list, 'utf8').match(/^\S+/gm) : readdirSync(folder);
  return Array.from(new Set(names), (name) => join(folder, name));
}

/** Calls `load` for each file, and counts the failures. */
function loadEach(files: readonly string[], load: (file: string) => void): number {
  let failures = 0;
  for (const file of files) {
    try {
      load(file);
    } catch {
      failures++;
    }
  }
  return failures;
}

/** The peer finds no imports itself, so it is given each file after those that it imports. */
function inImportOrder(folder: string, files: readonly string[], builtIn: string[]): string[] {
  const seen = new Set(builtIn.map((name) => join(folder, name)));
  const ordered: string[] = [];
  const visit = (file: string): void => {
    if (seen.has(file) || !existsSync(file)) return;
    seen.add(file);
    const text = readFileSync(file, 'latin1').replace(/--.*/g, '');
    const imports = /\bIMPORTS\b[^;]*/.exec(text)?.[0] ?? '';
    for (const [, name = ''] of imports.matchAll(/\bFROM\s+([\w-]+)/g)) visit(join(folder, name));
    ordered.push(file);
  };
  for (const file of files) visit(file);
  return ordered;
}

/** One cold run in this process. Prints the milliseconds last. */
function compileOnce(contender: string, folder: string): void {
  let files = filesOf(folder);
  const mibs = new Mibs({ path: [folder] });
  let load = (file: string): void => void mibs.load(file);
  if (contender === 'peer') {
    const store: PeerStore = createRequire(import.meta.url)('net-snmp').createModuleStore();
    files = inImportOrder(folder, files, store.getModuleNames(true));
    load = (file) => store.loadFromFile(file);
  }
  const start = performance.now();
  const failures = loadEach(files, load);
  // The first look-up builds the index of names and OIDs, which the peer builds as it loads.
  mibs.nodeAt([1]);
  if (contender === 'vakt' && failures > 0) console.error(`${failures} files did not compile`);
  console.log(`\n${performance.now() - start}`);
}

function measure(contender: string): number {
  const output = execFileSync(process.execPath, [fileURLToPath(import.meta.url), contender], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    stdio: ['ignore', 'pipe', contender === 'vakt' ? 'inherit' : 'ignore'],
  });
  return Number(output.trim().split('\n').at(-1));
}

const folder = process.env.MIB_DIR;
const [contender] = process.argv.slice(2);
if (!folder) console.log('Compiling MIBs: skipped. Set MIB_DIR to a folder of MIB files.');
else if (contender) compileOnce(contender, folder);
else {
  const rounds = Number(process.env.ROUNDS ?? 3);
  const times = await medians(
    { vakt: () => measure('vakt'), 'net-snmp': () => measure('peer') },
    rounds,
  );
  show(`Compiling ${filesOf(folder).length} MIB modules, in a fresh process`, 'ms', times);
  judge("times as fast as npm's net-snmp", times['net-snmp'] / times.vakt, { atLeast: 10 });
}
