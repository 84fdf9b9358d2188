// Single characters in UTF-8 bytes.
import { isContinuationByte } from "../io/bytes.ts";

/** The source of a class for what words are made of: letters, digits, marks and `_`, in any script. */
export const WORD_CLASS = "\\p{L}\\p{Nd}\\p{M}_";

/** An invalid byte is read as this plus its value: a lone surrogate, which no valid text holds. */
const INVALID = 0xdc00;

/** The character at `at`. */
export function codeAt(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return lead;
  const length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || at + length > end) return INVALID + lead;
  let code = lead & (0x7f >> length);
  for (let index = 1; index < length; index++) {
    if (!isContinuationByte(bytes[at + index])) return INVALID + lead;
    code = code << 6 | bytes[at + index] & 0x3f;
  }
  return lead > 0xf4 || code > 0x10ffff || code >> 11 === 0x1b || byteLength(code) !== length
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
  return code < 0x80 || code >> 8 === INVALID >> 8 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
}

export function isAsciiWord(code: number): boolean {
  return (code >= 0x30 && code <= 0x39) || code === 0x5f || isAsciiLetter(code);
}

export function isAsciiLetter(code: number): boolean {
  return (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;
}

export function isAscii(text: string): boolean {
  return !/[\x80-\uffff]/.test(text);
}

let wordPattern: RegExp | undefined;

export function isWordCode(code: number): boolean {
  if (code < 0x80) return isAsciiWord(code);
  return (wordPattern ??= new RegExp(`[${WORD_CLASS}]`, "u")).test(String.fromCodePoint(code));
}

/** Whether no word character touches `from..to` in the text `start..end`. */
export function standsAlone(
  bytes: Uint8Array,
  start: number,
  end: number,
  from: number,
  to: number,
): boolean {
  return !(from > start && isWordCode(codeBefore(bytes, start, from))) &&
    !(to < end && isWordCode(codeAt(bytes, to, end)));
}

let segmenter: Intl.Segmenter | undefined;

/** What a reader takes for characters: a letter with its accents is one, and so is a family emoji. */
export function charactersOf(text: string): string[] {
  if (isAscii(text)) return text.split("");
  segmenter ??= new Intl.Segmenter();
  const characters: string[] = [];
  // In steps, since segmenting takes time that grows with the square of the length.
  let rest = "";
  for (let at = 0; at < text.length; at += 256) {
    const segments = Array.from(segmenter.segment(rest + text.slice(at, at + 256)), ({ segment }) => segment);
    rest = at + 256 < text.length ? segments.splice(-2).join("") : "";
    characters.push(...segments);
  }
  return characters;
}
