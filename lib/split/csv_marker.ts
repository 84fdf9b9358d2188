// Finds where the rows of a CSV end, in its own encoding.
import { LF } from "../base/bytes.ts";
import { ParseError } from "../base/errors.ts";
import type { RawText } from "../read/bytes/raw_text.ts";
import type { Arena } from "../simd/arena.ts";
import { countByte } from "../simd/bytes.ts";

/** Marks the line ends that are not inside a quoted field. */
export class CsvMarker {
  readonly #arena: Arena;
  readonly #regions: number[];
  readonly #text: RawText;
  readonly #separator: number;
  #linesBefore = 0;
  #openedOnLine = 0;

  constructor(arena: Arena, regions: number[], text: RawText, separator: string) {
    this.#arena = arena;
    this.#regions = regions;
    this.#text = text;
    this.#separator = separator.charCodeAt(0);
    arena.kernels.csvReset();
  }

  marksOf(bytes: Uint8Array): Uint8Array {
    const { marker } = this.#text;
    if (marker.isPlain) return this.#mask(bytes);
    // The kernel reads a byte for each character, with LF for every line end.
    const marks = marker.marksOf(bytes);
    const { unit } = marker;
    const narrow = this.#arena.bytes.subarray(
      this.#regions[0],
      this.#regions[0] + Math.floor(bytes.length / unit),
    );
    for (let index = 0, at = 0; index < narrow.length; index++, at += unit) {
      const code = marks[at + unit - 1] === LF ? LF : marker.asciiAt(bytes, at);
      narrow[index] = code < 0 ? 0x80 : code;
    }
    const masked = this.#mask(narrow);
    for (let index = 0; index < masked.length; index++) marks[(index + 1) * unit - 1] = masked[index];
    return marks;
  }

  /** Starts again at the first record, of which `unused` has been marked once already. */
  beginBody(unused: Uint8Array): void {
    this.#linesBefore -= countByte(this.#text.marker.marksOf(unused), LF);
    // A quote that the header left open stays open.
    if (unused.length > 0 || !this.#arena.kernels.csvIsInQuotes()) this.#arena.kernels.csvReset(true);
  }

  assertClosed(): void {
    if (this.#arena.kernels.csvIsInQuotes()) {
      throw new ParseError(`line ${this.#openedOnLine}: the quote is never closed`);
    }
  }

  #mask(text: Uint8Array): Uint8Array {
    const { kernels, bytes } = this.#arena;
    const out = this.#regions[1];
    kernels.maskQuoted(text.byteOffset, text.byteOffset + text.length, this.#separator, out);
    this.#linesBefore += countByte(text, LF);
    const openedAt = kernels.csvOpenedAt();
    if (kernels.csvIsInQuotes() && openedAt >= 0) {
      this.#openedOnLine = this.#linesBefore - countByte(text.subarray(openedAt), LF) + 1;
    }
    return bytes.subarray(out, out + text.length);
  }
}
