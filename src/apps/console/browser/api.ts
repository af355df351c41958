import type { Session } from '../wire.js';
import { ask, field } from './dialog.js';
import { h } from './dom.js';

const TOKEN_KEY = 'vakt.token';

/** A refusal by the node, or `unreachable`. */
export class ApiError extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** Whether an error is an `ApiError` with this code. */
export function isApiError(error: unknown, code: string): boolean {
  return error instanceof ApiError && error.code === code;
}

async function request(path: string, init: RequestInit, token: string | null): Promise<Response> {
  const headers = new Headers(init.headers);
  if (token !== null) headers.set('authorization', `Bearer ${token}`);
  // A relative address works under any path that a proxy gives the console.
  const response = await fetch(`.${path}`, { ...init, headers }).catch(() => {
    throw new ApiError('unreachable', 'The node does not answer.');
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({}));
  const message = error?.message ?? `The node answered with status ${response.status}.`;
  throw new ApiError(error?.code ?? 'unreachable', message);
}

/** The node's HTTP API. Paths start with `/api/`. It sends a `session` event when that changes. */
export class Api extends EventTarget {
  #session: Session | undefined;
  #clockOffset = 0;

  get session(): Session | undefined {
    return this.#session;
  }

  /** The time by the node's clock, which the browser's may differ from. */
  now(): number {
    return Date.now() + this.#clockOffset;
  }

  /** Sends a request with the token, and rejects with an `ApiError` unless it succeeds. */
  fetch(path: string, init: RequestInit = {}): Promise<Response> {
    return request(path, init, localStorage.getItem(TOKEN_KEY));
  }

  async get<Reply>(path: string, signal?: AbortSignal): Promise<Reply> {
    return (await this.fetch(path, { signal })).json();
  }

  /** Makes a change. If the token is missing or wrong, the operator is asked for it. */
  async send<Reply = void>(
    method: 'POST' | 'PUT' | 'DELETE',
    path: string,
    body: unknown = {},
  ): Promise<Reply> {
    const headers = { 'content-type': 'application/json' };
    const init = { method, headers, body: JSON.stringify(body) };
    const response = await this.fetch(path, init).catch(async (error) => {
      if (!isApiError(error, 'unauthorized')) throw error;
      if (await this.askForToken()) return this.fetch(path, init);
      throw new ApiError('unauthorized', 'Nothing was changed: a change needs the token.');
    });
    return response.status === 204 ? (undefined as Reply) : response.json();
  }

  /** Saves the reply to a GET as a file. */
  async download(path: string, fileName: string): Promise<void> {
    const href = URL.createObjectURL(await (await this.fetch(path)).blob());
    h('a', { href, download: fileName }).click();
    URL.revokeObjectURL(href);
  }

  /** Asks the node who it is, what pages it has, and whether our token is right. */
  async loadSession(): Promise<void> {
    this.#session = await this.get<Session>('/api/session');
    this.#clockOffset = this.#session.time - Date.now();
    this.dispatchEvent(new Event('session'));
  }

  /** Remembers a token in this browser, or forgets it. */
  setToken(token: string | undefined): void {
    if (token === undefined) localStorage.removeItem(TOKEN_KEY);
    else if (/^[!-~]+$/.test(token)) localStorage.setItem(TOKEN_KEY, token);
  }

  /** Resolves to whether the operator gave the right token. */
  askForToken(): Promise<boolean> {
    const input = h('input', { type: 'password', required: true, autocomplete: 'off' });
    const advice = 'It is http.token in the configuration, or console.token in the shell.';
    return ask({
      title: 'Enter the token',
      content: [h('p', {}, advice), field('Token', input)],
      action: 'Unlock',
      submit: async () => {
        this.setToken(input.value.trim());
        await this.loadSession().catch((error) => {
          throw isApiError(error, 'unauthorized') ? new Error('That is not the token.') : error;
        });
        if (!this.#session?.mayChange) throw new Error('That is not the token.');
      },
    });
  }
}
