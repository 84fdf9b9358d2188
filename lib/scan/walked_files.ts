// What is asked of a file that a walk has found: most such files are not what is looked for.
import { KIB, MIB } from "../base/bytes.ts";
import { compressionOf } from "../encoding/compression.ts";
import { hasManyControls } from "../encoding/controls.ts";
import type { OpenFile } from "../os/files.ts";
import { peekAt } from "../read/sources/readers.ts";
import type { Scanner, Summary } from "./scanner.ts";

/** A file whose first bytes have a NUL and many controls is data, and not text with some padding. */
const HEAD = KIB;
/** Beyond this, a guess costs less than a look at all of the file. */
const LARGEST_LOOK = 4 * MIB;

/** Whether a guess at the file's encoding could change what a scanner gives. */
function encodingMatters(
  file: OpenFile,
  { takesNulAsText, dependsOnEncoding }: Pick<Scanner<Summary>, "takesNulAsText" | "dependsOnEncoding">,
): boolean {
  const head = peekAt(file, 0, HEAD);
  if (!takesNulAsText && head.includes(0) && hasManyControls(head)) return false;
  const { size } = file.statSync();
  if (!dependsOnEncoding || size > LARGEST_LOOK) return true;
  const text = peekAt(file, 0, size + 1);
  return text.length !== size || dependsOnEncoding(text);
}

/** The part's `needsEncoding`. Its encoding is guessed, and a guess is told of, only where that matters. */
export function encodingTest<S extends Summary>(file: OpenFile, scanner: Scanner<S>): () => boolean {
  let matters: boolean | undefined;
  return () => matters ??= encodingMatters(file, scanner);
}

export function isCompressed(file: OpenFile): boolean {
  return !!compressionOf(peekAt(file, 0, 16), true);
}
