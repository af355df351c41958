import { type Behaviour, genServer, type ServerSelf } from '../../../runtime/index.js';
import type { AlertmanagerSettings } from './config.js';
import type { Outbox } from './outbox.js';
import { post } from './post.js';

const BATCH = 256;
const FIRST_RETRY = 500;
const LONGEST_RETRY = 30_000;

interface State {
  /** Posts that have failed since one last got through. */
  failures: number;
}

type Prompt = { type: 'due' | 'repeat' | 'retry' };

/** The process that empties an outbox into one Alertmanager, and tries until that works. */
export function poster(url: URL, outbox: Outbox, settings: AlertmanagerSettings): Behaviour<void> {
  const place = `Alertmanager at ${url.origin}`;

  /** Posts all that is due. Gives the reason if some of it is left. */
  async function deliver(self: ServerSelf): Promise<string | undefined> {
    for (let alerts = outbox.next(BATCH); alerts.length > 0; alerts = outbox.next(BATCH)) {
      const outcome = await post(self, url, alerts, settings);
      if (outcome.type === 'failed') return outcome.reason;
      if (outcome.type === 'refused') {
        self.node.logger.warn(`${place} refused alerts, with ${outcome.reason}.`);
      }
      outbox.delivered(alerts);
    }
    return undefined;
  }

  async function info(state: State, { type }: Prompt, self: ServerSelf): Promise<void> {
    const { logger } = self.node;
    if (state.failures > 0 && type !== 'retry') return;
    // One that was away may have restarted, and forgotten all.
    if (type !== 'due') outbox.repeatAll();
    const reason = await deliver(self);
    if (reason === undefined) {
      if (state.failures > 0) logger.info(`${place} takes alerts again.`);
      state.failures = 0;
      return;
    }
    if (state.failures === 0) logger.warn(`${place} takes no alerts (${reason}). They will wait.`);
    self.sendAfter(Math.min(FIRST_RETRY * 2 ** state.failures++, LONGEST_RETRY), { type: 'retry' });
  }

  return genServer({
    trapExit: true,
    init(_, self): State {
      outbox.onDue = () => self.send(self.pid, { type: 'due' });
      outbox.onDue();
      self.sendInterval(settings.resendInterval, { type: 'repeat' });
      return { failures: 0 };
    },
    info,
    terminate: (state, _, self) => state.failures === 0 && deliver(self),
  });
}
