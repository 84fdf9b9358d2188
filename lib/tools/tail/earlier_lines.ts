// The last lines of a file may be too few to show their encoding. This finds others to judge with them.
import { hasManyControls } from "../../encoding/controls.ts";
import { HEAD_SIZE } from "../../encoding/format.ts";
import { endsSampleLine, legacyLines } from "../../encoding/western.ts";
import { readAt } from "../../read/sources/readers.ts";
import { findInvalidUtf8 } from "../../simd/bytes.ts";

/** Those of the whole lines from `start` to `end` that are text, but not UTF-8. */
function legacyLinesIn(file: Deno.FsFile, start: number, end: number): Uint8Array[] {
  const bytes = readAt(file, start, new Uint8Array(end - start));
  const first = start > 0 ? bytes.findIndex(endsSampleLine) + 1 : 0;
  const lines = bytes.subarray(first, bytes.findLastIndex(endsSampleLine) + 1);
  return findInvalidUtf8(lines) < 0 || hasManyControls(lines) ? [] : legacyLines(lines);
}

/** From just before the file's position, the nearest first, and then from its head. The position stays. */
export function legacyLinesBefore(file: Deno.FsFile): Uint8Array[] {
  const position = file.seekSync(0, Deno.SeekMode.Current);
  const start = position > 2 * HEAD_SIZE ? position - HEAD_SIZE : 0;
  const inHead = start > 0 ? legacyLinesIn(file, 0, HEAD_SIZE) : [];
  const nearby = legacyLinesIn(file, start, position);
  file.seekSync(position, Deno.SeekMode.Start);
  return [...nearby.reverse(), ...inHead];
}
