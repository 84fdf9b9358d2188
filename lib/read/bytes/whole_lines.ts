// Gathers undecoded text into whole lines.
import { resized } from "../../base/bytes.ts";
import { LineTooLongError } from "../../base/errors.ts";
import { countByte, findByte } from "../../simd/bytes.ts";
import type { RawText } from "./raw_text.ts";

/** The text and its marks, in chunks that are too short to hide a line of over `maxLineBytes` within them. */
async function* markedChunks(text: RawText, maxLineBytes: number): AsyncGenerator<[Uint8Array, Uint8Array]> {
  const { unit } = text.marker;
  const step = Math.max(unit, maxLineBytes - maxLineBytes % unit);
  for (let chunk = await text.next(); chunk; chunk = await text.next()) {
    const marks = text.marker.marksOf(chunk);
    // The marker uses its array again for whoever gets the first chunk.
    const kept = chunk.length > step ? marks.slice() : marks;
    for (let at = 0; at < chunk.length; at += step) {
      yield [chunk.subarray(at, at + step), kept.subarray(at, at + step)];
    }
  }
}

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
  for await (const [chunk, marks] of markedChunks(text, maxLineBytes)) {
    const first = findByte(marks, marker.mark);
    if (held + (first < 0 ? chunk.length : first) > maxLineBytes) {
      throw new LineTooLongError(lines + 1, maxLineBytes);
    }
    // With room for what finishes the last line.
    if (held + chunk.length + 8 > buffer.length) buffer = resized(buffer, (held + chunk.length + 8) * 2);
    buffer.set(chunk, held);
    const end = first < 0 ? 0 : held + marks.lastIndexOf(marker.mark) + 1;
    held += chunk.length - end;
    if (end === 0) continue;
    lines += countByte(marks, marker.mark);
    yield buffer.subarray(0, end);
    buffer.copyWithin(0, end, end + held);
  }
  if (held === 0) return;
  const padding = lineEnd.length > 0 ? (marker.unit - held % marker.unit) % marker.unit : 0;
  buffer.fill(0, held, held + padding).set(lineEnd, held + padding);
  yield buffer.subarray(0, held + padding + lineEnd.length);
}
