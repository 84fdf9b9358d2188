// The parts of a split by key: one for each key, or a series where parts have limits.
import { fieldsOfKey } from "../records/keys.ts";
import { WordTable } from "../records/word_table.ts";
import { NO_KEY } from "./chunk.ts";
import type { Limits } from "./cutters.ts";
import type { Dealer } from "./dealing.ts";
import { MAX_PARTS } from "./options.ts";

export interface KeyPart {
  key: number;
  /** Among its key's parts, from 1. */
  number: number;
  records: number;
  size: number;
}

/** Keys are known by their numbers. */
export class KeyParts {
  /** In the order in which they were begun. */
  readonly all: KeyPart[] = [];
  /** The most parts that a key has. */
  longestSeries = 1;
  readonly #table = new WordTable();
  readonly #width: number;

  /** A key has `width` fields. */
  constructor(width: number) {
    this.#width = width;
  }

  readonly numberOf = (bytes: Uint8Array, start: number, end: number): number =>
    this.#table.add(bytes, start, end);

  /** An input that is only a header has a part too, and that has no key. */
  at(index: number): Pick<KeyPart, "key" | "number"> {
    return this.all[index] ?? { key: NO_KEY, number: 1 };
  }

  fieldsOf(key: number): string[] | undefined {
    return key === NO_KEY ? undefined : fieldsOfKey(this.#table.spellingOf(key), this.#width);
  }

  /** `onTooLong` throws for a record that fits in no part. */
  dealer({ size, lines }: Limits, onTooLong: (recordsBefore: number) => never): Dealer {
    /** The index of each key's latest part, after that for no key. */
    const latest = [-1];
    let dealtOut = 0;
    return {
      needsLength: size < Infinity,
      partOf: (key, length) => {
        if (length > size) onTooLong(dealtOut);
        dealtOut++;
        const index = latest[key + 1] ?? -1;
        const part = index < 0 ? undefined : this.all[index];
        if (!part || part.records === lines || part.size + length > size) {
          return latest[key + 1] = this.#begin({
            key,
            number: (part?.number ?? 0) + 1,
            records: 1,
            size: length,
          });
        }
        part.records++;
        part.size += length;
        return index;
      },
    };
  }

  #begin(part: KeyPart): number {
    if (this.all.length === MAX_PARTS) throw new RangeError(`the keys need more than ${MAX_PARTS} parts`);
    this.longestSeries = Math.max(this.longestSeries, part.number);
    return this.all.push(part) - 1;
  }
}
