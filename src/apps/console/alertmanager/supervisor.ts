import {
  type Behaviour,
  type ChildSpec,
  type Node,
  parseConfig,
  supervisor,
} from '../../../runtime/index.js';
import { AlarmMirror } from '../alarm-mirror.js';
import { alertOf } from './alert.js';
import { type AlertmanagerConfig, alertmanagerSchema } from './config.js';
import { Outbox } from './outbox.js';
import { alertsUrl } from './post.js';
import { poster } from './poster.js';

/** How long a stop waits for the last alerts to go. */
const LAST_WORDS = 2000;

/** The adaptation that keeps Alertmanager told of the active alarms. SASL must be running. */
export function alertmanagerSupervisor(node: Node, config: AlertmanagerConfig): Behaviour<void> {
  const settings = parseConfig(alertmanagerSchema, config);
  const style = { ...settings, labels: { instance: node.name, ...settings.labels } };
  const targets = [settings.url].flat().map((url) => ({ url, outbox: new Outbox() }));
  const mirror = new AlarmMirror(node, {
    changed(alarm) {
      const alert = alertOf(alarm, style);
      for (const { outbox } of targets) outbox.put(alarm, alert, node.clock.now());
    },
    cleared({ index }) {
      for (const { outbox } of targets) outbox.resolve(index, node.clock.now());
    },
  });
  const posters = targets.map(
    ({ url, outbox }, at): ChildSpec => ({
      id: `poster_${at + 1}`,
      start: poster(alertsUrl(url), outbox, settings),
      shutdown: LAST_WORDS,
    }),
  );
  const children = [...posters, ...mirror.children('alertmanager')];
  return supervisor({ intensity: 10, period: 1000, children });
}
