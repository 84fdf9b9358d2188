/**
 * Prints lines by their numbers, or a random sample.
 *
 * ```sh
 * deno run -R tools/line.ts 4,10-12 fixtures/text.txt
 * ```
 *
 * @module
 */
import { LF } from "../lib/base/bytes.ts";
import { filterTexts, type Input } from "../lib/cli/input.ts";
import { stdout } from "../lib/cli/output.ts";
import { expectOperands, parseValue } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { blockOptions, printableFrom } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer, listOf, type Range, range } from "../lib/text/values.ts";
import { LineBlocks } from "../lib/read/line_blocks.ts";
import { plural } from "../lib/text/units.ts";
import { Cursor } from "../lib/tools/line/cursor.ts";
import { sampleLines } from "../lib/tools/line/sample.ts";

export const tool = defineTool({
  name: "line",
  summary: "Print lines by number.",
  usage: ["[OPTIONS] RANGES [FILE]", "--random K [OPTIONS] [FILE]"],
  details: [
    "RANGES is a list such as 4, 10-20, 100- or 1,5,9. Lines come in file order, and reading stops after the last.",
  ],
  textOperands: { which: "first", unless: ["random"] },
  options: {
    number: { short: "n", help: "print each line's number and a tab" },
    random: {
      value: "K",
      parse: integer(1, 2 ** 32 - 1),
      help: "print K lines, each as likely as any other",
    },
    seed: { value: "N", parse: integer(0), help: "make --random repeatable" },
    ...TEXT_OPTIONS,
  },
  examples: [
    ["Some lines, with their numbers", "bl-line -n 4,10-12,49- fixtures/text.txt"],
    ["A repeatable sample", "bl-line --random 3 --seed 1 fixtures/text.txt"],
  ],
});

type Flags = Options<typeof tool>;

/** Prints lines, of which the first may have been begun and the last may be unfinished. */
function printerFor(input: Input, options: Flags): (lines: Uint8Array, firstNumber: number) => void {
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

function printRanges(input: Input, ranges: Range[], options: Flags): void {
  const cursor = new Cursor(
    new LineBlocks(blockOptions(input, options, { pieces: "characters" })).from(input),
  );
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

function printSample(input: Input, size: number, options: Flags): void {
  const seed = options.seed ?? Math.floor(Math.random() * 2 ** 52);
  const print = printerFor(input, options);
  const blocks = new LineBlocks(blockOptions(input, options)).from(input);
  for (const [number, lines] of sampleLines(blocks, size, seed)) print(lines, number);
}

function main(options: Flags, operands: string[]): Promise<void> {
  const { random } = options;
  expectOperands(operands, random ? [] : ["RANGES"], 1);
  if (random) return filterTexts(operands, options, (input) => printSample(input, random, options));
  if (options.seed !== undefined) throw new UsageError("--seed needs --random");
  const ranges = parseValue("RANGES", operands[0], listOf(range));
  return filterTexts(operands.slice(1), options, (input) => printRanges(input, ranges, options));
}

if (import.meta.main) await run(tool, main);
