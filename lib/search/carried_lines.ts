// The unprinted lines of earlier blocks, kept as bytes for the context before a match.
import { countByte, passBytes } from "../simd/bytes.ts";
import { type Place, storedLength } from "./printer.ts";

export interface Stretch {
  /** Whole lines. */
  bytes: Uint8Array;
  count: number;
  /** Of the first line. */
  place: Place;
}

export class CarriedLines {
  readonly #delimiter: number;
  #stretches: Stretch[] = [];
  /** The index of the first stretch that is still in reach. */
  #first = 0;
  #count = 0;

  constructor(delimiter: number) {
    this.#delimiter = delimiter;
  }

  get isEmpty(): boolean {
    return this.#stretches.length === 0;
  }

  /** Keeps at least the last `limit` lines. */
  add(bytes: Uint8Array, place: Place, limit: number): void {
    const count = countByte(bytes, this.#delimiter);
    this.#stretches.push({ bytes: bytes.slice(), count, place: { ...place } });
    this.#count += count;
    this.#dropBeyond(limit);
  }

  /** Gives the last `count` lines, and forgets all. */
  take(count: number): Stretch[] {
    this.#dropBeyond(count);
    const stretches = this.#stretches.slice(this.#first);
    const surplus = this.#count - count;
    if (surplus > 0) {
      const [first] = stretches;
      const { end } = passBytes(first.bytes, this.#delimiter, surplus);
      first.place.line += surplus;
      first.place.offset += storedLength(first.place, first.bytes, 0, end);
      first.bytes = first.bytes.subarray(end);
      first.count -= surplus;
    }
    this.#stretches = [];
    this.#first = 0;
    this.#count = 0;
    return stretches;
  }

  #dropBeyond(limit: number): void {
    const stretches = this.#stretches;
    while (this.#first < stretches.length && this.#count - stretches[this.#first].count >= limit) {
      this.#count -= stretches[this.#first++].count;
    }
    if (this.#first * 2 < stretches.length) return;
    stretches.splice(0, this.#first);
    this.#first = 0;
  }
}
