import { hasCode } from '../../runtime/index.js';
import { type Oid, type Session, startsWith, type Varbind } from '../snmp/index.js';

// These are numbers so that a session needs no MIB module loaded.
const RFC_1224 = [1, 3, 6, 1, 3, 24, 1];
const ALERTS_ENABLED = [...RFC_1224, 1, 3];
const ALERT_ID = [...RFC_1224, 2, 1, 1, 1];
const ALERT_DATA = [...RFC_1224, 2, 1, 1, 2];
const VAKT_ALERT_OBJECTS = [1, 3, 6, 1, 4, 1, 8072, 9999, 9999, 4, 1, 1];
const LOG_IDENTITY = [...VAKT_ALERT_OBJECTS, 1];
const OLDEST_ID = [...VAKT_ALERT_OBJECTS, 2];

const PAGE_SIZE = 50;

/** What one request tells of an agent's alerts. A scalar that the agent lacks is undefined. */
export interface LogPage {
  readonly alertsEnabled: number | undefined;
  readonly identity: number | undefined;
  readonly oldestId: number | undefined;
  readonly rows: readonly { readonly id: number; readonly data: Buffer }[];
}

/** Reads the pin, and the rows of the log that come after an id. */
export async function readPage(session: Session, after: number): Promise<LogPage> {
  const scalars = [ALERTS_ENABLED, LOG_IDENTITY, OLDEST_ID];
  const asked = [...scalars, [...ALERT_DATA, after]];
  const varbinds = await (session.version === '1'
    ? session.getNext(asked)
    : session.getBulk(asked, PAGE_SIZE, scalars.length));
  const [alertsEnabled, identity, oldestId] = scalars.map((oid, at) => {
    const varbind = varbinds[at];
    return varbind?.type === 'Integer' && startsWith(varbind.oid, oid) ? varbind.value : undefined;
  });
  const rows = varbinds.slice(scalars.length).flatMap(({ oid, value }) => {
    const isRow = startsWith(oid, ALERT_DATA) && Buffer.isBuffer(value);
    return isRow ? { id: oid.at(-1) as number, data: value } : [];
  });
  return { alertsEnabled, identity, oldestId, rows };
}

function integerAt(oid: Oid, value: number): Varbind {
  return { oid, type: 'Integer', value };
}

/** Lets the alerts flow again. */
export async function enableAlerts(session: Session): Promise<void> {
  await session.set([integerAt([...ALERTS_ENABLED, 0], 1)]);
}

/** Takes rows out of this manager's log. One that is gone already is no fault. */
export async function removeAlerts(session: Session, ids: readonly number[]): Promise<void> {
  try {
    await session.set(ids.map((id) => integerAt([...ALERT_ID, id], id)));
  } catch (error) {
    if (!hasCode(error, 'noCreation', 'noSuchName')) throw error;
    if (ids.length > 1) for (const id of ids) await removeAlerts(session, [id]);
  }
}
