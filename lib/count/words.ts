// What count's scanners share.
import { UsageError } from "../base/errors.ts";
import type { ScanConfig, Summary } from "../scan/scanner.ts";

/** How often a word occurs. */
export interface Total {
  /** As it was asked for, or found. */
  word: string;
  /** Its occurrences. */
  count: number;
}

export interface WordConfig extends ScanConfig {
  /** The words to count. Without them, every word is. */
  words?: string[];
  ignoreCase: boolean;
  substring: boolean;
  /** Prints a row for each line. */
  rows?: { format: "tsv" | "json"; named: boolean; hitsOnly: boolean };
}

export interface WordCounts extends Summary {
  /** By each word's {@linkcode canonical} spelling. A word that does not occur is absent. */
  counts: Map<string, number>;
}

/** The one spelling of all that count alike: composed, and in lower case where case is ignored. */
export function canonical(text: string, ignoreCase: boolean): string {
  return (ignoreCase ? text.toLowerCase().replaceAll("ς", "σ") : text).normalize("NFC");
}

export function checkWords(words: string[]): void {
  if (words.length === 0) throw new UsageError("there is no word to count");
  if (words.some((word) => !/^[^\r\n]+$/.test(word))) {
    throw new UsageError("a word cannot be empty or hold a line end");
  }
}

export function totalsOf({ words = [], ignoreCase }: WordConfig, all: WordCounts | undefined): Total[] {
  return words.map((word) => ({ word, count: all?.counts.get(canonical(word, ignoreCase)) ?? 0 }));
}

/** Adds `later` into `earlier`. */
export function addWordCounts(earlier: WordCounts, later: WordCounts): WordCounts {
  for (const [word, count] of later.counts) earlier.counts.set(word, (earlier.counts.get(word) ?? 0) + count);
  earlier.usedFallback ||= later.usedFallback;
  return earlier;
}
