// A place in a file that also knows the file. docs/formats.md describes its text.
import { concatBytes, KIB, NO_BYTES } from "../../base/bytes.ts";
import { attempt, CheckpointError, isA, placed } from "../../base/errors.ts";
import { readAt, type Seekable } from "../sources/readers.ts";

/** A file that was truncated and has grown again keeps its inode, and is told by this many of its first bytes. */
const HEAD_LENGTH = 4 * KIB;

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

/** What tells one file from another. It holds the head as it was read, since the file may be rewritten at any time. */
export class Fingerprint {
  readonly #stat: Deno.FileInfo;
  #head = NO_BYTES;
  #fullHash?: number;

  /** `origin` is where the reading begins. */
  constructor(file: Seekable, stat: Deno.FileInfo, origin: number) {
    this.#stat = stat;
    if (origin === 0) return;
    const current = file.seekSync(0, Deno.SeekMode.Current);
    this.#head = readAt(file, 0, new Uint8Array(Math.min(origin, HEAD_LENGTH)));
    file.seekSync(current, Deno.SeekMode.Start);
  }

  /** Sees each read from the origin on. */
  record(bytes: Uint8Array): void {
    const missing = HEAD_LENGTH - this.#head.length;
    if (missing > 0) this.#head = concatBytes([this.#head, bytes.slice(0, missing)]);
  }

  checkpointAt(place: Place): string {
    return JSON.stringify(this.#at(place));
  }

  /** Fails unless this is the checkpoint's file. Logs often begin alike, so the same text alone proves nothing. */
  confirm(checkpoint: string): void {
    const saved = parseCheckpoint(checkpoint);
    const { offset, line } = saved;
    const now = this.#at(saved);
    const isSameFile = now.inode === saved.inode && now.created === saved.created;
    const isSameText = now.head === saved.head && this.#stat.size >= offset;
    if (isSameFile && isSameText) return;
    const where = `after line ${line} (byte ${offset})`;
    const hint = isSameText && offset > 0
      ? `. If this is a copy of it, \`start: ${offset}\` goes on here`
      : "";
    const message = isSameFile
      ? `The file has been truncated or rewritten since the checkpoint, and any lines that it had ${where} are gone`
      : `This is not the checkpoint's file, which may have been rotated: any lines of it ${where} are unread${hint}`;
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
