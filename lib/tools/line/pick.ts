// Prints the lines that were picked.
import { LF } from "../../base/bytes.ts";
import { parseValue } from "../../base/options.ts";
import { forEachText, printableFrom } from "../../cli/input.ts";
import { stdout } from "../../cli/output.ts";
import type { Input, TextFlags } from "../../read/input.ts";
import { type Range, range } from "../../text/range.ts";
import { plural } from "../../text/units.ts";
import { listOf } from "../../text/values.ts";
import { Cursor } from "./cursor.ts";
import { sampleLines } from "./sample.ts";

export interface PickFlags extends TextFlags {
  number: boolean;
  seed?: number;
}

/** Prints lines, of which the first may have been begun and the last may be unfinished. */
function printerFor(input: Input, options: PickFlags): (lines: Uint8Array, firstNumber: number) => void {
  const printable = printableFrom(input.label, options);
  let numbered = 0;
  return (bytes, number) => {
    const lines = printable(bytes);
    if (!options.number) return stdout.write(lines);
    for (let start = 0; start < lines.length; numbered = number++) {
      if (number > numbered) stdout.write(`${number}\t`);
      const end = lines.indexOf(LF, start) + 1 || lines.length;
      stdout.write(lines, start, end);
      start = end;
    }
  };
}

function printRanges(input: Input, ranges: Range[], options: PickFlags): void {
  const cursor = new Cursor(input.lineBlocks({ pieces: "characters" }));
  const print = printerFor(input, options);
  for (const { first, last } of ranges.toSorted((a, b) => a.first - b.first)) {
    cursor.passTo(first - 1);
    cursor.passTo(last, (bytes) => print(bytes, cursor.passed + 1));
    const needed = last === Infinity ? first : last;
    if (cursor.passed < needed) {
      throw new RangeError(`there is no line ${needed}: it has ${plural(cursor.passed, "line")}`);
    }
  }
}

function printSample(input: Input, size: number, options: PickFlags): void {
  const seed = options.seed ?? Math.floor(Math.random() * 2 ** 52);
  const print = printerFor(input, options);
  for (const [number, lines] of sampleLines(input.lineBlocks(), size, seed)) print(lines, number);
}

export function pickByRanges(list: string, files: string[], options: PickFlags): Promise<void> {
  const ranges = parseValue("RANGES", list, listOf(range));
  return forEachText(files, options, (input) => printRanges(input, ranges, options));
}

export function pickAtRandom(count: number, files: string[], options: PickFlags): Promise<void> {
  return forEachText(files, options, (input) => printSample(input, count, options));
}
