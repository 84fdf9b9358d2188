// What is asked of a file that a walk has found: most such files are not what is looked for.
import { KIB, MIB } from "../base/bytes.ts";
import { compressionOf } from "../encoding/compression.ts";
import { hasManyControls } from "../encoding/controls.ts";
import type { OpenFile } from "../os/files.ts";
import { readAt } from "../read/sources/readers.ts";
import type { Scanner, Summary } from "./scanner.ts";

/** A file whose first bytes have a NUL and many controls is data, and not text with some padding. */
const HEAD = KIB;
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
function encodingMatters(
  file: OpenFile,
  { takesNulAsText, dependsOnEncoding }: Pick<Scanner<Summary>, "takesNulAsText" | "dependsOnEncoding">,
): boolean {
  const head = headOf(file, HEAD);
  if (!takesNulAsText && head.includes(0) && hasManyControls(head)) return false;
  const { size } = file.statSync();
  if (!dependsOnEncoding || size > LARGEST_LOOK) return true;
  const text = headOf(file, size + 1);
  return text.length !== size || dependsOnEncoding(text);
}

/** The part's `needsEncoding`. Its encoding is guessed, and a guess is told of, only where that matters. */
export function encodingTest<S extends Summary>(file: OpenFile, scanner: Scanner<S>): () => boolean {
  let matters: boolean | undefined;
  return () => matters ??= encodingMatters(file, scanner);
}

export function isCompressed(file: OpenFile): boolean {
  return !!compressionOf(headOf(file, 16), true);
}
