import { startVirtualSystem } from '../../support/fixtures.js';

export const FIRE = { faultId: 'f1', sender: { board: 7 }, cause: 'fire' };

/** A system with the alarm `boardFailure` and the event `boardRemoved`, and all that it tells. */
export async function startEva(config = {}) {
  const vakt = await startVirtualSystem(config);
  await vakt.eva.registerAlarm('boardFailure', { class: 'equipment', severity: 'minor' });
  await vakt.eva.registerEvent('boardRemoved');
  const notices = [];
  await vakt.eva.addAdaptation({ event: (_, notice) => void notices.push(notice) });
  /** The notices since the last look, with an event's or an alarm's name after its tag. */
  const told = async () => {
    await vakt.clock.settle();
    return notices
      .splice(0)
      .map(({ type, name, event, alarm }) => `${type} ${name ?? (event ?? alarm).name}`);
  };
  return { ...vakt, notices, told };
}
