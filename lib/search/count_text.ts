// The counts of wc, as a function.
import { type OptionTypes, typesOf } from "../base/checks.ts";
import type { Source } from "../read/sources/source.ts";
import {
  checkScanOptions,
  listOfSources,
  PrintedText,
  SCAN_TYPES,
  type ScanOptions,
  scanWhole,
} from "./sources.ts";
import {
  addCounts,
  chosenColumns,
  counterConfig,
  createTextCounter,
  noCounts,
  pickColumns,
  USUAL_COLUMNS,
} from "../count/text_counter.ts";

/** Options for {@linkcode countText}. With none of the counts, it gives `lines`, `words` and `bytes`. */
export interface CountTextOptions extends ScanOptions {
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

const TYPES: OptionTypes<CountTextOptions> = {
  ...SCAN_TYPES,
  ...typesOf("boolean", "lines", "records", "words", "chars", "bytes", "maxLineLength"),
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
export async function countText(
  source: Source | readonly Source[],
  options: CountTextOptions = {},
): Promise<CountedText> {
  checkScanOptions(options, TYPES);
  const chosen = chosenColumns(options);
  const columns = chosen.length > 0 ? chosen : USUAL_COLUMNS;
  const config = counterConfig(columns, options);
  const counter = await createTextCounter(config);
  const { report } = new PrintedText();
  const files: CountedText["files"] = [];
  let total = noCounts();
  for (const one of listOfSources(source)) {
    const { name, summary, storedBytes } = await scanWhole(one, counter, report, {
      ...options,
      raw: config.raw,
    });
    const counts = { ...summary, bytes: storedBytes };
    files.push({ file: name, ...pickColumns(counts, columns) });
    total = addCounts(total, counts);
  }
  return { version: 1, files, total: pickColumns(total, columns) };
}
