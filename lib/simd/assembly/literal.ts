// The kernel that searches for one literal.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { findByte } from "./bytes.ts";
import { bits64, either, within, without } from "./masks.ts";

/** The text is first sifted a stride at a time, into one bit for each chunk. */
const CHUNK = 128;
const STRIDE = 64 * CHUNK;

function equalsNeedle(at: i32, needle: i32, length: i32): bool {
  for (let i = 0; i < length; i += 16) {
    const folded = v128.or(v128.load(at + i), v128.load(needle + length + i));
    const different = i8x16.bitmask(i8x16.ne(folded, v128.load(needle + i)));
    if (different) return ctz(different) >= length - i;
  }
  return true;
}

function both(first: v128, second: v128, want1: v128, want2: v128): v128 {
  return v128.and(i8x16.eq(first, want1), i8x16.eq(second, want2));
}

/** A bit for each of `count` chunks in which `p` has `want1` where `q` has `want2`. It has no branch to mispredict. */
function exactChunks(p: i32, q: i32, count: i32, want1: v128, want2: v128): u64 {
  let chunks: u64 = 0;
  for (let index = 0; index < count; index++, p += CHUNK, q += CHUNK) {
    const front = either(
      both(v128.load(p), v128.load(q), want1, want2),
      both(v128.load(p, 16), v128.load(q, 16), want1, want2),
      both(v128.load(p, 32), v128.load(q, 32), want1, want2),
      both(v128.load(p, 48), v128.load(q, 48), want1, want2),
    );
    const back = either(
      both(v128.load(p, 64), v128.load(q, 64), want1, want2),
      both(v128.load(p, 80), v128.load(q, 80), want1, want2),
      both(v128.load(p, 96), v128.load(q, 96), want1, want2),
      both(v128.load(p, 112), v128.load(q, 112), want1, want2),
    );
    chunks |= <u64> (i8x16.bitmask(v128.or(front, back)) != 0) << index;
  }
  return chunks;
}

/** The same, where the bits of `fold` do not count. The wanted bytes have them set. */
function foldedChunks(p: i32, q: i32, count: i32, want1: v128, want2: v128, fold: v128): u64 {
  let chunks: u64 = 0;
  for (let index = 0; index < count; index++, p += CHUNK, q += CHUNK) {
    const front = either(
      both(v128.or(v128.load(p), fold), v128.or(v128.load(q), fold), want1, want2),
      both(v128.or(v128.load(p, 16), fold), v128.or(v128.load(q, 16), fold), want1, want2),
      both(v128.or(v128.load(p, 32), fold), v128.or(v128.load(q, 32), fold), want1, want2),
      both(v128.or(v128.load(p, 48), fold), v128.or(v128.load(q, 48), fold), want1, want2),
    );
    const back = either(
      both(v128.or(v128.load(p, 64), fold), v128.or(v128.load(q, 64), fold), want1, want2),
      both(v128.or(v128.load(p, 80), fold), v128.or(v128.load(q, 80), fold), want1, want2),
      both(v128.or(v128.load(p, 96), fold), v128.or(v128.load(q, 96), fold), want1, want2),
      both(v128.or(v128.load(p, 112), fold), v128.or(v128.load(q, 112), fold), want1, want2),
    );
    chunks |= <u64> (i8x16.bitmask(v128.or(front, back)) != 0) << index;
  }
  return chunks;
}

/** A bit for each of 64 places. */
function candidates(p: i32, q: i32, want1: v128, want2: v128, fold: v128): u64 {
  return bits64(
    both(v128.or(v128.load(p), fold), v128.or(v128.load(q), fold), want1, want2),
    both(v128.or(v128.load(p, 16), fold), v128.or(v128.load(q, 16), fold), want1, want2),
    both(v128.or(v128.load(p, 32), fold), v128.or(v128.load(q, 32), fold), want1, want2),
    both(v128.or(v128.load(p, 48), fold), v128.or(v128.load(q, 48), fold), want1, want2),
  );
}

/**
 * Stores the end of each line that holds a literal, and gives their number. `needle` holds
 * its bytes and then, for each, the bits to set before comparing (0x20 folds a letter's case). `first` and `second`
 * index its two rarest bytes.
 */
export function findLinesWithLiteral(
  at: i32,
  end: i32,
  needle: i32,
  length: i32,
  first: i32,
  second: i32,
  delimiter: i32,
  out: i32,
): i32 {
  const foldBits = load<u8>(needle + length + first) | load<u8>(needle + length + second);
  const fold = i8x16.splat(<i8> foldBits);
  const want1 = v128.or(v128.load8_splat(needle + first), fold);
  const want2 = v128.or(v128.load8_splat(needle + second), fold);
  let count = 0;
  let nextLine = at;
  for (const stop = end - length + 1; at < stop; at = max(at + STRIDE, nextLine)) {
    const chunkCount = (min(stop - at, STRIDE) + CHUNK - 1) / CHUNK;
    let chunks = foldBits
      ? foldedChunks(at + first, at + second, chunkCount, want1, want2, fold)
      : exactChunks(at + first, at + second, chunkCount, want1, want2);
    for (; chunks; chunks &= chunks - 1) {
      const chunk = at + <i32> ctz(chunks) * CHUNK;
      for (let half = chunk; half < min(chunk + CHUNK, stop); half += 64) {
        let bits = within(candidates(half + first, half + second, want1, want2, fold), stop - half);
        for (; (bits = without(bits, nextLine - half)); bits &= bits - 1) {
          const candidate = half + <i32> ctz(bits);
          if (!equalsNeedle(candidate, needle, length)) continue;
          nextLine = findByte(candidate, end, delimiter) + 1;
          store<i32>(out + 4 * count++, nextLine - 1);
        }
      }
    }
  }
  return count;
}
