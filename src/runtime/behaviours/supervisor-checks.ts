import { describe } from '../describe.js';
import { VaktError } from '../errors.js';
import type { Backoff, ChildSpec } from './child.js';
import type { SupervisorFlags } from './supervisor.js';

const STRATEGIES = ['one_for_one', 'one_for_all', 'rest_for_one', 'simple_one_for_one'];
const RESTARTS = ['permanent', 'transient', 'temporary'];

function isBackoff({ initial, max, factor = 2 }: Backoff): boolean {
  return initial > 0 && max >= initial && factor >= 1;
}

function lackOf(spec: ChildSpec): string | undefined {
  const { id, start, restart = 'permanent', shutdown = 0, backoff } = { ...spec };
  if (typeof id !== 'string') return 'a string id';
  if (typeof start !== 'function' && typeof start?.create !== 'function') {
    return 'a behaviour or a function as start';
  }
  if (!RESTARTS.includes(restart)) return 'restart permanent, transient or temporary';
  if (shutdown !== 'brutal_kill' && !(typeof shutdown === 'number' && shutdown >= 0)) {
    return 'milliseconds or brutal_kill as shutdown';
  }
  if (backoff !== undefined && !isBackoff({ ...backoff })) {
    return 'a backoff with initial above 0, max no less than initial, and a factor of 1 or more';
  }
  return undefined;
}

/** Refuses a child that could not be started, restarted or stopped as it asks. */
export function checkSpec(spec: ChildSpec): void {
  const lack = lackOf(spec);
  if (lack) throw new VaktError('invalid_child_spec', `Child ${describe(spec?.id)} needs ${lack}.`);
}

/** Refuses a supervisor that is wrong, before anything is started. */
export function checkDefinition(
  flags: Required<SupervisorFlags>,
  specs: readonly ChildSpec[],
): void {
  const refuse = (text: string): never => {
    throw new VaktError('badarg', text);
  };
  if (!STRATEGIES.includes(flags.strategy)) {
    refuse(`A strategy is one of ${STRATEGIES.join(', ')}.`);
  }
  if (!Array.isArray(specs)) refuse('A supervisor needs a list of children.');
  if (!(flags.intensity >= 0 && flags.period > 0)) {
    refuse('A supervisor needs an intensity of 0 or more and a period above 0.');
  }
  if (flags.strategy === 'simple_one_for_one' && specs.length !== 1) {
    refuse('A simple_one_for_one supervisor takes one child, the template.');
  }
  const ids = new Set<string>();
  for (const spec of specs) {
    checkSpec(spec);
    if (ids.has(spec.id)) refuse(`Two children have the id ${spec.id}.`);
    ids.add(spec.id);
  }
}
