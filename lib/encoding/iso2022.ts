// Finds ISO-2022 text, which is all bytes of ASCII and so passes for UTF-8.
import { findByte } from "../simd/bytes.ts";
import { decodeWindows1252 } from "./decode.ts";

export const ESC = 0x1b;

/** What follows the ESC with which each encoding leaves ASCII. */
const OPENINGS: Record<string, RegExp> = {
  "iso-2022-jp": /^\$[@B][!-t][!-~]/,
  "iso-2022-kr": /^\$\)C/,
  "iso-2022-cn": /^\$\)[AEG]/,
};

/** The first such escape sequence. */
export function findIso2022(bytes: Uint8Array): { at: number; encoding: string } | undefined {
  const first = findByte(bytes, ESC);
  // A log in colour has too many for a call of the kernel each.
  for (let at = first; at >= 0; at = bytes.indexOf(ESC, at + 1)) {
    if (bytes[at + 1] !== 0x24) continue;
    const opening = decodeWindows1252(bytes.subarray(at + 1, at + 5));
    const encoding = Object.keys(OPENINGS).find((name) => OPENINGS[name].test(opening));
    if (encoding) return { at, encoding };
  }
  return undefined;
}
