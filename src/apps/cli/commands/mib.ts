import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { messageOf, readTextFile, VaktError } from '../../../runtime/index.js';
import {
  formatMibDiagnostic,
  type MibDiagnostic,
  MibError,
  type MibModule,
  Mibs,
  mibFilesIn,
  mibsToTypeScript,
  mibToSmiV1,
  needsSmiV1,
} from '../../snmp/index.js';
import { repeated } from '../arguments.js';

interface Flags {
  path?: string[];
  strict?: boolean;
  json?: boolean;
  out?: string;
}

/** What came of compiling all that was named. */
interface Outcome {
  readonly modules: MibModule[];
  readonly diagnostics: MibDiagnostic[];
}

function kindOf(path: string): 'folder' | 'file' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

/** The files or module names that some arguments stand for, and where to look for imports. */
export function mibArguments(
  names: readonly string[],
  folders: readonly string[] = [],
): { mibs: string[]; path: string[] } {
  const missing = folders.find((folder) => kindOf(folder) !== 'folder');
  if (missing !== undefined)
    throw new VaktError('enoent', `--path: there is no folder ${missing}.`);
  const mibs = names.flatMap((name) => {
    const files = kindOf(name) === 'folder' ? mibFilesIn(name) : [name];
    if (files.length === 0) throw new VaktError('enoent', `There is no MIB file in ${name}.`);
    return files;
  });
  const beside = mibs.filter((name) => kindOf(name) === 'file').map((file) => dirname(file));
  return { mibs, path: [...new Set([...folders, ...beside])] };
}

/** Compiles each file, whatever became of those before it. Any error sets the exit status. */
function compile(names: string[], flags: Flags, oidsOnly = false): Outcome {
  const { mibs: files, path } = mibArguments(names, flags.path);
  const mibs = new Mibs({ path, strict: flags.strict, oidsOnly });
  const modules = new Map<string, MibModule>();
  const diagnostics: MibDiagnostic[] = [];
  for (const file of new Set(files)) {
    try {
      for (const module of mibs.loadAll(file)) {
        modules.set(`${resolve(module.file)} ${module.name}`, module);
        diagnostics.push(...module.warnings);
      }
    } catch (error) {
      if (!(error instanceof VaktError)) throw error;
      process.exitCode = 1;
      if (error instanceof MibError) for (const found of error.diagnostics) diagnostics.push(found);
      else
        diagnostics.push({ severity: 'error', file, line: 1, column: 1, message: error.message });
    }
  }
  return { modules: [...modules.values()], diagnostics };
}

/** The modules that compiled. What is wrong goes to stderr. */
function reported({ modules, diagnostics }: Outcome): MibModule[] {
  for (const diagnostic of diagnostics) console.error(formatMibDiagnostic(diagnostic));
  return modules;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function write(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (cause) {
    throw new VaktError('unwritable', `Cannot write ${file}: ${messageOf(cause)}`, { cause });
  }
}

function check(names: string[], flags: Flags): void {
  const outcome = compile(names, flags);
  const { diagnostics } = outcome;
  if (flags.json) {
    const modules = outcome.modules.map(({ name }) => name);
    return console.log(JSON.stringify({ modules, diagnostics }, null, 2));
  }
  const compiled = counted(reported(outcome).length, 'module');
  const errors = diagnostics.filter(({ severity }) => severity === 'error').length;
  const warnings = counted(diagnostics.length - errors, 'warning');
  console.log(`${compiled} compiled, ${counted(errors, 'error')}, ${warnings}`);
}

function oids(names: string[], flags: Flags): void {
  const rows = reported(compile(names, flags, !flags.strict)).flatMap(({ nodes }) =>
    Array.from(nodes.values(), ({ module, name, oid }) => ({ module, name, oid: oid.join('.') })),
  );
  if (flags.json) console.log(JSON.stringify(rows, null, 2));
  else if (rows.length > 0)
    console.log(rows.map((row) => Object.values(row).join('\t')).join('\n'));
}

function types(names: string[], flags: Flags): void {
  const modules = reported(compile(names, flags));
  if (process.exitCode) return;
  const text = mibsToTypeScript(modules);
  if (flags.out === undefined) console.log(text.trimEnd());
  else write(flags.out, text);
}

function v1(names: string[], flags: Flags): void {
  const modules = reported(compile(names, flags));
  if (process.exitCode) return;
  // A module that is in SMIv1 already goes along as it is, so that the folder is complete.
  const wanted = modules.filter((module) => module.smi === 1 || needsSmiV1(module));
  const forms = (wanted.length > 0 ? wanted : modules).map((module) => ({
    file: join(flags.out ?? '', `${module.name}.mib`),
    text: module.smi === 1 ? readTextFile(module.file) : mibToSmiV1(module),
  }));
  if (flags.out === undefined)
    return console.log(
      forms
        .map(({ text }) => text)
        .join('\n')
        .trimEnd(),
    );
  const sources = new Set(modules.map(({ file }) => resolve(file)));
  const clash = forms.find(({ file }) => sources.has(resolve(file)));
  if (clash) throw new VaktError('badarg', `${clash.file} is a source. Give --out another folder.`);
  for (const { file, text } of forms) write(file, text);
}

/** Adds `vakt mib`. */
export function addMib(program: Command): void {
  const mib = program.command('mib').description('check MIB files, and make other forms of them');
  const command = (name: string, description: string): Command =>
    mib
      .command(name)
      .description(description)
      .argument('<file...>', 'MIB files, folders of them, or names of modules')
      .option('--path <dir>', 'a folder with imported modules; may be repeated', repeated(String))
      .option('--strict', 'take every warning as an error');
  command('check', 'list errors and warnings').option('--json', 'print JSON').action(check);
  command('oids', 'print module, name and OID, tab separated')
    .option('--json', 'print JSON')
    .action(oids);
  command('types', 'print TypeScript types for rows, scalars and notifications')
    .option('--out <file>', 'write them to this file')
    .action(types);
  command('v1', 'print the SMIv1 form of SMIv2 modules')
    .option('--out <dir>', 'write each to MODULE.mib in this folder')
    .action(v1);
}
