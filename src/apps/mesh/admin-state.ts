import { setup, transition } from 'xstate';
import type { TypeAdminState } from './messages.js';

/** `vacated` says that the last working measurement of the type has gone. */
type AdminEvent = { type: 'lock' | 'unlock' | 'vacated' } | { type: 'shut_down'; inUse: boolean };

/** The administrative states of ITU-T X.731. */
const adminMachine = setup({ types: { events: {} as AdminEvent } }).createMachine({
  initial: 'unlocked',
  states: {
    unlocked: {
      on: {
        lock: 'locked',
        shut_down: [
          { guard: ({ event }) => event.inUse, target: 'shutting_down' },
          { target: 'locked' },
        ],
      },
    },
    shutting_down: { on: { lock: 'locked', vacated: 'locked', unlock: 'unlocked' } },
    locked: { on: { unlock: 'unlocked' } },
  },
});

/** Every administrative state of a type. */
export const TYPE_ADMIN_STATES = Object.keys(adminMachine.states);

/** The state after an event. The store holds the state, so the machine needs no actor. */
export function nextAdminState(state: TypeAdminState, event: AdminEvent): TypeAdminState {
  const [next] = transition(adminMachine, adminMachine.resolveState({ value: state }), event);
  return next.value;
}
