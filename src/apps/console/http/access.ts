import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { isLoopback, VaktError } from '../../../runtime/index.js';

/** The settings that decide who may do what. */
export interface AccessRules {
  readonly address: string;
  readonly token: string;
  readonly hosts: readonly string[];
}

const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-real-ip', 'via'];

function hostName({ host = '' }: IncomingHttpHeaders): string {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d{1,5})?$/.exec(host.toLowerCase());
  return match?.[1] ?? match?.[2] ?? '';
}

/** Refuses a request that another site has made a browser send, or has pointed its name at us. */
export function checkSite(headers: IncomingHttpHeaders, { hosts }: AccessRules): void {
  const isListed = (name: string): boolean => hosts.some((host) => host.toLowerCase() === name);
  const name = hostName(headers);
  if (name !== 'localhost' && !isIP(name) && !isListed(name)) {
    throw new VaktError('bad_host', 'This host name is not served. Add it to http.hosts.');
  }
  if (headers.origin === undefined) return;
  const origin = URL.canParse(headers.origin) ? new URL(headers.origin) : undefined;
  // A proxy may have put its own Host in place of the one that the browser sent.
  if (origin && (origin.host === headers.host?.toLowerCase() || isListed(origin.hostname))) return;
  throw new VaktError('bad_origin', 'Pages of other origins may not use this API.');
}

/** Whether a request carries the token. */
export function hasToken({ authorization = '' }: IncomingHttpHeaders, token: string): boolean {
  const given = /^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? '';
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(token));
}

/** Whether a request may have come from another machine, directly or through a proxy. */
function mayBeRemote(headers: IncomingHttpHeaders, { address }: AccessRules): boolean {
  const name = hostName(headers);
  const isLocalName = name === 'localhost' || isLoopback(name);
  return !isLoopback(address) || !isLocalName || PROXY_HEADERS.some((header) => header in headers);
}

/** Refuses a change without the token, and likewise a read that is not on loopback. */
export function checkToken(method: string, headers: IncomingHttpHeaders, rules: AccessRules): void {
  const isFree = method === 'GET' && !mayBeRemote(headers, rules);
  if (isFree || hasToken(headers, rules.token)) return;
  const fault = headers.authorization === undefined ? 'This needs the token' : 'The token is wrong';
  throw new VaktError('unauthorized', `${fault}. Send "Authorization: Bearer" and http.token.`);
}
