// What `count --total --json` prints. Version 1 must open in every later release.
import { forCaller, ParseError } from "../base/errors.ts";
import { entriesOf, openEntry, rulesOf, type Sources } from "../scan/entries.ts";
import { isCount, isRecord, parseVersionedJson } from "../text/json.ts";
import type { CountedWords } from "./count_words.ts";
import type { Total } from "./words.ts";

const WHAT = "results of count --total --json";

function isTotal(value: unknown): value is Total {
  return isRecord(value) && typeof value.word === "string" && isCount(value.count);
}

/** Reads results that follow one another, each on a line or pretty-printed. */
export function parseSavedTotals(lines: string[]): CountedWords[] {
  return lines.join("\n").trim().split(/(?<=\})\s*\n(?=\{)/).map((text) => {
    const { totals, ignoreCase, substring } = parseVersionedJson(text, WHAT);
    if (!Array.isArray(totals) || !totals.every(isTotal)) {
      throw new ParseError(`not ${WHAT}: 'totals' is missing or damaged`);
    }
    return { version: 1, ignoreCase: !!ignoreCase, substring: !!substring, totals };
  });
}

/**
 * Adds up the totals that were saved as JSON, as `count --merge` does. A source may hold several results.
 *
 * @example
 * ```ts
 * import { countWords, mergeCounts } from "@byteline/byteline/search";
 * import { assertEquals } from "@std/assert";
 *
 * const text = JSON.stringify(await countWords({ text: "a b a" }, ["a"], { total: true }));
 * assertEquals((await mergeCounts([{ text }, { text }])).totals, [{ word: "a", count: 4 }]);
 * ```
 */
export async function mergeCounts(sources: Sources): Promise<CountedWords> {
  const sums = new Map<string, number>();
  let first: CountedWords | undefined;
  function add(saved: CountedWords): void {
    first ??= saved;
    if (first.ignoreCase !== saved.ignoreCase || first.substring !== saved.substring) {
      throw new ParseError("counted with another `ignoreCase` or `substring` than the results before it");
    }
    // A word that was asked for twice was counted once.
    for (const [word, count] of new Map(saved.totals.map((it) => [it.word, it.count]))) {
      sums.set(word, (sums.get(word) ?? 0) + count);
    }
  }
  try {
    for (const entry of entriesOf(sources, await rulesOf({}))) {
      using input = await openEntry(entry, { decompress: true });
      await input.parseLines((lines) => parseSavedTotals(lines).forEach(add));
    }
  } catch (error) {
    throw forCaller(error);
  }
  const totals = [...sums].map(([word, count]) => ({ word, count }));
  return { version: 1, ignoreCase: false, substring: false, ...first, totals };
}
