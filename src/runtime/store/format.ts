import { VaktError } from '../errors.js';

/** The layout of a store, and of the rows in it, that this version writes. */
const FORMAT = 1;

/** What a data directory or an etcd prefix is marked with. */
export const FORMAT_MARKER = `vakt ${FORMAT}\n`;

/** Refuses the data at `place` unless its marker is one that this version reads. */
export function checkFormat(place: string, marker: string): void {
  const version = Number(/^vakt (\d+)$/.exec(marker.trim())?.[1]);
  if (version > FORMAT) {
    throw new VaktError(
      'newer_format',
      `${place} has format ${version}, and this Vakt reads ${FORMAT}. Upgrade Vakt.`,
    );
  }
  if (version !== FORMAT)
    throw new VaktError('bad_format', `${place} has no valid Vakt format marker.`);
}
