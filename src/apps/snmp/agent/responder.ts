import { describe, isPending, type MaybeAsync, type Node } from '../../../runtime/index.js';
import { type BulkPdu, type PlainPdu, plainPdu } from '../codec/pdu.js';
import { SnmpError, type Status, v1Status } from '../codec/status.js';
import { isException, type Varbind } from '../codec/varbind.js';
import type { Mibs } from '../mib/mibs.js';
import { type AccessControl, EVERYTHING, type Principal } from './access.js';
import { get, getNext, readBulk, readEach } from './read.js';
import { Request } from './request.js';
import { SetHandler } from './set.js';
import type { ObjectTree } from './tree.js';

/** Turns a request PDU into its response, whatever carried it. */
export class Responder {
  readonly sets: SetHandler;
  readonly #node: Node;
  readonly #mibs: Mibs;
  readonly #tree: ObjectTree;
  readonly #access: AccessControl;
  readonly #timeout: number;
  #lastComplaint = -Infinity;

  constructor(node: Node, mibs: Mibs, tree: ObjectTree, access: AccessControl, timeout: number) {
    this.#node = node;
    this.#mibs = mibs;
    this.#tree = tree;
    this.#access = access;
    this.#timeout = timeout;
    this.sets = new SetHandler(tree, (error) => this.#complain('a Set', error));
  }

  /** Never throws or rejects. `room` is how many bytes of varbinds a GetBulk may give. */
  respond(
    pdu: PlainPdu | BulkPdu,
    principal: Principal | undefined,
    room: number,
  ): MaybeAsync<PlainPdu> {
    const use = pdu.type === 'set' ? 'write' : 'read';
    const view = principal ? this.#access.view(principal, use) : EVERYTHING;
    const request = new Request(principal, view ?? EVERYTHING, this.#node.clock, this.#timeout);
    if (!view) return refusal(pdu, request, 'authorizationError');
    try {
      const varbinds = this.#serve(pdu, request, room);
      if (!isPending(varbinds)) return answer(pdu, request, varbinds);
      return varbinds.then(
        (found) => answer(pdu, request, found),
        (error) => this.#failure(pdu, request, error),
      );
    } catch (error) {
      return this.#failure(pdu, request, error);
    }
  }

  #serve(pdu: PlainPdu | BulkPdu, request: Request, room: number): MaybeAsync<readonly Varbind[]> {
    if (pdu.type === 'getBulk') return readBulk(this.#tree, request, pdu, room);
    if (pdu.type === 'set') return this.sets.set(request, pdu.varbinds).then(() => pdu.varbinds);
    return readEach(this.#tree, request, pdu.type === 'get' ? get : getNext, pdu.varbinds);
  }

  #failure(pdu: PlainPdu | BulkPdu, request: Request, error: unknown): PlainPdu {
    if (pdu.type === 'set' && error instanceof SnmpError) return refusal(pdu, request, error.code);
    this.#complain(this.#mibs.nameOf(pdu.varbinds[request.position]?.oid ?? []), error);
    return refusal(pdu, request, 'genErr');
  }

  // A manager that polls a broken object must not flood the log: one line a second at most.
  #complain(what: string, error: unknown): void {
    const now = this.#node.clock.monotonic();
    if (now - this.#lastComplaint < 1000) return;
    this.#lastComplaint = now;
    this.#node.logger.error(`SNMP instrumentation failed on ${what}: ${describe(error)}`);
  }
}

function answer(pdu: PlainPdu | BulkPdu, request: Request, varbinds: readonly Varbind[]): PlainPdu {
  request.position = request.isV1 ? varbinds.findIndex(isException) : -1;
  if (request.position >= 0) return refusal(pdu, request, 'noSuchName');
  return plainPdu('response', pdu.requestId, varbinds);
}

function refusal(pdu: PlainPdu | BulkPdu, request: Request, status: Status): PlainPdu {
  const isGeneral = status === 'authorizationError' || status === 'undoFailed';
  const told = request.isV1 ? v1Status(status) : status;
  return plainPdu(
    'response',
    pdu.requestId,
    pdu.varbinds,
    told,
    isGeneral ? 0 : request.position + 1,
  );
}
