import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hasCode } from '../../../runtime/index.js';
import type { ConsolePage } from '../page.js';

// Browsers need the compiled files, whether this one runs from src/ or from dist/.
const BUILT = fileURLToPath(new URL('../../../../dist/apps/console/', import.meta.url));

const TYPES = new Map([
  ['.css', 'text/css; charset=utf-8'],
  ['.html', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.png', 'image/png'],
  ['.svg', 'image/svg+xml'],
]);

// No name starts with a dot or has an escape, so no path leaves its folder.
const ASSET = /^\/assets\/(browser|uplot|pages\/([\w-]+)\/browser)((?:\/\w[\w.-]{0,99})+)$/;

function folderOf({ id, dir }: ConsolePage): string {
  if (dir === undefined) return join(BUILT, 'pages', id, 'browser');
  return dir instanceof URL ? fileURLToPath(dir) : dir;
}

function fileOf(path: string, pages: readonly ConsolePage[]): string | undefined {
  if (path === '/') return join(BUILT, 'browser/index.html');
  const [, area, id, rest = ''] = ASSET.exec(path) ?? [];
  if (area === 'browser') return join(BUILT, 'browser', rest);
  if (area === 'uplot') return join(dirname(createRequire(import.meta.url).resolve('uplot')), rest);
  const page = pages.find((candidate) => candidate.id === id);
  return page && join(folderOf(page), rest);
}

/** Lets a document run our own files and its import map, and load nothing from elsewhere. */
function policyOf(html: string): string {
  const importMap = /<script type="importmap">(.*?)<\/script>/s.exec(html)?.[1] ?? '';
  const hash = createHash('sha256').update(importMap.replaceAll('\r\n', '\n')).digest('base64');
  return [
    "default-src 'self'",
    `script-src 'self' 'sha256-${hash}'`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
}

/** The console's file at a path, if it has one. */
export async function readAsset(
  path: string,
  pages: readonly ConsolePage[],
): Promise<Response | undefined> {
  const file = fileOf(path, pages);
  const type = file && TYPES.get(extname(file));
  if (!file || !type) return undefined;
  const headers = new Headers({ 'content-type': type });
  try {
    const bytes = await readFile(file);
    if (path === '/') headers.set('content-security-policy', policyOf(bytes.toString()));
    return new Response(bytes, { headers });
  } catch (error) {
    if (!hasCode(error, 'ENOENT', 'ENOTDIR', 'EISDIR', 'ENAMETOOLONG')) throw error;
    // A page need have no styles of its own.
    return path.endsWith('/browser/page.css') ? new Response('', { headers }) : undefined;
  }
}
