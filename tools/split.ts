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
  interruptSignal,
  openInput,
  type Options,
  Progress,
  run,
  stdout,
  TEXT_OPTIONS,
  values,
  warn,
} from "@byteline/byteline/cli";
import { splitFile } from "@byteline/byteline/split";

export const tool = defineTool({
  name: "split",
  summary: "Cut a file into parts.",
  usage: ["[OPTIONS] [FILE [PREFIX]]"],
  details: [
    "The parts of text.txt are named text_part1.txt and so on, with the numbers padded so that they sort. " +
    "With a PREFIX or a suffix option they have GNU's names, such as xaa. All parts appear together at " +
    "the end, except that parts with GNU's names appear one by one if the input is a pipe.",
    "CHUNKS is N for N parts of equal size, l/N for the same without breaking lines, or r/N to distribute " +
    "the lines round-robin. K/N, l/K/N and r/K/N print only part K.",
  ],
  operands: { optional: 2 },
  numberOption: "lines",
  options: {
    parts: {
      value: "N",
      parse: values.integer(1),
      group: "mode",
      help: "N parts with equally many lines",
    },
    lines: {
      short: "l",
      value: "N",
      parse: values.integer(1),
      group: "mode",
      help: "N lines in a part (default 1000)",
    },
    bytes: { short: "b", value: "SIZE", parse: values.size(1), group: "mode", help: "SIZE bytes in a part" },
    lineBytes: {
      short: "C",
      value: "SIZE",
      parse: values.size(1),
      group: "mode",
      help: "as many lines as fit in SIZE bytes",
    },
    number: {
      short: "n",
      value: "CHUNKS",
      group: "mode",
      help: "a number of parts; see above",
    },
    separator: {
      short: "t",
      value: "CHAR",
      parse: values.unescaped,
      group: "records",
      help: "lines end with CHAR; '\\0' is NUL",
    },
    csv: { group: "records", help: "keep quoted records whole, and repeat the header" },
    header: { value: "N", parse: values.integer(0), help: "repeat the first N lines in every part" },
    skip: {
      value: "N",
      parse: values.integer(0),
      help: "the header is below N rows, which only the first part gets",
    },
    delimiter: {
      since: 2,
      value: "CHAR",
      parse: values.unescaped,
      help: "what separates the fields of --csv (default: detected)",
    },
    decompress: { since: 2, help: "split what a gzip or zstd input holds, as --csv and --header do" },
    elideEmptyFiles: { short: "e", help: "with -n, write no empty parts" },
    outDir: { value: "DIR", help: "write the parts here" },
    name: {
      value: "TEMPLATE",
      help: `name the parts with {name}, {n}, {n:03}, {ext} and {date}`,
    },
    suffixLength: { short: "a", value: "N", parse: values.integer(0, 200), help: "suffixes of N characters" },
    decimal: { short: "d", shortOnly: true, overrides: ["hex", "hexSuffixes"], help: "numeric suffixes" },
    numericSuffixes: {
      value: "FROM",
      bare: "",
      overrides: ["hex", "hexSuffixes"],
      help: "numeric suffixes, from FROM",
    },
    hex: {
      short: "x",
      shortOnly: true,
      overrides: ["decimal", "numericSuffixes"],
      help: "hexadecimal suffixes",
    },
    hexSuffixes: {
      value: "FROM",
      bare: "",
      overrides: ["decimal", "numericSuffixes"],
      help: "hexadecimal suffixes, from FROM",
    },
    additionalSuffix: { value: "TEXT", help: "end the names with TEXT" },
    gzip: { group: "sink", help: "compress each part, and add .gz" },
    filter: {
      value: "COMMAND",
      group: "sink",
      help: "pipe each part to a shell command, with its name in $FILE",
    },
    manifest: { value: "FILE", help: "save what unsplit needs to check and join the parts" },
    dryRun: { help: "list the parts, and write nothing" },
    verbose: { help: "name each part as it appears" },
    force: { help: "replace files that exist" },
    encoding: TEXT_OPTIONS.encoding,
    raw: TEXT_OPTIONS.raw,
  },
  examples: [
    ["Five parts of ten lines", "bl-split --parts 5 fixtures/text.txt"],
    [
      "CSV parts that each have the header",
      "bl-split --csv -l 2 --out-dir parts --manifest parts/orders.json fixtures/orders.csv",
    ],
    ["GNU's names", "bl-split -b 1K -d --verbose fixtures/text.txt piece"],
  ],
  differences: [
    "Without a PREFIX or a suffix option, parts are named after the input. No file is replaced without `--force`.",
    "Empty input writes nothing, with `-n` too. `-n` also works on a pipe.",
    "`-n N` and `-n l/N` give the remainder to the last part, as coreutils 9.1 does.",
    "UTF-16 is cut between its own line ends, and each part gets the BOM. `--raw` cuts at every LF byte, as GNU does.",
    "A filter that fails makes the exit code 1, not the filter's own.",
  ],
  permissions: ["read", "write", "ffi"],
  optionPermissions: [{ options: ["filter"], permissions: ["run", "env=SHELL"] }],
});

async function main(options: Options<typeof tool>, [source = "-", prefix]: string[]): Promise<void> {
  const { decimal, hex, numericSuffixes = decimal, hexSuffixes = hex, verbose, ...same } = options;
  const printsOnePart = /\d\/\d/.test(options.number ?? "");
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

if (import.meta.main) await run(tool, main);
