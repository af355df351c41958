import type { IncomingMessage } from 'node:http';
import type { z } from 'zod';
import { decodeText, messageOf, printable, VaktError } from '../../../runtime/index.js';
import type { ApiRequest } from '../page.js';

/** The most bytes in a request's body. */
export const MAX_BODY = 1024 * 1024;
const FAULTS_SHOWN = 5;

/** Reads a body. Past the limit it rejects, and keeps nothing of what still comes. */
export function readBody(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY) chunks.push(chunk);
      else reject(new VaktError('too_large', `A body may have ${MAX_BODY} bytes at most.`));
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new VaktError('badarg', 'The body was cut short.')));
  });
}

function parseJson(bytes: Buffer): unknown {
  if (bytes.length === 0) return {};
  try {
    return JSON.parse(decodeText(bytes));
  } catch (error) {
    throw new VaktError('bad_json', `The body is not JSON: ${printable(messageOf(error))}`);
  }
}

function checked<Schema extends z.ZodType>(
  what: string,
  schema: Schema,
  input: unknown,
): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const faults = result.error.issues
    .slice(0, FAULTS_SHOWN)
    .map(({ path, message }) => `${path.join('.') || what}: ${message}`);
  throw new VaktError('badarg', printable(faults.join('; ')));
}

/** A request as a route sees it. */
export function apiRequest(params: Map<string, string>, url: URL, body: Buffer): ApiRequest {
  return {
    param(name) {
      const value = params.get(name);
      if (value === undefined) throw new Error(`The route has no :${name}.`);
      return value;
    },
    query: (schema) => checked('The query', schema, Object.fromEntries(url.searchParams)),
    body: (schema) => checked('The body', schema, parseJson(body)),
  };
}
