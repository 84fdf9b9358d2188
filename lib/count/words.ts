// What count's scanners share.
import type { RowOptions } from "../scan/options.ts";
import type { ScanConfig, Summary } from "../scan/scanner.ts";

/** How often a word occurs. */
export interface Total {
  /** Only with `perFile`. */
  file?: string;
  /** As it was asked for, or found. */
  word: string;
  /** Its occurrences. */
  count: number;
}

export interface WordConfig extends ScanConfig, Omit<RowOptions, "output"> {
  /** The words to count. Without them, every word is. */
  words?: readonly string[];
  ignoreCase?: boolean;
  substring?: boolean;
  hits?: boolean;
  /** What becomes of each line's counts. */
  rows?: "printed" | "given";
}

export interface WordCounts extends Summary {
  /** By each word's {@linkcode canonical} spelling. A word that does not occur is absent. */
  counts: Map<string, number>;
}

/** The one spelling of all that count alike: composed, and in lower case where case is ignored. */
export function canonical(text: string, ignoreCase?: boolean): string {
  return (ignoreCase ? text.toLowerCase().replaceAll("ς", "σ") : text).normalize("NFC");
}

/** Adds `later` into `earlier`. */
export function addWordCounts(earlier: WordCounts, later: WordCounts): WordCounts {
  for (const [word, count] of later.counts) earlier.counts.set(word, (earlier.counts.get(word) ?? 0) + count);
  earlier.usedFallback ||= later.usedFallback;
  return earlier;
}
