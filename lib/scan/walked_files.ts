// What is asked of a file that a walk has found: most such files are not what is looked for.
import { KIB, MIB } from "../base/bytes.ts";
import { compressionOf } from "../encoding/compression.ts";
import { hasManyControls } from "../encoding/controls.ts";
import type { OpenFile } from "../os/files.ts";
import { readAt } from "../read/sources/source.ts";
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
  { takesNulAsText, dependsOnEncoding }: Scanner<Summary>,
): boolean {
  const head = headOf(file, HEAD);
  if (!takesNulAsText && head.includes(0) && hasManyControls(head)) return false;
  const { size } = file.statSync();
  if (!dependsOnEncoding || size > LARGEST_LOOK) return true;
  const text = headOf(file, size + 1);
  return text.length !== size || dependsOnEncoding(text);
}

/** Runs the scan of a file, which guesses its encoding, and tells of a guess, only where that matters. */
export function scanWalked<S extends Summary>(
  file: OpenFile,
  scanner: Scanner<S>,
  scan: (needsEncoding: () => boolean) => S,
): S {
  let matters: boolean | undefined;
  const needsEncoding = () => matters ??= encodingMatters(file, scanner);
  const summary = scan(needsEncoding);
  summary.usedFallback &&= needsEncoding();
  return summary;
}

export function isCompressed(file: OpenFile): boolean {
  return !!compressionOf(headOf(file, 16), true);
}
