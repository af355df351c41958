// A simulated rack: one worker moves boards about, and another crashes now and then.
import { genServer, hasCode, type Self, supervisor, type Vakt } from 'vakt';
import {
  type Board,
  type BoardRow,
  boardInserted,
  boardOnFire,
  boardRemoved,
  fireIn,
  registerBoardEvents,
  serveBoardMib,
} from './board.js';

const POWER: Board = { slot: 1, name: 'psu-1', type: 'power' };
const LINE: Board = { slot: 7, name: 'line-7', type: 'line' };
const SPARE: Board = { slot: 8, name: 'line-8', type: 'line' };

async function insert({ snmp, eva }: Vakt, board: Board): Promise<void> {
  const row = { boardIndex: board.slot, boardName: board.name, boardType: board.type };
  await snmp.table<BoardRow>('boardTable').insert(row);
  await boardInserted(eva, board);
}

async function remove({ snmp, eva }: Vakt, board: Board): Promise<void> {
  await eva.clearAlarm(fireIn(board.slot)).catch((error) => {
    // An operator may have cleared it already.
    if (!hasCode(error, 'no_such_active_alarm')) throw error;
  });
  await snmp.table<BoardRow>('boardTable').delete({ boardIndex: board.slot });
  await boardRemoved(eva, board);
}

async function technician(self: Self, vakt: Vakt): Promise<void> {
  for (;;) {
    await self.sleep(10_000);
    await insert(vakt, SPARE);
    await self.sleep(10_000);
    await boardOnFire(vakt.eva, SPARE);
    await self.sleep(15_000);
    await remove(vakt, SPARE);
  }
}

const thermometer = genServer({
  init(_, self) {
    self.sendInterval(5000, { type: 'measure' });
    return { readings: 0 };
  },
  info(state) {
    state.readings++;
    if (state.readings === 9) throw new Error('The sensor gave no reading (a crash on purpose)');
  },
});

/** Fills the rack, sets one board on fire, and starts the two workers. */
export async function runRack(vakt: Vakt): Promise<void> {
  await registerBoardEvents(vakt.eva);
  serveBoardMib(vakt);
  await insert(vakt, POWER);
  await insert(vakt, LINE);
  await boardOnFire(vakt.eva, LINE);
  await vakt.node.startApplication({
    id: 'rack',
    name: 'rack_sup',
    start: supervisor({
      intensity: 10,
      children: [
        { id: 'technician', name: 'technician', start: technician, args: vakt },
        { id: 'thermometer', name: 'thermometer', start: thermometer },
      ],
    }),
  });
}
