import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { describe, hasCode, type Node, printable, VaktError } from '../../../runtime/index.js';
import { within } from '../deadline.js';
import type { EventStreams } from '../events/streams.js';
import type { ConsolePage } from '../page.js';
import type { Session } from '../wire.js';
import { type AccessRules, checkSite, checkToken, hasToken } from './access.js';
import { readAsset } from './assets.js';
import { toJson } from './json.js';
import { apiRequest, readBody } from './request.js';
import type { Router } from './router.js';
import { statusOf } from './status.js';

/** Everything that is served. */
export interface Site {
  readonly node: Node;
  readonly rules: AccessRules;
  readonly pages: readonly ConsolePage[];
  readonly router: Router;
  readonly streams: EventStreams;
  metrics(): Promise<Response>;
  health(): Promise<Response>;
}

/** Long enough for a failover, and over before an idle connection is closed. */
const ROUTE_TIMEOUT = 25_000;

const COMMON_HEADERS = new Map([
  ['cache-control', 'no-store'],
  ['content-security-policy', "default-src 'none'; frame-ancestors 'none'"],
  ['cross-origin-resource-policy', 'same-origin'],
  ['referrer-policy', 'no-referrer'],
  ['x-content-type-options', 'nosniff'],
]);

function sendJson(response: ServerResponse, status: number, value: unknown): void {
  const text = `${toJson(value)}\n`;
  response.statusCode = status;
  response.setHeader('content-type', 'application/json; charset=utf-8').end(text);
}

async function send(response: ServerResponse, result: unknown): Promise<void> {
  if (result === undefined) response.writeHead(204).end();
  else if (result instanceof Response) {
    response.statusCode = result.status;
    response.setHeaders(result.headers);
    await pipeline(result.body ?? [], response).catch((error) => {
      // A client may leave when it likes.
      if (!hasCode(error, 'ERR_STREAM_PREMATURE_CLOSE', 'ERR_STREAM_UNABLE_TO_PIPE')) throw error;
    });
  } else sendJson(response, 200, result);
}

function sendError({ node }: Site, response: ServerResponse, error: unknown): void {
  const isExpected = error instanceof VaktError;
  if (!isExpected) {
    const [path = ''] = (response.req.url ?? '').split('?');
    node.logger.error(`The console failed to serve ${printable(path)}: ${describe(error)}`);
  }
  if (response.headersSent) return void response.destroy();
  const { code, message } = isExpected
    ? error
    : { code: 'internal_error', message: "The request failed. See the node's log." };
  if (code === 'unauthorized') response.setHeader('www-authenticate', 'Bearer');
  sendJson(response, isExpected ? statusOf(code) : 500, { error: { code, message } });
}

function sessionOf({ node, pages, rules }: Site, request: IncomingMessage): Session {
  return {
    node: node.name,
    time: node.clock.now(),
    mayChange: hasToken(request.headers, rules.token),
    pages: pages.map(({ id, title, icon }) => ({ id, title, icon })),
  };
}

async function callRoute(
  { node, router }: Site,
  method: string,
  url: URL,
  response: ServerResponse,
): Promise<unknown> {
  const matches = router.match(url.pathname);
  const match = matches.find((candidate) => candidate.method === method);
  if (match) {
    const request = apiRequest(match.params, url, await readBody(response.req));
    return within(node.clock, ROUTE_TIMEOUT, match.route(request));
  }
  if (matches.length === 0) throw new VaktError('not_found', `There is no ${url.pathname}.`);
  const allowed = [...new Set(matches.map((other) => other.method))].join(', ');
  response.setHeader('allow', allowed);
  throw new VaktError('method_not_allowed', `${url.pathname} takes ${allowed}.`);
}

async function serve(
  site: Site,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  checkSite(request.headers, site.rules);
  if (!request.url?.startsWith('/')) throw new VaktError('badarg', 'A path starts with a slash.');
  const url = new URL(`http://localhost${request.url}`);
  const method = request.method === 'HEAD' ? 'GET' : (request.method ?? '');
  const read = method === 'GET' ? url.pathname : undefined;

  // These tell nothing of the system, and a browser needs its files to ask for the token.
  if (read === '/healthz') return send(response, await site.health());
  const asset = read && (await readAsset(read, site.pages));
  if (asset) return send(response, asset);

  checkToken(method, request.headers, site.rules);
  if (read === '/metrics') return send(response, await site.metrics());
  if (read === '/api/session') return send(response, sessionOf(site, request));
  if (read === '/api/events') return site.streams.serve(request, response);
  return send(response, await callRoute(site, method, url, response));
}

/** Serves the site. No request makes it throw. */
export function siteHandler(site: Site): RequestListener {
  return (request, response) => {
    response.setHeaders(COMMON_HEADERS);
    serve(site, request, response).catch((error) => sendError(site, response, error));
  };
}
