// A backslash is common in messages, and other writers leave it as it is. So we escape with
// Unicode's control pictures, and one parser reads their files and ours.

/** The picture of character 0. Those of 1 to 31 follow it. */
const PICTURES = 0x2400;
/** Goes before four hexadecimal digits, for a character that has no picture. */
const MARK = '\u2426';

const UNSAFE = String.raw`\0-\x08\n-\x1f\x7f-\x9f\u2028\u2029\u2400-\u241f\u2426\ud800-\udfff`;
/** A quick test, which also finds the halves of a sound surrogate pair. */
const MAYBE_UNSAFE = new RegExp(`[${UNSAFE}]`);
const UNSAFE_IN_MESSAGE = new RegExp(`[${UNSAFE}]`, 'gu');
const UNSAFE_IN_FIELD = new RegExp(String.raw`[${UNSAFE}|]|^\s|\s$`, 'gu');
const ESCAPED = /[\u2400-\u241f]|\u2426([\da-f]{4})/g;

/** The escape of one character. */
export function escaped(character: string): string {
  const code = character.charCodeAt(0);
  if (code < 0x20) return String.fromCharCode(PICTURES + code);
  return MARK + code.toString(16).padStart(4, '0');
}

/** A message on one line. Its pipes stay, since it is the last field. */
export function escapeMessage(text: string): string {
  return MAYBE_UNSAFE.test(text) ? text.replace(UNSAFE_IN_MESSAGE, escaped) : text;
}

/** Any other field: without pipes, and without the outer spaces that a reader trims. */
export function escapeField(text: string): string {
  return text.replace(UNSAFE_IN_FIELD, escaped);
}

/** Undoes `escapeMessage` and `escapeField`. */
export function restore(text: string): string {
  return text.replace(ESCAPED, (picture, digits?: string) =>
    String.fromCharCode(digits ? Number.parseInt(digits, 16) : picture.charCodeAt(0) - PICTURES),
  );
}
