import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CHROMIUM, eventually, useBrowser } from '../apps/console/browser.js';
import { startVirtualSystem } from '../support/fixtures.js';
import { describeWith } from '../support/programs.js';

describeWith(CHROMIUM, 'the oscilloscope in Chromium', () => {
  const open = useBrowser();

  test('an operator draws a diagram, sets a trigger, and looks at its snapshot', async () => {
    const vakt = await startVirtualSystem({ http: { port: 0 } });
    const { deltaq, clock } = vakt;
    const page = await open(vakt, 'oscilloscope');
    await page.getByText('No probes yet').waitFor();

    await page.getByRole('button', { name: 'Edit diagram' }).click();
    await page.getByLabel('Diagram', { exact: true }).fill('job = p:pick[0.5, 0.6](x, y);');
    await page.getByRole('button', { name: 'Apply' }).click();
    await page.getByText('Line 1, column 13: the probabilities sum to 1.1').waitFor();
    await page
      .getByLabel('Diagram', { exact: true })
      .fill('job = p:pick[0.5, 0.5](x, "<b>y</b>");');
    await page.getByRole('button', { name: 'Apply' }).click();
    await page.getByRole('button', { name: '<b>y</b>', exact: true }).waitFor();

    await page.getByRole('button', { name: 'Settings of job' }).click();
    await page.getByLabel('Bin width').fill('-1');
    await page.getByLabel('Bins').fill('100');
    await page.getByText('dMax = 0.5 ms × 100 = 50 ms').waitFor();
    const qta = { '25% within': '5', '50% within': '10', '75% within': '20', 'May fail': '5' };
    for (const [label, value] of Object.entries(qta)) await page.getByLabel(label).fill(value);
    await page.getByLabel('Fire when too many fail').check();
    await page.getByRole('dialog').getByRole('button', { name: 'Save' }).click();
    await eventually(async () => (await deltaq.getProbe('job')).settings).toEqual({
      exponent: -1,
      bins: 100,
      qta: { p25: 5, p50: 10, p75: 20, maxFailure: 0.05 },
      triggers: { percentiles: false, failure: true },
    });

    deltaq.failSpan(deltaq.startSpan('job'));
    await clock.advance(1000);
    await page.getByText('failure trigger').waitFor();
    await page.getByText(/\(fired\) · 1 samples, 0 timed out, 1 failed/).waitFor();

    await page.getByRole('button', { name: 'x', exact: true }).click();
    await page.getByRole('figure', { name: 'x', exact: true }).waitFor({ state: 'detached' });
  });

  test('a diagram is loaded from a file as Windows saves it, and saved again', async () => {
    const page = await open(await startVirtualSystem({ http: { port: 0 } }), 'oscilloscope');
    const buffer = Buffer.from('\ufeffkö = a -> b;\r\n', 'utf16le');
    await page
      .locator('input[type=file]')
      .setInputFiles({ name: 'a.dq', mimeType: 'text/plain', buffer });
    await page.getByRole('figure', { name: 'kö' }).waitFor();
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name: 'Save' }).click(),
    ]);
    expect(readFileSync(await download.path(), 'utf8')).toBe('kö = a -> b;\n');
  });
});
