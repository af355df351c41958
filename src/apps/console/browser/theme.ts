import { h } from './dom.js';

const DARK = '(prefers-color-scheme: dark)';
const KEY = 'vakt.theme';

/** Takes up the theme that was chosen last. Until one is, the system's applies. */
export function restoreTheme(): void {
  document.documentElement.style.colorScheme = localStorage.getItem(KEY) ?? '';
}

/** Changes between light and dark. */
export function toggleTheme(): void {
  const system = matchMedia(DARK).matches ? 'dark' : 'light';
  const next = (localStorage.getItem(KEY) ?? system) === 'dark' ? 'light' : 'dark';
  if (next === system) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, next);
  restoreTheme();
  dispatchEvent(new Event('themechange'));
}

/** Calls `redraw` whenever the colours change. */
export function onThemeChange(redraw: () => void, signal: AbortSignal): void {
  addEventListener('themechange', redraw, { signal });
  matchMedia(DARK).addEventListener('change', redraw, { signal });
}

/** A variable of the theme, such as `accent`, as a colour that a canvas understands. */
export function colorOf(variable: string, opacity = 1): string {
  const color = `color-mix(in srgb, var(--${variable}) ${opacity * 100}%, transparent)`;
  const probe = document.body.appendChild(h('span', { hidden: true, style: { color } }));
  const computed = getComputedStyle(probe).color;
  probe.remove();
  return computed;
}
