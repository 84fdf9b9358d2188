// The counts of count, as a function.
import { MIB } from "../base/bytes.ts";
import { checkInteger, parseOption, typesOf } from "../base/checks.ts";
import type { Source } from "../read/sources/source.ts";
import { isRecord } from "../text/json.ts";
import { size } from "../text/values.ts";
import { FrequencyCounter } from "../count/frequency_counter.ts";
import { WordCounter } from "../count/word_counter.ts";
import {
  addWordCounts,
  checkWords,
  type Total,
  totalsOf,
  type WordConfig,
  type WordCounts,
} from "../count/words.ts";
import {
  checkScanOptions,
  listOfSources,
  PrintedText,
  SCAN_TYPES,
  type ScanOptions,
  scanWhole,
} from "./sources.ts";

/** Options for {@linkcode countWords}. */
export interface CountWordsOptions extends ScanOptions {
  /** Ignores case. */
  ignoreCase?: boolean;
  /** Counts occurrences inside words too, without overlap. */
  substring?: boolean;
  /** Leaves out the rows of lines with no match. */
  hits?: boolean;
  /** Gives only the totals, and so holds nothing for each line. */
  total?: boolean;
  /** A line of more bytes, with no white space in it, is a {@linkcode LineTooLongError}. By default that is 256 MiB. */
  maxLine?: number | string;
}

/** Options for the commonest words. */
export interface TopWordsOptions
  extends Pick<CountWordsOptions, keyof ScanOptions | "ignoreCase" | "maxLine"> {
  /** How many words to give. */
  top: number;
}

/** What {@linkcode countWords} gives, and `count --json` prints. */
export interface CountedWords {
  /** Of the format. */
  version: 1;
  /** As it was asked. */
  ignoreCase: boolean;
  /** As it was asked. */
  substring: boolean;
  /** What the rows' `counts` are of. It is left out under `total`. */
  words?: string[];
  /** One for each line, with its `file` where there are several sources. It is left out under `total`. */
  rows?: { file?: string; line: number; counts: number[] }[];
  /** One for each word. */
  totals: Total[];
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

const SHARED_TYPES = { ...SCAN_TYPES, ignoreCase: "boolean", maxLine: "number|string" };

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
  source: Source | readonly Source[],
  words: readonly string[],
  options?: CountWordsOptions,
): Promise<CountedWords>;
/** Finds the commonest words. */
export function countWords(source: Source | readonly Source[], options: TopWordsOptions): Promise<TopWords>;
export function countWords(
  source: Source | readonly Source[],
  wanted: readonly string[] | TopWordsOptions,
  options: CountWordsOptions = {},
): Promise<CountedWords | TopWords> {
  const sources = listOfSources(source);
  if (isRecord(wanted) && Object.keys(options).length > 0) {
    return Promise.reject(new TypeError("The other options go beside `top`"));
  }
  return isRecord(wanted)
    ? countTop(sources, wanted as TopWordsOptions)
    : countGiven(sources, wanted as string[], options);
}

function configOf(options: CountWordsOptions): WordConfig {
  const { ignoreCase = false, substring = false, encoding, raw } = options;
  return {
    ignoreCase,
    substring,
    encoding,
    raw,
    maxLineBytes: parseOption(options, "maxLine", size(1, 1024 * MIB)),
  };
}

async function countTop(sources: readonly Source[], options: TopWordsOptions): Promise<TopWords> {
  checkScanOptions(options, { ...SHARED_TYPES, top: "number" });
  checkInteger("top", options.top ?? NaN, 1, Infinity);
  const config = configOf(options);
  const counter = new FrequencyCounter(config);
  const { report } = new PrintedText();
  for (const source of sources) await scanWhole(source, counter, report, options);
  return { version: 1, ignoreCase: config.ignoreCase, top: [...counter.table.mostFrequent(options.top)] };
}

async function countGiven(
  sources: readonly Source[],
  words: string[],
  options: CountWordsOptions,
): Promise<CountedWords> {
  checkScanOptions(options, { ...SHARED_TYPES, ...typesOf("boolean", "substring", "hits", "total") });
  if (!Array.isArray(words) || words.some((word) => typeof word !== "string")) {
    throw new TypeError("The words are a list of strings");
  }
  checkWords(words);
  const config: WordConfig = { ...configOf(options), words };
  if (!options.total) config.rows = { format: "json", named: sources.length > 1, hitsOnly: !!options.hits };
  const counter = new WordCounter(config);
  const printed = new PrintedText();
  const rows: CountedWords["rows"] = [];
  let all: WordCounts | undefined;
  for (const source of sources) {
    const { summary } = await scanWhole(source, counter, printed.report, options, () => {
      // Commas stand between the rows, also of two blocks.
      for (const row of JSON.parse(`[${printed.take().replace(/^,/, "")}]`)) rows.push(row);
    });
    all = all ? addWordCounts(all, summary) : summary;
  }
  const { ignoreCase, substring } = config;
  return {
    version: 1,
    ignoreCase,
    substring,
    ...config.rows && { words: [...words], rows },
    totals: totalsOf(config, all),
  };
}
