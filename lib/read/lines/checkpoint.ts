// A place in a file that also knows the file. docs/formats.md describes its text.
import { areEqual, concatBytes, KIB, NO_BYTES } from "../../base/bytes.ts";
import { attempt, CheckpointError, isA, placed } from "../../base/errors.ts";
import { peekAt } from "../sources/readers.ts";

/** A file that was truncated and has grown again keeps its inode, and is told by this many of its first bytes. */
const HEAD_LENGTH = 4 * KIB;
/** During a reading, it is told by this many of the last bytes that were read. */
const TAIL_LENGTH = 256;

export interface Place {
  offset: number;
  /** The number of the line before it. */
  line: number;
}

interface Checkpoint extends Place {
  version: 1;
  /** The device is left out, since its number may change with each boot. */
  inode: number | null;
  /** A deleted file's inode is soon used again. */
  created: number | null;
  /** The hash of the file's head, as far as that is before `offset`. */
  head: number;
}

function parseCheckpoint(text: string): Checkpoint {
  const saved = attempt(() => JSON.parse(text), isA(SyntaxError));
  if (saved?.version > 1) {
    throw new RangeError(`This release reads version 1 of checkpoints, not version ${saved.version}`);
  }
  if (saved?.version === 1 && [saved.offset, saved.line, saved.head].every(Number.isSafeInteger)) {
    return saved;
  }
  throw new RangeError(
    `\`start\` is a checkpoint or a whole number, not ${JSON.stringify(text.slice(0, 200))}`,
  );
}

/** Where the option `start` is. Nothing is known of the lines before a plain offset. */
export function placeOf(start: number | string | undefined): Place | undefined {
  if (start === undefined) return undefined;
  return typeof start === "string" ? parseCheckpoint(start) : { offset: start, line: 0 };
}

/** FNV-1a, in 32 bits. */
function hashOf(bytes: Uint8Array): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash >>> 0;
}

function truncatedError(
  { line, offset }: Place,
  when: string,
  loss = "any lines that it had",
): CheckpointError {
  const message =
    `The file has been truncated or rewritten ${when}, and ${loss} after line ${line} (byte ${offset}) are gone`;
  return placed(new CheckpointError(message), { line, offset });
}

/** What tells one file from another. It holds the head as it was read, since the file may be rewritten at any time. */
export class Fingerprint {
  /** The caller counts on getting each line, so each read is checked. */
  isWatched = false;
  readonly #file: Deno.FsFile;
  readonly #stat: Deno.FileInfo;
  #head = NO_BYTES;
  #fullHash?: number;
  /** The last bytes that were read, and where they end. */
  #tail = NO_BYTES;
  #end: number;
  #largestSize: number;

  /** `origin` is where the reading begins. */
  constructor(file: Deno.FsFile, stat: Deno.FileInfo, origin: number) {
    this.#file = file;
    this.#stat = stat;
    this.#end = origin;
    this.#largestSize = stat.size;
    if (origin > 0) this.#head = peekAt(file, 0, Math.min(origin, HEAD_LENGTH));
  }

  /** Sees each read from the origin on. */
  record(bytes: Uint8Array): void {
    const missing = HEAD_LENGTH - this.#head.length;
    if (missing > 0) this.#head = concatBytes([this.#head, bytes.subarray(0, missing)]);
    this.#tail = bytes.slice(-TAIL_LENGTH);
    this.#end += bytes.length;
    if (this.isWatched) this.#largestSize = Math.max(this.#largestSize, this.#file.statSync().size);
  }

  /** After a read: fails unless that has gone on in the same text. The place is that of the last line given. */
  assertContinued(place: () => Place): void {
    if (!this.isWatched) return;
    const tail = this.#tail;
    if (areEqual(peekAt(this.#file, this.#end - tail.length, tail.length), tail)) return;
    throw truncatedError(place(), "while it was read");
  }

  /** For a file that is known to be truncated: fails if it was seen to hold more than has been read. */
  assertNothingLost(place: () => Place): void {
    const unread = this.#largestSize - this.#end;
    if (this.isWatched && unread > 0) {
      throw truncatedError(place(), "while it was read", `at least ${unread} bytes`);
    }
  }

  checkpointAt(place: Place): string {
    this.isWatched = true;
    return JSON.stringify(this.#at(place));
  }

  /** Fails unless this is the checkpoint's file. Logs often begin alike, so the same text alone proves nothing. */
  confirm(checkpoint: string): void {
    const saved = parseCheckpoint(checkpoint);
    const { offset, line } = saved;
    const now = this.#at(saved);
    const isSameFile = now.inode === saved.inode && now.created === saved.created;
    const isSameText = now.head === saved.head && this.#stat.size >= offset;
    this.isWatched = true;
    if (isSameFile && isSameText) return;
    if (isSameFile) throw truncatedError(saved, "since the checkpoint");
    const hint = isSameText && offset > 0
      ? `. If this is a copy of it, \`start: ${offset}\` goes on here`
      : "";
    const message = "This is not the checkpoint's file, which may have been rotated: " +
      `any lines of it after line ${line} (byte ${offset}) are unread${hint}`;
    throw placed(new CheckpointError(message), { line, offset });
  }

  #at({ offset, line }: Place): Checkpoint {
    const { ino, birthtime } = this.#stat;
    const head = offset < HEAD_LENGTH
      ? hashOf(this.#head.subarray(0, offset))
      : this.#fullHash ??= hashOf(this.#head);
    return { version: 1, offset, line, inode: ino, created: birthtime?.getTime() ?? null, head };
  }
}
