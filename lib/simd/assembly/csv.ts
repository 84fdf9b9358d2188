// The kernels that find where rows and their cells end.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { listBits } from "./bytes.ts";
import { equal64, within } from "./masks.ts";

const QUOTE = 0x22;
const LF = 0x0a;
const CRLF = 0x0a0d;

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
 * The quotes that open or close something. It takes every one as a toggle, and then drops the first that cannot be one,
 * until none is left. `inside` has all bits set where the text before ends in quotes.
 */
function togglesOf(quotes: u64, inside: u64, mayOpen: u64): u64 {
  while (true) {
    const quoted = prefixXor(quotes) ^ inside;
    const stray = quotes & quoted & ~(mayOpen | (quotes & ~quoted) << 1);
    if (!stray) break;
    quotes ^= stray & -stray;
  }
  return quotes;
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
    const found = within(equal64(at, i8x16.splat(<i8> QUOTE)), end - at);
    const quotes = togglesOf(found, inside, fieldStarts | afterClosing);
    const quoted = prefixXor(quotes) ^ inside;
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

let hasOddQuote = false;

/** Whether the last `indexRows` met a quote inside a bare cell, or text after a closing one. */
export function rowsHaveOddQuote(): bool {
  return hasOddQuote;
}

/**
 * Indexes whole rows, and gives their number. `bounds` gets the address before the first cell and that after each. `rows`
 * gets a pair of zeros and, for each row, the index of its last bound and the number of lines so far. With a negative
 * separator, a cell ends at the first blank after a word. It stops after some `room` bounds, and a single row that has
 * more keeps the rest in its last cell.
 */
export function indexRows(
  start: i32,
  end: i32,
  separator: i32,
  lineEnd: i32,
  isCsv: bool,
  bounds: i32,
  rows: i32,
  room: i32,
): i32 {
  store<i32>(bounds, start - 1);
  let boundCount = 1, rowCount = 0, lineCount = 0;
  let inside: u64 = 0, afterBound: u64 = 1, afterClosing: u64 = 0, afterWord: u64 = 0, odd: u64 = 0;
  for (let at = start; at < end && (boundCount <= room || rowCount == 0); at += 64) {
    const lineEnds = within(equal64(at, i8x16.splat(<i8> lineEnd)), end - at);
    let ends = lineEnds;
    let separators: u64;
    if (separator >= 0) separators = equal64(at, i8x16.splat(<i8> separator));
    else {
      const blanks = equal64(at, i8x16.splat(32)) | equal64(at, i8x16.splat(9));
      const words = ~(blanks | lineEnds);
      separators = blanks & (words << 1 | afterWord);
      afterWord = words >> 63;
    }
    if (isCsv) {
      const cellEnds = separators | lineEnds;
      const found = within(equal64(at, i8x16.splat(<i8> QUOTE)), end - at);
      const quotes = togglesOf(found, inside, cellEnds << 1 | afterBound | afterClosing);
      const quoted = prefixXor(quotes) ^ inside;
      const closing = quotes & ~quoted;
      odd |= found ^ quotes;
      for (let bits = (closing << 1 | afterClosing) & ~(cellEnds | found); bits; bits &= bits - 1) {
        if (load<u16>(at + <i32> ctz(bits)) != CRLF) odd = 1;
      }
      inside = <u64> (<i64> quoted >> 63);
      afterBound = cellEnds >> 63;
      afterClosing = closing >> 63;
      separators &= ~quoted;
      ends &= ~quoted;
    }
    if (boundCount > room) {
      separators = 0;
      ends &= -ends;
    }
    const all = within(separators, end - at) | ends;
    listBits(all, at, bounds + 4 * boundCount);
    for (; ends; ends &= ends - 1) {
      const upToEnd = ends ^ ends - 1;
      rowCount++;
      store<i32>(rows + 8 * rowCount, boundCount - 1 + <i32> popcnt(all & upToEnd));
      store<i32>(rows + 8 * rowCount, lineCount + <i32> popcnt(lineEnds & upToEnd), 4);
    }
    boundCount += <i32> popcnt(all);
    lineCount += <i32> popcnt(lineEnds);
  }
  hasOddQuote = odd != 0;
  return rowCount;
}
