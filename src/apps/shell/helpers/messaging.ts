import type { Message, Pid, ReceiveOptions, Task } from '../../../runtime/index.js';
import { formatValue } from '../results.js';
import type { Helper, Surroundings } from './helper.js';
import { addressOf, type Target } from './processes.js';

/** Wakes a receive that the operator has given up, which would else take the next message. */
const GIVEN_UP = { type: 'given_up' };

async function receive(
  { self, signal }: Surroundings,
  matches?: (message: Message) => boolean,
  options?: ReceiveOptions,
): Promise<Message | undefined> {
  const giveUp = (): void => self.send(self.pid, GIVEN_UP);
  signal?.addEventListener('abort', giveUp);
  try {
    return await self.receive(
      (message) => message === GIVEN_UP || !matches || matches(message),
      options,
    );
  } finally {
    signal?.removeEventListener('abort', giveUp);
  }
}

/** Helpers with which the shell acts as a process. */
export function messagingHelpers(shell: Surroundings): Helper[] {
  const to = (target: Target): ReturnType<typeof addressOf> =>
    addressOf(shell.clients.node, target);
  return [
    {
      usage: 'spawn(fn)',
      summary: 'run async (self) => … as a process; the shell is self',
      run: (task: Task) => shell.self.spawn(task),
    },
    {
      usage: 'spawnLink(fn)',
      summary: 'the same, linked to the shell',
      run: (task: Task) => shell.self.spawn(task, { link: true }),
    },
    {
      usage: 'link(p)',
      summary: 'link the shell to a process',
      run: (target: Target) => shell.self.link(to(target) as Pid),
    },
    {
      usage: 'monitor(p)',
      summary: 'get a DOWN when a process ends',
      run: (target: Target) => shell.self.monitor(to(target)),
    },
    {
      usage: 'send(p, message)',
      summary: 'send a plain message',
      run: (target: Target, message: Message) => shell.self.send(to(target), message),
    },
    {
      usage: 'cast(p, message)',
      summary: 'cast to a server',
      run: (target: Target, message: Message) => shell.self.cast(to(target), message),
    },
    {
      usage: 'call(p, message)',
      summary: 'call a server',
      run: (target: Target, message: Message) => shell.self.call(to(target), message),
    },
    {
      usage: 'receive([test], [{ timeout }])',
      summary: "wait for a message in the shell's mailbox",
      run: (matches?: (message: Message) => boolean, options?: ReceiveOptions) =>
        receive(shell, matches, options),
    },
    {
      usage: 'flush()',
      summary: "print and drop what is in the shell's mailbox",
      async run() {
        const { self } = shell;
        for (let left = self.node.processInfo(self.pid)?.mailboxLength ?? 0; left > 0; left--) {
          const message = await self.receive(undefined, { timeout: 0 });
          if (message) shell.print(`Shell got ${formatValue(message, shell.display)}`);
        }
      },
    },
  ];
}
