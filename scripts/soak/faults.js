import { setTimeout as sleep } from 'node:timers/promises';
import { sendMalformed } from './malformed.js';

async function killProcesses({ subject, dice, note }) {
  // Few enough that no supervisor is right to give up.
  for (let killed = 0; killed < 3; killed++) {
    note(`killed ${await subject.ask('killProcess', dice.below(1e6))}`);
    await sleep(150);
  }
}

async function withFullDisk({ subject, dice, note }, during) {
  const bytes = dice.pick([0, dice.below(100_000), dice.below(1_000_000)]);
  note(`files limited to ${bytes} bytes`);
  await subject.limitFiles(bytes);
  await sleep(200 + dice.below(200));
  await during();
  if (!subject.signal.aborted) await subject.limitFiles('unlimited');
}

async function killNode({ subject, dice }) {
  await sleep(dice.below(400));
  await subject.kill();
}

async function killApplication({ subject, dice, note }) {
  note(`killed ${await subject.ask('killRoot', dice.below(1e6))}`);
  const isStopped = subject.exited.then(() => true);
  if (!(await Promise.race([isStopped, sleep(30_000, false, { ref: false })]))) {
    throw new Error('The node did not stop when it lost a permanent application.');
  }
}

/** What the node must live through. */
export const SURVIVABLE = {
  'killed processes': killProcesses,
  'malformed input': sendMalformed,
  'a full disk': (run) => withFullDisk(run, async () => {}),
  'killed processes on a full disk': (run) => withFullDisk(run, () => killProcesses(run)),
};

/** What ends the node. It is then started again on the same data. */
export const FATAL = {
  'kill -9': killNode,
  'kill -9 on a full disk': (run) => withFullDisk(run, () => killNode(run)),
  'a killed application': killApplication,
};
