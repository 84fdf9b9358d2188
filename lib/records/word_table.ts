// Counts words, and other keys, by their bytes. A Map of strings takes five times the memory, and holds 16 million at most.
import { KIB, MIB, resized } from "../base/bytes.ts";

const MOST_WORDS = 200_000_000;
const MOST_BYTES = 2047 * MIB;

/** Beyond this share of the slots, probes grow long. */
const MOST_LOAD = 0.6;

/** Room is added for this many words at a time. */
const STEP = 256 * KIB;

/** It grows in place, so the old and the new are never both in memory. */
function growable(length: number, maxByteLength: number): ArrayBuffer {
  return new ArrayBuffer(length, { maxByteLength });
}

function grown(buffer: ArrayBuffer, length: number): ArrayBuffer {
  buffer.resize(length);
  return buffer;
}

/** FNV-1a, with its high bits mixed into the low ones. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x1000193);
  return hash ^ hash >>> 15;
}

const FIRST_SLOTS = 4 * KIB;
const BATCH = 64;
/** So many words are near the processor anyway. */
const FITS_CACHE = 4 * KIB;
const LENGTH_SIZE = 4;

/** Words on their way to a table, which may be that of another thread. Each follows its length. */
export class WordList {
  bytes: Uint8Array = new Uint8Array(256 * KIB);
  length = 0;

  readonly add = (bytes: Uint8Array, start: number, end: number): void => {
    const size = end - start;
    let to = this.length;
    this.length += LENGTH_SIZE + size;
    if (this.length > this.bytes.length) this.bytes = resized(this.bytes, 2 * this.length);
    const list = this.bytes;
    for (let shift = 0; shift < 8 * LENGTH_SIZE; shift += 8) list[to++] = size >> shift;
    for (let at = start; at < end; at++) list[to++] = bytes[at];
  };
}

/** Words have indexes from 0, in the order in which they came. */
export class WordTable {
  #size = 0;
  /** The words, one after another. Word `i` is at `#bounds[i]..#bounds[i + 1]`. */
  #spellings = new Uint8Array(growable(MIB, MOST_BYTES), 0, MIB);
  #bounds = new Int32Array(growable(4 * STEP, 4 * (MOST_WORDS + STEP)), 0, STEP);
  #counts = new Float64Array(growable(8 * STEP, 8 * (MOST_WORDS + STEP)), 0, STEP);
  /** Open addressing: each slot holds a word's index plus 1, or 0. */
  #slots = new Int32Array(FIRST_SLOTS);
  /** Of a batch. */
  readonly #starts = new Int32Array(BATCH + 1);
  readonly #hashes = new Int32Array(BATCH);
  readonly #fetched = new Int32Array(BATCH);

  get size(): number {
    return this.#size;
  }

  /** Gives the word's index. */
  add(bytes: Uint8Array, start: number, end: number, count = 1): number {
    return this.#add(bytes, start, end, hashOf(bytes, start, end), count);
  }

  /** Adds the words of a {@linkcode WordList}. A large table is slow to reach, so it fetches for many words at once. */
  addList(list: Uint8Array, at: number, end: number): void {
    const starts = this.#starts;
    const hashes = this.#hashes;
    while (at < end) {
      let count = 0;
      for (; count < BATCH && at < end; count++) {
        starts[count] = at + LENGTH_SIZE;
        at += LENGTH_SIZE + (list[at] | list[at + 1] << 8 | list[at + 2] << 16 | list[at + 3] << 24);
        hashes[count] = hashOf(list, starts[count], at);
      }
      starts[count] = at + LENGTH_SIZE;
      if (this.#size > FITS_CACHE) this.#fetch(count);
      for (let word = 0; word < count; word++) {
        this.#add(list, starts[word], starts[word + 1] - LENGTH_SIZE, hashes[word], 1);
      }
    }
  }

  /** Reads what adding the batch will read. No read here waits for the one before it, so their delays overlap. */
  #fetch(count: number): void {
    const [slots, bounds, counts, spellings] = [this.#slots, this.#bounds, this.#counts, this.#spellings];
    const [hashes, fetched] = [this.#hashes, this.#fetched];
    for (let word = 0; word < count; word++) {
      fetched[word] = Math.max(0, slots[hashes[word] & slots.length - 1] - 1);
    }
    for (let word = 0; word < count; word++) {
      fetched[word] = counts[fetched[word]] > 0 ? bounds[fetched[word]] : 0;
    }
    for (let word = 0; word < count; word++) fetched[word] = spellings[fetched[word]];
  }

  #add(bytes: Uint8Array, start: number, end: number, hash: number, count: number): number {
    const slots = this.#slots;
    const bounds = this.#bounds;
    const spellings = this.#spellings;
    const mask = slots.length - 1;
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = slots[slot];
      let from = bounds[entry - 1];
      if (bounds[entry] - from !== end - start) continue;
      let at = start;
      while (at < end && bytes[at] === spellings[from++]) at++;
      if (at < end) continue;
      this.#counts[entry - 1] += count;
      return entry - 1;
    }
    this.#insert(slot, bytes, start, end);
    this.#counts[this.#size - 1] = count;
    return this.#size - 1;
  }

  clear(): void {
    this.#size = 0;
    this.#slots = new Int32Array(FIRST_SLOTS);
  }

  spellingOf(word: number): Uint8Array {
    return this.#spellings.subarray(this.#bounds[word], this.#bounds[word + 1]);
  }

  countOf(word: number): number {
    return this.#counts[word];
  }

  /** Three bytes of a word and how many it has from there, up to 4, as a number that sorts as the words do. */
  digitOf(word: number, offset: number): number {
    const start = this.#bounds[word] + offset;
    const left = Math.min(4, this.#bounds[word + 1] - start);
    let digit = 0;
    for (let index = 0; index < 3; index++) {
      digit = digit << 8 | (index < left ? this.#spellings[start + index] : 0);
    }
    return digit * 8 + left;
  }

  /** By their bytes. */
  compare(a: number, b: number): number {
    const [bounds, spellings] = [this.#bounds, this.#spellings];
    let [left, right] = [bounds[a], bounds[b]];
    for (; left < bounds[a + 1] && right < bounds[b + 1]; left++, right++) {
      if (spellings[left] !== spellings[right]) return spellings[left] - spellings[right];
    }
    return bounds[a + 1] - left - (bounds[b + 1] - right);
  }

  #insert(slot: number, bytes: Uint8Array, start: number, end: number): void {
    let to = this.#bounds[this.#size];
    if (this.#size === MOST_WORDS || to + end - start > MOST_BYTES) {
      throw new RangeError(`there is room for ${MOST_WORDS} different words or keys, or 2 GiB of them`);
    }
    if (to + end - start > this.#spellings.length) {
      const length = Math.min(MOST_BYTES, to + end - start + MIB);
      this.#spellings = new Uint8Array(grown(this.#spellings.buffer, length), 0, length);
    }
    if (this.#size + 1 === this.#bounds.length) {
      const length = this.#bounds.length + STEP;
      this.#bounds = new Int32Array(grown(this.#bounds.buffer, length * 4), 0, length);
      this.#counts = new Float64Array(grown(this.#counts.buffer, length * 8), 0, length);
    }
    for (let at = start; at < end; at++) this.#spellings[to++] = bytes[at];
    this.#bounds[++this.#size] = to;
    this.#slots[slot] = this.#size;
    if (this.#size > this.#slots.length * MOST_LOAD) this.#rehash();
  }

  #rehash(): void {
    const length = this.#slots.length * 2;
    this.#slots.buffer.transfer(0);
    const slots = this.#slots = new Int32Array(length);
    for (let word = 0; word < this.#size; word++) {
      let slot = hashOf(this.#spellings, this.#bounds[word], this.#bounds[word + 1]) & length - 1;
      while (slots[slot] !== 0) slot = slot + 1 & length - 1;
      slots[slot] = word + 1;
    }
  }
}
