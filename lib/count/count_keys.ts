// The counts of count by a key, as a function.
import { NO_BYTES } from "../base/bytes.ts";
import { FileError, forCaller, ParseError, UsageError } from "../base/errors.ts";
import { type FlagTable, readOptions, without } from "../base/options.ts";
import { workerUrl } from "../os/side_modules.ts";
import { labelOf } from "../read/operands.ts";
import {
  checkRecordOptions,
  hasKey,
  RECORD_OPTIONS,
  type RecordOptions,
  recordOptionsOf,
  type RecordRules,
} from "../records/options.ts";
import { describeNotJson, newTally, noteOnTable, notesOnTally } from "../records/tally.ts";
import { WordTable } from "../records/word_table.ts";
import type { Sources } from "../scan/entries.ts";
import { SCAN_HOOKS } from "../scan/options.ts";
import type { Entry } from "../scan/walk.ts";
import { plural } from "../text/units.ts";
import { countFiles } from "./count_files.ts";
import { COUNT_OPTIONS, type TopWordsOptions } from "./count_words.ts";
import { type KeyConfig, KeyCounter, type KeySummary, TableReport } from "./key_counter.ts";
import { type CountedKeys, giveTotals, keyedBy, type KeyTotal } from "./key_totals.ts";

/** Options for {@linkcode countKeys}. Without `key`, `match` or `lines`, it counts the records. */
export interface CountKeysOptions extends RecordOptions, Partial<Omit<TopWordsOptions, "onTotal">> {
  /** The key is the whole of a record's first line. */
  lines?: boolean;
  /**
   * Gets the totals one by one, in place of the result. They may be millions. `sum` is that of all the counts in the
   * list, before `top` has cut it.
   */
  onTotal?: (total: KeyTotal, sum: number) => void;
}

/** The options that {@linkcode countKeys} has beyond those in {@linkcode COUNT_OPTIONS}, as a script's flags. */
export const KEY_OPTIONS: FlagTable<RecordOptions & Pick<CountKeysOptions, "lines">> = {
  lines: { since: 4, group: "key", help: "the key is the whole line" },
  ...RECORD_OPTIONS,
};

type Settings = Omit<CountKeysOptions, "maxLine"> & { maxLine?: number };

function rulesOf(settings: Settings): RecordRules {
  const { lines, ignoreCase, raw, maxLine } = settings;
  return { ...recordOptionsOf(settings), isLineKey: lines, takesAllMatches: true, ignoreCase, raw, maxLine };
}

function notesOn(summary: KeySummary, rules: RecordRules): string[] {
  const { head, leadingLines, records } = summary;
  const notes = [...head?.notes ?? []];
  if (head?.looksHeadless) {
    notes.push(
      "the first row is taken for the header, though it looks like data; --header 0 counts it, and --header 1 confirms it",
    );
  }
  if (leadingLines > 0 && records > 0 && !hasKey(rules)) {
    notes.push(`${plural(leadingLines, "line")} before the first record, not counted`);
  }
  return notes.concat(notesOnTally(summary, rules, "not counted"));
}

/**
 * Counts records by a field, a value in JSON, the matches of a pattern or the whole line, as `count` does. Lines that
 * are not JSON are a {@linkcode ParseError} once their source has been read, so with `onError` the others are counted.
 *
 * @example
 * ```ts
 * import { countKeys } from "@byteline/byteline/search";
 * import { assertEquals } from "@std/assert";
 *
 * const { totals } = await countKeys({ text: "id,country\n1,FR\n2,DE\n3,FR\n" }, { csv: true, key: ["country"] });
 * assertEquals(totals, [{ key: ["FR"], count: 2 }, { key: ["DE"], count: 1 }]);
 * ```
 */
export async function countKeys(sources: Sources, options: CountKeysOptions = {}): Promise<CountedKeys> {
  const flags = { ...without(COUNT_OPTIONS, "substring", "hits", "total", "json"), ...KEY_OPTIONS };
  const settings = readOptions<CountKeysOptions, Settings>(options, flags, {
    ...SCAN_HOOKS,
    onTotal: "function",
  });
  const { ignoreCase = false, perFile, top, sort, onWarning, onError } = settings;
  const rules = rulesOf(settings);
  checkRecordOptions(rules);
  if (!hasKey(rules) && (top || sort)) {
    throw new UsageError("`top` and `sort` need `key`, `match` or `lines`");
  }
  const result: CountedKeys = {
    version: 1,
    totals: [],
    by: keyedBy(settings),
    ignoreCase,
    records: 0,
    withoutKey: 0,
    isCut: false,
    isIncomplete: false,
  };
  const table = new WordTable();

  /** A note for each file in a folder would drown the counts. */
  const inFolders = { files: 0, records: 0 };

  function endFile({ name, walked }: Entry, summary: KeySummary): void {
    const { records, withoutKey, notJson, isBinary } = summary;
    const isSummedUp = walked && !settings.notes && withoutKey.count > 0;
    if (isSummedUp) {
      inFolders.files++;
      inFolders.records += withoutKey.count;
    }
    const notes = notesOn(isSummedUp ? { ...summary, withoutKey: newTally().withoutKey } : summary, rules);
    for (const note of notes.concat(noteOnTable(name, rules) ?? [])) onWarning?.(`${labelOf(name)}: ${note}`);
    if (notJson.count > 0) {
      const error = forCaller(
        new FileError(labelOf(name), new ParseError(describeNotJson(notJson))),
      ) as Error;
      if (!onError) throw error;
      result.isIncomplete = true;
      onError(labelOf(name), error);
    }
    result.records += records;
    result.withoutKey += withoutKey.count + notJson.count;
    if (!hasKey(rules) && !isBinary) table.add(NO_BYTES, 0, 0, records);
    if (!perFile) return;
    giveTotals(table, result, settings, { file: name });
    table.clear();
  }

  // The driver's `delimiter` ends a line.
  const config: KeyConfig = { ...settings, delimiter: undefined, rules };
  const hasCounted = await countFiles(sources, {
    scanner: await KeyCounter.for(config),
    report: new TableReport(table),
    config,
    jobs: config.jobs,
    workerUrl: workerUrl("key_worker", import.meta.url, () => import("./key_worker.ts")),
    onFile: endFile,
  }, () => {
    result.isIncomplete = true;
    if (perFile) table.clear();
  });
  if (inFolders.files > 0 && !settings.quiet) {
    const [records, files] = [plural(inFolders.records, "record"), plural(inFolders.files, "file")];
    onWarning?.(`${records} without the key in ${files}, not counted; --notes names them`);
  }
  if (hasCounted) giveTotals(table, result, settings);
  return result;
}
