import { VaktError } from '../../../runtime/index.js';

/** A place in a MIB file. Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A `bad_mib` error that names the place and the cause. */
export function mibError({ file, line, column }: Position, cause: string): VaktError {
  return new VaktError('bad_mib', `${file}:${line}:${column}: ${cause}`);
}
