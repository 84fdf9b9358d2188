/**
 * Searches and counts text in any encoding, with the engines of `grep`, `wc` and `count`.
 *
 * @module
 */
export type { Total } from "../count/words.ts";
export { type CountedText, type Counts, countText, type CountTextOptions } from "./count_text.ts";
export {
  type CountedWords,
  countWords,
  type CountWordsOptions,
  type TopWords,
  type TopWordsOptions,
} from "./count_words.ts";
export { type FoundLine, search, type SearchOptions } from "./search.ts";
export type { ScanOptions } from "./sources.ts";
