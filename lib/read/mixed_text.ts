// Notices a text that is part UTF-16 and part 8-bit, of which only the first part can be read.
import { KIB, LF } from "../base/bytes.ts";
import { endsInNarrowText, endsInUtf16, MIXED_TEXT, turnsToUtf16 } from "../encoding/binary.ts";
import { encodingOfBom, HEAD_SIZE } from "../encoding/format.ts";
import { findByte } from "../simd/bytes.ts";
import type { Notes } from "./notes.ts";
import { readAt, type Seekable } from "./sources/readers.ts";

function note(notes: Notes, lostPart: string): void {
  notes.say(`${MIXED_TEXT}; the ${lostPart} part is not read as text`);
}

/** Looks at the start and the end of a file, and leaves its position at the start. */
export function noteIfMixed(notes: Notes, file: Seekable, size: number): void {
  const head = readAt(file, 0, new Uint8Array(Math.min(size, HEAD_SIZE)));
  const tailStart = Math.max(0, size - 4 * KIB);
  // UTF-16 has its units at even offsets.
  const tail = readAt(file, tailStart - tailStart % 2, new Uint8Array(5 * KIB));
  const encoding = encodingOfBom(head, true);
  if (encoding?.startsWith("utf-16")) {
    if (endsInNarrowText(tail, encoding === "utf-16le")) note(notes, "8-bit");
  } else if (head.includes(0) ? turnsToUtf16(head) : turnsToUtf16(tail) || endsInUtf16(tail)) {
    note(notes, "UTF-16");
  }
  file.seekSync(0, Deno.SeekMode.Start);
}

/** Gives a function that is shown each chunk of a stream. */
export function watchForMixed(notes: Notes): (chunk: Uint8Array) => void {
  let [followsLine, hasMetNul] = [false, false];
  return (chunk) => {
    if (hasMetNul) return;
    hasMetNul = findByte(chunk, 0) >= 0;
    if (hasMetNul && turnsToUtf16(chunk, followsLine)) note(notes, "UTF-16");
    followsLine = chunk.at(-1) === LF;
  };
}
