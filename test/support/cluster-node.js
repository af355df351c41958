// A cluster node in a process of its own. It prints each event that its handlers are told of.
import { start } from 'vakt';

const vakt = await start(JSON.parse(process.argv[2]));
await vakt.eva.addAdaptation({
  event(_, notice) {
    if (notice.type === 'send_alarm' && notice.alarm.name === 'load')
      console.log(`told ${notice.alarm.faultId}`);
  },
});
process.on('SIGUSR2', () => vakt.cluster.takeover().then(() => console.log('took over')));
console.log(`ready on ${vakt.dist.port}`);
