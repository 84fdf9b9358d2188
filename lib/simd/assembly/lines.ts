// Kernels that take a search from hits to whole lines.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { countByte, findByte, passBytes } from "./bytes.ts";
import { copyLine } from "./copy.ts";
import { findLiteral, findLiterals } from "./literals.ts";
import { equal64 } from "./masks.ts";

/** The start of the line that `at` is in, and `start` at the least. */
export function findLineStart(start: i32, at: i32, delimiter: i32): i32 {
  const wanted = i8x16.splat(<i8> delimiter);
  for (; at > start; at -= 64) {
    const bits = equal64(at - 64, wanted);
    if (bits) return max(start, at - <i32> clz(bits));
  }
  return start;
}

/** Stores the end of each line that holds the literal, for up to `most` lines, and gives their number. */
export function findLinesWithLiteral(
  at: i32,
  end: i32,
  needle: i32,
  length: i32,
  first: i32,
  second: i32,
  delimiter: i32,
  out: i32,
  most: i32,
): i32 {
  let count = 0;
  for (; count < most && (at = findLiteral(at, end, needle, length, first, second)) < end; at++) {
    at = findByte(at, end, delimiter);
    store<i32>(out + 4 * count++, at);
  }
  return count;
}

/** The same for a set of literals. `hits` is room for `findLiterals`. */
export function findLinesWithLiterals(
  at: i32,
  end: i32,
  table: i32,
  hits: i32,
  delimiter: i32,
  out: i32,
  most: i32,
): i32 {
  let count = 0;
  for (; count < most && at < end && findLiterals(at, at, end, table, hits, 1); at++) {
    at = findByte(load<i32>(hits), end, delimiter);
    store<i32>(out + 4 * count++, at);
  }
  return count;
}

/** Copies the lines that end at the `count` addresses at `ends` to `out`, and stores at `copies` where each ends there. */
export function gatherLines(start: i32, ends: i32, count: i32, delimiter: i32, out: i32, copies: i32): i32 {
  for (let index = 0; index < count; index++) {
    const end = load<i32>(ends + 4 * index);
    const from = findLineStart(start, end, delimiter);
    out = copyLine(from, end + 1 - from, out);
    store<i32>(copies + 4 * index, out - 1);
  }
  return out;
}

/** Turns `count` addresses of line ends in a copy of a text, which starts at `copy`, into those in the text. */
export function mapLineEnds(ends: i32, count: i32, copy: i32, at: i32, end: i32, delimiter: i32): void {
  for (let index = 0; index < count; index++) {
    const next = load<i32>(ends + 4 * index) + 1;
    at = passBytes(at, end, delimiter, countByte(copy, next, delimiter));
    store<i32>(ends + 4 * index, at - 1);
    copy = next;
  }
}
