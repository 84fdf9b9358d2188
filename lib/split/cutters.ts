// The ways to cut into parts that follow one another. Each says which part every byte goes to, and knows nothing of files.
import { findByte, passBytes } from "../simd/bytes.ts";
import type { Spool } from "../write/spool.ts";
import { type Chunk, chunkFrom } from "./chunk.ts";
import type { Records } from "./records.ts";

/** Bytes for the part with this index, valid until the next piece. */
export type Piece = [index: number, bytes: Uint8Array];

export interface Cutter {
  cut(chunk: Chunk): Iterable<Piece>;
  /** What it still holds at the end of the input. */
  finish?(): Iterable<Piece>;
}

/** `linesIn` gives the number of lines in each part. */
export function byLines(linesIn: (index: number) => number): Cutter {
  let index = 0;
  let left = linesIn(0);
  return {
    *cut(chunk) {
      while (chunk.bytes.length > 0) {
        if (left === 0) left = linesIn(++index);
        const { passed, end } = passBytes(chunk.marks, chunk.mark, left);
        yield [index, chunk.bytes.subarray(0, end)];
        left -= passed;
        chunk = chunkFrom(chunk, end);
      }
    },
  };
}

/**
 * Parts of `size` bytes, of which the last takes what is left. With `wholeLines`, a line goes to the part in which
 * it starts. `position` is where reading begins.
 */
export function bySize(size: number, count: number, wholeLines: boolean, position = 0): Cutter {
  const indexHere = () => Math.min(count - 1, Math.floor(position / size));
  let index = indexHere();
  return {
    *cut(chunk) {
      while (chunk.bytes.length > 0) {
        const { bytes, marks, mark } = chunk;
        // Where the part's last byte is in this chunk, or before it if a line has run past it.
        const last = index === count - 1 ? Infinity : Math.max(0, (index + 1) * size - 1 - position);
        const extra = last >= bytes.length ? -1 : wholeLines ? findByte(marks.subarray(last), mark) : 0;
        const end = extra < 0 ? bytes.length : last + extra + 1;
        yield [index, bytes.subarray(0, end)];
        position += end;
        if (extra >= 0) index = indexHere();
        chunk = chunkFrom(chunk, end);
      }
    },
  };
}

/** A part's limits. */
export interface Limits {
  size: number;
  lines: number;
}

/** As many whole lines as the limits allow. A longer line is broken, unless `onTooLong` throws. */
export function byLineBytes(
  { size, lines }: Limits,
  held: Spool,
  onTooLong: (recordsBefore: number) => void,
): Cutter {
  let index = 0;
  /** Bytes and lines given to this part. The start of a line that may not fit is `held`. */
  let used = 0;
  let lineCount = 0;
  let records = 0;
  /** A line has filled a whole part, which is too long only if more of it follows. */
  let isBroken = false;
  function* give(bytes?: Uint8Array): Generator<Piece> {
    used += held.length + (bytes?.length ?? 0);
    for (const earlier of held.drain()) yield [index, earlier];
    if (bytes?.length) yield [index, bytes];
  }
  return {
    *cut(chunk) {
      while (chunk.bytes.length > 0) {
        if (isBroken) onTooLong(records);
        const room = size - used - held.length;
        const marks = chunk.marks.subarray(0, room);
        const { passed, end } = passBytes(marks, chunk.mark, lines - lineCount);
        const window = chunk.bytes.subarray(0, end);
        const whole = passed === 0 ? 0 : marks.lastIndexOf(chunk.mark, end - 1) + 1;
        records += passed;
        lineCount += passed;
        if (lineCount === 0) yield* give(window);
        else {
          if (whole > 0) yield* give(window.subarray(0, whole));
          held.writeSync(window.subarray(whole));
        }
        if (window.length === room || lineCount === lines) {
          index++;
          isBroken = lineCount === 0;
          used = lineCount = 0;
        }
        chunk = chunkFrom(chunk, window.length);
      }
    },
    finish: give,
  };
}

/** Gives the blank rows at the end of a CSV to the last part that has a record, if they fit in its `size`. */
export function withoutBlankPart(cutter: Cutter, records: Records, held: Spool, size = Infinity): Cutter {
  let [current, used] = [0, 0];
  function* release(): Generator<Piece> {
    used += held.length;
    for (const bytes of held.drain()) yield [current, bytes];
  }
  function* pass(pieces: Iterable<Piece>): Generator<Piece> {
    for (const [index, bytes] of pieces) {
      if (index > current && records.areBlank(bytes)) held.writeSync(bytes);
      else {
        used = (index > current ? 0 : used) + bytes.length;
        current = index;
        yield* release();
        yield [index, bytes];
      }
    }
  }
  return {
    cut: (chunk) => pass(cutter.cut(chunk)),
    *finish() {
      yield* pass(cutter.finish?.() ?? []);
      if (used + held.length > size) current++;
      yield* release();
    },
  };
}
