// Counts and converts line ends in the text's own encoding, so that no other byte can change.
import { CR, LF } from "../io/bytes.ts";
import { type TextFormat, unitSize } from "../io/format.ts";

export type Ending = "lf" | "crlf" | "cr";

type Units = Uint8Array | Uint16Array;

/** Takes a text in chunks that cut neither a unit nor a CRLF. */
export class LineEnds {
  readonly counts: Record<Ending, number> = { lf: 0, crlf: 0, cr: 0 };
  /** The text so far ends inside a line. */
  isLineOpen = false;
  readonly #unit: number;
  /** As a little-endian machine reads them from the text. */
  readonly #lf: number;
  readonly #cr: number;
  readonly #crEndsLine: boolean;
  #output = new Uint8Array(0);

  constructor(format: Pick<TextFormat, "encoding" | "crEndsLine">) {
    const shift = format.encoding === "utf-16be" ? 8 : 0;
    this.#unit = unitSize(format);
    this.#lf = LF << shift;
    this.#cr = CR << shift;
    this.#crEndsLine = format.crEndsLine;
  }

  /** The kind of line end that the text has most of. */
  get usual(): Ending {
    const { lf, crlf, cr } = this.counts;
    return this.#crEndsLine && cr > Math.max(lf, crlf) ? "cr" : crlf > lf ? "crlf" : "lf";
  }

  bytesOf(ending: Ending): Uint8Array {
    const units = { lf: [this.#lf], crlf: [this.#cr, this.#lf], cr: [this.#cr] }[ending];
    return this.#unit === 1 ? Uint8Array.from(units) : new Uint8Array(Uint16Array.from(units).buffer);
  }

  /** Counts a chunk's line ends, and gives it with each made `to`. The result is valid until the next call. */
  convert(bytes: Uint8Array, to: Ending | undefined): Uint8Array {
    if (this.#output.length < bytes.length * 2) this.#output = new Uint8Array(bytes.length * 2 + 4096);
    const input = this.#unitsOf(bytes);
    const length = this.#convertUnits(input, this.#unitsOf(this.#output), to ?? "lf") * this.#unit;
    const last = input[input.length - 1];
    const hasHalfUnit = bytes.length % this.#unit !== 0;
    if (bytes.length > 0) {
      this.isLineOpen = hasHalfUnit || !(last === this.#lf || (last === this.#cr && this.#crEndsLine));
    }
    if (!to) return bytes;
    if (hasHalfUnit) this.#output[length] = bytes[bytes.length - 1];
    return this.#output.subarray(0, length + (hasHalfUnit ? 1 : 0));
  }

  #unitsOf(bytes: Uint8Array): Units {
    return this.#unit === 1 ? bytes : new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1);
  }

  #convertUnits(input: Units, output: Units, to: Ending): number {
    const [lf, cr, counts] = [this.#lf, this.#cr, this.counts];
    const [writesCr, writesLf] = [to !== "lf", to !== "cr"];
    let length = 0;
    for (let at = 0; at < input.length; at++) {
      const unit = input[at];
      if (unit > cr || (unit !== lf && unit !== cr)) {
        output[length++] = unit;
        continue;
      }
      if (unit === lf) counts.lf++;
      else if (at + 1 < input.length && input[at + 1] === lf) {
        counts.crlf++;
        at++;
      } else {
        counts.cr++;
        if (!this.#crEndsLine) {
          output[length++] = unit;
          continue;
        }
      }
      if (writesCr) output[length++] = cr;
      if (writesLf) output[length++] = lf;
    }
    return length;
  }
}
