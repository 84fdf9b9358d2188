// The fast way to pick columns.
import type { BufferedWriter } from "../../../mod.ts";
import { CR, isAsciiSpace, KIB, LF } from "../../base/bytes.ts";
import { Arena } from "../../simd/arena.ts";
import { IntList } from "../../simd/int_list.ts";

/** The kernel indexes this much at a time. */
const STEP = 64 * KIB;

export interface CutOptions {
  separator: number;
  outputSeparator: number;
  /** From 0, in the order of the output. */
  columns: number[];
  dropsCr: boolean;
}

/** Picks columns out of bytes, for the common case that needs no strings: fixed columns, and one-byte separators. */
export class ColumnCutter {
  readonly arena = new Arena();
  readonly #index = new IntList(this.arena, STEP);
  readonly #options: CutOptions;
  /** How many cells a line must have. */
  readonly needed: number;
  /** Where each of the line's first cells starts, and where the next would. */
  readonly #starts: Int32Array;
  #output = new Uint8Array(0);

  constructor(options: CutOptions) {
    this.#options = options;
    this.needed = Math.max(...options.columns) + 1;
    this.#starts = new Int32Array(this.needed + 1);
  }

  /**
   * Cuts lines that lie in the arena and end with LF, and gives how many there were. `onShort` gets the index of
   * each line that is not blank and lacks a column, and its number of cells.
   */
  cut(block: Uint8Array, writer: BufferedWriter, onShort: (index: number, cells: number) => void): number {
    const { separator, outputSeparator, columns, dropsCr } = this.#options;
    const { bytes, kernels } = this.arena;
    const [starts, needed] = [this.#starts, this.needed];
    const end = block.byteOffset + block.length;
    // No column is taken twice, so the output is no longer than the input.
    if (this.#output.length < block.length) this.#output = new Uint8Array(block.length * 2);
    const output = this.#output;
    let [length, lines, cells] = [0, 0, 0];
    starts[0] = block.byteOffset;
    for (let base = block.byteOffset; base < end; base += STEP) {
      const count = kernels.indexBytes(base, Math.min(end, base + STEP), separator, LF, this.#index.address);
      const offsets = this.#index.view(count);
      for (let entry = 0; entry < count; entry++) {
        const at = base + offsets[entry];
        if (bytes[at] !== LF) {
          if (cells < needed) starts[++cells] = at + 1;
          continue;
        }
        if (cells < needed) {
          starts[++cells] = dropsCr && at > starts[cells - 1] && bytes[at - 1] === CR ? at : at + 1;
        }
        if (cells === needed) {
          for (let index = 0; index < columns.length; index++) {
            const column = columns[index];
            for (let from = starts[column], to = starts[column + 1] - 1; from < to; from++) {
              output[length++] = bytes[from];
            }
            output[length++] = outputSeparator;
          }
          output[length - 1] = LF;
        } else if (!bytes.subarray(starts[0], at).every(isAsciiSpace)) {
          writer.write(output, 0, length);
          length = 0;
          onShort(lines, cells);
        }
        lines++;
        cells = 0;
        starts[0] = at + 1;
      }
    }
    writer.write(output, 0, length);
    return lines;
  }
}
