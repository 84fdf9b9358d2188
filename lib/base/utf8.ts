// Single characters in UTF-8 bytes.
import { isContinuationByte } from "./bytes.ts";

/** An invalid byte is read as this plus its value: a lone surrogate, which no valid text holds. */
const INVALID = 0xdc00;

/** How many bytes the character has that starts with this byte above 127. */
export function utf8Length(lead: number): number {
  return lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
}

export function isSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdfff;
}

function standsForByte(code: number): boolean {
  return code >= INVALID && code <= INVALID + 0xff;
}

/** The character at `at`. */
export function codeAt(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return lead;
  const length = utf8Length(lead);
  if (lead < 0xc2 || at + length > end) return INVALID + lead;
  let code = lead & (0x7f >> length);
  for (let index = 1; index < length; index++) {
    if (!isContinuationByte(bytes[at + index])) return INVALID + lead;
    code = code << 6 | bytes[at + index] & 0x3f;
  }
  return lead > 0xf4 || code > 0x10ffff || isSurrogate(code) || byteLength(code) !== length
    ? INVALID + lead
    : code;
}

/** The character that ends at `at`. */
export function codeBefore(bytes: Uint8Array, start: number, at: number): number {
  if (bytes[at - 1] < 0x80) return bytes[at - 1];
  let lead = at - 1;
  while (lead > start && at - lead < 4 && isContinuationByte(bytes[lead])) lead--;
  const code = codeAt(bytes, lead, at);
  return byteLength(code) === at - lead ? code : INVALID + bytes[at - 1];
}

/** How many bytes a character from {@linkcode codeAt} takes. */
export function byteLength(code: number): number {
  return code < 0x80 || standsForByte(code) ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
}

/** `at`, or the nearest place before it that is not inside a character. */
export function cutBefore(bytes: Uint8Array, at: number): number {
  for (let back = 0; back <= 3; back++) if (!isContinuationByte(bytes[at - back])) return at - back;
  return at;
}
