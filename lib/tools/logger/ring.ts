// A buffer between two threads.
import { MIB } from "../../base/bytes.ts";

/** Bytes that one thread adds and another takes. The counters are totals, which wrap around. */
export interface Ring {
  bytes: Uint8Array;
  counters: Int32Array;
}

export const PRODUCED = 0;
export const CONSUMED = 1;
/** Not a total: 1 once nothing more is to be added. */
export const STOPPED = 2;

export function createRing(): Ring {
  return {
    bytes: new Uint8Array(new SharedArrayBuffer(MIB)),
    counters: new Int32Array(new SharedArrayBuffer(12)),
  };
}

/** Moves what the ring holds into `buffer`, as far as it fits, and gives the count. */
export function takeFromRing({ bytes, counters }: Ring, buffer: Uint8Array): number {
  const consumed = Atomics.load(counters, CONSUMED);
  const start = consumed & (bytes.length - 1);
  const count = Math.min(
    Atomics.load(counters, PRODUCED) - consumed | 0,
    bytes.length - start,
    buffer.length,
  );
  buffer.set(bytes.subarray(start, start + count));
  Atomics.add(counters, CONSUMED, count);
  Atomics.notify(counters, CONSUMED);
  return count;
}
