import { expect, test } from 'vitest';
import { tempDir } from '../../support/fixtures.js';
import { describeWith, launch, run } from '../../support/programs.js';

const NODE = `
  import { start } from 'vakt';
  const { eva, log, stop } = await start({ log: { dir: process.argv[1] } });
  const until = async (test) => {
    while (!(await test())) await new Promise((resolve) => setTimeout(resolve, 20));
  };
  await eva.registerEvent('tick');
  while ((await eva.getNoAlarms()) === 0) await eva.sendEvent('tick', { extra: 'x'.repeat(500) });
  for (let more = 0; more < 100; more++) await eva.sendEvent('tick');
  const [{ name, cause, count }] = await eva.getAlarms();
  console.log('full:', name, cause, count, (await log.getLogs())[0].operStatus);
  await until(async () => (await eva.getNoAlarms()) === 0);
  await eva.sendEvent('tick', { extra: 'after' });
  await until(async () => (await log.latest('events', { text: 'after' })).length > 0);
  const { badBytes } = await log.get('events').chunk();
  const last = await log.latest('events', { limit: 2 });
  console.log('resumed:', last.map(({ data }) => data.name).join(), badBytes);
  await stop();`;

describeWith({ prlimit: 'util-linux' }, 'under a limit on the size of files', () => {
  test('the node lives, raises one alarm, and resumes by itself when there is room', async () => {
    const command = [process.execPath, '--input-type=module', '-e', NODE, tempDir()];
    const node = launch('prlimit', ['--fsize=20000:', ...command]);
    await node.waitFor(/^full: .*\n/m);
    await run('prlimit', [`--pid=${node.child.pid}`, '--fsize=unlimited:']);
    expect(await node.exited).toMatchObject({
      code: 0,
      stdout: 'full: log_file_error EFBIG 1 down\nresumed: clear_alarm,tick 0\n',
    });
  });
});
