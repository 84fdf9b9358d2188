/**
 * Prints lines by their numbers, or a random sample.
 *
 * ```sh
 * deno run -R tools/line.ts 4,10-12 fixtures/text.txt
 * ```
 *
 * @module
 */
import { LF, NO_BYTES } from "../lib/base/bytes.ts";
import { filterInputs, type Input } from "../lib/cli/input.ts";
import { stdout } from "../lib/cli/output.ts";
import { expectOperands, parseValue } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { blockOptions, printableFrom } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer, listOf, type Range, range } from "../lib/cli/values.ts";
import { LineBlocks } from "../lib/read/line_blocks.ts";
import { passBytes } from "../lib/simd/bytes.ts";
import { plural } from "../lib/text/units.ts";

export const tool = defineTool({
  name: "line",
  summary: "Print lines by number.",
  usage: ["[OPTIONS] RANGES [FILE]", "--random K [OPTIONS] [FILE]"],
  details: [
    "RANGES is a list such as 4, 10-20, 100- or 1,5,9. Lines come in file order, and reading stops after the last.",
  ],
  options: {
    number: { short: "n", help: "print each line's number and a tab" },
    random: { value: "K", parse: integer(1), help: "print K lines, each as likely as any other" },
    seed: { value: "N", parse: integer(0), help: "make --random repeatable" },
    ...TEXT_OPTIONS,
  },
  examples: [
    ["Some lines, with their numbers", "bl-line -n 4,10-12,49- fixtures/text.txt"],
    ["A repeatable sample", "bl-line --random 3 --seed 1 fixtures/text.txt"],
  ],
});

type Flags = Options<typeof tool>;

/** Moves through an input by whole lines. */
class Cursor {
  /** How many lines have been passed. */
  passed = 0;
  readonly #blocks: Iterator<Uint8Array, undefined>;
  #rest = NO_BYTES;
  #isInLine = false;

  constructor(blocks: Iterator<Uint8Array, undefined>) {
    this.#blocks = blocks;
  }

  /** Passes lines up to the one numbered `last`, giving their bytes to `use`, and gives whether there were enough. */
  passTo(last: number, use?: (bytes: Uint8Array) => void): boolean {
    while (this.passed < last) {
      if (this.#rest.length === 0) {
        const block = this.#blocks.next().value ?? (this.#isInLine ? Uint8Array.of(LF) : undefined);
        if (!block) return false;
        this.#rest = block;
      }
      const { passed, end } = passBytes(this.#rest, LF, last - this.passed);
      use?.(this.#rest.subarray(0, end));
      this.#isInLine = this.#rest[end - 1] !== LF;
      this.#rest = this.#rest.subarray(end);
      this.passed += passed;
    }
    return true;
  }
}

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
  const cursor = new Cursor(new LineBlocks(blockOptions(options, { pieces: "characters" })).from(input));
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

/** SplitMix64, as numbers strictly between 0 and 1. */
function randomFrom(seed: number): () => number {
  let state = BigInt(seed);
  return () => {
    let mixed = state = BigInt.asUintN(64, state + 0x9e3779b97f4a7c15n);
    mixed = BigInt.asUintN(64, (mixed ^ mixed >> 30n) * 0xbf58476d1ce4e5b9n);
    mixed = BigInt.asUintN(64, (mixed ^ mixed >> 27n) * 0x94d049bb133111ebn);
    return (Number((mixed ^ mixed >> 31n) >> 12n) + 0.5) / 2 ** 52;
  };
}

/** Reservoir sampling by Li's algorithm L, which draws how many lines to skip instead of drawing for each. */
export function sampleLines(
  blocks: Iterator<Uint8Array, undefined>,
  size: number,
  seed: number,
): [number, Uint8Array[]][] {
  const cursor = new Cursor(blocks);
  const random = randomFrom(seed);
  const sample: [number, Uint8Array[]][] = [];
  for (let weight = 1;;) {
    const isFull = sample.length === size;
    if (isFull) {
      weight *= random() ** (1 / size);
      cursor.passTo(cursor.passed + Math.floor(Math.log(random()) / Math.log1p(-weight)));
    }
    const pieces: Uint8Array[] = [];
    if (!cursor.passTo(cursor.passed + 1, (bytes) => pieces.push(bytes.slice()))) {
      return sample.sort(([a], [b]) => a - b);
    }
    sample[isFull ? Math.floor(random() * size) : sample.length] = [cursor.passed, pieces];
  }
}

function printSample(input: Input, size: number, options: Flags): void {
  const seed = options.seed ?? Math.floor(Math.random() * 2 ** 52);
  const print = printerFor(input, options);
  for (const [number, pieces] of sampleLines(new LineBlocks(blockOptions(options)).from(input), size, seed)) {
    for (const piece of pieces) print(piece, number);
  }
}

function main(options: Flags, operands: string[]): Promise<void> {
  const { random } = options;
  expectOperands(operands, random ? [] : ["RANGES"], 1);
  if (random) return filterInputs(operands, (input) => printSample(input, random, options));
  if (options.seed !== undefined) throw new UsageError("--seed needs --random");
  const ranges = parseValue("RANGES", operands[0], listOf(range));
  return filterInputs(operands.slice(1), (input) => printRanges(input, ranges, options));
}

if (import.meta.main) await run(tool, main);
