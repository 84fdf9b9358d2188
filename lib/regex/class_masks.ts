// Writes the code that turns 64 bytes into one bit for each that is in a class.
import { type Code, type FunctionWriter, i32, i64, v128 } from "../simd/wasm_writer.ts";

/** With more ranges than this, a look-up by nibbles is cheaper. */
const MOST_RANGES = 3;

function rangesOf(members: number[]): [first: number, last: number][] {
  const ranges: [number, number][] = [];
  for (const byte of members) {
    const last = ranges.at(-1);
    if (last?.[1] === byte - 1) last[1] = byte;
    else ranges.push([byte, byte]);
  }
  return ranges;
}

function inRange(code: FunctionWriter, bytes: Code, [first, last]: [number, number]): Code {
  if (first === last) return v128.equal(bytes, code.constant(first));
  // Moved so that the range ends at the highest signed byte.
  return v128.greater(v128.add(bytes, code.constant(127 - last)), code.constant(126 - last + first));
}

const BITS = [1, 2, 4, 8, 16, 32, 64, 128];
const NONE = [0, 0, 0, 0, 0, 0, 0, 0];

/**
 * The mask of the bytes at `address` that are among the ASCII `members`, or in the table of folded bytes at
 * `table`.
 */
export function classMask(code: FunctionWriter, address: Code, members: number[], table?: number): Code {
  const ranges = rangesOf(members);
  const others = rangesOf([...new Array(128).keys()].filter((byte) => !members.includes(byte)));
  const lowTable = new Array(16).fill(0);
  for (const byte of members) lowTable[byte & 15] |= 1 << (byte >> 4);
  const isByTable = table !== undefined || ranges.length > MOST_RANGES || others.length === 0;

  function test(bytes: Code): Code {
    if (!isByTable) {
      const tests = ranges.map((range) => inRange(code, bytes, range));
      return tests.length === 0 ? code.constant(0) : tests.reduce((a, b) => v128.or(a, b));
    }
    const low = v128.and(bytes, code.constant(15));
    const high = v128.and(v128.shiftRight16(bytes, i32.of(4)), code.constant(15));
    const lookUp = (lows: Code, highs: number[]) =>
      v128.and(v128.swizzle(lows, low), v128.swizzle(code.constant(highs), high));
    const ascii = lookUp(code.constant(lowTable), [...BITS, ...NONE]);
    const bits = table === undefined
      ? ascii
      : v128.or(ascii, lookUp(v128.load(i32.of(0), table), [...NONE, ...BITS]));
    return v128.equal(bits, code.constant(0));
  }

  const mask = [0, 16, 32, 48]
    .map((offset) =>
      i64.shiftLeft(i64.from32(v128.bitmask(test(v128.load(address, offset)))), i64.of(offset))
    )
    .reduce((a, b) => i64.or(a, b));
  return isByTable ? i64.not(mask) : mask;
}
