// The kernel that finds where CSV records end.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { equal64, within } from "./masks.ts";

const QUOTE = 0x22;
const LF = 0x0a;

let inQuotes = false;
let previous = LF;
let previousClosed = false;
let openedAt = -1;

let marksBlank = false;
let isBlankSoFar = true;

/** With `joinsBlankRows`, a row of nothing but separators and blanks is part of the record after it. */
export function csvReset(joinsBlankRows: bool): void {
  marksBlank = joinsBlankRows;
  isBlankSoFar = true;
  inQuotes = previousClosed = false;
  previous = LF;
}

export function csvIsInQuotes(): bool {
  return inQuotes;
}

/** The offset, in the text of the last `maskQuoted`, of the last quote that opened a field, or -1. */
export function csvOpenedAt(): i32 {
  return openedAt;
}

function prefixXor(bits: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ bits << 32;
}

/**
 * Copies CSV text to `out` with each LF inside a quoted field made 0, so that those left end records. A quote
 * opens a field only at the field's start: the one in `5" disk` is text.
 */
export function maskQuoted(start: i32, end: i32, separator: i32, out: i32): void {
  memory.copy(out, start, end - start);
  openedAt = -1;
  let inside: u64 = inQuotes ? -1 : 0;
  let afterBound: u64 = previous == LF || previous == separator ? 1 : 0;
  let afterClosing: u64 = previousClosed ? 1 : 0;
  for (let at = start; at < end; at += 64) {
    const last = <u64> min(end - at - 1, 63);
    const lineFeeds = within(equal64(at, i8x16.splat(<i8> LF)), end - at);
    const separators = equal64(at, i8x16.splat(<i8> separator));
    const bounds = lineFeeds | separators;
    const fieldStarts = bounds << 1 | afterBound;
    let quotes = within(equal64(at, i8x16.splat(<i8> QUOTE)), end - at);
    let quoted: u64 = 0;
    // Take every quote as a toggle, then drop the first that cannot be one, until none is left.
    while (true) {
      quoted = prefixXor(quotes) ^ inside;
      const stray = quotes & quoted & ~(fieldStarts | (quotes & ~quoted) << 1 | afterClosing);
      if (!stray) break;
      quotes ^= stray & -stray;
    }
    const opening = quotes & quoted & fieldStarts;
    if (opening) openedAt = at - start + 63 - <i32> clz(opening);
    const ends = lineFeeds & ~quoted;
    const rowStarts = ends << 1 | <u64> isBlankSoFar;
    const blanks =
      within(separators | equal64(at, i8x16.splat(13)) | equal64(at, i8x16.splat(32)), end - at) & ~lineFeeds;
    // Adding carries each row's start over its leading blanks.
    const sum = rowStarts + blanks;
    const firstFilled = sum & ~blanks;
    isBlankSoFar = last == 63 ? sum < blanks || ends >> 63 != 0 : (firstFilled >> last + 1 & 1) != 0;
    for (let bits = lineFeeds & quoted | (marksBlank ? firstFilled & ends : 0); bits; bits &= bits - 1) {
      store<u8>(out + at - start + <i32> ctz(bits), 0);
    }
    inside = <u64> (<i64> quoted >> 63);
    afterBound = bounds >> 63;
    afterClosing = (quotes & ~quoted) >> last & 1;
  }
  inQuotes = inside != 0;
  previousClosed = afterClosing != 0;
  if (end > start) previous = load<u8>(end - 1);
}
