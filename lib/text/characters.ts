// Kinds of characters.
import { codeAt, codeBefore } from "../base/utf8.ts";

/** The source of a class for what words are made of: letters, digits, marks and `_`, in any script. */
export const WORD_CLASS = "\\p{L}\\p{Nd}\\p{M}_";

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

/** Segmenting takes time that grows with the square of the length, so it goes in steps. */
const STEP = 256;
let segmenter: Intl.Segmenter | undefined;

/** What a reader takes for characters: a letter with its accents is one, and so is a family emoji. */
export function* charactersOf(text: string): Generator<string> {
  if (isAscii(text)) return yield* text;
  segmenter ??= new Intl.Segmenter();
  let rest = "";
  for (let at = 0; at < text.length; at += STEP) {
    const segments = Array.from(
      segmenter.segment(rest + text.slice(at, at + STEP)),
      ({ segment }) => segment,
    );
    // No real character is longer than a step.
    rest = at + STEP < text.length && rest.length < STEP ? segments.splice(-2).join("") : "";
    yield* segments;
  }
}
