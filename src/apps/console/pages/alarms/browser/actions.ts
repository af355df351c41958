import { ask, field, formatCount, h, select, toast, type View } from '../../../browser/index.js';
import type { AlarmRow } from '../../../wire.js';
import type { Outcome } from '../wire.js';

const OPERATOR_KEY = 'vakt.operator';
const HOUR = 3_600_000;
/** How many alarms go in one request. */
const BATCH = 10_000;

const SHELF_TIMES = {
  [HOUR / 4]: '15 minutes',
  [HOUR]: '1 hour',
  [4 * HOUR]: '4 hours',
  [24 * HOUR]: '1 day',
  [7 * 24 * HOUR]: '1 week',
  chosen: 'Until a time…',
};

const ACTIONS = {
  acknowledge: ['Acknowledge', 'Acknowledged', 'It holds until the alarm clears or gets graver.'],
  unacknowledge: ['Unacknowledge', 'Unacknowledged', 'It will wait for an operator again.'],
  shelve: ['Shelve', 'Shelved', 'Until then, managers are not told when the fault is raised.'],
  unshelve: ['Unshelve', 'Unshelved', 'Managers are told of a raise that was held back.'],
  clear: ['Clear', 'Cleared', 'If the fault remains, its program may not raise it again.'],
} as const;

/** What an operator can do to alarms. */
export type ActionName = keyof typeof ACTIONS;

/** The word on an action's button. */
export function labelOf(action: ActionName): string {
  return ACTIONS[action][0];
}

function counted(count: number): string {
  return `${formatCount(count)} ${count === 1 ? 'alarm' : 'alarms'}`;
}

function shelfControls(view: View): { fields: HTMLElement[]; until(): number } {
  const time = h('input', { type: 'datetime-local' });
  const timeField = field('Until', time);
  const length = select('For', SHELF_TIMES, (value) => {
    time.required = value === 'chosen';
    timeField.hidden = !time.required;
  });
  length.value = String(HOUR);
  timeField.hidden = true;
  return {
    fields: [field('For', length), timeField],
    until: () => (time.required ? Date.parse(time.value) : view.api.now() + Number(length.value)),
  };
}

async function send(
  view: View,
  action: ActionName,
  indexes: number[],
  fields: object,
): Promise<void> {
  let done = 0;
  for (let at = 0; at < indexes.length; at += BATCH) {
    const body = { ...fields, indexes: indexes.slice(at, at + BATCH) };
    done += (await view.api.send<Outcome>('POST', `/api/alarms/${action}`, body)).done;
  }
  const gone = done < indexes.length ? ` ${counted(indexes.length - done)} had cleared.` : '';
  toast(`${ACTIONS[action][1]} ${counted(done)}.${gone}`);
}

/** Asks who acts and why, and then acts. Resolves to whether it was done. */
export function perform(view: View, action: ActionName, alarms: AlarmRow[]): Promise<boolean> {
  const [label, , consequence] = ACTIONS[action];
  const known = localStorage.getItem(OPERATOR_KEY) ?? '';
  const by = h('input', { required: true, maxlength: 255, value: known, autofocus: !known });
  const takesNote = action === 'acknowledge' || action === 'shelve';
  const note = takesNote ? h('input', { maxlength: 4096, autofocus: !!known }) : undefined;
  const shelf = action === 'shelve' ? shelfControls(view) : undefined;
  return ask({
    title: `${label} ${alarms.length === 1 ? alarms[0]?.name : counted(alarms.length)}`,
    content: [
      h('p', { class: 'muted' }, consequence),
      shelf?.fields,
      field('Your name', by),
      note && field('Note', note),
    ],
    action: label,
    isDangerous: action === 'clear',
    submit() {
      localStorage.setItem(OPERATOR_KEY, by.value);
      const fields = { by: by.value, note: note?.value, until: shelf?.until() };
      return send(
        view,
        action,
        alarms.map(({ index }) => index),
        fields,
      );
    },
  });
}
