import { expect, test } from 'vitest';
import { SYSLOG_FORMS } from '../../../src/apps/status/relay/syslog.js';
import { eventBody, farm, REFRESH } from './support.js';

const EVENT = {
  ...eventBody(['count', 'x'], 5),
  node: 'n',
  host: 'h',
  time: Date.UTC(2030, 0, 5, 12),
};

test('the two forms have their fields in place', () => {
  expect(String(SYSLOG_FORMS.rfc5424(EVENT, 'local0'))).toBe(
    '<134>1 2030-01-05T12:00:00.000Z h a n count [vakt@8072.9999.9999 id="[count, x\\]"] [count, x]: 5',
  );
  expect(String(SYSLOG_FORMS.rfc3164({ ...EVENT, priority: 'alert' }, 'user'))).toMatch(
    /^<9>Jan {2}[56] \d\d:\d\d:00 h a\[n\]: \[count, x\]: 5$/,
  );
});

test.each([
  ['rfc3164', 1024],
  ['rfc5424', 2048],
])('a long message is cut for %s between characters', (form, size) => {
  const bytes = SYSLOG_FORMS[form]({ ...EVENT, payload: '€'.repeat(2000) }, 'user');
  expect(size - bytes.length).toBeOneOf([0, 1, 2]);
  expect(String(bytes)).toMatch(/€$/);
});

test('a relay passes on what fits its patterns and level, and no refresh', async () => {
  const { join, observe, clock, network } = await farm();
  const lines = [];
  const { address, port } = await network.bind({ address: '127.0.0.1', port: 0 }, (data) =>
    lines.push(String(data).replace(/.*\] /, '')),
  );
  const relays = [{ address, port, level: 'warning', patterns: ['disk', ['link', '_']] }];
  await observe({ collect: false, relays });
  const { status } = await join('a');
  status.warning('disk', 'full', REFRESH);
  status.notice('disk', 'filling');
  status.error(['link', 7], 'down');
  status.error('fan', 'stuck');
  await clock.advance(20_000);
  expect(lines).toEqual(['disk: full', '[link, 7]: down']);
});
