const STATUS_OF_CODE = new Map([
  ['unauthorized', 401],
  ['bad_host', 403],
  ['bad_origin', 403],
  ['not_found', 404],
  ['method_not_allowed', 405],
  ['too_large', 413],
  ['aborted', 503],
  ['noconnection', 503],
  ['nodedown', 503],
  ['noproc', 503],
  ['killed', 503],
  ['shutdown', 503],
  ['timeout', 503],
]);

/** The HTTP status of a `VaktError`'s code. */
export function statusOf(code: string): number {
  if (code.startsWith('no_such_')) return 404;
  if (code.startsWith('already_')) return 409;
  if (code.startsWith('too_many_')) return 429;
  return STATUS_OF_CODE.get(code) ?? 400;
}
