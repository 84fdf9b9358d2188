/**
 * Cuts a file into parts that each open by themselves.
 *
 * ```sh
 * deno run -RW tools/split.ts --parts 5 fixtures/text.txt
 * ```
 *
 * @module
 */
import {
  defineTool,
  type Given,
  interruptSignal,
  openInput,
  type Options,
  Progress,
  run,
  stdout,
  type Tool,
  UsageError,
  warn,
} from "@byteline/byteline/cli";
import { SPLIT_OPTIONS, splitFile } from "@byteline/byteline/split";

const definition = defineTool({
  name: "split",
  summary: "Cut a file into parts.",
  usage: ["[OPTIONS] [FILE [PREFIX]]"],
  details: [
    "The parts of text.txt are named text_part1.txt and so on, with the numbers padded so that they sort. " +
    "With a PREFIX or a suffix option they have GNU's names, such as xaa. All parts appear together at " +
    "the end, except that parts with GNU's names appear one by one if the input is a pipe.",
    "A record is a line, unless --csv, --record-lines or --record-start says otherwise. CHUNKS is N for N " +
    "parts of equal size, l/N for the same without breaking records, or r/N to distribute " +
    "them round-robin. K/N, l/K/N and r/K/N print only part K. With both -l and -C, a part ends at whichever is reached first.",
    "With --key or --match there is a part for each key, such as sales_FR.csv, or a series of them with -l or -C. " +
    "With --ratio, the records of a key stay together.",
  ],
  operands: { optional: 2 },
  numberOption: "lines",
  options: {
    ...SPLIT_OPTIONS,
    decimal: { short: "d", shortOnly: true, overrides: ["hex", "hexSuffixes"], help: "numeric suffixes" },
    hex: {
      short: "x",
      shortOnly: true,
      overrides: ["decimal", "numericSuffixes"],
      help: "hexadecimal suffixes",
    },
    verbose: { help: "name each part as it appears" },
  },
  examples: [
    ["Five parts of ten lines", "bl-split --parts 5 fixtures/text.txt"],
    [
      "CSV parts that each have the header",
      "bl-split --csv -l 2 --out-dir parts --manifest parts/orders.json fixtures/orders.csv",
    ],
    ["A file for each country", "bl-split --csv --key country --out-dir countries fixtures/sales.csv"],
    [
      "A training set and a test set",
      "bl-split --csv --ratio 80,20 --seed 1 --out-dir sets fixtures/sales.csv",
    ],
    ["GNU's names", "bl-split -b 1K -d --verbose fixtures/text.txt piece"],
  ],
  differences: [
    "Without a PREFIX or a suffix option, parts are named after the input. No file is replaced without `--force`.",
    "Empty input writes nothing, with `-n` too. `-n` also works on a pipe.",
    "`-n N` and `-n l/N` give the remainder to the last part, as coreutils 9.1 does.",
    "UTF-16 is cut between its own line ends, and each part gets the BOM. `--raw` cuts at every LF byte, as GNU does.",
    "`-l` goes with `-C`, and a line that `-C` has to break gets a note.",
    "A filter that fails makes the exit code 1, not the filter's own.",
  ],
  writes({ dryRun, filter, outDir, manifest }, [, prefix]) {
    return dryRun || filter ? [] : [outDir ?? (prefix ? `${prefix}aa` : "."), manifest];
  },
  permissions: ["read", "write", "ffi"],
  optionPermissions: [{ options: ["filter"], permissions: ["run", "env=SHELL"] }],
});

async function main(
  options: Options<typeof definition>,
  [source = "-", prefix]: string[],
  given: Given[],
): Promise<void> {
  if (given.filter(([key]) => key === "match").length > 1) {
    throw new UsageError("--match takes one pattern; join several with |");
  }
  const { decimal, hex, numericSuffixes = decimal, hexSuffixes = hex, verbose, ...same } = options;
  const printsOnePart = /\d\/\d/.test(`${options.number}`);
  const isFiltered = options.filter !== undefined;
  using input = openInput(source);
  if (printsOnePart) stdout.refuseIfSame(source);
  using progress = new Progress();
  function announce(path: string): void {
    const name = stdout.showName(path);
    progress.above(() =>
      stdout.write(isFiltered ? `executing with FILE=${name}\n` : `creating file '${name}'\n`)
    );
    if (isFiltered) stdout.flush();
  }
  const { parts } = await splitFile(input, {
    ...same,
    prefix,
    numericSuffixes,
    hexSuffixes,
    output: stdout,
    // Without files there is nothing to remove, and a signal has to end a write that is stalled.
    signal: printsOnePart || isFiltered ? undefined : interruptSignal(),
    onProgress: progress.showBytes,
    onPart: verbose ? announce : undefined,
    onWarning: warn,
  });
  progress.clear();
  if (!options.dryRun) return;
  for (const path of parts.concat(options.manifest ?? [])) stdout.write(`${stdout.showName(path)}\n`);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
