// The fast way to pick columns.
import type { BufferedWriter } from "../../../mod.ts";
import { CR, LF } from "../../base/bytes.ts";
import type { RowIndex } from "../../records/row_index.ts";

const QUOTE = 0x22;

export interface CutOptions {
  separator: number;
  outputSeparator: number;
  /** From 0, in the order of the output, and none twice. */
  columns: number[];
  /** A row with more cells needs a closer look. */
  widest: number;
  isCsv: boolean;
}

/** Picks columns out of bytes, for the common case that needs no strings: fixed columns, and one-byte separators. */
export class ColumnCutter {
  readonly separator: number;
  readonly #options: CutOptions;
  readonly #needed: number;
  #output = new Uint8Array(0);

  constructor(options: CutOptions) {
    this.separator = options.separator;
    this.#options = options;
    this.#needed = Math.max(...options.columns) + 1;
  }

  /** Prints the rows of a batch from `first` on, and gives the first that needs the plain way. */
  cut(rows: RowIndex, first: number, writer: BufferedWriter): number {
    const { outputSeparator, columns, widest, isCsv } = this.#options;
    const { bytes } = rows;
    // At worst each cell gets quotes.
    const room = rows.startOf(rows.count) - rows.startOf(0) + 2 * rows.count * (isCsv ? columns.length : 0);
    if (this.#output.length < room) this.#output = new Uint8Array(2 * room);
    const output = this.#output;
    let [row, length] = [first, 0];
    for (; row < rows.count; row++) {
      const width = rows.widthOf(row);
      if (width < this.#needed || width > widest) break;
      const rowStart = length;
      for (let index = 0; index < columns.length; index++) {
        const start = rows.cellStart(row, columns[index]);
        const end = rows.cellEnd(row, columns[index]);
        if (isCsv) length = this.#putCell(bytes, start, end, length);
        else for (let at = start; at < end; at++) output[length++] = bytes[at];
        output[length++] = outputSeparator;
      }
      if (isCsv && length === rowStart + 1) {
        length = rowStart;
        break;
      }
      output[length - 1] = LF;
    }
    writer.write(output, 0, length);
    return row;
  }

  /** Gives the cell quotes only where it needs them. Those inside it are doubled already. */
  #putCell(bytes: Uint8Array, start: number, end: number, length: number): number {
    const [output, { outputSeparator }] = [this.#output, this.#options];
    if (start < end && bytes[start] === QUOTE) [start, end] = [start + 1, end - 1];
    let needsQuotes = false;
    for (let at = start; at < end && !needsQuotes; at++) {
      const byte = bytes[at];
      needsQuotes = byte === QUOTE || byte === outputSeparator || byte === LF || byte === CR;
    }
    if (needsQuotes) output[length++] = QUOTE;
    for (let at = start; at < end; at++) output[length++] = bytes[at];
    if (needsQuotes) output[length++] = QUOTE;
    return length;
  }
}
