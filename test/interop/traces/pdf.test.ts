import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { exportTraces } from 'vakt';
import { expect, test } from 'vitest';
import { all, FOREIGN, fileWith, numbers } from '../../apps/traces/support.js';
import { startSystem, tempDir } from '../../support/fixtures.js';
import { describeWith, run, runVakt } from '../../support/programs.js';

async function textOf(file) {
  const { stdout, stderr } = await run('pdftotext', ['-layout', file, '-']);
  expect(stderr).toBe('');
  return stdout;
}

describeWith({ pdftotext: 'poppler-utils' }, 'a PDF report, as poppler reads it', () => {
  test('has the emitters and the traces of a file', async () => {
    const report = join(tempDir(), 'report.pdf');
    await runVakt(['traces', fileWith(FOREIGN), '-o', report]);
    const text = await textOf(report);
    expect(text).toContain('3 traces, from 2016-06-10 05:43:31 to 2016-12-01 00:00:09 UTC.');
    expect(text).toMatch(/Plant\/Pump +1\n/);
    expect(text).toMatch(/14:21:16 +debug +Plant.Meters\/Meter reader +Café \| open/);
  });

  test('loses nothing at the end of a line or a page, or for want of a glyph', async () => {
    const { traces } = await startSystem();
    const words = numbers(0, 600).map((number) => `w${number}`);
    traces.info(words.slice(0, 300).join(' '));
    traces.error(words.slice(300).join('\n'));
    traces.info('日');
    const report = join(tempDir(), 'report.pdf');
    writeFileSync(report, Buffer.concat(await all(traces.export({ format: 'pdf' }))));
    const text = await textOf(report);
    expect(text.match(/\bw\d+/g)).toEqual(words);
    expect(text).toContain('\\u{65e5}');
    expect(text.match(/Time \(UTC\)/g).length).toBeGreaterThan(5);
  });

  test('is refused with a font that is none', async () => {
    const pieces = exportTraces([], { format: 'pdf', fontFile: fileWith('no font') });
    await expect(all(pieces)).rejects.toMatchObject({ code: 'bad_font' });
  });
});
