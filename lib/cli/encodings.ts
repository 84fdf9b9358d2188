// Guesses a file's encoding, and tells the user once what it is read as.
import { EncodingError } from "../base/errors.ts";
import type { Guess } from "../encoding/guess.ts";
import { loadNow } from "../os/side_modules.ts";
import { warn } from "./output.ts";

let guesser: typeof import("../encoding/guess.ts") | undefined;

export function guess(sample: Uint8Array): Guess {
  guesser ??= loadNow("encoding", "guess");
  return guesser?.guessEncoding(sample) ?? { candidates: [] };
}

const noted = new Set<string>();

function noteOnce(label: string, message: string): void {
  if (noted.has(label)) return;
  noted.add(label);
  warn(`${label}: ${message}`);
}

/** Says, once for a file, that it is not UTF-8. */
export function noteFallback(label: string, encoding = "windows-1252"): void {
  const reason = encoding === "iso-2022-jp" ? "has escape sequences" : "not valid UTF-8";
  noteOnce(label, `${reason}, read as ${encoding.replace(/^w/, "W")}; --encoding names another`);
}

export function doubtError(found: Guess): Error {
  return new EncodingError(
    found.unreadable ? describeUnreadable(found.unreadable) : `${describeDoubt(found)}; --encoding names it`,
  );
}

function describeUnreadable(encoding: string): string {
  return `it seems to be ${encoding}, which cannot be read; convert it with iconv, or name another with --encoding`;
}

function describeDoubt({ candidates }: Guess): string {
  const list = candidates.length > 0 ? ` (it may be ${candidates.join(", ")})` : "";
  return `not valid UTF-8, and its encoding is unclear${list}`;
}

export interface DetectorOptions {
  /** An unclear encoding is an error. */
  isStrict?: boolean;
}

/** The readers' `detectEncoding` for a file. */
export function detectorFor(
  label: string,
  { isStrict }: DetectorOptions = {},
): (sample: Uint8Array) => string | undefined {
  return (sample) => {
    const found = guess(sample);
    if (isStrict && !found.encoding) throw doubtError(found);
    if (found.encoding === "windows-1252") return found.encoding;
    // Its first lines may have passed for Western.
    noted.delete(label);
    if (found.encoding) noteFallback(label, found.encoding);
    else if (found.unreadable) noteOnce(label, describeUnreadable(found.unreadable));
    else noteOnce(label, `${describeDoubt(found)}; read as Windows-1252 until --encoding names it`);
    return found.encoding;
  };
}
