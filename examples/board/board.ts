// The resource code and its SNMP mapping. The first half knows nothing of SNMP.
import { fileURLToPath } from 'node:url';
import type { Eva, Event, Vakt } from 'vakt';

export interface Board {
  readonly slot: number;
  readonly name: string;
  readonly type: string;
}

export async function registerBoardEvents(eva: Eva): Promise<void> {
  await eva.registerEvent('boardRemoved', { log: true });
  await eva.registerEvent('boardInserted', { log: false });
  await eva.registerAlarm('boardFailure', { log: true, class: 'equipment', severity: 'minor' });
}

export function boardInserted(eva: Eva, { slot, name, type }: Board): Promise<void> {
  return eva.sendEvent('boardInserted', { sender: { board: slot }, extra: { name, type } });
}

export function boardRemoved(eva: Eva, { slot, name, type }: Board): Promise<void> {
  return eva.sendEvent('boardRemoved', { sender: { board: slot }, extra: { name, type } });
}

/** A fault id is any data. One made from the slot is the same after a restart. */
export function fireIn(slot: number): unknown {
  return { fire: slot };
}

export function boardOnFire(eva: Eva, { slot, name, type }: Board): Promise<void> {
  const report = { faultId: fireIn(slot), sender: { board: slot }, extra: { name, type } };
  return eva.sendAlarm('boardFailure', { ...report, cause: 'fire' });
}

export type BoardRow = { boardIndex: number; boardName: string; boardType: string };

function rowOf({ sender, extra }: Event): BoardRow {
  const { board } = sender as { board: number };
  const { name = `board ${board}`, type = '' } = (extra ?? {}) as Partial<Board>;
  return { boardIndex: board, boardName: name, boardType: type };
}

/** Serves BOARD-MIB, and gives the three events their notifications. */
export function serveBoardMib({ snmp, eva }: Vakt): void {
  snmp.loadMib(fileURLToPath(new URL('BOARD-MIB.mib', import.meta.url)));
  eva.snmp.registerEvents([
    { name: 'boardInserted', map: rowOf },
    { name: 'boardRemoved', map: rowOf },
  ]);
  eva.snmp.registerAlarms([
    {
      name: 'boardFailure',
      map(alarm) {
        const values = rowOf(alarm);
        const cause = alarm.cause === 'fire' ? 'fire' : undefined;
        return { object: snmp.instanceOid('boardName', values), cause, values };
      },
    },
  ]);
}
