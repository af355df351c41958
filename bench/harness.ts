import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Takes one measurement. */
export type Measure = () => number | Promise<number>;

/** How many times each contender is measured. */
const ROUNDS = Number(process.env.ROUNDS ?? 5);

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] as number;
}

/**
 * The median of each contender. They take turns, so that a change in the machine's load hits all.
 */
export async function medians<Name extends string>(
  contenders: Record<Name, Measure>,
  rounds = ROUNDS,
): Promise<Record<Name, number>> {
  const samples = new Map(Object.keys(contenders).map((name) => [name as Name, [] as number[]]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, values] of samples) values.push(await contenders[name]());
  }
  return Object.fromEntries(
    Array.from(samples, ([name, values]) => [name, median(values)]),
  ) as Record<Name, number>;
}

/** How many times a second something was done, when `work` does it `count` times. */
export async function rate(count: number, work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (count * 1000) / (performance.now() - start);
}

function format(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

/** Prints measured figures. */
export function show(title: string, unit: string, figures: Record<string, number>): void {
  const parts = Object.entries(figures).map(([name, value]) => `${name} ${format(value)}`);
  console.log(`${title} (${unit}): ${parts.join(', ')}`);
}

/** Prints a figure beside its goal. */
export function judge(
  title: string,
  value: number,
  goal: { atLeast: number } | { atMost: number },
): void {
  const met = 'atLeast' in goal ? value >= goal.atLeast : value <= goal.atMost;
  const bound = 'atLeast' in goal ? `at least ${goal.atLeast}` : `at most ${goal.atMost}`;
  console.log(`  ${met ? 'met   ' : 'MISSED'} ${title}: ${format(value)} (goal: ${bound})`);
}

/** Runs `work` with a folder that is removed afterwards. */
export async function withTempDir<T>(work: (dir: string) => T | Promise<T>): Promise<T> {
  const dir = mkdtempSync(join(tmpdir(), 'vakt-bench-'));
  try {
    return await work(dir);
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

/** A file in the bench folder of the checkout. */
export function benchFile(path: string): string {
  return fileURLToPath(new URL(`../../bench/${path}`, import.meta.url));
}

/**
 * Compiles `bench/erlang/MODULE.erl`, runs its `main(Args)` in a fresh folder, and gives the number
 * that it prints last.
 */
export function erlang(
  module: string,
  args: readonly (string | number)[],
  flags: readonly string[] = [],
): Promise<number> {
  return withTempDir((cwd) => {
    execFileSync('erlc', [benchFile(`erlang/${module}.erl`)], { cwd });
    const command = [
      '-noshell',
      ...flags,
      '-run',
      module,
      'main',
      ...args.map(String),
      '-s',
      'erlang',
      'halt',
    ];
    return Number(
      execFileSync('erl', command, { cwd, encoding: 'utf8' }).trim().split('\n').at(-1),
    );
  });
}
