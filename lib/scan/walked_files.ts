// What is asked of a file that a walk has found: most such files are not what is looked for.
import { KIB, MIB } from "../base/bytes.ts";
import { compressionOf } from "../encoding/compression.ts";
import type { OpenFile } from "../os/files.ts";
import { readAt } from "../read/source.ts";
import { findByte } from "../simd/bytes.ts";
import type { Scanner, Summary } from "./scanner.ts";

/** A NUL this early makes the whole file binary, as in GNU grep. */
export const BINARY_HEAD = 96 * KIB;
/** Beyond this, a guess costs less than a look at all of the file. */
const LARGEST_LOOK = 4 * MIB;

/** It leaves the file's position as it was. */
function headOf(file: OpenFile, length: number): Uint8Array {
  const position = file.seekSync(0, Deno.SeekMode.Current);
  const head = readAt(file, 0, new Uint8Array(length));
  file.seekSync(position, Deno.SeekMode.Start);
  return head;
}

/** Whether a guess at the file's encoding could change what a scanner gives. */
export function encodingMatters(
  file: OpenFile,
  { takesNulAsText, mindsEncoding }: Scanner<Summary>,
): boolean {
  const { size } = file.statSync();
  const text = headOf(file, size <= LARGEST_LOOK ? size + 1 : BINARY_HEAD);
  if (!takesNulAsText && findByte(text.subarray(0, BINARY_HEAD), 0) >= 0) return false;
  return text.length !== size || (mindsEncoding?.(text) ?? true);
}

export function isCompressed(file: OpenFile): boolean {
  return !!compressionOf(headOf(file, 16), true);
}
