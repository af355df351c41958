/** One part of a hint for an octet string (RFC 2579, 3.1). */
interface Field {
  /** Whether the first byte says how many times the field comes. */
  readonly isCounted: boolean;
  readonly length: number;
  readonly format: string;
  readonly separator: string;
  readonly terminator: string;
}

const FIELD = /\*(\d+)([xdoat])([^\d*]?)([^\d*]?)|(\d+)([xdoat])([^\d*]?)/gy;
const RADIX: Record<string, number> = { x: 16, d: 10, o: 8, b: 2 };

function fieldsOf(hint: string): Field[] | undefined {
  const matches = [...hint.matchAll(FIELD)];
  if (matches.map(([text]) => text).join('') !== hint) return undefined;
  const fields = matches.map(([text, ...groups]): Field => {
    const [length, format = '', separator = '', terminator = ''] = groups.filter(
      (group) => group !== undefined,
    );
    return {
      isCounted: text.startsWith('*'),
      length: Number(length),
      format,
      separator,
      terminator,
    };
  });
  // The last field repeats until the bytes are used up, which it must be able to do.
  return fields.at(-1)?.length ? fields : undefined;
}

function formatBytes(format: string, bytes: Buffer): string {
  if (format === 'a' || format === 't') return bytes.toString();
  if (format === 'x' || bytes.length === 0) return bytes.toString('hex');
  return BigInt(`0x${bytes.toString('hex')}`).toString(RADIX[format]);
}

/** Bytes as a DISPLAY-HINT shows them. Undefined if the hint is not one for an octet string. */
export function formatOctets(hint: string, bytes: Buffer): string | undefined {
  const fields = fieldsOf(hint);
  if (!fields) return undefined;
  let text = '';
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const field = fields[Math.min(turn, fields.length - 1)] as Field;
    const count = field.isCounted ? (bytes[at++] as number) : 1;
    const parts: string[] = [];
    for (; parts.length < count && at < bytes.length; at += field.length) {
      parts.push(formatBytes(field.format, bytes.subarray(at, at + field.length)));
    }
    text += parts.join(field.separator);
    if (at < bytes.length) text += field.terminator || field.separator;
  }
  return text;
}

/** A number as a DISPLAY-HINT shows it. Undefined if the hint is not one for an integer. */
export function formatInteger(hint: string, value: number | bigint): string | undefined {
  if (/^[xdob]$/.test(hint)) return value.toString(RADIX[hint]);
  const decimals = Number(/^d-(\d{1,2})$/.exec(hint)?.[1]);
  if (!(decimals > 0)) return undefined;
  const digits = String(value < 0 ? -value : value).padStart(decimals + 1, '0');
  return `${value < 0 ? '-' : ''}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}
