// Gathers the records of many parts, so that a record does not cost a write, in memory that does not grow with the parts.
import { KIB, MIB, resized } from "../base/bytes.ts";
import type { Piece } from "./cutters.ts";

const ROOM_PER_PART = 128 * KIB;
const MOST_ROOM = 32 * MIB;
const PIECE_SIZE = 256 * KIB;

/** A stretch is its start, its end, and the index of its part's next stretch, or 0. */
const STRETCH = 3;

export class Gatherer {
  /** Starts with room for a piece. */
  #bytes: Uint8Array = new Uint8Array(MIB);
  #length = PIECE_SIZE;
  #loadedAt = 0;
  #stretches = new Int32Array(64 * KIB);
  #stretchesEnd = STRETCH;
  /** The parts that have any, with the first stretch of each. */
  #waiting: [part: number, first: number][] = [];
  /** By part: its last stretch, or 0. */
  #lasts = new Int32Array(KIB);

  get isFull(): boolean {
    const used = this.#length - PIECE_SIZE + 4 * this.#stretchesEnd;
    return used >= Math.min(MOST_ROOM, this.#waiting.length * ROOM_PER_PART);
  }

  /** Copies the bytes that {@linkcode assign} then refers to. */
  load(bytes: Uint8Array): void {
    this.#loadedAt = this.#length;
    this.#length += bytes.length;
    if (this.#length > this.#bytes.length) this.#bytes = resized(this.#bytes, this.#length + MOST_ROOM);
    this.#bytes.set(bytes, this.#loadedAt);
  }

  assign(part: number, start: number, end: number): void {
    if (part >= this.#lasts.length) this.#lasts = new Int32Array(this.#lasts.buffer.transfer(8 * part));
    if (this.#stretchesEnd + STRETCH > this.#stretches.length) {
      this.#stretches = new Int32Array(this.#stretches.buffer.transfer(8 * this.#stretchesEnd));
    }
    const [stretches, last] = [this.#stretches, this.#lasts[part]];
    if (last > 0 && stretches[last + 1] === this.#loadedAt + start) {
      stretches[last + 1] = this.#loadedAt + end;
      return;
    }
    const added = this.#lasts[part] = this.#stretchesEnd;
    this.#stretchesEnd += STRETCH;
    stretches[added] = this.#loadedAt + start;
    stretches[added + 1] = this.#loadedAt + end;
    stretches[added + 2] = 0;
    if (last > 0) stretches[last + 2] = added;
    else this.#waiting.push([part, added]);
  }

  /** Gives all that it holds, part by part. */
  *drain(): Generator<Piece> {
    const [bytes, stretches] = [this.#bytes, this.#stretches];
    for (const [part, first] of this.#waiting.splice(0)) {
      let length = 0;
      for (let at = first; at > 0; at = stretches[at + 2]) {
        const start = stretches[at];
        const end = stretches[at + 1];
        if (length > 0 && length + end - start > PIECE_SIZE) {
          yield [part, bytes.subarray(0, length)];
          length = 0;
        }
        if (end - start > PIECE_SIZE) yield [part, bytes.subarray(start, end)];
        else {
          bytes.copyWithin(length, start, end);
          length += end - start;
        }
      }
      if (length > 0) yield [part, bytes.subarray(0, length)];
      this.#lasts[part] = 0;
    }
    this.#length = PIECE_SIZE;
    this.#stretchesEnd = STRETCH;
  }
}
