import { isIPv6 } from 'node:net';
import { type Behaviour, genServer } from '../../../runtime/index.js';
import type { Bus } from '../bus/bus.js';
import { eventOf } from '../bus/messages.js';
import type { RelaySettings } from '../config.js';
import { matchesAny } from '../id.js';
import { passes } from '../priority.js';
import { SYSLOG_FORMS } from './syslog.js';

/** The address to send from: loopback if that reaches the collector. */
function ownAddress(collector: string): string {
  if (isIPv6(collector)) return collector === '::1' ? '::1' : '::';
  return /^(127\.|localhost$)/.test(collector) ? '127.0.0.1' : '0.0.0.0';
}

/** The process that passes causal events on to one syslog collector. */
export function relayServer(bus: Bus, settings: RelaySettings): Behaviour<void> {
  const { address, port, format, facility, level, patterns } = settings;
  return genServer({
    async init(_, self) {
      const own = { address: ownAddress(address), port: 0 };
      const socket = self.own(await self.node.network.bind(own, () => {}));
      self.own(
        bus.on('event', (message) => {
          const { causal, priority, id } = message.body;
          if (!causal || !passes(priority, level) || !matchesAny(patterns, id)) return;
          socket.send(SYSLOG_FORMS[format](eventOf(message), facility), { address, port });
        }),
      );
      bus.askPeers();
    },
  });
}
