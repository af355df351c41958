import { describe } from './describe.js';

/** An expected failure. `code` is the atom that OTP would give; `message` says what to do. */
export class VaktError extends Error {
  override readonly name = 'VaktError';
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Whether `error` is a `VaktError` or a system error with one of these codes. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(error.code as string);
}

/** The message of an error, or the text of anything else that was thrown. */
export function messageOf(error: unknown): string {
  if (error instanceof Error) return error.message;
  return typeof error === 'object' ? describe(error) : String(error);
}
