// Gathers undecoded text into whole lines.
import { resized } from "../base/bytes.ts";
import { LineTooLongError } from "../base/errors.ts";
import { countByte, findByte } from "../simd/bytes.ts";
import type { RawText } from "./raw_text.ts";

/**
 * The text in batches of whole lines, in its own encoding, each valid until the next. `lineEnd` finishes a last
 * line that has none.
 */
export async function* wholeLines(
  text: RawText,
  lineEnd: Uint8Array,
  maxLineBytes: number,
): AsyncGenerator<Uint8Array> {
  const { marker } = text;
  /** Starts with the unfinished line. */
  let buffer: Uint8Array = new Uint8Array(0);
  let held = 0;
  let lines = 0;
  for (let chunk: Uint8Array | null; (chunk = await text.next());) {
    const marks = marker.marksOf(chunk);
    const first = findByte(marks, marker.mark);
    if (held + (first < 0 ? chunk.length : first) > maxLineBytes) {
      throw new LineTooLongError(lines + 1, maxLineBytes);
    }
    // With room for what finishes the last line.
    if (held + chunk.length + 4 > buffer.length) buffer = resized(buffer, (held + chunk.length + 4) * 2);
    buffer.set(chunk, held);
    const end = first < 0 ? 0 : held + marks.lastIndexOf(marker.mark) + 1;
    held += chunk.length - end;
    if (end === 0) continue;
    lines += countByte(marks, marker.mark);
    yield buffer.subarray(0, end);
    buffer.copyWithin(0, end, end + held);
  }
  if (held === 0) return;
  const padding = lineEnd.length > 0 ? held % marker.unit : 0;
  buffer.fill(0, held, held + padding).set(lineEnd, held + padding);
  yield buffer.subarray(0, held + padding + lineEnd.length);
}
