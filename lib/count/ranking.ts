// Picks the commonest of a table's words or keys, and puts them in order.
import type { FlagTable } from "../base/options.ts";
import { fieldsOfKey } from "../records/keys.ts";
import type { WordTable } from "../records/word_table.ts";
import { integer } from "../text/values.ts";
import { commonest, sortByCount, sortBySpelling } from "./word_order.ts";

/** Which totals are given, and in what order. */
export interface RankOptions {
  /** Gives only this many of the commonest. */
  top?: number;
  /**
   * By `count`, the commonest come first. Keys are in the order of their bytes or, with `key`, of their values where all
   * are numbers.
   * @default {"count"}
   */
  sort?: "count" | "key";
}

export const RANK_OPTIONS: FlagTable<RankOptions> = {
  top: {
    value: "N",
    parse: integer(1),
    group: "output",
    help: "list the N commonest keys, or words; memory grows with the number of different ones",
  },
  sort: {
    since: 4,
    value: "ORDER",
    choices: ["count", "key"],
    help: "the order of that list (default: count)",
  },
};

const NUMBER = /^([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?)?$/i;

/** A double would round a long id. */
function valueOf(text: string): number | bigint {
  return /^[-+]?\d{16,}$/.test(text) ? BigInt(text) : text ? Number(text) : -Infinity;
}

/** Field by field. In a field of numbers, the empty key comes first. */
function sortByKey(table: WordTable, words: Int32Array, width: number): void {
  const fieldsOf = (word: number) => fieldsOfKey(table.spellingOf(word), width);
  const areNumbers = Array.from(
    { length: width },
    (_, field) => words.every((word) => NUMBER.test(fieldsOf(word)[field])),
  );
  if (!areNumbers.includes(true)) return sortBySpelling(table, words);
  const columns = areNumbers.map(() => new Array<number | bigint | string>(table.size));
  for (const word of words) {
    fieldsOf(word).forEach((text, field) => columns[field][word] = areNumbers[field] ? valueOf(text) : text);
  }
  words.sort((a, b) => {
    for (const column of columns) {
      if (column[a] < column[b]) return -1;
      if (column[a] > column[b]) return 1;
    }
    return table.compare(a, b);
  });
}

/** Gives indexes in the table, and the sum of all its counts. Each key has `width` fields. */
export function rank(
  table: WordTable,
  { top = Infinity, sort }: RankOptions,
  width = 1,
): { words: Int32Array; sum: number } {
  const words = commonest(table, top);
  if (sort === "key") sortByKey(table, words, width);
  else sortByCount(table, words);
  let sum = 0;
  for (let word = 0; word < table.size; word++) sum += table.countOf(word);
  return { words, sum };
}
