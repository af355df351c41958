// Durable sendAlarm in a whole system, beside an Erlang gen_server on Mnesia. Neither logs.
import { type Eva, start } from 'vakt';
import { alarmRate } from './alarm-load.js';
import { erlang, judge, medians, show, withTempDir } from './harness.js';

const IN_FLIGHT = 256;

function withEva(fsync: boolean, measure: (eva: Eva) => Promise<number>): Promise<number> {
  return withTempDir(async (dataDir) => {
    const vakt = await start({ dataDir, fsync });
    return measure(vakt.eva).finally(vakt.stop);
  });
}

async function erlangAtItsBest(total: number, senders: number): Promise<number> {
  const usual = await erlang('alarms', [total, senders]);
  return Math.max(usual, await erlang('alarms', [total, senders], ['+S', '1']));
}

/** The first alarms are not timed: they have the code compiled, as it is in a running service. */
function rateAfter(first: number, timed: number): Promise<number> {
  return withEva(true, async (eva) => {
    await alarmRate(eva, first, IN_FLIGHT);
    return alarmRate(eva, timed, IN_FLIGHT);
  });
}

const loaded = await medians({
  vakt: () => rateAfter(25_600, 76_800),
  erlang: () => erlangAtItsBest(25_600, IN_FLIGHT),
});
show(`${IN_FLIGHT} in flight`, 'alarms/s', loaded);
judge('against Erlang', loaded.vakt / loaded.erlang, { atLeast: 5 });

const single = await medians({
  'vakt with fsync': () => withEva(true, (eva) => alarmRate(eva, 1000, 1)),
  'vakt without': () => withEva(false, (eva) => alarmRate(eva, 5000, 1)),
  'erlang without': () => erlangAtItsBest(5000, 1),
});
show('one at a time', 'alarms/s', single);

const growing = await medians({
  '1,000': () => rateAfter(1000, 20_000),
  '100,000': () => rateAfter(100_000, 20_000),
});
show('by active alarms', 'alarms/s', growing);
judge('cost at 100,000 over cost at 1,000', growing['1,000'] / growing['100,000'], {
  atMost: 1.25,
});
