// The bytes that a literal can have in a line that is not UTF-8.
import { concatBytes } from "../base/bytes.ts";
import { encodeLossless } from "../base/lossless.ts";
import { encodeWindows1252 } from "../encoding/decode.ts";
import { isAscii } from "../text/characters.ts";

/** Each such character doubles the spellings. */
const MOST_RESPELLED = 2;

/**
 * Such a line may have any of its characters in Windows-1252, and the others in UTF-8. Where there are too many
 * ways, these are the spellings of the literal's start. That ends before a byte above ASCII, so it can still pass
 * for a whole word.
 */
export function legacySpellings(literal: string): Uint8Array[] {
  if (isAscii(literal)) return [];
  let spellings: Uint8Array[] = [new Uint8Array()];
  let respelled = 0;
  for (const [piece] of literal.matchAll(/[^\x80-\u{10ffff}]+|[^]/gu)) {
    const legacy = isAscii(piece) ? undefined : encodeWindows1252(piece);
    if (legacy && ++respelled > MOST_RESPELLED) return spellings;
    const tails = legacy ? [encodeLossless(piece), legacy] : [encodeLossless(piece)];
    spellings = spellings.flatMap((head) => tails.map((tail) => concatBytes([head, tail])));
  }
  // The first is the literal in UTF-8.
  return spellings.slice(1);
}
