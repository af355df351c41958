import { VaktError } from '../../../runtime/index.js';
import { isException, type Oid, type Session, type Varbind } from '../../snmp/index.js';
import type { Probe } from './probes.js';

const SYS_UP_TIME: Oid = [1, 3, 6, 1, 2, 1, 1, 3, 0];

/** One reading of a remote variable. `time` is ours and `upTime` the agent's. */
export interface VariableReading {
  readonly type: Varbind['type'];
  readonly value: number | bigint;
  readonly time: number;
  readonly upTime: number | undefined;
}

/** The change a second between two readings. Undefined if a counter has started over. */
export function rateBetween(before: VariableReading, now: VariableReading): number | undefined {
  const hasRestarted = (now.upTime ?? 0) < (before.upTime ?? 0);
  if (hasRestarted || now.type !== before.type || now.time <= before.time) return undefined;
  // A Counter64 is subtracted first, since it can have more digits than a number holds.
  let change =
    now.type === 'Counter64'
      ? Number(BigInt(now.value) - BigInt(before.value))
      : Number(now.value) - Number(before.value);
  if (change < 0 && now.type === 'Counter64') return undefined;
  if (change < 0 && now.type === 'Counter32') change += 2 ** 32;
  return (change * 1000) / (now.time - before.time);
}

function numberIn(varbind: Varbind | undefined, object: string): number | bigint {
  if (!varbind || isException(varbind)) {
    throw new VaktError('no_such_instance', `The agent has no ${object}.`);
  }
  const { value } = varbind;
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  // SNMP has no fractions, so a load average or a temperature often comes as text.
  const text = Buffer.isBuffer(value) ? value.toString().trim() : '';
  if (text !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new VaktError('badarg', `${object} is not a number.`);
}

/** Reads a variable on another agent: its value, or with `rate` its change a second. */
export function snmpVariable(session: Session, object: string, rate: boolean): Probe {
  const oid = session.mibs.oidOf(object);
  return ({ node }) => {
    let last: VariableReading | undefined;
    return async () => {
      const [variable, clock] = await session.get(rate ? [oid, SYS_UP_TIME] : [oid]);
      const value = numberIn(variable, object);
      if (!rate) return value;
      const before = last;
      const upTime = typeof clock?.value === 'number' ? clock.value : undefined;
      last = { type: (variable as Varbind).type, value, time: node.clock.monotonic(), upTime };
      return before && rateBetween(before, last);
    };
  };
}
