// The ways to cut. Each says which part every byte goes to, and knows nothing of files.
import { KIB, MIB } from "../base/bytes.ts";
import { countByte, findByte, passBytes } from "../simd/bytes.ts";
import type { Spool } from "../write/spool.ts";
import { type Chunk, chunkFrom, type Records } from "./records.ts";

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

/** As many whole lines as fit in `size` bytes. A longer line is broken, unless `onTooLong` throws. */
export function byLineBytes(size: number, held: Spool, onTooLong?: (recordsBefore: number) => never): Cutter {
  let index = 0;
  /** Bytes given to this part. The start of a line that may not fit is `held`. */
  let used = 0;
  let hasLine = false;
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
        if (isBroken) onTooLong?.(records);
        const room = size - used - held.length;
        const window = chunk.bytes.subarray(0, room);
        const marks = chunk.marks.subarray(0, room);
        const whole = findByte(marks, chunk.mark) < 0 ? 0 : marks.lastIndexOf(chunk.mark) + 1;
        if (onTooLong) records += countByte(marks, chunk.mark);
        hasLine ||= whole > 0;
        if (!hasLine) yield* give(window);
        else {
          if (whole > 0) yield* give(window.subarray(0, whole));
          held.writeSync(window.subarray(whole));
        }
        if (window.length === room) {
          index++;
          used = 0;
          isBroken = !hasLine;
          hasLine = false;
        }
        chunk = chunkFrom(chunk, window.length);
      }
    },
    finish: give,
  };
}

/** Gives each line to the next of `count` parts. */
export function roundRobin(count: number): Cutter {
  let index = 0;
  return {
    *cut({ bytes, marks, mark }) {
      for (let start = 0; start < bytes.length;) {
        const end = marks.indexOf(mark, start) + 1;
        yield [index, bytes.subarray(start, end || bytes.length)];
        start = end || bytes.length;
        if (end > 0) index = (index + 1) % count;
      }
    },
  };
}

/** How much may wait in memory for each of `count` parts that are written side by side. */
export function bufferSizeFor(count: number): number {
  return Math.max(256, Math.min(256 * KIB, Math.floor(32 * MIB / count)));
}

/** Gathers a cutter's pieces for each of `count` parts, so that a line does not cost a write. */
export function gathered(cutter: Cutter, count: number): Cutter {
  const size = bufferSizeFor(count);
  const buffers: Uint8Array[] = [];
  const lengths: number[] = [];
  return {
    *cut(chunk) {
      for (const [index, bytes] of cutter.cut(chunk)) {
        const buffer = buffers[index] ??= new Uint8Array(size);
        if ((lengths[index] ??= 0) + bytes.length > size) {
          yield [index, buffer.subarray(0, lengths[index])];
          lengths[index] = 0;
        }
        if (bytes.length > size) yield [index, bytes];
        else {
          buffer.set(bytes, lengths[index]);
          lengths[index] += bytes.length;
        }
      }
    },
    finish: () => buffers.map((buffer, index): Piece => [index, buffer.subarray(0, lengths[index])]),
  };
}

/** Gives the blank rows at the end of a CSV to the last part that has a record. */
export function withoutBlankPart(cutter: Cutter, records: Records, held: Spool): Cutter {
  let current = 0;
  function* release(): Generator<Piece> {
    for (const bytes of held.drain()) yield [current, bytes];
  }
  return {
    *cut(chunk) {
      for (const [index, bytes] of cutter.cut(chunk)) {
        if (index > current && records.areBlank(bytes)) held.writeSync(bytes);
        else {
          current = index;
          yield* release();
          yield [index, bytes];
        }
      }
    },
    finish: release,
  };
}
