import type { MenuEntry } from '../wire.js';
import type { AlarmFeed, Link } from './alarm-feed.js';
import type { Api } from './api.js';
import { type Child, h, patch } from './dom.js';
import { formatCount, formatTime } from './format.js';
import { SEVERITIES, severityIcon } from './severity.js';
import { toggleTheme } from './theme.js';
import { button, icon } from './widgets.js';

const ICONS = {
  page: 'M4 4h16v16H4zM4 9h16M9 9v11',
  theme: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 3v18M12 8h8M12 12h9M12 16h8',
  locked: 'M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4',
  unlocked: 'M5 11h14v10H5zM8 11V7a4 4 0 0 1 7.8-1.3',
};

const LINK_NAMES: Record<Link, string> = {
  connecting: 'Connecting',
  live: 'Live',
  unavailable: 'No alarm server',
  disconnected: 'Disconnected',
  locked: 'Locked',
};

/** What surrounds every page: the menu, the state of the link, and the gravest alarm. */
export class Frame {
  /** Holds the open page. */
  readonly stage = h('main', { tabindex: -1 });
  readonly #api: Api;
  readonly #feed: AlarmFeed;
  readonly #nodeName = h('span', { class: 'node-name' });
  readonly #menu = h('nav', { 'aria-label': 'Pages' });
  readonly #footer = h('footer');
  readonly #banner = h('div', { role: 'alert' });
  #current: MenuEntry | undefined;

  constructor(api: Api, feed: AlarmFeed) {
    this.#api = api;
    this.#feed = feed;
    const logo = h('img', { src: 'assets/browser/icon.svg', alt: '' });
    const brand = h('header', {}, logo, h('div', {}, h('strong', {}, 'Vakt'), this.#nodeName));
    document.body.append(
      h('aside', { class: 'sidebar' }, brand, this.#menu, this.#footer),
      h('div', { class: 'workspace' }, this.#banner, this.stage),
      h('div', { class: 'toasts', role: 'status' }),
    );
    api.addEventListener('session', () => this.#render());
    feed.addEventListener('change', () => this.#render());
    this.#render();
  }

  /** Marks a page as the open one. */
  setCurrent(page: MenuEntry): void {
    this.#current = page;
    this.#render();
  }

  #render(): void {
    const { session } = this.#api;
    const { link, alarms } = this.#feed;
    const waiting = [...alarms.values()].filter((alarm) => !alarm.acknowledged && !alarm.shelved);
    const gravest = SEVERITIES.find((level) => waiting.some(({ severity }) => severity === level));
    const count = formatCount(waiting.length);
    const title = `${count} unacknowledged, the gravest ${gravest}`;
    const badge = gravest && h('span', { class: 'count', title }, severityIcon(gravest), count);
    const place = [this.#current?.title, session?.node, 'Vakt'].filter(Boolean).join(' · ');
    const prefix = link === 'live' ? gravest && `${count} ${gravest}` : LINK_NAMES[link];
    document.title = prefix ? `(${prefix}) ${place}` : place;
    document.body.dataset.link = link;
    patch(this.#nodeName, session?.node);
    patch(
      this.#menu,
      session?.pages.map((page) => this.#menuItem(page, badge)),
    );
    patch(this.#banner, this.#warning());
    patch(
      this.#footer,
      h('span', { class: 'link', role: 'status' }, LINK_NAMES[link]),
      this.#lockButton(),
      iconButton(ICONS.theme, 'Switch between light and dark', toggleTheme),
    );
  }

  #menuItem({ id, title, icon: path = ICONS.page }: MenuEntry, badge: Child): HTMLElement {
    const props = { href: `#/${id}`, 'aria-current': id === this.#current?.id && 'page' };
    return h('a', props, icon(path), h('span', {}, title), id === 'alarms' && badge);
  }

  #lockButton(): HTMLElement {
    const api = this.#api;
    if (!api.session?.mayChange) {
      return iconButton(ICONS.locked, 'Read only. Enter the token', () => api.askForToken());
    }
    return iconButton(ICONS.unlocked, 'Forget the token', () => {
      api.setToken(undefined);
      location.reload();
    });
  }

  #warning(): Child {
    const { link, heardAt } = this.#feed;
    const banner = (...content: Child[]): Child => h('p', { class: 'banner' }, content);
    if (link === 'locked') {
      const unlock = button('Enter the token', () => this.#api.askForToken());
      return banner(h('strong', {}, 'This node needs its token.'), unlock);
    }
    if (link === 'unavailable') {
      const cause = h('strong', {}, 'This node cannot reach the alarm server.');
      return banner(cause, 'The alarms shown may be out of date.');
    }
    if (link !== 'disconnected') return undefined;
    const age = heardAt && `What is shown is from ${formatTime(heardAt)}. `;
    return banner(h('strong', {}, 'The node does not answer.'), age, 'Trying again every second.');
  }
}

function iconButton(path: string, title: string, click: () => unknown): HTMLElement {
  return button(icon(path), click, { class: 'quiet', title, 'aria-label': title });
}
