// Compiles a collection of MIBs, with what they import. MIB_DIR names its folder. If a file
// expected-oids.tsv lies in it or beside it, only the modules in its first column are asked for.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Mibs, mibFilesIn } from 'vakt/snmp';
import { judge, medians, show } from './harness.js';

interface PeerStore {
  loadFromFile(file: string): void;
  getModuleNames(includeBase: boolean): string[];
}

function filesOf(folder: string): string[] {
  const list = ['.', '..'].map((up) => join(folder, up, 'expected-oids.tsv')).find(existsSync);
  const names = list ? readFileSync(list, 'utf8').match(/^\S+/gm) : undefined;
  return names ? Array.from(new Set(names), (name) => join(folder, name)) : mibFilesIn(folder);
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

/** Gives the work that is timed. */
function prepare(contender: string, folder: string): () => void {
  const files = filesOf(folder);
  if (contender === 'vakt') {
    const mibs = new Mibs({ path: [folder] });
    return () => {
      const failures = loadEach(files, (file) => mibs.load(file));
      if (failures > 0) console.error(`${failures} files did not compile`);
    };
  }
  const peer: { createModuleStore(): PeerStore } = createRequire(import.meta.url)('net-snmp');
  const builtIn = peer.createModuleStore().getModuleNames(true);
  // A store compiles all its earlier files again with each new one, and one bad file spoils it,
  // so each module gets a store of its own.
  const groups = files.map((file) => inImportOrder(folder, [file], builtIn));
  return () => {
    for (const group of groups) {
      const store = peer.createModuleStore();
      loadEach(group, (file) => store.loadFromFile(file));
    }
  };
}

/** One cold run in this process. Prints the milliseconds last. */
function compileOnce(contender: string, folder: string): void {
  const work = prepare(contender, folder);
  // The peer has much to say, which is not what is measured.
  console.warn = () => {};
  const start = performance.now();
  work();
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
  // The peer takes most of a minute for 300 modules, so it runs once.
  const times = {
    ...(await medians({ vakt: () => measure('vakt') })),
    'net-snmp': measure('peer'),
  };
  show(`Compiling ${filesOf(folder).length} MIB modules in a fresh process`, 'ms', times);
  judge("times as fast as npm's net-snmp", times['net-snmp'] / times.vakt, { atLeast: 10 });
}
