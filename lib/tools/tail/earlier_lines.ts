// The last lines of a file may be too few to show their encoding, so the lines before them are judged with them.
import { concatBytes, KIB, LF } from "../../base/bytes.ts";
import { legacyLines, looksWestern } from "../../encoding/western.ts";
import type { LegacyOptions } from "../../read/legacy_text.ts";
import type { Notes } from "../../read/notes.ts";
import { readAt } from "../../read/source.ts";

const MOST_EARLIER = 16 * KIB;
const LINE_END = Uint8Array.of(LF);

/** The whole lines just before the file's position, which stays as it is. */
function linesBeforePosition(file: Deno.FsFile): Uint8Array {
  const position = file.seekSync(0, Deno.SeekMode.Current);
  const start = Math.max(0, position - MOST_EARLIER);
  const bytes = readAt(file, start, new Uint8Array(position - start));
  return bytes.subarray(start > 0 ? bytes.indexOf(LF) + 1 : 0);
}

/** For a reader that starts at the file's present position. */
export function guessingWithEarlierLines(file: Deno.FsFile, notes: Notes): LegacyOptions {
  const earlier = linesBeforePosition(file);
  const detect = notes.detector();
  function detectEncoding(sample: Uint8Array): string | undefined {
    // ISO-2022 is ASCII, and names itself.
    if (legacyLines(sample).length === 0) return detect(sample);
    const text = concatBytes([...legacyLines(earlier).flatMap((line) => [line, LINE_END]), sample]);
    return looksWestern(text) ? "windows-1252" : detect(text);
  }
  return { isExcerpt: true, detectEncoding };
}
