// What `count --json` prints of totals. Version 1 must open in every later release.
import { forCaller, ParseError, UsageError } from "../base/errors.ts";
import { readOptions } from "../base/options.ts";
import { keyOfFields } from "../records/keys.ts";
import { WordTable } from "../records/word_table.ts";
import { entriesOf, openEntry, rulesOf, type Sources } from "../scan/entries.ts";
import { isCount, isRecord, parseVersionedJson } from "../text/json.ts";
import type { CountKeysOptions } from "./count_keys.ts";
import type { CountedWords } from "./count_words.ts";
import { type CountedKeys, giveTotals, keyedBy, type KeyTotal, widthOfKey } from "./key_totals.ts";
import { RANK_OPTIONS } from "./ranking.ts";
import type { Total } from "./words.ts";

const WHAT = "results of count --total --json";

function isTotal(value: unknown): value is Total {
  return isRecord(value) && typeof value.word === "string" && isCount(value.count);
}

function areStrings(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}

function damaged(field: string): Error {
  return new ParseError(`not ${WHAT}: '${field}' is missing or damaged`);
}

function checkedKeys(saved: Record<string, unknown>): CountedKeys {
  const { by, totals, ignoreCase } = saved;
  if (!isRecord(by) || !areStrings(by.key ?? [])) throw damaged("by");
  const isKeyTotal = (value: unknown): value is KeyTotal =>
    isRecord(value) && areStrings(value.key) && value.key.length === widthOfKey(by) && isCount(value.count);
  if (!Array.isArray(totals) || !totals.every(isKeyTotal)) throw damaged("totals");
  const [records, withoutKey] = ["records", "withoutKey"].map((field) => {
    if (!isCount(saved[field])) throw damaged(field);
    return saved[field];
  });
  return {
    version: 1,
    totals,
    by,
    ignoreCase: !!ignoreCase,
    records,
    withoutKey,
    isCut: false,
    isIncomplete: !!saved.isIncomplete,
  };
}

/** Reads results that follow one another, each on a line or pretty-printed. */
export function parseSavedTotals(lines: string[]): (CountedWords | CountedKeys)[] {
  if (!lines.some((line) => line.trim())) throw new ParseError(`not ${WHAT}: it is empty`);
  return lines.join("\n").trim().split(/(?<=\})\s*\n(?=\{)/).map((text) => {
    const saved = parseVersionedJson(text, WHAT);
    const { totals, ignoreCase, substring } = saved;
    if (saved.isCut) {
      throw new ParseError(
        "`top` has cut these results, so their sums would be wrong; give it only when adding up",
      );
    }
    if (Array.isArray(saved.top)) {
      throw new ParseError(
        "`top` may have cut these results, so the commonest words cannot be added up; `match` counts words as keys",
      );
    }
    if ("by" in saved) return checkedKeys(saved);
    if (!Array.isArray(totals) || !totals.every(isTotal)) throw damaged("totals");
    return {
      version: 1,
      ignoreCase: !!ignoreCase,
      substring: !!substring,
      totals,
      ...!!saved.isIncomplete && { isIncomplete: true },
    };
  });
}

/** Fails where two results count different things. */
function checkAlike(first: CountedWords | CountedKeys, later: CountedWords | CountedKeys): void {
  const keyOf = (saved: typeof first) => "by" in saved && JSON.stringify(keyedBy(saved.by));
  if (keyOf(first) !== keyOf(later)) {
    throw new ParseError("counted by another key, or in other records, than the results before it");
  }
  if (
    first.ignoreCase !== later.ignoreCase ||
    (first as CountedWords).substring !== (later as CountedWords).substring
  ) {
    throw new ParseError("counted with another `ignoreCase` or `substring` than the results before it");
  }
}

/**
 * Adds up the totals that were saved as JSON, as `count --merge` does. A source may hold several results. The result
 * is of their kind, so for those of {@linkcode countKeys} call `mergeCounts<CountedKeys>`. Only they take the options.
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
export async function mergeCounts<Result extends CountedWords | CountedKeys = CountedWords>(
  sources: Sources,
  options: Pick<CountKeysOptions, "top" | "sort" | "onTotal"> = {},
): Promise<Result> {
  options = readOptions(options, RANK_OPTIONS, { onTotal: "function" });
  const sums = new Map<string, number>();
  const table = new WordTable();
  let first: CountedWords | CountedKeys | undefined;
  let [records, withoutKey, isIncomplete] = [0, 0, false];
  function addWords({ totals }: CountedWords): void {
    // A word that was asked for twice was counted once.
    for (const { word, count } of new Map(totals.map((it) => [`${it.word}\n${it.file}`, it])).values()) {
      sums.set(word, (sums.get(word) ?? 0) + count);
    }
  }
  function addKeys(saved: CountedKeys): void {
    records += saved.records;
    withoutKey += saved.withoutKey;
    for (const { key, count } of saved.totals) {
      const bytes = keyOfFields(key);
      table.add(bytes, 0, bytes.length, count);
    }
  }
  function add(saved: CountedWords | CountedKeys): void {
    checkAlike(first ??= { ...saved, totals: [] }, saved);
    isIncomplete ||= !!saved.isIncomplete;
    if ("by" in saved) addKeys(saved);
    else addWords(saved);
  }
  try {
    for (const entry of entriesOf(sources, await rulesOf({}))) {
      using input = await openEntry(entry, { decompress: true });
      await input.parseLines((lines) => parseSavedTotals(lines).forEach(add));
    }
  } catch (error) {
    throw forCaller(error);
  }
  if (first && "by" in first) {
    const result = { ...first, records, withoutKey, isIncomplete };
    giveTotals(table, result, options);
    return result as Result;
  }
  if (options.top || options.sort) {
    throw new UsageError("`top` and `sort` are for results that were counted by a key");
  }
  const totals = [...sums].map(([word, count]) => ({ word, count }));
  return {
    version: 1,
    ignoreCase: false,
    substring: false,
    ...first,
    totals,
    ...isIncomplete && { isIncomplete },
  } as Result;
}
