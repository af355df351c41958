import { systemClock } from 'vakt/runtime';
import { expect, onTestFinished, test, vi } from 'vitest';

test('a delay too long for setTimeout is waited out in full, and Infinity sets no timer', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const fire = vi.fn();
  systemClock.after(Infinity, fire);
  systemClock.after(2 ** 32, fire);
  vi.advanceTimersByTime(2 ** 32 - 1);
  expect(fire).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect([fire.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
});
