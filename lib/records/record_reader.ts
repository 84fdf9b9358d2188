// Takes a text's lines to its records and their keys, for count and split alike. It does no I/O.
import { isAsciiSpace } from "../base/bytes.ts";
import type { Head } from "./head.ts";
import type { KeyFinder, OnKey } from "./finder.ts";
import { checkKey, columnFinder, jsonFinder, lineFinder, namesIn } from "./keys.ts";
import { hasJsonKey, hasKey, type RecordRules } from "./options.ts";
import { BLANKS, RowIndex } from "./row_index.ts";
import type { RowPattern } from "./row_pattern.ts";
import { addOddity, newTally, type Tally } from "./tally.ts";

export interface RecordVisitor {
  /** Gets the key of the present record, or each of them. */
  onKey: OnKey;
  /** The present record has ended with this line. What stands before the first match of `recordStart` is one too. */
  onEnd?(lastLine: number): void;
}

/** It reads one text after another. */
export class RecordReader {
  /** The last line that is known to belong to a record. */
  lastLine = 0;
  readonly #rules: RecordRules;
  readonly #rows = new RowIndex();
  readonly #starts?: RowPattern;
  readonly #matches?: RowPattern;
  #visitor!: RecordVisitor;
  #tally = newTally();
  /** How many rows of the head are still to come, and how many of the last of them are the header. */
  #headRows = 0;
  #headerRows = 0;
  #header: string[][] = [];
  #headerWidth = Infinity;
  #finder?: KeyFinder;
  /** The present record: its first line, how many rows it has so far, and whether its key is still lacking. */
  #firstLine = 0;
  #length = 0;
  #lacksKey = false;

  /** The engines take long to load, so only a pattern does that. */
  static async for(rules: RecordRules): Promise<RecordReader> {
    checkKey(rules);
    const hasPattern = rules.match !== undefined || rules.recordStart !== undefined;
    return new RecordReader(rules, hasPattern ? (await import("./row_pattern.ts")).RowPattern : undefined);
  }

  private constructor(rules: RecordRules, Pattern?: typeof RowPattern) {
    this.#rules = rules;
    if (rules.recordStart !== undefined) this.#starts = new Pattern!(this.#rows, rules, "recordStart");
    if (rules.match !== undefined) this.#matches = new Pattern!(this.#rows, rules, "match");
    if (hasJsonKey(rules)) this.#finder = jsonFinder(this.#rows, rules);
    else this.#finder = rules.isLineKey ? lineFinder(this.#rows) : this.#matches;
  }

  begin({ separator, declared, titles, header }: Head, visitor: RecordVisitor): void {
    const { key, delimiter = separator, csv, lineEnd, raw, maxLine } = this.#rules;
    const hasCells = csv || (!!key?.length && !hasJsonKey(this.#rules));
    const byte = hasCells ? delimiter?.charCodeAt(0) ?? BLANKS : undefined;
    this.#rows.begin({ separator: byte, isCsv: csv, lineEnd, raw, maxLine });
    this.#visitor = visitor;
    this.#tally = newTally();
    this.#headRows = declared + titles + header;
    this.#headerRows = header;
    this.#header = [];
    this.#headerWidth = Infinity;
    this.lastLine = this.#length = 0;
    if (this.#headRows === 0) this.#endHead();
  }

  /** Takes whole lines in UTF-8. */
  add(lines: Uint8Array): void {
    this.#rows.add(lines);
    while (this.#rows.next()) this.#readBatch();
  }

  end(): Tally {
    while (this.#rows.next(true)) this.#readBatch();
    const { recordLines = 1, recordStart } = this.#rules;
    if (recordStart === undefined) this.#tally.lastRecordLines = this.#length % recordLines;
    this.#endRecord();
    return this.#tally;
  }

  #readBatch(): void {
    const [rows, starts, matches, tally] = [this.#rows, this.#starts, this.#matches, this.#tally];
    const { csv, recordLines = 1, takesAllMatches } = this.#rules;
    const { onKey } = this.#visitor;
    const needsKey = hasKey(this.#rules);
    let row = 0;
    while (this.#headRows > 0 && row < rows.count) this.#readHead(row++);
    starts?.load();
    matches?.load();
    const finder = this.#finder;
    for (; row < rows.count; row++) {
      if (csv && !this.#isCsvRecord(row)) continue;
      const isFirst = starts ? starts.matches(row) : this.#length === 0 || this.#length === recordLines;
      if (isFirst) {
        this.#endRecord();
        tally.records++;
      } else if (tally.records === 0) tally.leadingLines++;
      if (this.#length++ === 0) {
        this.#firstLine = rows.firstLineOf(row);
        this.#lacksKey = needsKey;
      }
      this.lastLine = rows.lastLineOf(row);
      if (!finder || !(matches ? this.#lacksKey || takesAllMatches : isFirst)) continue;
      const finding = finder.find(row, onKey);
      if (finding === "invalid") addOddity(tally.notJson, this.#firstLine);
      if (finding !== "absent") this.#lacksKey = false;
    }
    tally.lines = rows.lastLineOf(rows.count - 1);
  }

  #endRecord(): void {
    if (this.#length === 0) return;
    if (this.#lacksKey) addOddity(this.#tally.withoutKey, this.#firstLine);
    this.#length = 0;
    this.#visitor.onEnd?.(this.lastLine);
  }

  /** An empty line is none. A row that is too wide is one, though its columns may be others than they seem. */
  #isCsvRecord(row: number): boolean {
    const rows = this.#rows;
    const width = rows.widthOf(row);
    if (width > this.#headerWidth && this.#hasTextBeyondHeader(row)) {
      addOddity(this.#tally.wide, rows.firstLineOf(row));
    }
    return width > 1 || rows.endOf(row) > rows.startOf(row);
  }

  #hasTextBeyondHeader(row: number): boolean {
    const rows = this.#rows;
    const start = rows.cellStart(row, this.#headerWidth);
    const separator = rows.bytes[start - 1];
    return rows.bytes.subarray(start, rows.endOf(row)).some((byte) =>
      byte !== separator && !isAsciiSpace(byte)
    );
  }

  #readHead(row: number): void {
    if (this.#headRows-- <= this.#headerRows) this.#header.push(namesIn(this.#rows, row, this.#rules));
    if (this.#headRows === 0) this.#endHead();
  }

  #endHead(): void {
    if (!this.#rules.key?.length || hasJsonKey(this.#rules)) return;
    this.#finder = columnFinder(this.#rows, this.#rules, this.#header);
    if (this.#header.length > 0) {
      this.#headerWidth = this.#header.reduce((most, names) => Math.max(most, names.length), 0);
    }
  }
}
