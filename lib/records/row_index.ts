// The one way to find the rows of a text, and their cells.
import { CR, LF, NO_BYTES } from "../base/bytes.ts";
import { ParseError } from "../base/errors.ts";
import { DEFAULT_MAX_LINE } from "../read/lines/line_blocks.ts";
import { Arena } from "../simd/arena.ts";
import { IntList } from "../simd/int_list.ts";
import { MOST_FIELDS } from "../text/csv.ts";

/** As a separator: any run of spaces and tabs. A cell then starts with the blanks before its word. */
export const BLANKS = -1;

export interface RowLayout {
  /** Without one, a row is a single cell. */
  separator?: number;
  /** A row goes on through the line ends in its quotes. */
  isCsv?: boolean;
  /** The byte that ends a line in place of LF and CRLF. */
  lineEnd?: number;
  /** The CR of a CRLF is text. */
  raw?: boolean;
  maxLine?: number;
}

/** The kernel finishes the 64 bytes that it is at. */
const CAPACITY = MOST_FIELDS + 256;

/**
 * Takes whole lines in UTF-8, and gives their rows in batches. Rows and columns count from 0, and positions are indexes
 * in `bytes`.
 */
export class RowIndex {
  /** Whoever else works on the text reserves its regions here, before the first lines are added. */
  readonly arena = new Arena();
  bytes = NO_BYTES;
  /** Of the batch. */
  count = 0;
  readonly #boundList = new IntList(this.arena, CAPACITY);
  readonly #rowList = new IntList(this.arena, 2 * CAPACITY);
  #bounds = this.#boundList.view(0);
  #rows = this.#rowList.view(0);
  #layout: RowLayout = {};
  #dropsCr = true;
  #linesBefore = 0;
  /** The text that is in no batch yet. */
  #from = 0;
  #to = 0;
  /** A row that is still open is looked over again once it has doubled, which keeps a huge one linear. */
  #openLength = 0;

  /** Starts a text. */
  begin(layout: RowLayout): void {
    this.#layout = layout;
    this.#dropsCr = !layout.raw && layout.lineEnd === undefined;
    this.count =
      this.#linesBefore =
      this.#from =
      this.#to =
      this.#openLength =
        0;
  }

  /** Only the last line of a text may lack its end. */
  add(lines: Uint8Array): void {
    if (lines.length === 0) return;
    const { lineEnd = LF } = this.#layout;
    const kept = this.#to - this.#from;
    const start = this.arena.window(kept + lines.length + 1).byteOffset;
    const bytes = this.bytes = this.arena.bytes;
    if (this.#from > start) bytes.copyWithin(start, this.#from, this.#to);
    bytes.set(lines, start + kept);
    this.#from = start;
    this.#to = start + kept + lines.length;
    if (bytes[this.#to - 1] !== lineEnd) bytes[this.#to++] = lineEnd;
    this.#bounds = this.#boundList.view(CAPACITY);
    this.#rows = this.#rowList.view(2 * CAPACITY);
  }

  /** Goes to the next batch, and gives whether there is one. With `isLast`, no more lines will come. */
  next(isLast = false): boolean {
    const { lineEnd = LF, separator = lineEnd, isCsv = false, maxLine = DEFAULT_MAX_LINE } = this.#layout;
    if (this.count > 0) this.#linesBefore = this.lastLineOf(this.count - 1);
    this.count = 0;
    const length = this.#to - this.#from;
    if (length === 0 || (length < 2 * this.#openLength && length <= maxLine && !isLast)) return false;
    const lists = [this.#boundList.address, this.#rowList.address] as const;
    this.count = this.arena.kernels.indexRows(
      this.#from,
      this.#to,
      separator,
      lineEnd,
      isCsv,
      ...lists,
      MOST_FIELDS,
    );
    this.#openLength = this.count === 0 ? length : 0;
    this.#from = this.startOf(this.count);
    if (this.count > 0 || (!isLast && length <= maxLine)) return this.count > 0;
    const within = isLast ? "never closed" : `not closed within ${maxLine} bytes`;
    throw new ParseError(`line ${this.#linesBefore + 1}: a quote in this record is ${within}`);
  }

  /** Whether the batch may have a quote inside a bare cell, or text after a closing one. */
  get hasOddQuote(): boolean {
    return !!this.arena.kernels.rowsHaveOddQuote();
  }

  /** With `count`, it gives the end of the batch. */
  startOf(row: number): number {
    return this.#bounds[this.#rows[2 * row]] + 1;
  }

  /** Before its line end. */
  endOf(row: number): number {
    const end = this.startOf(row + 1) - 1;
    return this.#dropsCr && this.bytes[end - 1] === CR && end > this.startOf(row) ? end - 1 : end;
  }

  /** How many cells it has. */
  widthOf(row: number): number {
    return this.#rows[2 * row + 2] - this.#rows[2 * row];
  }

  /** The cell has its quotes. */
  cellStart(row: number, column: number): number {
    return this.#bounds[this.#rows[2 * row] + column] + 1;
  }

  cellEnd(row: number, column: number): number {
    return column + 1 === this.widthOf(row) ? this.endOf(row) : this.cellStart(row, column + 1) - 1;
  }

  /** Lines count from 1, at the start of the text. */
  firstLineOf(row: number): number {
    return this.#linesBefore + this.#rows[2 * row + 1] + 1;
  }

  lastLineOf(row: number): number {
    return this.#linesBefore + this.#rows[2 * row + 3];
  }
}
