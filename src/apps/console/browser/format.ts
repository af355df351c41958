const COUNT = new Intl.NumberFormat('en');
const NUMBER = new Intl.NumberFormat('en', { maximumSignificantDigits: 4 });
const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

/** `12,345`. */
export function formatCount(count: number): string {
  return COUNT.format(count);
}

/** Four significant digits, or all the digits before the point. */
export function formatNumber(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-6)) return value.toExponential(3);
  return size >= 1000 ? COUNT.format(Math.round(value)) : NUMBER.format(value);
}

/** `1.5 MB`, in powers of 1,000. */
export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
  return `${Number((bytes / 1000 ** power).toFixed(1))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

/** Milliseconds in the largest unit that fits: `250 ms`, `1.5 s`, `2 h`. */
export function formatDuration(duration: number): string {
  const [unit, size] = UNITS.find(([, length]) => duration >= length) ?? ['ms', 1];
  return `${Number((duration / size).toPrecision(3))} ${unit}`;
}

/** How long ago, rounded down: `now`, `42 s`, `5 min`. */
export function formatAge(time: number, now: number): string {
  const unit = UNITS.find(([, length]) => now - time >= length);
  return unit ? `${Math.floor((now - time) / unit[1])} ${unit[0]}` : 'now';
}

/** `2030-01-31 08:00:00`, in the browser's time zone. */
export function formatTime(time: number): string {
  const local = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  if (Number.isNaN(local.getTime())) return 'never';
  return local.toISOString().replace('T', ' ').slice(0, -5);
}

function formatNested(value: unknown): string {
  const isRecord = typeof value === 'object' && value !== null && !Array.isArray(value);
  return isRecord ? `{${formatData(value)}}` : formatData(value);
}

/** Any JSON on one line, without the quotes: `board: 7, ports: [1, 2]`. */
export function formatData(value: unknown): string {
  if (value === undefined) return '';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(formatNested).join(', ')}]`;
  return Object.entries(value)
    .map(([key, item]) => `${key}: ${formatNested(item)}`)
    .join(', ');
}

/** The message of whatever was thrown. */
export function formatError(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
