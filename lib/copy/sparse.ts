// Copies between open files through a buffer, in steps, with or without holes.
import { KIB } from "../base/bytes.ts";
import { Descriptor, type FileStat } from "../os/descriptor.ts";
import { isYieldDue, yieldToEventLoop } from "../os/event_loop.ts";
import type { OpenFile } from "../os/files.ts";
import { dataRanges, type Steps } from "../os/kernel_copy.ts";
import { readingAhead } from "../os/page_cache.ts";
import { chunksOf, limited } from "../read/sources/readers.ts";
import { writeAll, type WriterSync } from "../write/buffered_writer.ts";

const BLOCK = 4 * KIB;

export function isSparse({ size, blocks }: FileStat): boolean {
  return blocks !== null && blocks * 512 < size;
}

/** From the present positions, to the end or for `length` bytes. */
export function* readAndWrite(
  source: OpenFile,
  target: WriterSync,
  buffer: Uint8Array,
  length = Infinity,
): Steps {
  for (const chunk of chunksOf(limited(readingAhead(source, length), length), buffer)) {
    writeAll(target, chunk);
    yield chunk.length;
  }
}

/** A writer that leaves a hole for each block of zeros. The bytes start at a whole word of their buffer. */
function punching(target: OpenFile): WriterSync {
  function isZero(bytes: Uint8Array, at: number): boolean {
    if (at + BLOCK > bytes.length) return false;
    const words = new Int32Array(bytes.buffer, bytes.byteOffset + at, BLOCK / 4);
    for (let index = 0; index < words.length; index++) if (words[index] !== 0) return false;
    return true;
  }
  return {
    writeSync(bytes) {
      const isHole = isZero(bytes, 0);
      let end = BLOCK;
      while (end < bytes.length && isZero(bytes, end) === isHole) end += BLOCK;
      if (isHole) target.seekSync(end, Deno.SeekMode.Current);
      else writeAll(target, bytes.subarray(0, end));
      return Math.min(end, bytes.length);
    },
  };
}

/**
 * Copies the first `size` bytes, and keeps their holes. Only the C library can ask where those are; otherwise, and
 * with `findsZeros`, each block of zeros becomes one. A step counts the holes that it passed.
 */
export function* copyWithHoles(
  source: OpenFile,
  target: OpenFile,
  size: number,
  buffer: Uint8Array,
  findsZeros = false,
): Steps {
  const canAsk = source instanceof Descriptor;
  const writer = findsZeros || !canAsk ? punching(target) : target;
  let done = 0;
  for (const [start, end] of canAsk ? dataRanges(source) : [[0, size]]) {
    if (start >= size) break;
    for (const file of [source, target]) file.seekSync(start, Deno.SeekMode.Start);
    yield start - done;
    done = Math.min(end, size);
    yield* readAndWrite(source, writer, buffer, done - start);
  }
  target.truncateSync(size);
  yield size - done;
}

/** Runs steps to their end with room for signals, and gives their sum. */
export async function runSteps(steps: Steps, signal?: AbortSignal): Promise<number> {
  let total = 0;
  for (const bytes of steps) {
    total += bytes;
    if (isYieldDue()) await yieldToEventLoop();
    signal?.throwIfAborted();
  }
  return total;
}
