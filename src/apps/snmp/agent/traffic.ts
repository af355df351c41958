import type { Pdu } from '../codec/pdu.js';
import { STATUSES, type Status } from '../codec/status.js';
import { zeroed } from '../security/counters.js';

const OWN_COUNTERS = [
  'snmpOutPkts',
  'snmpInTotalReqVars',
  'snmpInTotalSetVars',
  'snmpInBadCommunityUses',
  'snmpSilentDrops',
  'snmpProxyDrops',
] as const;

/** The PDUs that go one way, counted by their type, and responses by their status too. */
class Tally {
  readonly #types: Record<Pdu['type'], number> = {
    get: 0,
    getNext: 0,
    getBulk: 0,
    set: 0,
    response: 0,
    trap: 0,
    trapV1: 0,
    inform: 0,
    report: 0,
  };
  readonly #statuses: Record<Status, number> = zeroed(STATUSES);

  count(pdu: Pdu): void {
    this.#types[pdu.type]++;
    if (pdu.type === 'response' && pdu.status !== 'noError') this.#statuses[pdu.status]++;
  }

  /** The counts that MIB-II has, by its names for them. */
  named(prefix: 'snmpIn' | 'snmpOut'): Record<string, number> {
    const { get, getNext, set, response, trap, trapV1 } = this.#types;
    const { tooBig, noSuchName, badValue, readOnly, genErr } = this.#statuses;
    return {
      [`${prefix}GetRequests`]: get,
      [`${prefix}GetNexts`]: getNext,
      [`${prefix}SetRequests`]: set,
      [`${prefix}GetResponses`]: response,
      [`${prefix}Traps`]: trap + trapV1,
      [`${prefix}TooBigs`]: tooBig,
      [`${prefix}NoSuchNames`]: noSuchName,
      [`${prefix}BadValues`]: badValue,
      [`${prefix}GenErrs`]: genErr,
      ...(prefix === 'snmpIn' && { snmpInReadOnlys: readOnly }),
    };
  }
}

/** Counts what an agent does with the messages that it accepts, and what it sends. */
export class Traffic {
  readonly counters: Record<(typeof OWN_COUNTERS)[number], number> = zeroed(OWN_COUNTERS);
  readonly received = new Tally();
  readonly sent = new Tally();

  /** Every count, by its name in SNMPv2-MIB. */
  named(): Record<string, number> {
    return { ...this.counters, ...this.received.named('snmpIn'), ...this.sent.named('snmpOut') };
  }
}
