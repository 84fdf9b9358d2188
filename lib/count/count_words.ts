// The counts of count, as a function.
import { checkInteger } from "../base/checks.ts";
import { UsageError } from "../base/errors.ts";
import { decodeUtf8 } from "../base/lossless.ts";
import { type FlagTable, readOptions, without } from "../base/options.ts";
import { workerUrl } from "../os/side_modules.ts";
import { areSeveral, type Sources } from "../scan/entries.ts";
import { ROW_HOOKS, type RowOptions, SCAN_HOOKS, SCAN_OPTIONS, type ScanOptions } from "../scan/options.ts";
import { DirectReport } from "../scan/reports.ts";
import { isRecord } from "../text/json.ts";
import { TEXT_OPTIONS } from "../text/text_options.ts";
import { countFiles } from "./count_files.ts";
import { FrequencyCounter } from "./frequency_counter.ts";
import { rank, RANK_OPTIONS, type RankOptions } from "./ranking.ts";
import { endOfRows, headOfRows } from "./rows.ts";
import { WordCounter } from "./word_counter.ts";
import { addWordCounts, canonical, type Total, type WordConfig, type WordCounts } from "./words.ts";

/** Options for {@linkcode countWords}. */
export interface CountWordsOptions extends ScanOptions, RowOptions {
  /** Ignores case. */
  ignoreCase?: boolean;
  /** Counts occurrences inside words too, without overlap. */
  substring?: boolean;
  /** Leaves out the rows of lines with no match. */
  hits?: boolean;
  /** Gives only the totals, and so holds nothing for each line. */
  total?: boolean;
  /** Gives the totals of each file by itself, and no rows. */
  perFile?: boolean;
  /** A line of more bytes, with no white space in it, is a {@linkcode LineTooLongError}. By default that is 256 MiB. */
  maxLine?: number | string;
}

/** Options for the commonest words. */
export interface TopWordsOptions
  extends
    RankOptions,
    Pick<CountWordsOptions, keyof ScanOptions | "ignoreCase" | "maxLine" | "quiet" | "perFile"> {
  /** How many words to give. */
  top: number;
  /** Gets them one by one, in place of the result. They may be millions. `sum` is the number of all words. */
  onTotal?: (total: Total, sum: number) => void;
}

/** What {@linkcode countWords} gives, and `count --json` prints. */
export interface CountedWords {
  /** Of the format. */
  version: 1;
  /** As it was asked. */
  ignoreCase: boolean;
  /** As it was asked. */
  substring: boolean;
  /** What the rows' `counts` are of. It is left out under `total`, and with `output`. */
  words?: string[];
  /** One for each line, with its `file` as `withFilename` says. It is left out with `words`. */
  rows?: { file?: string; line: number; counts: number[] }[];
  /** One for each word, or none where every source has gone to `onError`. */
  totals: Total[];
  /** Present where some sources have gone to `onError`. */
  isIncomplete?: true;
}

/** The commonest words, as `count --top N --json` prints them. */
export interface TopWords {
  /** Of the format. */
  version: 1;
  /** As it was asked. */
  ignoreCase: boolean;
  /** The commonest first. */
  top: Total[];
}

/** The options of {@linkcode countWords} as a script's flags. */
export const COUNT_OPTIONS: FlagTable<Omit<CountWordsOptions, "withFilename"> & Partial<TopWordsOptions>> = {
  ignoreCase: { short: "i", help: "ignore case" },
  substring: { help: "count occurrences inside words too, without overlap" },
  hits: { group: "output", help: "leave out lines with no match" },
  total: { help: "print only each word's total, or the number of records" },
  ...RANK_OPTIONS,
  perFile: { since: 4, help: "print the totals of each file by itself" },
  json: { help: "print JSON" },
  maxLine: TEXT_OPTIONS.maxLine,
  ...SCAN_OPTIONS,
  quiet: {
    short: "qs",
    help: "do not report guessed encodings, and compressed or binary files, in directories",
  },
};

/**
 * Counts some words in one pass, on each line and in all, as `count` does.
 *
 * @example
 * ```ts
 * import { countWords } from "@byteline/byteline/search";
 * import { assertEquals } from "@std/assert";
 *
 * const { totals } = await countWords("fixtures/notepad.txt", ["café"], { total: true });
 * assertEquals(totals, [{ word: "café", count: 2 }]);
 * assertEquals((await countWords({ text: "a b a" }, { top: 1 })).top, [{ word: "a", count: 2 }]);
 * ```
 */
export function countWords(
  sources: Sources,
  words: readonly string[],
  options?: CountWordsOptions,
): Promise<CountedWords>;
/** Finds the commonest words. */
export function countWords(sources: Sources, options: TopWordsOptions): Promise<TopWords>;
export function countWords(
  sources: Sources,
  wanted: readonly string[] | TopWordsOptions,
  options: CountWordsOptions = {},
): Promise<CountedWords | TopWords> {
  if (!isRecord(wanted)) return countGiven(sources, wanted as string[], options);
  if (Object.keys(options).length === 0) return countTop(sources, wanted as TopWordsOptions);
  return Promise.reject(new TypeError("The other options go beside `top`"));
}

const WORKER_URL = workerUrl("count_worker", import.meta.url, () => import("./count_worker.ts"));

async function countTop(sources: Sources, options: TopWordsOptions): Promise<TopWords> {
  const flags = without(COUNT_OPTIONS, "substring", "hits", "total", "json");
  const config = readOptions<TopWordsOptions, TopWordsOptions & WordConfig>(options, flags, {
    ...SCAN_HOOKS,
    onTotal: "function",
  });
  checkInteger("top", config.top ?? NaN, 1);
  const scanner = new FrequencyCounter(config);
  const { table } = scanner;
  const top: Total[] = [];
  const { ignoreCase = false, perFile, onTotal = (total) => top.push(total) } = config;
  function giveTop(file?: { file: string }): void {
    const { words, sum } = rank(table, config);
    for (const word of words) {
      onTotal({ ...file, word: decodeUtf8(table.spellingOf(word)), count: table.countOf(word) }, sum);
    }
    table.clear();
  }
  const hasCounted = await countFiles(sources, {
    scanner,
    report: new DirectReport(),
    config,
    workerUrl: WORKER_URL,
    onFile: ({ name }) => perFile && giveTop({ file: name }),
  }, perFile ? () => table.clear() : undefined);
  if (hasCounted) giveTop();
  return { version: 1, ignoreCase, top };
}

async function countGiven(
  sources: Sources,
  words: string[],
  options: CountWordsOptions,
): Promise<CountedWords> {
  const { output, ...flags } = readOptions<CountWordsOptions, CountWordsOptions & WordConfig>(
    options,
    without(COUNT_OPTIONS, "top", "sort"),
    ROW_HOOKS,
  );
  const {
    ignoreCase = false,
    substring = false,
    perFile,
    recursive,
    withFilename = recursive || areSeveral(sources),
  } = flags;
  if (!Array.isArray(words) || words.some((word) => typeof word !== "string")) {
    throw new TypeError("The words are a list of strings");
  }
  if (words.length === 0) throw new UsageError("there is no word to count");
  if (words.some((word) => !/^[^\r\n]+$/.test(word))) {
    throw new UsageError("a word cannot be empty or hold a line end");
  }

  const givesRows = !flags.total && !perFile;
  const rows = !givesRows ? undefined : output ? "printed" : "given";
  const config: WordConfig = { ...flags, words, withFilename, rows };
  const report = new DirectReport(givesRows ? output : undefined);
  if (rows === "printed") report.write(headOfRows(config));
  const totalsOf = (counted?: WordCounts, file?: { file: string }): Total[] =>
    words.map((word) => ({ ...file, word, count: counted?.counts.get(canonical(word, ignoreCase)) ?? 0 }));
  const ofEachFile: Total[][] = [];
  let all: WordCounts | undefined;
  let flaw: Pick<CountedWords, "isIncomplete"> = {};
  const found = await countFiles(sources, {
    scanner: new WordCounter(config),
    report,
    config,
    jobs: config.jobs ?? (rows === "given" ? 1 : undefined),
    workerUrl: WORKER_URL,
    onFile({ name }, counted) {
      if (perFile) ofEachFile.push(totalsOf(counted, { file: name }));
      else all = all ? addWordCounts(all, counted) : counted;
    },
  }, () => flaw = { isIncomplete: true });
  const totals = found && !perFile ? totalsOf(all) : ofEachFile.flat();
  if (rows === "printed") report.write(endOfRows(config, totals));
  report.take();
  const given = rows === "given" && { words: [...words], rows: (found ?? []) as CountedWords["rows"] };
  return { version: 1, ignoreCase, substring, ...given, totals, ...flaw };
}
