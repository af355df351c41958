// The second node: it tries each link, and raises an alarm on the first node for a broken one.
import { fileURLToPath } from 'node:url';
import {
  hasCode,
  loadConfig,
  messageOf,
  runUntilStopped,
  type Self,
  start,
  supervisor,
} from 'vakt';
import { LINKS } from './links.js';

const vakt = await start(await loadConfig(fileURLToPath(new URL('checker.yaml', import.meta.url))));
const { eva, node } = vakt;
const interval = Number(process.env.CHECK_INTERVAL ?? 5000);

/** What is wrong with a URL, if anything. */
async function faultOf(url: string): Promise<string | undefined> {
  try {
    const response = await fetch(url, { method: 'HEAD', signal: AbortSignal.timeout(5000) });
    return response.ok ? undefined : `status ${response.status}`;
  } catch (error) {
    return messageOf(error);
  }
}

async function checkLinks(self: Self): Promise<void> {
  const broken = new Map<unknown, string>();
  for (const { linkName, linkTarget = '' } of await self.call(LINKS, { type: 'list' })) {
    const cause = await faultOf(linkTarget);
    if (cause !== undefined) broken.set(linkName, cause);
  }
  // Each send is logged and goes out as a trap, so only changes are sent.
  for (const { sender, faultId, restored } of await eva.getAlarms({ name: 'linkBroken' })) {
    if (!broken.has(sender)) await eva.clearAlarm(faultId);
    else if (!restored) broken.delete(sender);
  }
  for (const [link, cause] of broken) {
    await eva.sendAlarm('linkBroken', { faultId: { link }, sender: link, cause });
  }
}

async function checker(self: Self): Promise<never> {
  for (;;) {
    // The other node may be down for a while. Any other error is for the supervisor.
    await checkLinks(self).catch((error) => {
      if (!hasCode(error, 'noproc', 'noconnection', 'timeout', 'shutdown')) throw error;
    });
    await self.sleep(interval);
  }
}

await node.startApplication({
  id: 'checks',
  start: supervisor({ children: [{ id: 'checker', start: checker }] }),
});
console.log(`Checking the links every ${interval} ms`);
await runUntilStopped(vakt);
