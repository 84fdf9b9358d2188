// The counts of wc, as a function.
import { UsageError } from "../base/errors.ts";
import { type FlagTable, readOptions } from "../base/options.ts";
import { workerUrl } from "../os/side_modules.ts";
import { areSeveral, type Sources } from "../scan/entries.ts";
import { ROW_HOOKS, type RowOptions, SCAN_OPTIONS, type ScanOptions } from "../scan/options.ts";
import { DirectReport } from "../scan/reports.ts";
import { scanAll } from "../scan/schedule.ts";
import {
  addCounts,
  type Column,
  COLUMNS,
  createTextCounter,
  noCounts,
  type TextCounts,
} from "./text_counter.ts";

/** Options for {@linkcode countText}. With none of the counts, it gives `lines`, `words` and `bytes`. */
export interface CountTextOptions extends ScanOptions, RowOptions {
  /** Counts line ends. */
  lines?: boolean;
  /** Counts lines, an unterminated last one too. */
  records?: boolean;
  /** Counts words. */
  words?: boolean;
  /** Counts characters. */
  chars?: boolean;
  /** Counts the bytes as they are stored. */
  bytes?: boolean;
  /** Finds the display width of the widest line. */
  maxLineLength?: boolean;
  /** Counts only words, and prints their number on each line to `output`. */
  perLine?: boolean;
  /** Called as each source has been counted. */
  onFile?: (file: string, counts: Counts) => void;
}

/** The counts that were asked for. */
export type Counts = Partial<
  Record<"lines" | "records" | "words" | "chars" | "bytes" | "maxLineLength", number>
>;

/** What {@linkcode countText} gives, and `wc --json` prints. */
export interface CountedText {
  /** Of the format. */
  version: 1;
  /** Each source, under its path, or `-` where it has none. */
  files: (Counts & { file: string })[];
  /** Of all the sources. */
  total: Counts;
}

/** The options of {@linkcode countText} as a script's flags. */
export const WC_OPTIONS: FlagTable<Omit<CountTextOptions, "withFilename">> = {
  lines: { short: "l", help: "count line ends" },
  records: { help: "count lines, an unterminated last one too" },
  words: { short: "w", help: "count words" },
  chars: { short: "m", help: "count characters" },
  bytes: { short: "c", help: "count bytes" },
  maxLineLength: { short: "L", help: "the display width of the widest line" },
  perLine: { help: "print the number of words on each line instead" },
  json: { help: "print JSON" },
  ...SCAN_OPTIONS,
  quiet: { short: "qs", help: "do not report guessed encodings and compressed files in directories" },
};

/**
 * Counts lines, words, characters and bytes, as `wc` does.
 *
 * @example
 * ```ts
 * import { countText } from "@byteline/byteline/search";
 * import { assertEquals } from "@std/assert";
 *
 * const { total } = await countText("fixtures/notepad.txt", { lines: true, words: true });
 * assertEquals(total, { lines: 3, words: 7 });
 * ```
 */
export async function countText(sources: Sources, options: CountTextOptions = {}): Promise<CountedText> {
  const { output, ...flags } = readOptions(options, WC_OPTIONS, { ...ROW_HOOKS, onFile: "function" });
  const { perLine, recursive, withFilename = recursive || areSeveral(sources) } = flags;
  const chosen = COLUMNS.filter((column) => flags[column]);
  if (perLine && chosen.some((column) => column !== "words")) {
    throw new UsageError("`perLine` counts only words");
  }
  if (perLine && !output) throw new UsageError("`perLine` needs `output`");
  const columns: Column[] = chosen.length > 0 ? chosen : ["lines", "words", "bytes"];
  const pick = (counts: TextCounts): Counts =>
    Object.fromEntries(columns.map((column) => [column, counts[column]]));
  const config = { ...flags, columns, withFilename, raw: flags.raw || columns.join() === "bytes" };
  const files: CountedText["files"] = [];
  let total = noCounts();
  await scanAll(sources, {
    scanner: await createTextCounter(config),
    config,
    jobs: flags.jobs,
    workerUrl: workerUrl("wc_worker", import.meta.url, () => import("./wc_worker.ts")),
    report: new DirectReport(perLine ? output : undefined),
    onFile({ name }, counts) {
      total = addCounts(total, counts);
      const picked = pick(counts);
      files.push({ file: name, ...picked });
      flags.onFile?.(name, picked);
    },
  });
  return { version: 1, files, total: pick(total) };
}
