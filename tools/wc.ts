/**
 * Counts lines, words, characters and bytes.
 *
 * ```sh
 * deno run -R tools/wc.ts fixtures/text.txt
 * ```
 *
 * @module
 */
import {
  defineTool,
  fail,
  findFiles,
  type FoundFile,
  type Given,
  type Options,
  readAllLines,
  run,
  stdout,
  type Tool,
  UsageError,
  values,
  warn,
} from "@byteline/byteline/cli";
import { type Counts, countText, WC_OPTIONS } from "@byteline/byteline/search";

const definition = defineTool({
  name: "wc",
  summary: "Count lines, words and bytes.",
  usage: ["[OPTIONS] [FILE...]"],
  details: ["Counts come in the order of the options below. With none of them, it prints -l, -w and -c."],
  options: {
    ...WC_OPTIONS,
    files0From: { value: "FILE", help: "read the names, each ended by NUL, from FILE" },
  },
  examples: [
    ["Count a UTF-16 file", "bl-wc -lwm fixtures/notepad.txt"],
    ["Count the lines of a tree", "bl-wc -l -r --include '*.txt' fixtures"],
  ],
  differences: [
    "`-c` counts the file's bytes; the other counts are of its text, decompressed and without a BOM.",
    "A byte that is not UTF-8 counts as one character, and can be a word. A control character neither starts nor ends a word, as up to coreutils 9.4.",
    "`-L` takes widths from Unicode's tables, which differ from glibc's for new characters and a few rare symbols.",
    "A directory gets an error and no row of zeros. A newline in a name is printed as `\\n`, without quotes.",
  ],
  permissions: ["read"],
  optionPermissions: [{ options: ["recursive"], permissions: ["ffi"] }],
});

type Flags = Options<typeof definition>;

/** GNU's rule: room for the sum of the sizes, and at least 7 where one is unknown. */
function columnWidth(
  files: FoundFile[],
  { lines, records, words, chars, bytes, maxLineLength }: Flags,
): number {
  const hasOneColumn = [lines, records, words, chars, bytes, maxLineLength].filter(Boolean).length === 1;
  if (files.length === 1 && hasOneColumn) return 1;
  const sizes = files.filter(({ problem }) => !problem).map(({ size }) => size);
  const sum = sizes.reduce((total: number, size) => total + (size ?? 0), 0);
  return Math.max(`${sum}`.length, sizes.includes(undefined) ? 7 : 1);
}

function printRow(counts: Counts, width: number, name?: string): void {
  const cells = Object.values(counts).map((count) => `${count}`.padStart(width));
  if (name !== undefined) cells.push(name.includes("\n") ? values.escaped(name) : stdout.showName(name));
  stdout.write(`${cells.join(" ")}\n`);
}

async function main(options: Flags, operands: string[], given: Given[]): Promise<void> {
  const { files0From: list, ...same } = options;
  if (list !== undefined && operands.length > 0) {
    throw new UsageError("--files0-from and FILE exclude each other");
  }
  const names = list === undefined ? operands : await readAllLines(list, { raw: true, endsWithNul: true });
  const files = list !== undefined && names.length === 0 ? [] : [...await findFiles(names, options, given)];

  const printsRows = !options.json && !options.perLine;
  const isNamed = names.length > 0 || options.recursive;
  // GNU does not read a piped list of names ahead, and so does not align.
  const width = printsRows && list !== "-" && list !== "/dev/stdin" ? columnWidth(files, options) : 1;
  const counted = await countText(files, {
    ...same,
    output: stdout,
    withFilename: files.length > 1,
    onFile: (name, counts) => printsRows && printRow(counts, width, isNamed ? name : undefined),
    onError: (path, error) => fail(error, path),
    onWarning: warn,
  });

  if (printsRows && files.length > 1) printRow(counted.total, width, "total");
  if (options.json && !options.perLine) stdout.write(`${JSON.stringify(counted)}\n`);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
