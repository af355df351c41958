import { nanoid } from 'nanoid';
import {
  type Behaviour,
  type CallOf,
  createNode,
  type DistOptions,
  genServer,
  hasCode,
  isDown,
  type Pid,
  type Self,
  type ServerSelf,
  startDistribution,
  VaktError,
} from '../../../runtime/index.js';
import type { ShellConnection, ShellReply, ShellRequest } from '../messages.js';
import { accountName } from './socket.js';

/** The name under which a node that allows it offers its shell to other nodes. */
export const REMOTE_SHELL = 'vakt.shell';

interface Visitor {
  readonly pid: Pid;
  readonly account: string;
}

interface RemoteShellProtocol {
  calls: { request: CallOf<{ request: ShellRequest }, ShellReply> };
  casts: Record<never, never>;
}

/** A session for a process on another node. It ends when that does. */
export function remoteShell(
  open: (operator: string) => Promise<ShellConnection>,
): Behaviour<Visitor> {
  return genServer({
    async init({ pid, account }: Visitor, self: ServerSelf) {
      const session = self.own(await open(account));
      session.onOutput = (text) => self.send(pid, { type: 'output', text });
      self.monitor(pid);
      return { session };
    },
    calls: {
      request: ({ session }, { request }: { request: ShellRequest }, self) =>
        self.replyWhen(session.request(request)),
    },
    info: (_, message, self) => (isDown(message) ? self.stop() : undefined),
  });
}

/** Attaches to the node at `host:port`, as a hidden node that lasts as long as the shell. */
export async function attachRemote(
  address: string,
  options: Pick<DistOptions, 'cookie' | 'address'>,
): Promise<ShellConnection> {
  const node = createNode({ name: `shell-${nanoid(8)}` });
  try {
    const dist = await startDistribution(node, { ...options, port: 0, hidden: true });
    const name = await dist.connect(address);
    const self = await new Promise<Self>((resolve) =>
      node.spawn((self) => new Promise(() => resolve(self))),
    );
    const visitor: Visitor = { pid: self.pid, account: accountName() };
    const session = await dist
      .spawn<RemoteShellProtocol>(name, REMOTE_SHELL, visitor)
      .catch((error) => {
        if (!hasCode(error, 'undef')) throw error;
        throw new VaktError(
          'not_allowed',
          `Node ${name} allows no remote shell. Set shell.remote there.`,
        );
      });
    const connection: ShellConnection = {
      node: name,
      onOutput: () => {},
      request: (request) => node.call(session, { type: 'request', request }, { timeout: Infinity }),
      closed: node.stopped.then(() => {}),
      close: () => node.stop(),
    };
    void relay(self, session, connection);
    return connection;
  } catch (error) {
    await node.stop();
    throw error;
  }
}

async function relay(self: Self, session: Pid, connection: ShellConnection): Promise<void> {
  self.monitor(session);
  for (let message = await self.receive(); !isDown(message); message = await self.receive()) {
    connection.onOutput(String(message.text));
  }
  await connection.close();
}
