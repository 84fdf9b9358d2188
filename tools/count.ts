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
  fail,
  findFiles,
  type Given,
  type Options,
  readAllLines,
  run,
  stdout,
  UsageError,
  values,
  warn,
} from "@byteline/byteline/cli";
import {
  COUNT_OPTIONS,
  type CountedWords,
  countWords,
  mergeCounts,
  type Sources,
  type Total,
} from "@byteline/byteline/search";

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
    ...COUNT_OPTIONS,
    merge: { group: "output", help: "add up results saved with --total --json" },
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

type Flags = Omit<Options<typeof tool>, "word" | "file" | "merge">;

const HOOKS = { onError: (path: string, error: Error) => fail(error, path), onWarning: warn };

function printTotal({ word, count }: Total): void {
  stdout.write(`${values.escaped(word)}\t${count}\n`);
}

function printTotals(counted: CountedWords, json?: boolean): void {
  if (json) stdout.write(`${JSON.stringify(counted)}\n`);
  else counted.totals.forEach(printTotal);
}

/** They may be millions, so each is printed as it comes. */
async function printTop(files: Sources, top: number, flags: Flags): Promise<void> {
  const { substring: _substring, hits: _hits, total: _total, json, ...same } = flags;
  const opening = `{"version":1,"ignoreCase":${same.ignoreCase},"top":[`;
  let printed = 0;
  const printJson = (total: Total) => stdout.write((printed++ ? "," : opening) + JSON.stringify(total));
  await countWords(files, { ...same, ...HOOKS, top, onTotal: json ? printJson : printTotal });
  if (json && (printed || !Deno.exitCode)) stdout.write(`${printed ? "" : opening}]}\n`);
}

function isFile(path: string): boolean {
  try {
    return Deno.permissions.querySync({ name: "read", path }).state === "granted" &&
      Deno.statSync(path).isFile;
  } catch (error) {
    if (/\(os error \d+\)|NotCapable/.test(`${error}`)) return false;
    throw error;
  }
}

/** The words, and the names of the files, where no option gives the words. */
function wordsAfterFile([name, ...words]: string[]): [words: string[], names: string[]] {
  if (words.length === 0) throw new UsageError(`missing ${name === undefined ? "FILE" : "WORD"}`);
  // `count *.log error` takes all but the first log for words.
  const file = words.filter(Boolean).find(isFile);
  if (file) {
    warn(`'${file}' is a file, and is counted as a word; to read several files, give each word with -e`);
  }
  return [words, [name]];
}

async function main(options: Options<typeof tool>, operands: string[], given: Given[]): Promise<void> {
  const { word, file, merge, ...flags } = options;
  const { top, total, recursive, json } = flags;
  const areWordsListed = word.length + file.length > 0;
  if ((merge || top) && (areWordsListed || flags.substring)) {
    throw new UsageError(`${top ? "--top" : "--merge"} takes no words and no --substring`);
  }
  if (merge) return printTotals(await mergeCounts(await findFiles(operands)), json);
  if (top) return printTop(await findFiles(operands, flags, given), top, flags);

  const [words, names] = areWordsListed ? [word, operands] : wordsAfterFile(operands);
  for (const path of file) {
    for (const line of await readAllLines(path)) if (line.trim()) words.push(line.trim());
  }
  const files = await findFiles(names, flags, given);
  // Before the header, which would already change the file.
  if (!total) { for (const name of names.length > 0 || recursive ? names : ["-"]) stdout.refuseIfSame(name); }
  const counted = await countWords(files, words, { ...flags, ...HOOKS, output: stdout });
  if (total && counted.totals.length > 0) printTotals(counted, json);
}

if (import.meta.main) await run(tool, main);
