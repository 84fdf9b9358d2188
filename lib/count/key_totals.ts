// The result of counting by keys.
import { fieldsOfKey } from "../records/keys.ts";
import type { RecordOptions } from "../records/options.ts";
import type { WordTable } from "../records/word_table.ts";
import { rank, type RankOptions } from "./ranking.ts";

/** How often a key occurs. */
export interface KeyTotal {
  /** Only with `perFile`. */
  file?: string;
  /** A string for each `key` that was given, or the one match or line. It is empty where only records were counted. */
  key: string[];
  /** Its records, or its matches. */
  count: number;
}

/** What {@linkcode countKeys} gives, and `count --json` prints for keys. */
export interface CountedKeys {
  /** Of the format. */
  version: 1;
  /** As `top` and `sort` ask. With `perFile`, those of one file after another. */
  totals: KeyTotal[];
  /** The options that said what a record and its key are. */
  by: Pick<RecordOptions, "match" | "csv" | "delimiter" | "recordLines" | "recordStart"> & {
    key?: string[];
    lines?: boolean;
  };
  /** As it was asked. */
  ignoreCase: boolean;
  /** How many records were read. */
  records: number;
  /** How many of them are in no total. */
  withoutKey: number;
  /** `top` has left out some totals. */
  isCut: boolean;
  /** A source failed, or had a line that is not JSON. */
  isIncomplete: boolean;
}

/** Only the options that were given, and always in one order, so that two can be compared as JSON. */
export function keyedBy(
  options: Omit<CountedKeys["by"], "key"> & Pick<RecordOptions, "key">,
): CountedKeys["by"] {
  const { key, match, lines, csv, delimiter, recordLines, recordStart } = options;
  const all = { key: key?.length && key.map(String), match, lines, csv, delimiter, recordLines, recordStart };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value));
}

/** How many fields a key has. */
export function widthOfKey({ key, match, lines }: CountedKeys["by"]): number {
  return key?.length ?? (match !== undefined || lines ? 1 : 0);
}

/** Hands a table's totals to `onTotal` or, without that, adds them to the result. */
export function giveTotals(
  table: WordTable,
  result: CountedKeys,
  options: RankOptions & { onTotal?(total: KeyTotal, sum: number): void },
  file?: { file: string },
): void {
  const { onTotal = (total) => result.totals.push(total) } = options;
  const width = widthOfKey(result.by);
  const { words, sum } = rank(table, options, width);
  result.isCut ||= words.length < table.size;
  for (const word of words) {
    onTotal({ ...file, key: fieldsOfKey(table.spellingOf(word), width), count: table.countOf(word) }, sum);
  }
}
