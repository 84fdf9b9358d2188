/**
 * Counts how often each of some words occurs on each line, in one pass.
 *
 * ```sh
 * deno run -R tools/count.ts --hits fixtures/text.txt ferry rail
 * ```
 *
 * @module
 */
import {
  defineTool,
  type Given,
  type Options,
  run,
  TEXT_OPTIONS,
  UsageError,
  values,
} from "@byteline/byteline/cli";
import {
  countInFiles,
  listCommonest,
  mergeSaved,
  SCAN_OPTIONS,
  WALK_OPTIONS,
  warnOfFilesAmong,
  wordsIn,
} from "../lib/tools/count/count_files.ts";

export const tool = defineTool({
  name: "count",
  summary: "Count words, on each line and in all.",
  usage: [
    "[OPTIONS] FILE WORD...",
    "[OPTIONS] -e WORD... [FILE...]",
    "--top N [OPTIONS] [FILE...]",
    "--merge [RESULT...]",
  ],
  details: [
    "A word counts where no letter, digit, mark or _ of any script touches it. Composed and decomposed " +
    "spellings count alike. In Chinese, Japanese, Thai and the like, a dictionary tells where words end. --top keeps a word with an apostrophe whole, and skips binary files in directories. The output is tab-separated, with a column for the file where there are several.",
  ],
  firstFile: (isGiven) => isGiven("word", "file", "top", "merge") ? 0 : Infinity,
  textOperands: { which: "rest", unless: ["word", "file", "top", "merge"] },
  options: {
    word: { short: "e", value: "WORD", repeat: true, help: "count WORD; all operands are then files" },
    file: { short: "f", value: "WORDFILE", repeat: true, help: "count the words in WORDFILE, one a line" },
    ignoreCase: { short: "i", help: "ignore case" },
    substring: { help: "count occurrences inside words too, without overlap" },
    hits: { group: "output", help: "leave out lines with no match" },
    total: { help: "print only each word's total" },
    top: {
      value: "N",
      parse: values.integer(1),
      group: "output",
      help: "list the N most frequent words; memory grows with the vocabulary, up to 200 million words",
    },
    merge: { group: "output", help: "add up results saved with --total --json" },
    json: { help: "print JSON" },
    ...WALK_OPTIONS,
    quiet: {
      short: "qs",
      help: "do not report guessed encodings, and compressed or binary files, in directories",
    },
    ...TEXT_OPTIONS,
    ...SCAN_OPTIONS,
  },
  examples: [
    ["The lines that hold either word", "bl-count --hits fixtures/text.txt ferry rail"],
    ["The commonest words", "bl-count -i --top 3 fixtures/text.txt"],
    [
      "Count piece by piece, and add up",
      "parallel --pipepart -a fixtures/text.txt --block 1k bl-count --total --json -e the | bl-count --merge",
    ],
  ],
  permissions: ["read"],
  optionPermissions: [{ options: ["recursive"], permissions: ["ffi"] }],
});

function main(options: Options<typeof tool>, operands: string[], given: Given[]): Promise<void> | void {
  const { word, file, top, merge } = options;
  const areWordsListed = word.length + file.length > 0;
  if ((merge || top) && (areWordsListed || options.substring)) {
    throw new UsageError(`${top ? "--top" : "--merge"} takes no words and no --substring`);
  }
  if (merge) return mergeSaved(operands, options.json);
  if (top) return listCommonest(top, options, operands, given);
  if (areWordsListed) return countInFiles([...word, ...file.flatMap(wordsIn)], options, operands, given);
  if (operands.length < 2) throw new UsageError(`missing ${operands.length === 0 ? "FILE" : "WORD"}`);
  warnOfFilesAmong(operands.slice(1));
  return countInFiles(operands.slice(1), options, operands.slice(0, 1), given);
}

if (import.meta.main) await run(tool, main);
