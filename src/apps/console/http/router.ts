import { describe, VaktError } from '../../../runtime/index.js';
import type { ApiRoute, ApiRoutes } from '../page.js';

interface Entry {
  readonly key: string;
  readonly method: string;
  readonly parts: readonly string[];
  readonly route: ApiRoute;
}

/** A route that fits a path, and the values of its `:name` parts. */
export interface Match {
  readonly method: string;
  readonly route: ApiRoute;
  readonly params: Map<string, string>;
}

function entryOf([key, route]: [string, ApiRoute]): Entry {
  const [, method, path] = /^(GET|POST|PUT|DELETE) (\/api\/\S+)$/.exec(key) ?? [];
  if (method && path && typeof route === 'function') {
    return { key, method, parts: path.split('/'), route };
  }
  const text = `A route is a function under a key like "GET /api/things", not ${describe(key)}.`;
  throw new VaktError('badarg', text);
}

function paramsOf({ parts }: Entry, given: string[]): Map<string, string> | undefined {
  if (parts.length !== given.length) return undefined;
  const params = new Map<string, string>();
  for (const [at, part] of parts.entries()) {
    const value = given[at] as string;
    if (part.startsWith(':') && value !== '') params.set(part.slice(1), value);
    else if (part !== value) return undefined;
  }
  return params;
}

function decodePart(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw new VaktError('badarg', 'The path has a broken % escape.');
  }
}

/** The routes of the API. */
export class Router {
  readonly #entries: Entry[] = [];

  /** Adds all of these routes, or none. */
  add(routes: ApiRoutes): void {
    const entries = Object.entries(routes).map(entryOf);
    const taken = entries.find(({ key }) => this.#entries.some((entry) => entry.key === key));
    if (taken) throw new VaktError('already_exists', `The route ${taken.key} is taken.`);
    this.#entries.push(...entries);
  }

  /** The routes of every method that fit a path, the most literal first. */
  match(path: string): Match[] {
    const given = path.split('/').map(decodePart);
    return this.#entries
      .flatMap((entry) => {
        const params = paramsOf(entry, given);
        return params ? [{ method: entry.method, route: entry.route, params }] : [];
      })
      .sort((a, b) => a.params.size - b.params.size);
  }
}
