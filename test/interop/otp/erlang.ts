import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from 'vakt/testing';
import { expect } from 'vitest';
import { tempDir } from '../../support/fixtures.js';
import { run } from '../../support/programs.js';

/** Seeded choices. */
export function drawing(seed) {
  const random = seededRandom(seed);
  const count = (least, most) => least + Math.floor(random() * (most - least + 1));
  return { count, pick: (choices) => choices[count(0, choices.length - 1)] };
}

/** Data as an Erlang term, with atoms for strings. */
function term(value) {
  if (Array.isArray(value)) return `[${value.map(term)}]`;
  if (typeof value !== 'object') return typeof value === 'string' ? `'${value}'` : String(value);
  return `#{${Object.entries(value).map(([key, item]) => `${term(key)} => ${term(item)}`)}}`;
}

/** Gives each script to `play/1` of a module in this folder, and returns the lines of each. */
export async function playOnErlang(module, scripts) {
  const cwd = tempDir();
  writeFileSync(join(cwd, 'scripts'), scripts.map((script) => `${term(script)}.\n`).join(''));
  const compiled = await run('erlc', [join(import.meta.dirname, `${module}.erl`)], { cwd });
  expect(compiled).toMatchObject({ code: 0, all: '' });
  const main = `
    logger:set_primary_config(level, none),
    {ok, Scripts} = file:consult("scripts"),
    [begin ${module}:play(Script), io:nl() end || Script <- Scripts],
    halt().`;
  // With one scheduler, a process that yields knows that the others have had their turn.
  const played = await run('erl', ['-noshell', '+S', '1', '-eval', main], { cwd });
  expect(played.code, played.all.slice(-2000)).toBe(0);
  const traces = played.stdout.trimEnd().split('\n\n');
  expect(traces).toHaveLength(scripts.length);
  return traces.map((trace) => trace.split('\n'));
}
