import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { locate } from '../../support/programs.js';

/** What `describeWith` needs for a test in a browser. The console must have been built. */
export const CHROMIUM = { chromium: 'chromium' };

/**
 * Call it once in a suite: all its tests share one Chromium. It gives `open(vakt, pageId)`, which
 * resolves to a Playwright page that has the token. A test fails if its page throws, breaks the
 * content security policy, or asks anything of another origin.
 */
export function useBrowser() {
  let launching;
  afterAll(async () => (await launching)?.close());

  return async function open(vakt, pageId = 'alarms', { withToken = true, ...options } = {}) {
    launching ??= chromium.launch({
      executablePath: locate('chromium'),
      args: ['--disable-gpu', '--disable-quic'],
    });
    const viewport = { width: 1360, height: 800 };
    const context = await (await launching).newContext({ viewport, ...options });
    const { url, token } = vakt.console;
    const faults = [];
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    if (withToken) await context.addInitScript((t) => localStorage.setItem('vakt.token', t), token);
    const page = await context.newPage();
    page.setDefaultTimeout(30_000);
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('console', (message) => {
      if (/Content Security Policy|Trusted/.test(message.text())) faults.push(message.text());
    });
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== url) faults.push(`Fetched ${request.url()}`);
    });
    await page.goto(`${url}/#/${pageId}`);
    return page;
  };
}

export { eventually } from './support.js';
