/**
 * Counts how often each of some words occurs on each line, in one pass.
 *
 * ```sh
 * deno run -R tools/count.ts --hits fixtures/text.txt ferry rail
 * ```
 *
 * @module
 */
import { FileError, onFile } from "../lib/base/errors.ts";
import { listEntries, WALK_OPTIONS } from "../lib/cli/entries.ts";
import { labelOf, refuseIfOutput } from "../lib/cli/input.ts";
import { printJson, stdout } from "../lib/cli/output.ts";
import { expectOperands, type Given } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { JOBS_OPTION, scanEntries } from "../lib/cli/scan.ts";
import { readAllLines } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer } from "../lib/text/values.ts";
import type { Scanner } from "../lib/scan/scanner.ts";
import type { Entry } from "../lib/scan/walk.ts";
import { escapeControls } from "../lib/text/escape.ts";
import { FrequencyCounter } from "../lib/search/count/frequency_counter.ts";
import { parseSavedTotals, type Total } from "../lib/tools/count/saved_totals.ts";
import { COUNT_WORKER, WordCounter } from "../lib/search/count/word_counter.ts";
import { addWordCounts, canonical, type WordConfig, type WordCounts } from "../lib/search/count/words.ts";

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
    "spellings count alike. In Chinese, Japanese, Thai and the like, a dictionary tells where words end. --top keeps a word with an apostrophe whole. The output is tab-separated, with a column for the file where there are several.",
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
      parse: integer(1),
      group: "output",
      help: "list the N most frequent words; memory grows with the vocabulary, up to 200 million words",
    },
    merge: { group: "output", help: "add up results saved with --total --json" },
    json: { help: "print JSON" },
    ...WALK_OPTIONS,
    ...TEXT_OPTIONS,
    ...JOBS_OPTION,
  },
  examples: [
    ["The lines that hold either word", "bl-count --hits fixtures/text.txt ferry rail"],
    ["The commonest words", "bl-count -i --top 3 fixtures/text.txt"],
    [
      "Count piece by piece, and add up",
      "parallel --pipepart -a fixtures/text.txt --block 1k bl-count --total --json -e the | bl-count --merge",
    ],
  ],
});

type Flags = Options<typeof tool>;
type Method = Pick<WordConfig, "ignoreCase" | "substring">;

/** They may be millions, so their JSON is written piece by piece. */
function printTop(totals: Iterable<Total>, ignoreCase: boolean): void {
  stdout.write(`{"version":1,"ignoreCase":${ignoreCase},"top":[`);
  Iterator.from(totals).forEach((total, index) =>
    stdout.write((index > 0 ? "," : "") + JSON.stringify(total))
  );
  stdout.write("]}\n");
}

function printTotals(totals: Iterable<Total>, json: boolean, saved: object): void {
  if (json) return printJson(saved);
  for (const { word, count } of totals) stdout.write(`${escapeControls(word)}\t${count}\n`);
}

function mergeSaved(names: string[], json: boolean): void {
  const sums = new Map<string, number>();
  let method: Method | undefined;
  for (const name of names.length > 0 ? names : ["-"]) {
    for (
      const { totals, ignoreCase, substring } of onFile(
        labelOf(name),
        () => parseSavedTotals(readAllLines(name)),
      )
    ) {
      method ??= { ignoreCase, substring };
      if (method.ignoreCase !== ignoreCase || method.substring !== substring) {
        throw new FileError(
          labelOf(name),
          "counted with another -i or --substring than the results before it",
        );
      }
      // A word that was asked for twice was counted once.
      for (const [word, count] of new Map(totals.map((it) => [it.word, it.count]))) {
        sums.set(word, (sums.get(word) ?? 0) + count);
      }
    }
  }
  const totals = [...sums].map(([word, count]) => ({ word, count }));
  printTotals(totals, json, { ...method, totals });
}

/** The words to count, which it takes out of the operands where they are among them. */
function takeWords(options: Flags, operands: string[]): string[] {
  const isListed = options.word.length + options.file.length > 0;
  if (!isListed) expectOperands(operands, ["FILE", "WORD"], Infinity);
  const filed = options.file.flatMap((name) => readAllLines(name)).map((line) => line.trim()).filter(Boolean);
  const words = isListed ? [...options.word, ...filed] : operands.splice(1);
  if (words.length === 0) throw new UsageError("there is no word to count");
  if (words.some((word) => !/^[^\r\n]+$/.test(word))) {
    throw new UsageError("a word cannot be empty or hold a line end");
  }
  return words;
}

async function countEntries(
  entries: Iterable<Entry>,
  scanner: Scanner<WordCounts>,
  config: WordConfig,
  jobs?: number,
): Promise<Map<string, number>> {
  let all: WordCounts | undefined;
  await scanEntries(entries, {
    scanner,
    config,
    workerUrl: COUNT_WORKER,
    jobs,
    prints: !!config.rows,
    merge: addWordCounts,
    onFile(_, counts) {
      all = all ? addWordCounts(all, counts) : counts;
    },
  });
  return all?.counts ?? new Map();
}

async function main(options: Flags, operands: string[], given: Given[]): Promise<void> {
  const { ignoreCase, substring, json, top, recursive, encoding, raw, jobs } = options;
  if ((options.merge || top) && (options.word.length + options.file.length > 0 || substring)) {
    throw new UsageError(`${top ? "--top" : "--merge"} takes no words and no --substring`);
  }
  if (options.merge) return mergeSaved(operands, json);
  const words = top ? undefined : takeWords(options, operands);
  const entries = await listEntries(operands, given, { recursive });
  const config: WordConfig = {
    words,
    ignoreCase,
    substring,
    encoding,
    raw,
    maxLineBytes: options.maxLine,
    decompress: options.decompress,
  };
  if (!words) {
    const counter = new FrequencyCounter(config);
    await countEntries(entries, counter, config);
    const totals = counter.table.mostFrequent(top!);
    return json ? printTop(totals, ignoreCase) : printTotals(totals, false, {});
  }

  const named = recursive || operands.length > 1;
  const heading = { version: 1, ignoreCase, substring, words };
  if (!options.total) {
    // Before the header, which would already change the file.
    for (const name of operands.length > 0 || recursive ? operands : ["-"]) refuseIfOutput(name);
    config.rows = { format: json ? "json" : "tsv", named, hitsOnly: options.hits };
    if (json) stdout.write(`${JSON.stringify(heading).slice(0, -1)},"rows":[`);
    else stdout.write(`${named ? "file\t" : ""}line\t${words.map(escapeControls).join("\t")}\n`);
  }
  const counts = await countEntries(entries, new WordCounter(config), config, jobs);
  const totals = words.map((word) => ({ word, count: counts.get(canonical(word, ignoreCase)) ?? 0 }));
  if (options.total) printTotals(totals, json, { ignoreCase, substring, totals });
  else if (json) stdout.write(`\n],"totals":${JSON.stringify(totals)}}\n`);
  else stdout.write(`total\t${named ? "\t" : ""}${totals.map(({ count }) => count).join("\t")}\n`);
}

if (import.meta.main) await run(tool, main);
