import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempDir } from '../support/fixtures.js';
import { NET_SNMP, netSnmp, snmptrapd } from '../support/net-snmp.js';
import { describeWith, launchVakt } from '../support/programs.js';

describeWith(NET_SNMP, 'the demo under Net-SNMP', () => {
  test.each(['2c', '1'])('a manager sees the board alarm and clears it in v%s', async (version) => {
    const trapd = await snmptrapd({ mibs: 'mibs:examples/board' });
    const config = join(tempDir(), 'vakt.json');
    const targets = [{ address: '127.0.0.1', port: trapd.port, version, community: 'public' }];
    writeFileSync(config, JSON.stringify({ snmp: { port: 0, targets } }));
    const demo = launchVakt(['start', '--demo', '--http-port', '0', config]);
    const [, port] = await demo.waitFor(/^vakt ready.* snmp 127.0.0.1:(\d+)/m);
    const reader = netSnmp(port, { auth: [`-v${version}`, '-c', 'public'] });
    const writer = netSnmp(port, { auth: [`-v${version}`, '-c', 'private'] });

    const walk = await reader.walk('currentAlarmTable');
    expect(walk.stderr).toBe('');
    const [, index] = walk.stdout.match(
      /currentAlarmInformation\.(\d+) = STRING: boardFailure from { board: 7 }: fire/,
    );
    const raise =
      version === '1'
        ? 'board Enterprise Specific Trap \\(\\S*boardFailure\\)'
        : 'BOARD-MIB::boardFailure';
    await trapd.waitFor(
      new RegExp(
        `${raise}[^]*currentAlarmSeverity.${index} = INTEGER: minor\\(3\\).*boardName.7 = STRING: line-7`,
      ),
    );

    expect((await reader.set(`currentAlarmSeverity.${index}`, '=', 'clear')).code).toBe(2);
    expect(await writer.set(`currentAlarmSeverity.${index}`, '=', 'clear')).toMatchObject({
      code: 0,
      stderr: '',
    });
    await trapd.waitFor(new RegExp(`alarmCleared[^]*currentAlarmEventIndex.${index} = `));
    expect((await reader.walk('currentAlarmTable')).stdout).not.toContain(`Information.${index} `);

    demo.child.kill('SIGTERM');
    expect((await demo.exited).code).toBe(0);
  });
});
