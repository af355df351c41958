import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, onTestFinished, test } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const CLI = join(ROOT, 'dist/apps/cli/main.js');
const FOLDERS = [...process.env.PATH.split(delimiter), '/usr/sbin', '/sbin'];

export function locate(program) {
  const places = isAbsolute(program) ? [program] : FOLDERS.map((folder) => join(folder, program));
  return places.find(existsSync);
}

/**
 * A suite that needs Debian's programs, given as `{ program: 'package' }`. If one is missing the
 * suite is skipped with the line that installs it, or fails when CI is set.
 */
export function describeWith(needs, title, body) {
  const missing = Object.keys(needs).filter((program) => !locate(program));
  if (missing.length === 0) return describe(title, body);
  const packages = [...new Set(missing.map((program) => needs[program]))].join(' ');
  const why = `${title}: needs ${missing.join(', ')}. Run: apt-get install ${packages}`;
  if (process.env.CI !== 'true') {
    console.warn(`Skipped ${why}`);
    return test.skip(why, () => {});
  }
  return test(title, () => {
    throw new Error(why);
  });
}

/** Starts a program that is killed when the test ends. */
export function launch(program, args = [], options = {}) {
  const child = spawn(locate(program) ?? program, args, { cwd: ROOT, ...options });
  const output = { stdout: '', stderr: '', all: '' };
  const waiters = new Set();
  for (const stream of ['stdout', 'stderr']) {
    child[stream]?.setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
      output.all += text;
      for (const check of waiters) check();
    });
  }
  const exited = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited.catch(() => {});
  });
  /** Resolves to the match once the program has printed something that matches. */
  const waitFor = (pattern) =>
    new Promise((resolve, reject) => {
      const check = () => {
        const match = output.all.match(pattern);
        if (match && waiters.delete(check)) resolve(match);
      };
      waiters.add(check);
      check();
      exited.then(
        () => reject(new Error(`${program} ended before ${pattern}:\n${output.all}`)),
        reject,
      );
    });
  return { child, output, exited, waitFor };
}

/** Runs a program to its end, and gives `{ code, stdout, stderr }`. */
export function run(program, args, options) {
  return launch(program, args, options).exited;
}

/** Starts the built `vakt` command. */
export function launchVakt(args, options) {
  return launch(process.execPath, [CLI, ...args], options);
}

/** Runs the built `vakt` command to its end. */
export function runVakt(args, options) {
  return launchVakt(args, options).exited;
}
