/**
 * Searches and counts text in any encoding, with the engines of `grep`, `wc` and `count`.
 *
 * @module
 */
export {
  type CountedText,
  type Counts,
  countText,
  type CountTextOptions,
  WC_OPTIONS,
} from "../count/count_text.ts";
export {
  COUNT_OPTIONS,
  type CountedWords,
  countWords,
  type CountWordsOptions,
  type TopWords,
  type TopWordsOptions,
} from "../count/count_words.ts";
export { countKeys, type CountKeysOptions, KEY_OPTIONS } from "../count/count_keys.ts";
export type { CountedKeys, KeyTotal } from "../count/key_totals.ts";
export type { RankOptions } from "../count/ranking.ts";
export type { RecordOptions } from "../records/options.ts";
export { mergeCounts } from "../count/saved_totals.ts";
export type { Total } from "../count/words.ts";
export type { Sources } from "../scan/entries.ts";
export type { RowOptions, ScanOptions } from "../scan/options.ts";
export { type FoundLine, GREP_OPTIONS, type PrintMatchesOptions, type SearchOptions } from "./options.ts";
export { printMatches, search } from "./search.ts";
