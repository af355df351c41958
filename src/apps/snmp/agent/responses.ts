import { type PlainPdu, plainPdu, type RequestPdu } from '../codec/pdu.js';
import { type Status, v1Status } from '../codec/status.js';
import { isException, type Varbind } from '../codec/varbind.js';

/** The statuses that blame no one varbind. */
const GENERAL: readonly Status[] = ['authorizationError', 'undoFailed', 'tooBig'];

/** The response that refuses a request, with the nearest status that the version has. */
export function refusalPdu(
  { requestId, varbinds }: RequestPdu,
  isV1: boolean,
  status: Status,
  errorIndex: number,
): PlainPdu {
  return plainPdu(
    'response',
    requestId,
    status === 'tooBig' && !isV1 ? [] : varbinds,
    isV1 ? v1Status(status) : status,
    GENERAL.includes(status) ? 0 : errorIndex,
  );
}

/** The response that gives these varbinds. In SNMPv1 an exception refuses the whole request. */
export function answerPdu(pdu: RequestPdu, isV1: boolean, varbinds: readonly Varbind[]): PlainPdu {
  const missing = isV1 ? varbinds.findIndex(isException) : -1;
  if (missing >= 0) return refusalPdu(pdu, isV1, 'noSuchName', missing + 1);
  return plainPdu('response', pdu.requestId, varbinds);
}
