// The kernel that converts line ends.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { copyLine } from "./copy.ts";
import { equal64, within } from "./masks.ts";

/**
 * Copies text to `out` with each line end replaced by `ending`, whose `endingLength` bytes are in little-endian
 * order, and gives the end of the output. It stores the numbers of LFs, CRLFs and lone CRs as three i32 at `counts`.
 */
export function convertLineEnds(
  start: i32,
  end: i32,
  out: i32,
  ending: i32,
  endingLength: i32,
  crEndsLine: bool,
  counts: i32,
): i32 {
  let lf = 0, crlf = 0, cr = 0;
  let from = start;
  for (let at = start; at < end; at += 64) {
    const lineFeeds = within(equal64(at, i8x16.splat(10)), end - at);
    const loneReturns = within(equal64(at, i8x16.splat(13)), end - at) &
      ~within(equal64(at + 1, i8x16.splat(10)), end - at - 1);
    cr += <i32> popcnt(loneReturns);
    lf += <i32> popcnt(lineFeeds);
    for (let bits = crEndsLine ? lineFeeds | loneReturns : lineFeeds; bits; bits &= bits - 1) {
      const last = at + <i32> ctz(bits);
      const isCrlf = <i32> (last > from) & <i32> (load<u16>(last - 1) == 0x0a0d);
      crlf += isCrlf;
      out = copyLine(from, last - isCrlf - from, out);
      store<u16>(out, ending);
      out += endingLength;
      from = last + 1;
    }
  }
  store<i32>(counts, lf - crlf);
  store<i32>(counts, crlf, 4);
  store<i32>(counts, cr, 8);
  return copyLine(from, end - from, out);
}
