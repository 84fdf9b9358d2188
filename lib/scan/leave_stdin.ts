// Leaves a stdin that is a file just after the last match of -m, for the program that reads on.
import { KIB } from "../base/bytes.ts";
import { hasLibc, whyNoLibc } from "../os/libc.ts";
import { unreadStdin } from "../os/standard_streams.ts";
import type { Input } from "../read/input.ts";
import type { ReaderSync } from "../read/sources/readers.ts";

/** Without the C library nothing can be given back, so this much is read a byte at a time. */
const EXACT_READING = 64 * KIB;

/** A reader of that stdin which takes no more than can be given back. */
export function sparingly(input: Input): ReaderSync {
  const isExact = () => !hasLibc() && !input.isCompressed && input.bytesRead < EXACT_READING;
  return { readSync: (buffer) => input.readSync(isExact() ? buffer.subarray(0, 1) : buffer) };
}

export function leaveAt(input: Input, offset = Infinity): void {
  const surplus = input.isCompressed ? 0 : input.bytesRead - offset;
  if (surplus > 0 && !unreadStdin(surplus)) {
    input.notes.say(`it was read past the last match, and could not be moved back: ${whyNoLibc()}`);
  }
}
