import { expect, test } from 'vitest';
import { CHROMIUM, useBrowser } from '../../apps/console/browser.js';
import { startConsole } from '../../apps/console/support.js';
import { KEY, REFRESH } from '../../apps/status/support.js';
import { startSystem } from '../../support/fixtures.js';
import { describeWith } from '../../support/programs.js';

describeWith(CHROMIUM, 'the Status page', () => {
  const open = useBrowser();

  test('it shows the farm as text, narrows to a template, and lets a node go', async () => {
    const bus = { multicast: false, key: KEY, refreshInterval: 500 };
    const vakt = await startConsole({ name: 'here', status: bus });
    const far = await startSystem({
      name: 'far',
      status: { ...bus, peers: [vakt.status.endpoint] },
    });
    far.status.template('errors', { description: 'why', ids: ['fault'] });
    far.status.error('fault', '<img src=x>', REFRESH);
    far.status.info('load', 3, REFRESH);
    const page = await open(vakt, 'status');
    const shows = (selector) =>
      expect.poll(() => page.locator(selector).innerText(), { timeout: 30_000 });

    await shows('.table').toMatch(/fault.*far.*<img src=x>.*load/s);
    await page.getByRole('button', { name: 'errors' }).click();
    await shows('.table').not.toContain('load');
    await shows('.table').toContain('fault');

    const set = await vakt.api('PUT', '/api/status/nodes/far/level', { level: 'debug' });
    expect([set.status, far.status.level]).toEqual([200, 'debug']);
    await far.stop();
    await shows('.stats').toMatch(/far\s+stopped/);
    await shows('.table').toContain('No events');
  });
});
