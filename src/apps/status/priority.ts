import { describe, VaktError } from '../../runtime/index.js';

/** The priorities of syslog, gravest first. The place of each is its number. */
export const STATUS_PRIORITIES = [
  'emergency',
  'alert',
  'critical',
  'error',
  'warning',
  'notice',
  'info',
  'debug',
] as const;
/** How grave an event is. */
export type StatusPriority = (typeof STATUS_PRIORITIES)[number];

/** What a level can be, from the most silent on. */
export const STATUS_LEVELS = ['off', ...STATUS_PRIORITIES] as const;
/** The least grave priority that is passed on, or `off`. */
export type StatusLevel = (typeof STATUS_LEVELS)[number];

/** Whether a level lets a priority through. */
export function passes(priority: StatusPriority, level: StatusLevel): boolean {
  return STATUS_LEVELS.indexOf(priority) <= STATUS_LEVELS.indexOf(level);
}

/** Refuses a word that is not one of `choices`. */
export function checkChoice<Word extends string>(
  what: string,
  word: unknown,
  choices: readonly Word[],
): Word {
  if (choices.includes(word as Word)) return word as Word;
  throw new VaktError('badarg', `${what} is one of ${choices.join(', ')}; not ${describe(word)}.`);
}
