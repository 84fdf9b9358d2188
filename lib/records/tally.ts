// How many records a text has, and which of them the user has to hear of.
import { plural } from "../text/units.ts";
import { hasJsonKey, type RecordRules } from "./options.ts";

/** Records of one kind. */
export interface Oddity {
  count: number;
  firstLine: number;
}

export interface Tally {
  lines: number;
  records: number;
  withoutKey: Oddity;
  /** They have no key either, and are counted here alone. */
  notJson: Oddity;
  /** Rows of CSV with more cells than the header. */
  wide: Oddity;
  /** The lines before the first match of `recordStart`. */
  leadingLines: number;
  /** The lines of a last record that has fewer than `recordLines`. */
  lastRecordLines: number;
}

const ODDITIES = ["withoutKey", "notJson", "wide"] as const;

export function newTally(): Tally {
  const none = (): Oddity => ({ count: 0, firstLine: 0 });
  return {
    lines: 0,
    records: 0,
    withoutKey: none(),
    notJson: none(),
    wide: none(),
    leadingLines: 0,
    lastRecordLines: 0,
  };
}

export function addOddity(oddity: Oddity, line: number): void {
  if (oddity.count++ === 0) oddity.firstLine = line;
}

/** Adds the tally of a later part of a text into that of the earlier ones. */
export function addTally<T extends Tally>(earlier: T, later: Tally): T {
  for (const kind of ODDITIES) {
    if (earlier[kind].count === 0) earlier[kind].firstLine = earlier.lines + later[kind].firstLine;
    earlier[kind].count += later[kind].count;
  }
  earlier.lines += later.lines;
  earlier.records += later.records;
  return earlier;
}

export function describeNotJson({ count, firstLine }: Oddity): string {
  return `line ${firstLine} is not JSON${count > 1 ? ` (${count} such lines in all)` : ""}`;
}

/** A note on each thing that was not as the options say. `fate` tells what became of the records without a key. */
export function notesOnTally(
  tally: Tally,
  { recordLines, recordStart, match }: RecordRules,
  fate: string,
): string[] {
  const { withoutKey, wide, records, leadingLines } = tally;
  const notes: string[] = [];
  if (withoutKey.count > 0) {
    const lack = match === undefined ? "without the key" : "without a match";
    notes.push(
      `${plural(withoutKey.count, "record")} ${lack}, the first at line ${withoutKey.firstLine}, ${fate}`,
    );
  }
  if (wide.count > 0) {
    notes.push(
      `${plural(wide.count, "row")} with more fields than the header, the first at line ${wide.firstLine}; ` +
        "if the separator or the header is another, --delimiter or --skip names it",
    );
  }
  if (recordStart !== undefined && records === 0 && leadingLines > 0) {
    notes.push("no line matches --record-start");
  }
  if (tally.lastRecordLines > 0) {
    notes.push(`the last record has only ${tally.lastRecordLines} of its ${recordLines} lines`);
  }
  return notes;
}

/** For a table that was read as words, by its name. */
export function noteOnTable(name: string, rules: RecordRules): string | undefined {
  const isByBlanks = rules.key?.length && !rules.csv && rules.delimiter === undefined && !hasJsonKey(rules);
  if (!isByBlanks || !/\.[ct]sv(\.gz|\.zst)?$/i.test(name)) return undefined;
  return "its fields are taken to be between blanks; --csv or --delimiter reads its columns";
}
