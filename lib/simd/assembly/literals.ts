// Kernels that search for literals.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { bits64, within } from "./masks.ts";

function equalsNeedle(at: i32, needle: i32, length: i32): bool {
  for (let i = 0; i < length; i += 16) {
    const folded = v128.or(v128.load(at + i), v128.load(needle + length + i));
    const different = i8x16.bitmask(i8x16.ne(folded, v128.load(needle + i)));
    if (different) return ctz(different) >= length - i;
  }
  return true;
}

/** The first 64 bytes, counted from `at`, in which `want1` has `want2` at `distance` from it; or `stop` and beyond. */
function skipExact(at: i32, stop: i32, distance: i32, want1: v128, want2: v128): i32 {
  for (; at < stop; at += 64) {
    const other = at + distance;
    const a = v128.and(i8x16.eq(v128.load(at), want1), i8x16.eq(v128.load(other), want2));
    const b = v128.and(i8x16.eq(v128.load(at, 16), want1), i8x16.eq(v128.load(other, 16), want2));
    const c = v128.and(i8x16.eq(v128.load(at, 32), want1), i8x16.eq(v128.load(other, 32), want2));
    const d = v128.and(i8x16.eq(v128.load(at, 48), want1), i8x16.eq(v128.load(other, 48), want2));
    if (i8x16.bitmask(v128.or(v128.or(a, b), v128.or(c, d)))) break;
  }
  return at;
}

function probe(at: i32, fold: v128, wanted: v128): v128 {
  return i8x16.eq(v128.or(v128.load(at), fold), wanted);
}

/**
 * The address of the first occurrence of a literal, or `end`. `needle` holds its bytes and then, for each, the
 * bits to set before comparing (0x20 folds a letter's case). `first` and `second` index its two rarest bytes.
 */
export function findLiteral(at: i32, end: i32, needle: i32, length: i32, first: i32, second: i32): i32 {
  const want1 = v128.load8_splat(needle + first), fold1 = v128.load8_splat(needle + length + first);
  const want2 = v128.load8_splat(needle + second), fold2 = v128.load8_splat(needle + length + second);
  const isExact = !v128.any_true(v128.or(fold1, fold2));
  for (const stop = end - length + 1; at < stop; at += 64) {
    if (isExact && (at = skipExact(at + first, stop + first, second - first, want1, want2) - first) >= stop) {
      break;
    }
    const p = at + first, q = at + second;
    const a = v128.and(probe(p, fold1, want1), probe(q, fold2, want2));
    const b = v128.and(probe(p + 16, fold1, want1), probe(q + 16, fold2, want2));
    const c = v128.and(probe(p + 32, fold1, want1), probe(q + 32, fold2, want2));
    const d = v128.and(probe(p + 48, fold1, want1), probe(q + 48, fold2, want2));
    if (!v128.any_true(v128.or(v128.or(a, b), v128.or(c, d)))) continue;
    for (let bits = within(bits64(a, b, c, d), stop - at); bits; bits &= bits - 1) {
      const candidate = at + <i32> ctz(bits);
      if (equalsNeedle(candidate, needle, length)) return candidate;
    }
  }
  return end;
}

// The table that lib/scan/literal_set.ts builds.
const NIBBLES = 0; // for each of a literal's first three bytes: 16 buckets by low nibble, 16 by high nibble
const FOLDED = 96; // 256 bytes: each byte as the trie spells it
const IS_WORD = 352; // 256 bytes: 1 for a byte that may not touch a match
const SHIFT = 608; // i32: turns a hash into a slot number
const GRAMS = 612; // i32: the address of the filter for many literals, or 0
const EDGES = 616; // a hashed trie; each slot is i32 key (node << 8 | byte, plus 1) and i32 literal number + 1

function buckets(bytes: v128, nibble: v128, low: v128, high: v128): v128 {
  return v128.and(
    i8x16.relaxed_swizzle(low, v128.and(bytes, nibble)),
    i8x16.relaxed_swizzle(high, v128.and(i16x8.shr_u(bytes, 4), nibble)),
  );
}

/** The bits of the 16 addresses at which `skipToCandidates` stopped. */
let candidateBits = 0;

/** The next 16 bytes in which a literal may start, or `end` and beyond. With no call in it, the tables stay in registers. */
function skipToCandidates(at: i32, end: i32, table: i32, nibbleMask: i32): i32 {
  const low0 = v128.load(table, NIBBLES), high0 = v128.load(table, NIBBLES + 16);
  const low1 = v128.load(table, NIBBLES + 32), high1 = v128.load(table, NIBBLES + 48);
  const low2 = v128.load(table, NIBBLES + 64), high2 = v128.load(table, NIBBLES + 80);
  const nibble = i8x16.splat(<i8> nibbleMask);
  for (; at < end; at += 16) {
    const possible = v128.and(
      v128.and(buckets(v128.load(at), nibble, low0, high0), buckets(v128.load(at, 1), nibble, low1, high1)),
      buckets(v128.load(at, 2), nibble, low2, high2),
    );
    if (!v128.any_true(possible)) continue;
    candidateBits = i8x16.bitmask(i8x16.ne(possible, i8x16.splat(0)));
    break;
  }
  return at;
}

/** Walks the trie from `at`, stores an (address, literal) pair for each literal there, and gives the new `out`. */
function storeMatchesAt(at: i32, end: i32, table: i32, out: i32): i32 {
  const shift = load<u32>(table, SHIFT);
  const lastSlot = <i32> (<u32> -1 >> shift);
  let node = 0;
  for (let next = at; next < end; next++) {
    const key = (node << 8 | <i32> load<u8>(table + <i32> load<u8>(next), FOLDED)) + 1;
    let slot = <i32> (<u32> key * <u32> 0x9e3779b1 >> shift);
    for (let found = 0; (found = load<i32>(table + slot * 8, EDGES)) != key; slot = (slot + 1) & lastSlot) {
      if (found == 0) return out;
    }
    node = slot + 1;
    const literal = load<i32>(table + slot * 8, EDGES + 4);
    if (literal && (next + 1 == end || !load<u8>(table + <i32> load<u8>(next, 1), IS_WORD))) {
      store<i32>(out, at);
      store<i32>(out, literal - 1, 4);
      out += 8;
    }
  }
  return out;
}

let stoppedAt = 0;

/** Where the last `findLiterals` has to go on from. */
export function literalsStoppedAt(): i32 {
  return stoppedAt;
}

/** A byte for each pair of bytes that starts a short literal, and then one for each hash of a longer one's first four. */
const PAIRS_SIZE = 0x10000;

function isGramKnown(at: i32, grams: i32): i32 {
  const gram = load<u32>(at) | 0x20202020;
  return <i32> load<u8>(grams + (gram & 0xffff)) |
    <i32> load<u8>(grams + (gram * 0x9e3779b1 >> 14), PAIRS_SIZE);
}

/** A bit for each of 16 addresses at which one of many literals may start. */
function knownGrams(at: i32, grams: i32): i32 {
  let bits = 0;
  for (let index = 0; index < 16; index += 4) {
    const from = at + index;
    bits |=
      (isGramKnown(from, grams) | isGramKnown(from + 1, grams) << 1 | isGramKnown(from + 2, grams) << 2 |
        isGramKnown(from + 3, grams) << 3) << index;
  }
  return bits;
}

/**
 * Stores an (address, literal) pair for each occurrence from `at` on, in the text that begins at `start`, and
 * gives their number. It stops after the address at which it has `enough`.
 */
export function findLiterals(start: i32, at: i32, end: i32, table: i32, out: i32, enough: i32): i32 {
  const grams = load<i32>(table, GRAMS);
  // V8 would build a constant vector anew in each round, so this 15 is hidden from it.
  const nibbleMask = 15 | table >>> 31;
  let next = out;
  for (; (at = skipToCandidates(at, end, table, nibbleMask)) < end; at += 16) {
    let bits = candidateBits;
    if (grams) bits &= knownGrams(at, grams);
    for (; bits; bits &= bits - 1) {
      const candidate = at + ctz(bits);
      if (candidate > start && load<u8>(table + <i32> load<u8>(candidate - 1), IS_WORD)) continue;
      next = storeMatchesAt(candidate, end, table, next);
      if (next - out >= enough * 8) {
        stoppedAt = candidate + 1;
        return (next - out) >> 3;
      }
    }
  }
  stoppedAt = end;
  return (next - out) >> 3;
}
