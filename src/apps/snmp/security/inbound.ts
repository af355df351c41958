import { hasCode } from '../../../runtime/index.js';
import { type CommunityMessage, decodeAnyMessage } from '../codec/message.js';
import type { V3Message } from '../codec/message-v3.js';
import type { MessageCounters } from './counters.js';

function counterFor(error: unknown): keyof MessageCounters {
  if (hasCode(error, 'bad_version')) return 'snmpInBadVersions';
  if (hasCode(error, 'bad_security_model')) return 'snmpUnknownSecurityModels';
  return hasCode(error, 'bad_flags') ? 'snmpInvalidMsgs' : 'snmpInASNParseErrs';
}

/** Counts a datagram and decodes it. One that is no message is counted as such, and dropped. */
export function takeDatagram(
  counters: MessageCounters,
  bytes: Buffer,
): CommunityMessage | V3Message | undefined {
  counters.snmpInPkts++;
  try {
    return decodeAnyMessage(bytes);
  } catch (error) {
    counters[counterFor(error)]++;
    return undefined;
  }
}

/** Compares communities in a time that does not tell how much of a guess was right. */
export function isSameCommunity(secret: Buffer, offered: Buffer): boolean {
  // For a few bytes this is several times quicker than the native call to timingSafeEqual.
  let difference = secret.length ^ offered.length;
  for (let at = 0; at < secret.length; at++)
    difference |= (secret[at] as number) ^ (offered[at] ?? 0);
  return difference === 0;
}
