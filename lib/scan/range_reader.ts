// Reads a range of a file that starts and ends at line bounds.
import { KIB } from "../base/bytes.ts";
import type { TextFormat } from "../encoding/format.ts";
import { seekLastLines } from "../read/lines/last_lines.ts";
import { readAt, type ReaderSync } from "../read/sources/readers.ts";

/** The first start of a line in `start..end`, or somewhere from which there is nothing to read. */
export function nextLineStart(file: Deno.FsFile, start: number, end: number, delimiter: number): number {
  const buffer = new Uint8Array(16 * KIB);
  for (let position = start - 1; position < end; position += buffer.length) {
    const bytes = readAt(file, position, buffer);
    const found = bytes.indexOf(delimiter);
    if (found >= 0) return position + found + 1;
    if (bytes.length < buffer.length) return position + bytes.length;
  }
  return end;
}

/** Reads `wanted` bytes, and on to the end of the line that the last of them is in. */
export class RangeReader implements ReaderSync {
  length = 0;
  readonly #file: Deno.FsFile;
  readonly #wanted: number;
  readonly #delimiter: number;
  #done: boolean;

  constructor(file: Deno.FsFile, wanted: number, delimiter: number) {
    this.#file = file;
    this.#wanted = wanted;
    this.#delimiter = delimiter;
    this.#done = wanted <= 0;
  }

  readSync(buffer: Uint8Array): number | null {
    if (this.#done) return null;
    const left = this.#wanted - this.length;
    let count = this.#file.readSync(buffer.subarray(0, Math.abs(left) + 4 * KIB));
    if (count === null) return null;
    const found = count < left
      ? -1
      : buffer.subarray(0, count).indexOf(this.#delimiter, Math.max(0, left - 1));
    this.#done = found >= 0;
    if (this.#done) count = found + 1;
    this.length += count;
    return count;
  }
}

/** Where the last `count` lines before the line at `offset` start. */
export function leadStart(
  file: Deno.FsFile,
  offset: number,
  count: number,
  { bomLength }: TextFormat,
  delimiter?: number,
): number {
  file.seekSync(0, Deno.SeekMode.Start);
  seekLastLines(file, offset, count, { raw: true, delimiter });
  return Math.max(bomLength, file.seekSync(0, Deno.SeekMode.Current));
}
