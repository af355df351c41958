import { type Behaviour, genServer, messageOf, supervisor } from '../../runtime/index.js';
import type { ShellClients } from './helpers/helper.js';
import type { ShellConnection } from './messages.js';
import { REMOTE_SHELL, remoteShell } from './transport/remote.js';
import { accountName, serveSocket } from './transport/socket.js';

/** Opens a session in this program. What it does to alarms is logged under `account`. */
export async function openShell(
  clients: ShellClients,
  account: string = accountName(),
): Promise<ShellConnection> {
  // The evaluator loads the inspector, which a node that nobody attaches to can do without.
  const { ShellSession } = await import('./session.js');
  return new ShellSession(clients, `shell:${account}`);
}

/** The process that lets shells attach: through `dataDir` if it is given, and from other nodes. */
export function shellSupervisor(
  clients: ShellClients,
  { dataDir, remote }: { dataDir?: string; remote: boolean },
): Behaviour<void> {
  const start = genServer({
    async init(_, self) {
      if (remote)
        self.own(
          clients.dist.expose(
            REMOTE_SHELL,
            remoteShell((account) => openShell(clients, account)),
          ),
        );
      if (dataDir === undefined) return;
      // A node on a file system that has no sockets is still a working node.
      await serveSocket(self, dataDir, () => openShell(clients)).catch((error) =>
        self.node.logger.warn(`No shell can attach through ${dataDir}: ${messageOf(error)}`),
      );
    },
  });
  return supervisor({
    intensity: 10,
    period: 1000,
    children: [{ id: 'shell_server', name: 'shell_server', start }],
  });
}
