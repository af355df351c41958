import { expect, test } from 'vitest';
import { NET_SNMP, netSnmp } from '../support/net-snmp.js';
import { describeWith, launch } from '../support/programs.js';

describeWith(NET_SNMP, 'the video example', () => {
  test('a manager sees three nodes at the root, and changes a stream two levels down', async () => {
    const example = launch(process.execPath, ['dist/examples/video/main.js', '0']);
    const [, port] = await example.waitFor(/127.0.0.1:(\d+) streamTable/);
    const { walk, set } = netSnmp(port, { mibs: 'mibs:examples/video' });
    const column = async (name) =>
      (await walk(name)).stdout
        .trim()
        .split('\n')
        .map((line) => line.split(': ').at(-1));
    await expect
      .poll(() => column('streamTitle'), { timeout: 20_000 })
      .toEqual(['Sunrise', 'Metropolis', 'Nosferatu']);

    expect((await set('streamRate."edge".1', '=', '20000')).stderr).toContain(
      'resourceUnavailable',
    );
    expect((await set('streamRate."edge".1', '=', '8000')).code).toBe(0);
    expect((await set('streamStatus."region".1', '=', 'destroy')).code).toBe(0);
    await expect.poll(() => column('streamRate'), { timeout: 20_000 }).toEqual(['8000', '4000']);
  });
});
