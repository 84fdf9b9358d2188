import { concatBytes, NO_BYTES } from "../io/bytes.ts";
import { LineTooLongError } from "../io/errors.ts";
import type { RawText } from "../io/raw_text.ts";
import { countByte, findByte } from "../simd/bytes.ts";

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
  let held: Uint8Array[] = [];
  let heldLength = 0;
  let lines = 0;
  for (let chunk: Uint8Array | null; (chunk = await text.next());) {
    const marks = marker.marksOf(chunk);
    const first = findByte(marks, marker.mark);
    if (heldLength + (first < 0 ? chunk.length : first) > maxLineBytes) {
      throw new LineTooLongError(lines + 1, maxLineBytes);
    }
    const end = first < 0 ? 0 : marks.lastIndexOf(marker.mark) + 1;
    if (end > 0) {
      lines += countByte(marks, marker.mark);
      yield held.length > 0 ? concatBytes([...held, chunk.subarray(0, end)]) : chunk.subarray(0, end);
      [held, heldLength] = [[], 0];
    }
    if (end < chunk.length) held.push(chunk.slice(end));
    heldLength += chunk.length - end;
  }
  if (heldLength > 0) {
    yield concatBytes([...held, heldLength % marker.unit ? Uint8Array.of(0) : NO_BYTES, lineEnd]);
  }
}
