// Kernels that count and find single bytes.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { equal64, within } from "./masks.ts";

export function countByte(at: i32, end: i32, byte: i32): i32 {
  const wanted = i8x16.splat(<i8> byte);
  let count = 0;
  while (end - at >= 64) {
    // A lane gains at most four a round, so 63 rounds cannot overflow it.
    const stop = at + min((end - at) >> 6, 63) * 64;
    let lanes = i8x16.splat(0);
    for (; at < stop; at += 64) {
      const a = i8x16.add(i8x16.eq(v128.load(at), wanted), i8x16.eq(v128.load(at, 16), wanted));
      const b = i8x16.add(i8x16.eq(v128.load(at, 32), wanted), i8x16.eq(v128.load(at, 48), wanted));
      lanes = i8x16.sub(lanes, i8x16.add(a, b));
    }
    const sums = i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(lanes));
    count += i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1) + i32x4.extract_lane(sums, 2) +
      i32x4.extract_lane(sums, 3);
  }
  return count + <i32> popcnt(within(equal64(at, wanted), end - at));
}

/** The address of the first `byte`, or `end`. */
export function findByte(at: i32, end: i32, byte: i32): i32 {
  const wanted = i8x16.splat(<i8> byte);
  for (; at < end; at += 64) {
    const bits = equal64(at, wanted);
    if (bits) return min(at + <i32> ctz(bits), end);
  }
  return end;
}

/** Makes each `byte` a `replacement`, in place. It writes nothing past `end`. */
export function replaceByte(at: i32, end: i32, byte: i32, replacement: i32): void {
  const wanted = i8x16.splat(<i8> byte), change = i8x16.splat(<i8> (byte ^ replacement));
  for (; end - at >= 16; at += 16) {
    const bytes = v128.load(at);
    v128.store(at, v128.xor(bytes, v128.and(i8x16.eq(bytes, wanted), change)));
  }
  for (; at < end; at++) if (<i32> load<u8>(at) == byte) store<u8>(at, replacement);
}

let passed = 0;

/** How many bytes the last `passBytes` went past. */
export function passedCount(): i32 {
  return passed;
}

/** The address after the `count`th `byte`, or `end` where there are fewer. `count` is at least 1. */
export function passBytes(at: i32, end: i32, byte: i32, count: i32): i32 {
  const wanted = i8x16.splat(<i8> byte);
  let seen = 0;
  for (; at < end; at += 64) {
    let bits = within(equal64(at, wanted), end - at);
    const here = <i32> popcnt(bits);
    if (here >= count - seen) {
      for (seen++; seen < count; seen++) bits &= bits - 1;
      passed = count;
      return at + <i32> ctz(bits) + 1;
    }
    seen += here;
  }
  passed = seen;
  return end;
}

/** Stores the place of each bit, plus `base`. It may write three numbers more. */
export function listBits(bits: u64, base: i32, out: i32): void {
  // Four at a time whether they exist or not: a branch for each would be mispredicted.
  do {
    store<i32>(out, base + <i32> ctz(bits));
    bits &= bits - 1;
    store<i32>(out, base + <i32> ctz(bits), 4);
    bits &= bits - 1;
    store<i32>(out, base + <i32> ctz(bits), 8);
    bits &= bits - 1;
    store<i32>(out, base + <i32> ctz(bits), 12);
    bits &= bits - 1;
    out += 16;
  } while (bits);
}

/** Stores the offset from `start` of each byte that is `first` or `second`, and gives their number. */
export function indexBytes(start: i32, end: i32, first: i32, second: i32, out: i32): i32 {
  const a = i8x16.splat(<i8> first);
  const b = i8x16.splat(<i8> second);
  let next = out;
  for (let at = start; at < end; at += 64) {
    const bits = within(equal64(at, a) | equal64(at, b), end - at);
    listBits(bits, at - start, next);
    next += <i32> popcnt(bits) * 4;
  }
  return (next - out) >> 2;
}
