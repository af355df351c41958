import type { AlarmFeed } from './alarm-feed.js';
import { type Api, isApiError } from './api.js';
import { toast } from './dialog.js';
import { h } from './dom.js';
import { formatError } from './format.js';

/** What the default export of a `page.js` is given, each time that the page is opened. */
export class View {
  /** The page's own element: a column that fills the window, and scrolls. */
  readonly root: HTMLElement;
  /** The room for controls beside the title. */
  readonly toolbar = h('div', { class: 'toolbar' });
  /** Where `live` tells of its failures. */
  readonly faults = h('div', { role: 'alert' });
  /** Aborts when the operator leaves the page. */
  readonly signal: AbortSignal;
  readonly api: Api;
  readonly feed: AlarmFeed;

  constructor(id: string, api: Api, feed: AlarmFeed, signal: AbortSignal) {
    this.root = h('div', { class: `page page-${id}` });
    this.api = api;
    this.feed = feed;
    this.signal = signal;
  }

  /** A parameter of the page's address, as in `#/logs?log=default`. */
  param(name: string): string | undefined {
    return new URLSearchParams(location.hash.split('?')[1]).get(name) ?? undefined;
  }

  /** Puts a choice in the address, so that it survives a reload and can be linked to. */
  setParam(name: string, value: string | undefined): void {
    const [page = '', query] = location.hash.split('?');
    const params = new URLSearchParams(query);
    if (value) params.set(name, value);
    else params.delete(name);
    history.replaceState(null, '', params.size > 0 ? `${page}?${params}` : page);
  }

  /**
   * Gets `path` every `interval` milliseconds while the page is in sight, and renders each reply
   * that is new. A function may give another path each time, or none. Returns "get it now".
   */
  live<Data>(
    path: string | (() => string | undefined),
    render: (data: Data) => void,
    interval = 1000,
  ): () => void {
    const fault = this.faults.appendChild(h('p', { class: 'banner', hidden: true }));
    let shown: string | undefined;
    let round = new AbortController();
    const load = async (signal: AbortSignal): Promise<void> => {
      const current = typeof path === 'string' ? path : path();
      const text = current && (await (await this.api.fetch(current, { signal })).text());
      if (text && text !== shown && !signal.aborted) render(JSON.parse(text));
      shown = text;
      fault.hidden = true;
    };
    const poll = async (signal: AbortSignal): Promise<void> => {
      while (!signal.aborted) {
        if (!document.hidden) await load(signal).catch((error) => showFault(fault, error));
        await new Promise((resolve) => setTimeout(resolve, interval));
      }
    };
    const restart = (): void => {
      round.abort();
      round = new AbortController();
      shown = undefined;
      const signal = AbortSignal.any([round.signal, this.signal]);
      // The page first finishes setting itself up.
      queueMicrotask(() => poll(signal));
    };
    restart();
    return restart;
  }

  /** Runs what the operator asked for, and tells of its failure, or shows the text it gives. */
  async act(work: () => Promise<string | void>): Promise<void> {
    try {
      const outcome = await work();
      if (outcome) toast(outcome);
    } catch (error) {
      toast(formatError(error), true);
    }
  }

  /** Runs `action` when a key is pressed, unless the operator is typing or in a dialog. */
  onKey(key: string, action: () => unknown): void {
    const listener = (event: KeyboardEvent): void => {
      if (event.key !== key || !isShortcut(event)) return;
      event.preventDefault();
      action();
    };
    addEventListener('keydown', listener, { signal: this.signal });
  }
}

function showFault(banner: HTMLElement, error: unknown): void {
  const isAborted = error instanceof DOMException && error.name === 'AbortError';
  // The frame tells of a lost connection, once for the whole page.
  banner.hidden =
    isAborted || isApiError(error, 'unreachable') || isApiError(error, 'unauthorized');
  banner.textContent = formatError(error);
}

/** Whether a key press is meant for the console, and not for a control or the browser. */
export function isShortcut({ target, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  const typing = 'input, textarea, select, [contenteditable], dialog';
  return !(ctrlKey || metaKey || altKey || (target instanceof Element && target.closest(typing)));
}
