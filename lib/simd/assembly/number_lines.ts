// The kernel that numbers lines.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { copyLine } from "./copy.ts";
import { equal64, within } from "./masks.ts";

/**
 * Copies whole lines to `out`, each after its number and a tab, and gives the end of the output. `label` is
 * 16 bytes: the first line's number, right-aligned in `width` columns, and the tab. The caller sees to it that
 * the numbers fit that width.
 */
export function numberLines(start: i32, end: i32, out: i32, label: i32, width: i32): i32 {
  const lineFeed = i8x16.splat(10);
  // The last digit is added in a register: a vector load right after a byte store would stall.
  let units = <i32> load<u8>(label + width - 1);
  let text = v128.load(label);
  let from = start;
  for (let at = start; at < end; at += 64) {
    for (let bits = within(equal64(at, lineFeed), end - at); bits; bits &= bits - 1) {
      v128.store(out, text);
      store<u8>(out + width - 1, units);
      out += width + 1;
      const length = at + <i32> ctz(bits) + 1 - from;
      out = copyLine(from, length, out);
      from += length;
      if (++units <= 0x39) continue;
      units = 0x30;
      let digit = label + width - 2;
      for (; digit >= label && load<u8>(digit) == 0x39; digit--) store<u8>(digit, 0x30);
      if (digit >= label) store<u8>(digit, (load<u8>(digit) | 0x30) + 1);
      text = v128.load(label);
    }
  }
  return out;
}
