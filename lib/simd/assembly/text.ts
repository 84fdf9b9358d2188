// Kernels that validate UTF-8, and count words and characters.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { bits64 } from "./masks.ts";

/** The address of the first byte above 127, or of a NUL before it where that is wanted, or `end`. */
export function findNonAscii(at: i32, end: i32, wantsNul: bool): i32 {
  const least = i8x16.splat(<i8> wantsNul);
  for (; at < end; at += 64) {
    const a = v128.load(at), b = v128.load(at, 16), c = v128.load(at, 32), d = v128.load(at, 48);
    if (i8x16.bitmask(i8x16.lt_s(i8x16.min_s(i8x16.min_s(a, b), i8x16.min_s(c, d)), least))) {
      const bits = bits64(
        i8x16.lt_s(a, least),
        i8x16.lt_s(b, least),
        i8x16.lt_s(c, least),
        i8x16.lt_s(d, least),
      );
      return min(at + <i32> ctz(bits), end);
    }
  }
  return end;
}

/** The length of the multi-byte UTF-8 character at `at`, or 0 where it is not valid. */
export function sequenceLength(at: i32, end: i32): i32 {
  const lead = <i32> load<u8>(at);
  const second = <i32> load<u8>(at, 1);
  if (lead < 0xc2 || lead > 0xf4 || end - at < 2 || (second & 0xc0) != 0x80) return 0;
  if (lead < 0xe0) return 2;
  if (end - at < 3 || (load<u8>(at, 2) & 0xc0) != 0x80) return 0;
  if (lead < 0xf0) return (lead == 0xe0 && second < 0xa0) || (lead == 0xed && second > 0x9f) ? 0 : 3;
  if (end - at < 4 || (load<u8>(at, 3) & 0xc0) != 0x80) return 0;
  return (lead == 0xf0 && second < 0x90) || (lead == 0xf4 && second > 0x8f) ? 0 : 4;
}

function is(bytes: v128, byte: i32): v128 {
  return i8x16.eq(bytes, i8x16.splat(<i8> byte));
}

/** Goes on from the start of a character, with three valid bytes before it, for as long as the text is dense and valid. */
function passValid(at: i32, end: i32, refusesNul: bool): i32 {
  const start = at;
  // V8 would build a constant vector anew in each round, so each is mixed with a zero that it cannot see.
  const zero = i8x16.splat(<i8> (at >>> 31));
  // Keiser and Lemire's method: a bit for each kind of fault, which holds where three nibbles of two neighbours all have it.
  const byFirstHigh = v128.or(zero, i64x2(0x0202020202020202, 0x4915012180808080));
  const byFirstLow = v128.or(zero, i64x2(0xcbcbcb8b8383a3e7, 0xcbcbdbcbcbcbcbcb));
  const bySecondHigh = v128.or(zero, i64x2(0x0101010101010101, 0x01010101babaaee6));
  const nibble = v128.or(zero, i8x16.splat(15)), top = v128.or(zero, i8x16.splat(-128));
  const belowThree = v128.or(zero, i8x16.splat(0x60)), belowFour = v128.or(zero, i8x16.splat(0x70));
  const least = i8x16.splat(<i8> refusesNul);
  for (let stop = 0; (stop = at + min(end - at & ~15, 256)) > at;) {
    let faults = zero, seen = zero;
    for (let next = at; next < stop; next += 16) {
      const bytes = v128.load(next), before = v128.load(next - 1);
      const kinds = v128.and(
        v128.and(
          i8x16.relaxed_swizzle(byFirstHigh, v128.and(i16x8.shr_u(before, 4), nibble)),
          i8x16.relaxed_swizzle(byFirstLow, v128.and(before, nibble)),
        ),
        i8x16.relaxed_swizzle(bySecondHigh, v128.and(i16x8.shr_u(bytes, 4), nibble)),
      );
      // The top bit is for two continuation bytes in a row, which a long character needs.
      const mustContinue = v128.or(
        i8x16.sub_sat_u(v128.load(next - 2), belowThree),
        i8x16.sub_sat_u(v128.load(next - 3), belowFour),
      );
      faults = v128.or(
        faults,
        v128.or(v128.xor(kinds, v128.and(mustContinue, top)), i8x16.sub_sat_u(least, bytes)),
      );
      seen = v128.or(seen, bytes);
    }
    if (v128.any_true(faults)) break;
    at = stop;
    if (!i8x16.bitmask(seen)) break;
  }
  // Back to the start of the last character, which may be unfinished.
  while (at > start && (load<u8>(--at) & 0xc0) == 0x80);
  return at;
}

/** The address of the first byte that starts no valid UTF-8 character, or `end`. A NUL may count as one. */
export function findInvalidUtf8(at: i32, end: i32, refusesNul: bool): i32 {
  while ((at = findNonAscii(at, end, refusesNul)) < end) {
    const stop = min(at + 16, end);
    while (at < stop) {
      const length = <i32> load<i8>(at) >= <i32> refusesNul ? 1 : sequenceLength(at, end);
      if (length == 0) return at;
      at += length;
    }
    at = passValid(at, end, refusesNul);
  }
  return end;
}

/** The address of the first 64 bytes with a byte above 127 or a CR, as far as each is wanted, or `end`. */
export function findUnusual(at: i32, end: i32, wantsHigh: bool, wantsCr: bool): i32 {
  const high = i8x16.splat(wantsHigh ? -1 : 0), low = i8x16.splat(wantsCr ? -1 : 0);
  for (; at < end; at += 64) {
    const a = v128.load(at), b = v128.load(at, 16), c = v128.load(at, 32), d = v128.load(at, 48);
    const returns = v128.or(v128.or(is(a, 13), is(b, 13)), v128.or(is(c, 13), is(d, 13)));
    if (
      i8x16.bitmask(v128.or(v128.and(v128.or(v128.or(a, b), v128.or(c, d)), high), v128.and(returns, low)))
    ) return at;
  }
  return end;
}

let stoppedAt = 0;

/** Where the last `foldCharacters` has to go on from. */
export function foldStoppedAt(): i32 {
  return stoppedAt;
}

/**
 * Copies text to `out` with each character above ASCII made the byte that `table` has for it, and gives the end of the
 * output. It stops at one whose byte is 0, and at an invalid byte unless `isRaw`.
 */
export function foldCharacters(at: i32, end: i32, out: i32, table: i32, isRaw: bool, dropsCr: bool): i32 {
  const returns = i8x16.splat(dropsCr ? 13 : -1);
  while (at < end) {
    let code = <i32> load<u8>(at);
    if (code < 0x80) {
      if (dropsCr && load<u16>(at) == 0x0a0d) at++;
      const bytes = v128.load(at);
      v128.store(out, bytes);
      const stops = i8x16.bitmask(v128.or(bytes, i8x16.eq(bytes, returns))) & ~1;
      const length = min(ctz(stops | 0x10000), end - at);
      at += length;
      out += length;
      continue;
    }
    let length = 2;
    const second = <i32> load<u8>(at, 1) ^ 0x80;
    if (<u32> (code - 0xc2) < 0x1e && second < 0x40) code = (code & 0x1f) << 6 | second;
    else if ((length = sequenceLength(at, end)) == 0) {
      if (!isRaw) break;
      code += 0xdc00;
      length = 1;
    } else {
      code = ((code & 0x7f >> length) << 6 | second) << 6 | <i32> load<u8>(at, 2) & 0x3f;
      if (length == 4) code = code << 6 | <i32> load<u8>(at, 3) & 0x3f;
    }
    const byte = load<u8>(table + code);
    if (!byte) break;
    store<u8>(out++, byte);
    at += length;
  }
  stoppedAt = at;
  return out;
}

function asciiSpaces(bytes: v128): v128 {
  const tabToReturn = i8x16.lt_s(i8x16.add(bytes, i8x16.splat(119)), i8x16.splat(-123));
  return v128.or(tabToReturn, i8x16.eq(bytes, i8x16.splat(32)));
}

/** The top bit is set for each byte that is neither printable ASCII nor one of `spaces`. */
function unusual(bytes: v128, spaces: v128): v128 {
  return v128.andnot(i8x16.lt_s(i8x16.add(bytes, i8x16.splat(1)), i8x16.splat(33)), spaces);
}

function isSpace(code: i32): bool {
  if (code < 0x1680) return code == 32 || <u32> (code - 9) < 5 || code == 0xa0;
  return code == 0x1680 || <u32> (code - 0x2000) <= 10 || code == 0x202f || code == 0x205f ||
    code == 0x2060 ||
    code == 0x3000;
}

function isControl(code: i32): bool {
  return code < 32 || <u32> (code - 0x7f) <= 0x20 || code == 0x2028 || code == 0x2029;
}

/**
 * Counts words and characters into `state`: four i32 that hold the words, the characters, the bytes that are
 * not UTF-8, and whether the text so far ends inside a word. Only the last is carried over from call to call.
 * A control character neither starts nor ends a word; an invalid byte is one Windows-1252 character.
 */
export function countText(at: i32, end: i32, state: i32): void {
  let words = 0, characters = 0, invalid = 0;
  let inWord = load<i32>(state, 12);
  while (at < end) {
    if (end - at >= 64) {
      const a = v128.load(at), b = v128.load(at, 16), c = v128.load(at, 32), d = v128.load(at, 48);
      const sa = asciiSpaces(a), sb = asciiSpaces(b), sc = asciiSpaces(c), sd = asciiSpaces(d);
      const odd = v128.or(v128.or(unusual(a, sa), unusual(b, sb)), v128.or(unusual(c, sc), unusual(d, sd)));
      if (!v128.any_true(odd)) {
        const letters = ~bits64(sa, sb, sc, sd);
        words += <i32> popcnt(letters & ~(letters << 1 | <u64> inWord));
        inWord = <i32> (letters >> 63);
        characters += 64;
        at += 64;
        continue;
      }
    }
    for (const stop = min(at + 64, end); at < stop; characters++) {
      let code = <i32> load<u8>(at);
      const length = code < 0x80 ? 1 : sequenceLength(at, end);
      if (length == 0) {
        invalid++;
        if (code != 0xa0) code = 0xfffd;
      } else if (length > 1) {
        code &= 0x7f >> length;
        for (let i = 1; i < length; i++) code = code << 6 | (<i32> load<u8>(at + i) & 0x3f);
      }
      at += max(length, 1);
      if (isSpace(code)) inWord = 0;
      else if (!isControl(code)) {
        words += 1 - inWord;
        inWord = 1;
      }
    }
  }
  store<i32>(state, words);
  store<i32>(state, characters, 4);
  store<i32>(state, invalid, 8);
  store<i32>(state, inWord, 12);
}
