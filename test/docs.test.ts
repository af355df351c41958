import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { parseConfig } from '../src/runtime/index.js';
import { configSchema } from '../src/system/config.js';
import { tempDir } from './support/fixtures.js';
import { ROOT, run } from './support/programs.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const STRICT = [
  '--strict',
  '--skipLibCheck',
  '--module',
  'nodenext',
  '--target',
  'es2023',
  '--types',
  'node',
];

function blocks(page, language) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return Array.from(
    text.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm')),
    (match) => match[1],
  );
}

/** A folder in which `vakt` and its dependencies are installed. */
function project() {
  const dir = tempDir();
  mkdirSync(join(dir, 'node_modules'));
  symlinkSync(ROOT, join(dir, 'node_modules/vakt'));
  for (const name of ['@types', '@opentelemetry', 'xstate', 'pino']) {
    symlinkSync(join(ROOT, 'node_modules', name), join(dir, 'node_modules', name));
  }
  return dir;
}

const WITH_EXAMPLES = PAGES.filter((page) => blocks(page, '(?:ts|yaml)').length > 0);

describe.each(WITH_EXAMPLES)('%s', (page) => {
  const programs = blocks(page, 'ts');
  const configs = blocks(page, 'yaml');

  if (programs.length > 0) {
    test('its programs compile, end by themselves, and print what their `// =>` comments say', async () => {
      const cwd = project();
      const files = programs.map((_, at) => `example${at + 1}.mts`);
      for (const [at, file] of files.entries()) writeFileSync(join(cwd, file), programs[at]);
      const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
      expect(await run(process.execPath, [compiler, ...STRICT, ...files], { cwd })).toMatchObject({
        all: '',
        code: 0,
      });
      for (const [at, file] of files.entries()) {
        const { code, stdout, all } = await run(process.execPath, [file.replace('.mts', '.mjs')], {
          cwd,
        });
        expect(code, `${file}: ${all}`).toBe(0);
        const promised = Array.from(programs[at].matchAll(/\/\/ => (.*)/g), (match) => match[1]);
        expect(stdout.split('\n')).toEqual(expect.arrayContaining(promised));
      }
    });
  }

  if (configs.length > 0) {
    test('its configurations are valid', () => {
      for (const text of configs) {
        const filled = text.replace(/\$\{\w+\}/g, 'a-secret-from-the-environment-0123456789');
        expect(() => parseConfig(configSchema, parse(filled))).not.toThrow();
      }
    });
  }
});
