/** How far each figure may rise: what warming up and the database's own files account for. */
const SLACK = {
  heapBytes: 3e6,
  bufferBytes: 2e6,
  residentBytes: 100e6,
  descriptors: 4,
  handles: 1,
  timers: 2,
  processes: 1,
};

/**
 * Compares the second quarter of one life's samples with the last, and gives a row for each figure.
 * A leak lifts even the lowest late sample above the highest early one.
 */
export function flatness(samples) {
  // The heap swings by some megabytes from round to round, which only many samples even out.
  const allowed = samples.length < 40 ? { ...SLACK, heapBytes: 15e6, bufferBytes: 6e6 } : SLACK;
  const quarter = Math.ceil(samples.length / 4);
  return Object.entries(allowed).map(([figure, slack]) => {
    const values = samples.map((sample) => sample[figure]);
    const early = Math.max(...values.slice(quarter, 2 * quarter));
    const late = Math.min(...values.slice(-quarter));
    return { figure, early, late, isFlat: late <= early + slack };
  });
}
