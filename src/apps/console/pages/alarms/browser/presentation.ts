import {
  type Child,
  type Column,
  facts,
  formatAge,
  formatCount,
  formatData,
  formatTime,
  h,
  SEVERITIES,
  severityBadge,
  tag,
} from '../../../browser/index.js';
import type { Action, AlarmRow } from '../../../wire.js';

/** More than a cell can show. */
const CELL_TEXT = 300;

function tagsOf({ acknowledged, shelved, flapping, restored }: AlarmRow): Child {
  return [
    !acknowledged && !shelved && tag('new', 'accent'),
    acknowledged && tag(`✓ ${acknowledged.by}`, 'good'),
    shelved && tag('shelved'),
    flapping && tag('flapping', 'major'),
    restored && tag('restored', 'indeterminate'),
  ];
}

/** MESH sends all its alarms as one sender, and names the measurement in `extra`. */
function senderOf({ sender, extra }: AlarmRow): unknown {
  const measId = (extra as { measId?: unknown } | null | undefined)?.measId;
  return typeof measId === 'string' ? `${measId} · ${formatData(sender)}` : sender;
}

function dataColumn(
  title: string,
  read: (alarm: AlarmRow) => unknown,
  width: string,
): Column<AlarmRow> {
  const text = (alarm: AlarmRow): string => formatData(read(alarm)).slice(0, CELL_TEXT);
  return { title, width, cell: text, sortBy: text };
}

/** The columns of the alarm list. */
export function alarmColumns(now: () => number): Column<AlarmRow>[] {
  return [
    {
      title: 'Severity',
      width: '8.25rem',
      cell: ({ severity }) => severityBadge(severity),
      sortBy: ({ severity }) => SEVERITIES.indexOf(severity),
    },
    {
      title: 'Alarm',
      width: 'minmax(9rem, 4fr)',
      cell: ({ name }) => h('span', { class: 'name' }, name),
      sortBy: ({ name }) => name,
    },
    dataColumn('Sender', senderOf, 'minmax(6rem, 3fr)'),
    dataColumn('Cause', ({ cause }) => cause, 'minmax(6rem, 5fr)'),
    { title: 'State', width: 'minmax(5.25rem, 2fr)', cell: tagsOf },
    {
      title: 'Count',
      width: '3.75rem',
      isNumeric: true,
      cell: ({ count }) => formatCount(count),
      sortBy: ({ count }) => count,
    },
    {
      title: 'Age',
      width: '4.25rem',
      isNumeric: true,
      cell: ({ firstTime }) => formatAge(firstTime, now()),
      sortBy: ({ firstTime }) => -firstTime,
    },
  ];
}

function actionFacts(title: string, action: (Action & { until?: number }) | undefined): Child {
  if (action === undefined) return undefined;
  const { by, time, until, note } = action;
  const entries = { By: by, At: formatTime(time), Until: until && formatTime(until), Note: note };
  return h('section', {}, h('h3', {}, title), facts(entries));
}

/** All that is known of one alarm. */
export function alarmDetails(alarm: AlarmRow): Child {
  const { severity, sender, cause, extra, faultId, count, firstTime, time } = alarm;
  return [
    facts({
      Severity: severityBadge(severity),
      Class: alarm.class,
      Sender: formatData(sender),
      Cause: formatData(cause),
      Extra: formatData(extra),
      Raised: formatTime(firstTime),
      Repeated: count > 1 && `${formatTime(time)}\n${formatCount(count)} raises in all`,
      Flapping: alarm.flapping && `Held active; last ${alarm.flapping}`,
      Restored: alarm.restored && 'Not confirmed since the restart',
      Fault: formatData(faultId),
      Index: alarm.index,
    }),
    actionFacts('Acknowledged', alarm.acknowledged),
    actionFacts('Shelved', alarm.shelved),
  ];
}
