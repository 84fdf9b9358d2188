// The ways to deal records out among parts that all grow side by side.
import { indexesOf } from "../simd/bytes.ts";
import type { Spool } from "../write/spool.ts";
import { NO_KEY } from "./chunk.ts";
import type { Cutter } from "./cutters.ts";
import { Gatherer, viewOf } from "./gatherer.ts";

export interface Dealer {
  /** Gives the index of the next record's part. */
  partOf(key: number, length: number): number;
  /** Otherwise it may be asked before the record has ended. */
  readonly needsLength?: boolean;
}

const UNCHOSEN = -1;

/** A record is `held` until its part is known. With `isLive`, nothing else waits. */
export function dealt(dealer: Dealer, held: Spool, isLive = false): Cutter {
  const gatherer = new Gatherer();
  let part = UNCHOSEN;
  return {
    *cut({ bytes, marks, mark, keys }) {
      const ends = indexesOf(marks, mark);
      const knowsLast = !dealer.needsLength && (!keys || keys.length > ends.length);
      const length = knowsLast ? bytes.length : (ends.at(-1) ?? -1) + 1;
      if (length > 0 && held.length > 0) {
        part = dealer.partOf(keys?.[0] ?? NO_KEY, held.length + (ends[0] ?? 0) + 1);
        for (const earlier of held.drain()) {
          gatherer.add(part, viewOf(earlier), 0, earlier.length);
          if (gatherer.isFull) yield* gatherer.drain();
        }
      }
      const view = viewOf(bytes);
      for (let record = 0, start = 0; start < length; record++) {
        const end = record < ends.length ? ends[record] + 1 : length;
        if (part === UNCHOSEN) part = dealer.partOf(keys ? keys[record] : NO_KEY, end - start);
        gatherer.add(part, view, start, end);
        if (record < ends.length) part = UNCHOSEN;
        start = end;
      }
      held.writeSync(bytes.subarray(length));
      if (isLive || gatherer.isFull) yield* gatherer.drain();
    },
    finish: () => gatherer.drain(),
  };
}

export function roundRobin(count: number): Dealer {
  let next = 0;
  return { partOf: () => next++ % count };
}

/** The last step of MurmurHash3, in which each bit changes half of the others. */
function mixed(bits: number): number {
  bits = Math.imul(bits ^ bits >>> 16, 0x85ebca6b);
  bits = Math.imul(bits ^ bits >>> 13, 0xc2b2ae35);
  return (bits ^ bits >>> 16) >>> 0;
}

/** A key's lot: a number below 2^30 that depends on nothing but the key and the seed. */
export function lotsOf(seed: number): (bytes: Uint8Array, start: number, end: number) => number {
  return (bytes, start, end) => {
    let hash = mixed(seed + 1);
    for (let at = start; at < end; at++) hash = mixed(hash + bytes[at] + 1);
    return hash >>> 2;
  };
}

/** Numbers from 0 to below 1. */
function randomNumbers(seed: number): () => number {
  let [count, round] = [0, mixed(seed + 1)];
  return () => {
    if (++count === 2 ** 32) [count, round] = [0, mixed(round + 1)];
    return mixed(mixed(count) ^ round) / 2 ** 32;
  };
}

function sumOf(numbers: readonly number[]): number {
  return numbers.reduce((sum, number) => sum + number, 0);
}

/** The index of the weight in which a point falls, where they lie end to end. */
function indexAt(point: number, weights: readonly number[]): number {
  let index = 0;
  while (index < weights.length - 1 && (point -= weights[index]) >= 0) index++;
  return index;
}

/** Each part gets its exact share of `total` records, and each such division is as likely as any other. */
export function byExactRatio(shares: readonly number[], total: number, seed: number): Dealer {
  const sum = sumOf(shares);
  let [upTo, left] = [0, total];
  const bounds = shares.map((share) => Math.round(total * (upTo += share) / sum));
  const quotas = bounds.map((bound, index) => bound - (bounds[index - 1] ?? 0));
  const random = randomNumbers(seed);
  let part = 0;
  return {
    partOf() {
      // What follows the last record, such as blank rows, stays with it.
      if (left > 0) quotas[part = indexAt(random() * left--, quotas)]--;
      return part;
    },
  };
}

/** The keys are those of {@linkcode lotsOf}. A record without one draws its own. */
export function byLot(shares: readonly number[], seed: number): Dealer {
  const sum = sumOf(shares);
  const random = randomNumbers(seed);
  return { partOf: (lot) => indexAt((lot === NO_KEY ? random() : lot / 2 ** 30) * sum, shares) };
}
