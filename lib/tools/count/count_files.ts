// Counts the words in count's operands, or adds up saved totals, and prints the result.
import { attempt, FileError, isExternal, onFile } from "../../base/errors.ts";
import { listEntries } from "../../cli/entries.ts";
import { printJson, stdout, warn } from "../../cli/output.ts";
import type { Given } from "../../cli/parse.ts";
import { reportProblem, scanEntries } from "../../cli/scan.ts";
import { readAllLines } from "../../cli/text.ts";
import { mayRead } from "../../os/paths.ts";
import { labelOf } from "../../read/named_input.ts";
import type { TextFlags } from "../../read/named_text.ts";
import type { Scanner } from "../../scan/scanner.ts";
import { type Entry, LoopError } from "../../scan/walk.ts";
import { FrequencyCounter } from "../../count/frequency_counter.ts";
import { COUNT_WORKER, WordCounter } from "../../count/word_counter.ts";
import {
  addWordCounts,
  checkWords,
  type Total,
  totalsOf,
  type WordConfig,
  type WordCounts,
} from "../../count/words.ts";
import { escapeControls } from "../../text/escape.ts";
import { parseSavedTotals } from "./saved_totals.ts";

export { WALK_OPTIONS } from "../../cli/entries.ts";
export { SCAN_OPTIONS } from "../../cli/scan.ts";

export interface CountFlags extends TextFlags {
  ignoreCase: boolean;
  substring: boolean;
  hits: boolean;
  quiet: boolean;
  total: boolean;
  json: boolean;
  recursive: boolean;
  decompress: boolean;
  jobs?: number;
}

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

export function mergeSaved(names: string[], json: boolean): void {
  const sums = new Map<string, number>();
  let method: Method | undefined;
  for (const name of names.length > 0 ? names : ["-"]) {
    const results = onFile(labelOf(name), () => parseSavedTotals(readAllLines(name)));
    for (const { totals, ignoreCase, substring } of results) {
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

export function wordsIn(path: string): string[] {
  return readAllLines(path).map((line) => line.trim()).filter(Boolean);
}

/** `count *.log error` takes all but the first log for words. */
export function warnOfFilesAmong(words: string[]): void {
  const file = words.find((word) => mayRead(word) && attempt(() => Deno.statSync(word).isFile, isExternal));
  if (!file) return;
  warn(`'${file}' is a file, and is counted as a word; to read several files, give each word with -e`);
}

/** Gives undefined where only failures came of it, so that no count of 0 stands beside them. */
async function countEntries(
  entries: Iterable<Entry>,
  scanner: Scanner<WordCounts>,
  config: WordConfig,
  options: CountFlags,
): Promise<WordCounts | undefined> {
  const all: WordCounts = { lines: 0, counts: new Map() };
  let [hasCounted, hasFailed] = [false, false];
  await scanEntries(entries, {
    scanner,
    config,
    workerUrl: COUNT_WORKER,
    jobs: options.jobs,
    noteFlags: options,
    prints: !!config.rows,
    merge: addWordCounts,
    onFile(_, counts) {
      addWordCounts(all, counts);
      hasCounted = true;
    },
    onProblem(problem) {
      reportProblem(problem);
      hasFailed ||= !(problem.cause instanceof LoopError);
    },
  });
  if (hasFailed && !hasCounted) return undefined;
  if (hasFailed) warn("the totals are incomplete, since not every file could be read");
  return all;
}

function configOf({ ignoreCase, substring, encoding, raw, maxLine, decompress }: CountFlags): WordConfig {
  return { ignoreCase, substring, encoding, raw, maxLineBytes: maxLine, decompress };
}

export async function listCommonest(
  top: number,
  options: CountFlags,
  operands: string[],
  given: Given[],
): Promise<void> {
  const entries = await listEntries(operands, given, { recursive: options.recursive });
  const config = configOf(options);
  const counter = new FrequencyCounter(config);
  if (!await countEntries(entries, counter, config, { ...options, jobs: undefined })) return;
  const totals = counter.table.mostFrequent(top);
  if (options.json) printTop(totals, options.ignoreCase);
  else printTotals(totals, false, {});
}

export async function countInFiles(
  words: string[],
  options: CountFlags,
  operands: string[],
  given: Given[],
): Promise<void> {
  const { ignoreCase, substring, json, recursive } = options;
  checkWords(words);
  const entries = await listEntries(operands, given, { recursive });
  const config: WordConfig = { ...configOf(options), words };
  const named = recursive || operands.length > 1;
  const heading = { version: 1, ignoreCase, substring, words };
  if (!options.total) {
    // Before the header, which would already change the file.
    for (const name of operands.length > 0 || recursive ? operands : ["-"]) stdout.refuseIfSame(name);
    config.rows = { format: json ? "json" : "tsv", named, hitsOnly: options.hits };
    if (json) stdout.write(`${JSON.stringify(heading).slice(0, -1)},"rows":[`);
    else stdout.write(`${named ? "file\t" : ""}line\t${words.map(escapeControls).join("\t")}\n`);
  }
  const counts = await countEntries(entries, new WordCounter(config), config, options);
  if (!counts) return stdout.write(json && !options.total ? "\n]}\n" : "");
  const totals = totalsOf(config, counts);
  if (options.total) printTotals(totals, json, { ignoreCase, substring, totals });
  else if (json) stdout.write(`\n],"totals":${JSON.stringify(totals)}}\n`);
  else stdout.write(`total\t${named ? "\t" : ""}${totals.map(({ count }) => count).join("\t")}\n`);
}
