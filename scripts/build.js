// Installs the dependencies if they are missing, and compiles. It runs before anything is built.
import { execFileSync, execSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function findCompiler() {
  try {
    return join(
      dirname(createRequire(import.meta.url).resolve('typescript/package.json')),
      'bin/tsc',
    );
  } catch {
    return undefined;
  }
}

function compile(project) {
  execFileSync(process.execPath, [findCompiler(), '-p', project], { stdio: 'inherit' });
}

/** Copies what the compiler leaves behind: pages, styles, MIBs. */
function copyAssets(from, to) {
  const isAsset = (path) => !/\.ts$|tsconfig\.json$|\.md$/.test(path);
  cpSync(from, to, {
    recursive: true,
    filter: (path) => statSync(path).isDirectory() || isAsset(path),
  });
}

if (!existsSync('node_modules/typescript')) {
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { stdio: 'inherit' });
}

try {
  rmSync('dist', { recursive: true, force: true });
  compile('.');
  // Code for the browser has a project of its own, since it sees other globals.
  for (const path of readdirSync('src', { recursive: true })) {
    if (path.endsWith('tsconfig.json')) compile(join('src', path));
  }
  copyAssets('src', 'dist');
  compile('examples');
  copyAssets('examples', 'dist/examples');
  chmodSync('dist/apps/cli/main.js', 0o755);
  if (process.argv.includes('--bench')) compile('bench');
} catch (error) {
  // The compiler has already said what is wrong.
  if (error.status === undefined) throw error;
  process.exit(1);
}
