// Draws a random sample of lines in one pass, in little more memory than the sample takes.
import { ByteSink, LF, MIB } from "../../base/bytes.ts";
import { Cursor } from "./cursor.ts";

/** SplitMix64, as numbers strictly between 0 and 1. */
function randomFrom(seed: number): () => number {
  const state = BigUint64Array.of(BigInt(seed), 0n);
  return () => {
    state[0] += 0x9e3779b97f4a7c15n;
    state[1] = (state[0] ^ state[0] >> 30n) * 0xbf58476d1ce4e5b9n;
    state[1] = (state[1] ^ state[1] >> 27n) * 0x94d049bb133111ebn;
    return (Number((state[1] ^ state[1] >> 31n) >> 12n) + 0.5) / 2 ** 52;
  };
}

/** What stands before each late line: its slot as 32 bits, and its number as 64. */
const LABEL_SIZE = 12;
/** Replaced lines are dropped once they outnumber the sample, and a tiny sample waits for this many more. */
const SPARE_LINES = 16;
/** What the count of a slot can hold. */
const MOST_REPLACEMENTS = 255;

/** Lines in the order of the file, with no object for any. A slot starts with the line of its own number. */
class Reservoir {
  readonly first = new ByteSink();
  readonly late = new ByteSink();
  /** For each slot, how many late lines it has had. The last of them is the one that counts. */
  #replacements?: Uint8Array;
  #lateCount = 0;
  readonly #size: number;
  readonly #label = new DataView(new ArrayBuffer(LABEL_SIZE));
  readonly #labelBytes = new Uint8Array(this.#label.buffer);

  constructor(size: number) {
    this.#size = size;
  }

  /** Reserves the label of a late line, whose bytes then go to `late`. */
  beginLate(): number {
    if (this.#lateCount > 2 * this.#size + SPARE_LINES) this.#dropReplaced();
    this.late.write(this.#labelBytes);
    return this.late.length - LABEL_SIZE;
  }

  endLate(at: number, slot: number, number: number): void {
    this.#replacements ??= new Uint8Array(this.#size);
    this.#label.setUint32(0, slot);
    this.#label.setFloat64(4, number);
    this.late.bytes.set(this.#labelBytes, at);
    this.#lateCount++;
    if (++this.#replacements[slot] === MOST_REPLACEMENTS) this.#dropReplaced();
  }

  /** Runs of neighbouring lines, each with the number of its first. */
  *runs(): Generator<[number, Uint8Array]> {
    const { bytes } = this.first;
    const isKept = (slot: number) => !this.#replacements?.[slot];
    for (let start = 0, slot = 0; start < bytes.length;) {
      const first = slot;
      let end = start;
      for (; end < bytes.length && end - start < MIB && isKept(slot) === isKept(first); slot++) {
        end = bytes.indexOf(LF, end) + 1;
      }
      if (isKept(first)) yield [first + 1, bytes.subarray(start, end)];
      start = end;
    }
    for (const [at, end, view] of this.#liveEntries()) {
      yield [view.getFloat64(at + 4), this.late.bytes.subarray(at + LABEL_SIZE, end)];
    }
  }

  *#liveEntries(): Generator<[number, number, DataView]> {
    const { bytes } = this.late;
    const view = new DataView(bytes.buffer);
    for (let at = 0, end = 0; at < bytes.length; at = end) {
      end = bytes.indexOf(LF, at + LABEL_SIZE) + 1;
      const slot = view.getUint32(at);
      if (this.#replacements![slot] > 1) this.#replacements![slot]--;
      else yield [at, end, view];
    }
  }

  #dropReplaced(): void {
    const { bytes } = this.late;
    let length = 0;
    this.#lateCount = 0;
    for (const [at, end] of this.#liveEntries()) {
      bytes.copyWithin(length, at, end);
      length += end - at;
      this.#lateCount++;
    }
    this.late.length = length;
  }
}

/**
 * Reservoir sampling by Li's algorithm L, which draws how many lines to skip instead of drawing for each. It gives
 * runs of lines in the order of the file, each with the number of its first line.
 */
export function sampleLines(
  blocks: Iterator<Uint8Array, undefined>,
  size: number,
  seed: number,
): Iterable<[number, Uint8Array]> {
  const cursor = new Cursor(blocks);
  const random = randomFrom(seed);
  const reservoir = new Reservoir(size);
  const keepLate = (bytes: Uint8Array) => reservoir.late.write(bytes);
  cursor.passTo(size, (bytes) => reservoir.first.write(bytes));
  for (let weight = 1; cursor.passed >= size;) {
    weight *= random() ** (1 / size);
    cursor.passTo(cursor.passed + Math.floor(Math.log(random()) / Math.log1p(-weight)));
    const at = reservoir.beginLate();
    if (!cursor.passTo(cursor.passed + 1, keepLate)) {
      reservoir.late.length = at;
      break;
    }
    reservoir.endLate(at, Math.floor(random() * size), cursor.passed);
  }
  return reservoir.runs();
}
