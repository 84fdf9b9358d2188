// Turns 64 bytes into 64 bits.
// @ts-nocheck: AssemblyScript, which its own compiler checks.

/** One bit for each byte of four vectors of comparison results. */
export function bits64(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = <u32> (i8x16.bitmask(a) | i8x16.bitmask(b) << 16);
  const high = <u32> (i8x16.bitmask(c) | i8x16.bitmask(d) << 16);
  return <u64> low | <u64> high << 32;
}

/** One bit for each of the 64 bytes at `at` that equals `wanted`. */
export function equal64(at: i32, wanted: v128): u64 {
  return bits64(
    i8x16.eq(v128.load(at), wanted),
    i8x16.eq(v128.load(at, 16), wanted),
    i8x16.eq(v128.load(at, 32), wanted),
    i8x16.eq(v128.load(at, 48), wanted),
  );
}

/** Clears the bits of bytes past the end. */
export function within(bits: u64, remaining: i32): u64 {
  return remaining >= 64 ? bits : bits & ((<u64> 1 << <u64> remaining) - 1);
}

/** Clears the first `count` bits. */
export function without(bits: u64, count: i32): u64 {
  return count >= 64 ? 0 : bits & <u64> -1 << <u64> max(count, 0);
}

export function either(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.or(v128.or(a, b), v128.or(c, d));
}
