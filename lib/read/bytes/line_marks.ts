// Finds line ends in text that keeps its own encoding.
import { CR, KIB, LF, NO_BYTES } from "../../base/bytes.ts";
import { asciiAt, lowByteIndex, type TextFormat, unitSize } from "../../encoding/format.ts";

/**
 * Finds line ends in bytes that stay in their own encoding. It gives *marks*: an array as long as the bytes,
 * which holds `mark` wherever a line's last byte is and nowhere else. For most text that is the bytes
 * themselves. So one set of kernels cuts UTF-8, UTF-16, UTF-32 and CR-only text alike.
 */
export class LineMarker {
  readonly mark: number;
  /** The marks are the bytes. */
  readonly isPlain: boolean;
  readonly unit: number;
  readonly format: TextFormat;
  readonly #low: number;
  #marks = NO_BYTES;

  constructor(format: TextFormat, delimiter: number = LF) {
    this.format = format;
    this.mark = delimiter;
    this.unit = unitSize(format);
    this.#low = lowByteIndex(format);
    this.isPlain = this.unit === 1 && !format.crEndsLine;
  }

  /** How many of `bytes` can be marked before more are known: not half a unit, nor a CR that LF may follow. */
  settledLength(bytes: Uint8Array): number {
    let length = bytes.length - bytes.length % this.unit;
    // Where a lone CR is text, all those before an LF are kept together.
    const least = this.format.crEndsLine || this.mark !== LF ? length - this.unit : length - 64 * KIB;
    while (length > Math.max(0, least) && this.asciiAt(bytes, length - this.unit) === CR) length -= this.unit;
    return length;
  }

  /** The marks of `bytes`, which start at a whole unit. They are valid until the next call. */
  marksOf(bytes: Uint8Array): Uint8Array {
    if (this.isPlain) return bytes;
    if (this.#marks.length < bytes.length) this.#marks = new Uint8Array(bytes.length);
    const marks = this.#marks.subarray(0, bytes.length).fill(this.mark ^ 1);
    const { unit, mark } = this;
    const { crEndsLine } = this.format;
    for (let at = 0; at + unit <= bytes.length; at += unit) {
      const code = this.asciiAt(bytes, at);
      if (code === mark || (crEndsLine && code === CR && this.asciiAt(bytes, at + unit) !== LF)) {
        marks[at + unit - 1] = mark;
      }
    }
    return marks;
  }

  /** Each line of `bytes`, with its ending. */
  *linesOf(bytes: Uint8Array): Generator<Uint8Array> {
    const marks = this.marksOf(bytes);
    for (let start = 0; start < bytes.length;) {
      const end = marks.indexOf(this.mark, start) + 1 || bytes.length;
      yield bytes.subarray(start, end);
      start = end;
    }
  }

  /** The ASCII character of the unit at `at`, or -1. */
  asciiAt(bytes: Uint8Array, at: number): number {
    return asciiAt(bytes, at, this.unit, this.#low);
  }
}
