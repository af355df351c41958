import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CHROMIUM, useBrowser } from '../../apps/console/browser.js';
import { PATIENT } from '../../apps/traces/support.js';
import { startSystem } from '../../support/fixtures.js';
import { describeWith } from '../../support/programs.js';

describeWith(CHROMIUM, 'the page of traces', () => {
  const open = useBrowser();

  test('follows traces, narrows them by emitter, severity and text, and exports them', async () => {
    const vakt = await startSystem({ http: { port: 0 } });
    const pump = vakt.traces.emitter({ name: 'pump', category: 'Plant.Water' });
    pump.error('<b>dry</b>');
    pump.info('primed');
    vakt.traces.emitter({ name: 'till', category: 'Shop' }).error('jammed');
    const page = await open(vakt, 'traces');
    const shows = (...messages) =>
      expect
        .poll(() => page.locator('.row > :last-child').allTextContents(), PATIENT)
        .toEqual(messages);
    await shows('jammed', 'primed', '<b>dry</b>');
    pump.error('leaking');
    await shows('leaking', 'jammed', 'primed', '<b>dry</b>');

    await page.getByTitle('Plant', { exact: true }).click();
    await shows('leaking', 'primed', '<b>dry</b>');
    await page.getByRole('group', { name: 'Severities' }).getByText('error').click();
    await shows('leaking', '<b>dry</b>');
    await page.getByRole('searchbox').fill('DRY');
    await shows('<b>dry</b>');
    await page.locator('.row').click();
    expect(await page.getByLabel('Details').textContent()).toContain('Plant.Water');

    await page.getByRole('button', { name: 'Export' }).click();
    await page.getByRole('combobox').selectOption('text');
    const download = page.waitForEvent('download');
    await page.getByRole('button', { name: 'Download' }).click();
    const text = readFileSync(await (await download).path(), 'utf8');
    expect(text).toMatch(/^.* error .*Plant.Water\/pump: <b>dry<\/b>\n$/);
  });
});
