// What a file that can be read at any position shows of itself, before it is read through.
import { detectFormat, type FormatOptions, HEAD_SIZE, type TextFormat } from "../../encoding/format.ts";
import { readAt, type Seekable } from "./readers.ts";

/** The format of the text that starts at `start` in a file. Moves the file's position. */
export function detectFileFormat(file: Seekable, options: FormatOptions, start = 0): TextFormat {
  return detectFormat(readAt(file, start, new Uint8Array(HEAD_SIZE)), true, options)!;
}

/** Whether the size from `stat` is where the data ends. Files in /proc and /sys, and on some network disks, misreport it. */
export function hasSize(file: Seekable, size: number): boolean {
  const position = file.seekSync(0, Deno.SeekMode.Current);
  const found = size > position ? readAt(file, size - 1, new Uint8Array(2)).length : 0;
  // A log that has grown since did tell its size.
  const confirmed = found === 1 || (found === 2 && file.seekSync(0, Deno.SeekMode.End) > size);
  file.seekSync(position, Deno.SeekMode.Start);
  return confirmed;
}

/** Where the data of a regular file ends. If that is not at `reported`, the file is read through. */
export function trueSize(file: Seekable, reported: number): number {
  if (hasSize(file, reported)) return reported;
  const position = file.seekSync(0, Deno.SeekMode.Current);
  const buffer = new Uint8Array(HEAD_SIZE);
  let size = 0;
  for (let count = buffer.length; count === buffer.length; size += count) {
    count = readAt(file, size, buffer).length;
  }
  file.seekSync(position, Deno.SeekMode.Start);
  return size;
}
