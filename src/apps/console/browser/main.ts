import type { MenuEntry } from '../wire.js';
import { AlarmFeed } from './alarm-feed.js';
import { Api } from './api.js';
import { h } from './dom.js';
import { formatError } from './format.js';
import { Frame } from './frame.js';
import { restoreTheme } from './theme.js';
import { isShortcut, View } from './view.js';
import { empty } from './widgets.js';

/** Takes a token out of the address, where the history and onlookers would get it. */
function takeToken(api: Api): boolean {
  const token = new URLSearchParams(location.hash.slice(1)).get('token');
  if (token === null || location.hash.startsWith('#/')) return false;
  api.setToken(token);
  history.replaceState(null, '', '#/');
  return true;
}

function loadStyles(href: string, signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve) => {
    const link = h('link', { rel: 'stylesheet', href, on: { load: resolve, error: resolve } });
    document.head.append(link);
    signal.addEventListener('abort', () => link.remove());
  });
}

async function mount({ id, title }: MenuEntry, view: View, stage: HTMLElement): Promise<void> {
  const folder = new URL(`../pages/${id}/browser/`, import.meta.url);
  const heading = h('header', { class: 'heading' }, h('h1', {}, title), view.toolbar);
  stage.replaceChildren(heading, view.faults, view.root);
  try {
    const styles = loadStyles(`${folder}page.css`, view.signal);
    const page: { default(view: View): unknown } = await import(`${folder}page.js`);
    await styles;
    if (!view.signal.aborted) await page.default(view);
  } catch (error) {
    view.root.replaceChildren(empty('This page could not be shown', formatError(error)));
  }
}

function onShortcut(event: KeyboardEvent, pages: readonly MenuEntry[]): void {
  if (!isShortcut(event)) return;
  const page = pages[Number(event.key) - 1];
  if (page) location.hash = `#/${page.id}`;
  if (event.key !== '/') return;
  event.preventDefault();
  document.querySelector<HTMLElement>('input[type=search]')?.focus();
}

function main(): void {
  restoreTheme();
  const api = new Api();
  const feed = new AlarmFeed(api);
  const frame = new Frame(api, feed);
  let visit = new AbortController();
  const open = (): void => {
    const pages = api.session?.pages ?? [];
    const [address] = location.hash.split('?');
    const page = pages.find(({ id }) => address === `#/${id}`) ?? pages[0];
    if (page === undefined) return;
    if (address !== `#/${page.id}`) history.replaceState(null, '', `#/${page.id}`);
    visit.abort();
    visit = new AbortController();
    frame.setCurrent(page);
    void mount(page, new View(page.id, api, feed, visit.signal), frame.stage);
  };
  takeToken(api);
  api.addEventListener('session', open, { once: true });
  addEventListener('hashchange', () => (takeToken(api) ? location.reload() : open()));
  addEventListener('keydown', (event) => onShortcut(event, api.session?.pages ?? []));
  void feed.run();
}

main();
