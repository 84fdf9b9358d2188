/**
 * Counts lines, words, characters and bytes.
 *
 * ```sh
 * deno run -R tools/wc.ts fixtures/text.txt
 * ```
 *
 * @module
 */
import { defineTool, type Given, type Options, run, TEXT_OPTIONS, UsageError } from "@byteline/byteline/cli";
import { countFiles, SCAN_OPTIONS, WALK_OPTIONS } from "../lib/tools/wc/count_files.ts";

export const tool = defineTool({
  name: "wc",
  summary: "Count lines, words and bytes.",
  usage: ["[OPTIONS] [FILE...]"],
  details: ["Counts come in the order of the options below. With none of them, it prints -l, -w and -c."],
  options: {
    lines: { short: "l", help: "count line ends" },
    records: { help: "count lines, an unterminated last one too" },
    words: { short: "w", help: "count words" },
    chars: { short: "m", help: "count characters" },
    bytes: { short: "c", help: "count bytes" },
    maxLineLength: { short: "L", help: "the display width of the widest line" },
    perLine: { help: "print the number of words on each line instead" },
    json: { help: "print JSON" },
    files0From: { value: "FILE", help: "read the names, each ended by NUL, from FILE" },
    ...WALK_OPTIONS,
    quiet: { short: "qs", help: "do not report guessed encodings and compressed files in directories" },
    encoding: TEXT_OPTIONS.encoding,
    raw: TEXT_OPTIONS.raw,
    ...SCAN_OPTIONS,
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

function main(options: Options<typeof tool>, operands: string[], given: Given[]): Promise<void> {
  const { files0From, perLine, lines, records, chars, bytes, maxLineLength } = options;
  if (files0From !== undefined && operands.length > 0) {
    throw new UsageError("--files0-from and FILE exclude each other");
  }
  if (perLine && (lines || records || chars || bytes || maxLineLength)) {
    throw new UsageError("--per-line counts only words");
  }
  return countFiles(options, operands, given);
}

if (import.meta.main) await run(tool, main);
