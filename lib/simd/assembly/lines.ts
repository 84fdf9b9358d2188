// Kernels that take a search from hits to whole lines.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { countByte, passBytes } from "./bytes.ts";
import { copyLine } from "./copy.ts";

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
