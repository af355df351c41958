import { type Clock, VaktError } from '../../runtime/index.js';

/** The outcome of `work`, or `timeout` if that takes more than `patience` milliseconds. */
export async function within<T>(clock: Clock, patience: number, work: T): Promise<Awaited<T>> {
  let giveUp: (error: Error) => void = () => {};
  const overdue = new Promise<never>((_, reject) => {
    giveUp = reject;
  });
  const timer = clock.after(patience, () => {
    giveUp(new VaktError('timeout', `No server answered in ${patience / 1000} s. Try again.`));
  });
  try {
    return await Promise.race([work, overdue]);
  } finally {
    timer.cancel();
  }
}
