// Counts and converts line ends in the text's own encoding, so that no other byte can change.
import { concatBytes, CR, LF, NO_BYTES } from "../../base/bytes.ts";
import { lowByteIndex, type TextFormat, unitSize } from "../../encoding/format.ts";
import { Arena } from "../../simd/arena.ts";

export type Ending = "lf" | "crlf" | "cr";

const CODES: Record<Ending, number[]> = { lf: [LF], crlf: [CR, LF], cr: [CR] };

let arena: Arena | undefined;

/** Takes a text in chunks that cut neither a unit nor a CRLF. */
export class LineEnds {
  readonly counts: Record<Ending, number> = { lf: 0, crlf: 0, cr: 0 };
  /** The text so far ends inside a line. */
  isLineOpen = false;
  readonly #unit: number;
  readonly #Units: Uint8ArrayConstructor | Uint16ArrayConstructor | Uint32ArrayConstructor;
  /** Moves a character to where a little-endian machine finds it in a unit. */
  readonly #shift: number;
  readonly #crEndsLine: boolean;

  readonly #endsLastLine: boolean;

  /** With `endsLastLine`, a line end will be added to an open last line. */
  constructor(format: Pick<TextFormat, "encoding" | "crEndsLine">, { endsLastLine = false } = {}) {
    this.#endsLastLine = endsLastLine;
    this.#unit = unitSize(format);
    this.#Units = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[unitSize(format)];
    this.#shift = 8 * lowByteIndex(format);
    this.#crEndsLine = format.crEndsLine;
  }

  /** What would end an open last line: `to`, or else the kind of line end that the text has most of. */
  missingEnd(to: Ending | undefined): Uint8Array {
    const { lf, crlf, cr } = this.counts;
    const usual = this.#crEndsLine && cr > Math.max(lf, crlf) ? "cr" : crlf > lf ? "crlf" : "lf";
    return this.isLineOpen ? this.#bytesOf(to ?? usual) : NO_BYTES;
  }

  #bytesOf(ending: Ending): Uint8Array {
    return new Uint8Array(new this.#Units(CODES[ending].map((code) => code << this.#shift)).buffer);
  }

  #unitsOf(bytes: Uint8Array): Uint8Array | Uint16Array | Uint32Array {
    return new this.#Units(
      bytes.buffer as ArrayBuffer,
      bytes.byteOffset,
      Math.floor(bytes.length / this.#unit),
    );
  }

  /** Counts a chunk's line ends, and gives it with each made `to`. The result is valid until the next call. */
  convert(bytes: Uint8Array, to: Ending | undefined): Uint8Array {
    const loneBefore = this.counts.cr;
    let converted = this.#convert(bytes, to);
    if (this.counts.cr > loneBefore && !this.#crEndsLine && to && to !== "crlf") {
      const counts = { ...this.counts };
      converted = this.#convert(this.#withoutCrBeforeEnds(bytes), to);
      Object.assign(this.counts, counts);
    }
    const endsWith = (ending: Ending) =>
      this.#bytesOf(ending).every((byte, index, all) => bytes.at(index - all.length) === byte);
    const cutUnit = bytes.length % this.#unit;
    this.isLineOpen = cutUnit > 0 || !(endsWith("lf") || (this.#crEndsLine && endsWith("cr")));
    return !to ? bytes : cutUnit > 0 ? concatBytes([converted, bytes.subarray(-cutUnit)]) : converted;
  }

  #convert(bytes: Uint8Array, to: Ending = "lf"): Uint8Array {
    return this.#unit > 1 ? this.#convertWide(bytes, CODES[to]) : this.#convertNarrow(bytes, CODES[to]);
  }

  /** A CR that is left before a converted line end would make that a CRLF again. */
  #withoutCrBeforeEnds(bytes: Uint8Array): Uint8Array {
    const copy = bytes.slice();
    const units = this.#unitsOf(copy);
    let start = units.length;
    // Only the last chunk ends in CR.
    let isBeforeEnd = this.#endsLastLine;
    for (let at = units.length - 1; at >= 0; at--) {
      if (isBeforeEnd && units[at] === CR << this.#shift) continue;
      isBeforeEnd = units[at] === LF << this.#shift;
      units[--start] = units[at];
    }
    return copy.subarray(start * this.#unit, units.length * this.#unit);
  }

  #convertNarrow(bytes: Uint8Array, ending: number[]): Uint8Array {
    // The window holds the counts, the input, and an output of up to twice its size.
    const counts = (arena ??= new Arena()).window(256 + bytes.length * 3).byteOffset;
    const [start, out] = [counts + 16, counts + 256 + bytes.length];
    arena.bytes.set(bytes, start);
    const end = arena.kernels.convertLineEnds(
      start,
      start + bytes.length,
      out,
      ending[0] | ending[1] << 8,
      ending.length,
      this.#crEndsLine,
      counts,
    );
    for (const [index, kind] of (["lf", "crlf", "cr"] as const).entries()) {
      this.counts[kind] += arena.int32At(counts + index * Int32Array.BYTES_PER_ELEMENT);
    }
    return arena.bytes.subarray(out, end);
  }

  #convertWide(bytes: Uint8Array, ending: number[]): Uint8Array {
    const input = this.#unitsOf(bytes);
    const output = new this.#Units(input.length * ending.length);
    const [lf, cr] = [LF << this.#shift, CR << this.#shift];
    let length = 0;
    for (let at = 0; at < input.length; at++) {
      let kind: Ending | undefined;
      if (input[at] === lf) kind = "lf";
      else if (input[at] === cr) kind = input[at + 1] === lf ? "crlf" : "cr";
      if (kind) this.counts[kind]++;
      if (kind === "crlf") at++;
      if (!kind || (kind === "cr" && !this.#crEndsLine)) output[length++] = input[at];
      else for (const code of ending) output[length++] = code << this.#shift;
    }
    return new Uint8Array(output.buffer, 0, length * this.#unit);
  }
}
