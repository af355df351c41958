// Prints all that a release promises to keep: exports, configuration keys, commands, routes, OIDs.
// After a build: node scripts/api-report.js > test/release/api.txt
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { createProgram } from '../dist/apps/cli/program.js';
import { Mibs } from '../dist/apps/snmp/index.js';
import { configSchema } from '../dist/system/config.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function declarationsOf(file) {
  const text = readFileSync(file.replace(/\.js$/, '.d.ts'), 'utf8');
  return text.replace(/^\s*(\/\*\*.*?\*\/|#private;)\n/gms, '');
}

/** Each name that a module exports, with the text that declares it. */
function exportsOf(file) {
  const text = declarationsOf(file);
  const found = new Map();
  const own =
    /^export (?:declare )?(?:abstract )?(?:class|function|const|interface|type) (\w+).*\n(?:[ })\]>].*\n)*/gm;
  for (const [declaration, name] of text.matchAll(own)) {
    found.set(name, (found.get(name) ?? '') + declaration.replace(/^export (declare )?/, ''));
  }
  for (const [, names, path] of text.matchAll(/^export (?:type )?({.*}|\*.*) from '(\..*)';/gm)) {
    const inner = exportsOf(join(dirname(file), path));
    if (names === '*') for (const [name, declaration] of inner) found.set(name, declaration);
    else if (names.startsWith('*'))
      found.set(names.slice(5), `namespace ${names.slice(5)}\n${[...inner.values()].join('')}`);
    else
      for (const [, name] of names.matchAll(/(?:type )?(\w+)/g))
        found.set(name, inner.get(name) ?? `${name}\n`);
  }
  return found;
}

function entryPoints() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const entries = Object.entries(exports).filter(([, file]) => file.endsWith('.js'));
  const shown = new Set();
  return entries.reverse().map(([entry, file]) => {
    const names = [...exportsOf(file)].sort(([a], [b]) => (a < b ? -1 : 1));
    const texts = names.map(([name, text]) => (shown.has(text) ? `${name}, as above\n` : text));
    for (const [, text] of names) shown.add(text);
    return `# vakt${entry.slice(1)}\n\n${texts.join('').replace(/import\("[^"]*"\)\./g, '')}`;
  });
}

function configKeys(schema, path) {
  const { properties, items, additionalProperties: values, anyOf = schema.oneOf } = schema;
  if (anyOf) return anyOf.flatMap((choice) => configKeys(choice, path));
  if (properties)
    return Object.entries(properties).flatMap(([key, inner]) =>
      configKeys(inner, `${path}.${key}`),
    );
  if (items) return configKeys(items, `${path}[]`);
  if (typeof values === 'object') return configKeys(values, `${path}.*`);
  const kind = schema.enum?.join('|') ?? schema.const ?? schema.type ?? 'object';
  return [
    `${path.slice(1)}: ${kind}${'default' in schema ? ` = ${JSON.stringify(schema.default)}` : ''}`,
  ];
}

function commands(command, path) {
  const parts = [
    ...command.registeredArguments.map((each) =>
      each.required ? `<${each.name()}>` : `[${each.name()}]`,
    ),
    ...command.options.map(({ flags }) => `[${flags}]`),
  ];
  return [
    [path, ...parts].join(' '),
    ...command.commands.flatMap((sub) => commands(sub, `${path} ${sub.name()}`)),
  ];
}

function routes() {
  const files = readdirSync('src/apps/console', { recursive: true }).filter((file) =>
    file.endsWith('.ts'),
  );
  const sources = files
    .map((file) => readFileSync(join('src/apps/console', file), 'utf8'))
    .join('');
  return [...new Set(sources.match(/(?<=')(GET|POST|PUT|DELETE) \/[^' ]*(?='[:(])/g))].sort();
}

/** The standard modules' OIDs are not ours to change, and are left out. */
function oids() {
  const modules = readdirSync('mibs')
    .filter((file) => /^(OTP|VAKT)-/.test(file))
    .sort();
  const nodes = modules.flatMap((file) => [...new Mibs().load(join('mibs', file)).nodes.values()]);
  return nodes.map(({ module, name, oid }) => `${module}::${name} ${oid.join('.')}`);
}

const schema = z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' });
const lists = {
  Configuration: [...new Set(configKeys(schema, ''))],
  Commands: commands(createProgram(), 'vakt'),
  Routes: routes(),
  OIDs: oids(),
};
const sections = Object.entries(lists).map(
  ([title, lines]) => `# ${title}\n\n${lines.join('\n')}\n`,
);
process.stdout.write([...entryPoints(), ...sections].join('\n'));
