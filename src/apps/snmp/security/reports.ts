import { type Oid, startsWith } from '../codec/oid.js';
import type { PlainPdu } from '../codec/pdu.js';

const USM_STATS = [1, 3, 6, 1, 6, 3, 15, 1, 1];
const MPD_STATS = [1, 3, 6, 1, 6, 3, 11, 2, 1];
const TARGET_OBJECTS = [1, 3, 6, 1, 6, 3, 12, 1];

/** A reason to refuse an SNMPv3 message: its counter's OID, and the error that a manager gives. */
interface Refusal {
  readonly oid: Oid;
  readonly code: string;
  readonly meaning: string;
}

/** Every counter that a Report can carry. */
export const REPORTS = {
  usmStatsUnsupportedSecLevels: {
    oid: [...USM_STATS, 1],
    code: 'unsupported_security_level',
    meaning: 'has no keys for the user at this security level',
  },
  usmStatsNotInTimeWindows: {
    oid: [...USM_STATS, 2],
    code: 'not_in_time_window',
    meaning: 'keeps refusing the time in our messages',
  },
  usmStatsUnknownUserNames: {
    oid: [...USM_STATS, 3],
    code: 'unknown_user',
    meaning: 'does not know the user',
  },
  usmStatsUnknownEngineIDs: {
    oid: [...USM_STATS, 4],
    code: 'unknown_engine_id',
    meaning: 'has another engine id',
  },
  usmStatsWrongDigests: {
    oid: [...USM_STATS, 5],
    code: 'wrong_digest',
    meaning: 'refused the signature. Check the auth protocol and password',
  },
  usmStatsDecryptionErrors: {
    oid: [...USM_STATS, 6],
    code: 'decryption_error',
    meaning: 'could not decrypt the message. Check the privacy protocol and password',
  },
  snmpUnknownSecurityModels: {
    oid: [...MPD_STATS, 1],
    code: 'unknown_security_model',
    meaning: 'has no user-based security',
  },
  snmpInvalidMsgs: {
    oid: [...MPD_STATS, 2],
    code: 'invalid_message',
    meaning: 'found the message invalid',
  },
  snmpUnknownPDUHandlers: {
    oid: [...MPD_STATS, 3],
    code: 'unknown_pdu_handler',
    meaning: 'does not take this kind of PDU',
  },
  snmpUnavailableContexts: {
    oid: [...TARGET_OBJECTS, 4],
    code: 'unavailable_context',
    meaning: 'cannot serve the context now',
  },
  snmpUnknownContexts: {
    oid: [...TARGET_OBJECTS, 5],
    code: 'unknown_context',
    meaning: 'has no such context',
  },
} as const satisfies Record<string, Refusal>;

/** The name of a counter that a Report can carry. */
export type ReportName = keyof typeof REPORTS;

/** Which refusal a Report stands for, if it is a known one. */
export function refusalOf({ varbinds: [counter] }: PlainPdu): Refusal | undefined {
  return counter && Object.values(REPORTS).find(({ oid }) => startsWith(counter.oid, oid));
}
