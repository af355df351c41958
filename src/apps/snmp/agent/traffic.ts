import type { Pdu } from '../codec/pdu.js';
import type { Status } from '../codec/status.js';
import { zeroed } from '../security/counters.js';

/** The counters of MIB-II for each kind of PDU and each status, as it comes in and goes out. */
const IN = {
  get: 'snmpInGetRequests',
  getNext: 'snmpInGetNexts',
  set: 'snmpInSetRequests',
  response: 'snmpInGetResponses',
  trap: 'snmpInTraps',
  trapV1: 'snmpInTraps',
  tooBig: 'snmpInTooBigs',
  noSuchName: 'snmpInNoSuchNames',
  badValue: 'snmpInBadValues',
  readOnly: 'snmpInReadOnlys',
  genErr: 'snmpInGenErrs',
} as const;
const OUT = {
  get: 'snmpOutGetRequests',
  getNext: 'snmpOutGetNexts',
  set: 'snmpOutSetRequests',
  response: 'snmpOutGetResponses',
  trap: 'snmpOutTraps',
  trapV1: 'snmpOutTraps',
  tooBig: 'snmpOutTooBigs',
  noSuchName: 'snmpOutNoSuchNames',
  badValue: 'snmpOutBadValues',
  genErr: 'snmpOutGenErrs',
} as const;

/** The names of the counters. */
export const TRAFFIC_COUNTERS = [
  ...Object.values(IN),
  ...Object.values(OUT),
  'snmpOutPkts',
  'snmpInTotalReqVars',
  'snmpInTotalSetVars',
  'snmpInBadCommunityUses',
  'snmpSilentDrops',
  'snmpProxyDrops',
] as const;

type Name = (typeof TRAFFIC_COUNTERS)[number];

/** Counts what an agent does with the messages that it accepts, and what it sends. */
export class Traffic {
  readonly counters: Record<Name, number> = zeroed(TRAFFIC_COUNTERS);

  received(pdu: Pdu): void {
    this.#count(IN, pdu);
  }

  sent(pdu: Pdu): void {
    this.#count(OUT, pdu);
  }

  #count(names: Partial<Record<Pdu['type'] | Status, Name>>, pdu: Pdu): void {
    const ofType = names[pdu.type];
    if (ofType) this.counters[ofType]++;
    if (pdu.type !== 'response' || pdu.status === 'noError') return;
    const ofStatus = names[pdu.status];
    if (ofStatus) this.counters[ofStatus]++;
  }
}
