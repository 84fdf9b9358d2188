// Hands an input to its table: in bytes to the cutter where that can take them, and otherwise line by line.
import { KIB, LF } from "../../base/bytes.ts";
import { stdout } from "../../cli/output.ts";
import type { Input } from "../../read/input.ts";
import { LineBlocks } from "../../read/lines/line_blocks.ts";
import { StringCursor } from "../../read/lines/line_cursor.ts";
import { lineDecoder } from "../../read/lines/line_options.ts";
import { RowIndex } from "../../records/row_index.ts";
import { Arena } from "../../simd/arena.ts";
import { findInvalidUtf8 } from "../../simd/bytes.ts";
import type { ColumnCutter } from "./cut.ts";
import type { Table } from "./table.ts";

/** One input is read at a time. */
let shared: { arena: Arena; rows: RowIndex } | undefined;

function endingOf(line: string, raw: boolean): string {
  if (line.endsWith("\n")) return !raw && line.endsWith("\r\n") ? "\r\n" : "\n";
  return !raw && line.endsWith("\r") ? "\r" : "";
}

export class RowFeed {
  readonly #input: Input;
  readonly #isCsv: boolean;
  readonly #raw: boolean;
  readonly #blocks: LineBlocks;
  readonly #lines: StringCursor;
  readonly #rows: RowIndex;
  /** The lines that have been looked at, with their endings. */
  readonly #ahead: string[] = [];
  #lineCount = 0;

  constructor(input: Input, { csv, raw }: { csv: boolean; raw: boolean }) {
    const { arena, rows } = shared ??= { arena: new Arena(), rows: new RowIndex() };
    this.#input = input;
    this.#isCsv = csv;
    this.#raw = raw;
    this.#rows = rows;
    this.#blocks = new LineBlocks({
      ...input.lineOptions,
      ...{
        delimiter: undefined,
        loneCr: csv ? "beforeLf" : undefined,
        keepCr: csv,
        arena,
        readSize: 128 * KIB,
      },
    });
    // A line end in quotes is part of the cell.
    this.#lines = new StringCursor({ raw, keepEnds: csv }, lineDecoder(input.lineOptions));
  }

  /** Gives the next line without its ending. It still goes to the table. */
  lookAhead(): string | undefined {
    let line = this.#lines.next();
    for (let block; line === undefined && (block = this.#blocks.takeFrom(this.#input));) {
      this.#lines.load(block, this.#hasLoneCrs);
      line = this.#lines.next();
    }
    if (line !== undefined) this.#ahead.push(line);
    return line?.slice(0, line.length - endingOf(line, this.#raw).length);
  }

  /** With `dropsFirst`, the first line is no row. */
  feed(table: Table, dropsFirst = false): void {
    this.#lineCount = Number(dropsFirst);
    for (const line of this.#ahead.slice(this.#lineCount)) this.#push(line, table);
    this.#pushLoaded(table);
    for (const block of this.#blocks.from(this.#input)) {
      const cutter = table.cutter;
      const isPlain = block.at(-1) === LF && !this.#hasLoneCrs && (this.#raw || findInvalidUtf8(block) < 0);
      this.#pushLines(cutter && isPlain ? this.#cut(block, cutter, table) : block, table);
    }
    table.end();
  }

  get #hasLoneCrs(): boolean {
    return this.#isCsv && this.#blocks.format.crEndsLine;
  }

  /** Gives the rest of the block, which is a row that goes on in the next. */
  #cut(block: Uint8Array, cutter: ColumnCutter, table: Table): Uint8Array {
    while (table.isInRow && block.length > 0) {
      const end = block.indexOf(LF) + 1;
      this.#pushLines(block.subarray(0, end), table);
      block = block.subarray(end);
    }
    const [rows, linesBefore] = [this.#rows, this.#lineCount];
    rows.begin({ separator: cutter.separator, isCsv: this.#isCsv, raw: this.#raw, maxLine: Infinity });
    rows.add(block);
    while (rows.next()) {
      const pushRows = (first: number, end: number) => {
        this.#lineCount = linesBefore + rows.firstLineOf(first) - 1;
        this.#pushLines(rows.bytes.subarray(rows.startOf(first), rows.startOf(end)), table);
      };
      if (rows.hasOddQuote) pushRows(0, rows.count);
      else {
        for (let row = 0; (row = cutter.cut(rows, row, stdout)) < rows.count; row++) pushRows(row, row + 1);
      }
      this.#lineCount = linesBefore + rows.lastLineOf(rows.count - 1);
      block = block.subarray(rows.startOf(rows.count) - rows.startOf(0));
    }
    return block;
  }

  #pushLines(lines: Uint8Array, table: Table): void {
    this.#lines.load(lines, this.#hasLoneCrs);
    this.#pushLoaded(table);
  }

  #pushLoaded(table: Table): void {
    for (let line = this.#lines.next(); line !== undefined; line = this.#lines.next()) {
      this.#push(line, table);
    }
  }

  #push(line: string, table: Table): void {
    const ending = this.#isCsv ? endingOf(line, this.#raw) : "";
    table.push(line.slice(0, line.length - ending.length), ++this.#lineCount, ending);
  }
}
