// What `count --total --json` prints. Version 1 must open in every later release.
import { ParseError } from "../../../mod.ts";
import type { Total } from "../../count/words.ts";
import { isCount, isRecord, parseVersionedJson } from "../../text/json.ts";

export interface SavedTotals {
  ignoreCase: boolean;
  substring: boolean;
  totals: Total[];
}

const WHAT = "results of count --total --json";

function isTotal(value: unknown): value is Total {
  return isRecord(value) && typeof value.word === "string" && isCount(value.count);
}

/** Reads results that follow one another, each on a line or pretty-printed. */
export function parseSavedTotals(lines: string[]): SavedTotals[] {
  return lines.join("\n").trim().split(/(?<=\})\s*\n(?=\{)/).map((text) => {
    const { totals, ignoreCase, substring } = parseVersionedJson(text, WHAT);
    if (!Array.isArray(totals) || !totals.every(isTotal)) {
      throw new ParseError(`not ${WHAT}: 'totals' is missing or damaged`);
    }
    return { totals, ignoreCase: !!ignoreCase, substring: !!substring };
  });
}
