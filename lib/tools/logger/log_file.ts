// Appends to a log, and rotates it.
import { areEqual, concatBytes, LF, NO_BYTES } from "../../base/bytes.ts";
import { causeOf } from "../../base/errors.ts";
import { syncIfOffered } from "../../os/checked_file.ts";
import { isSameFile, statIfExists } from "../../os/file_identity.ts";
import { isWindows } from "../../os/paths.ts";
import { trueSize } from "../../read/sources/file_format.ts";
import { readAt } from "../../read/sources/readers.ts";
import { type Access, applyAccess, readAccess } from "../../write/access.ts";
import { writeAll } from "../../write/buffered_writer.ts";
import { linkTarget } from "../../write/destination.ts";
import { releaseLock, takeLock } from "../../write/locked_file.ts";
import { StagedFile } from "../../write/staged_file.ts";

export interface LogOptions {
  /** The log is rotated before it would pass this size. */
  maxSize?: number;
  /** How many rotated files are kept, as NAME.1 and up. */
  keep: number;
  /** Hears of what the last file had, and its successor lacks. */
  onWarning(message: string): void;
  /** Another program has held the lock for a while. */
  onWait(): void;
}

/** Whole lines, in whatever encoding. */
export interface Lines {
  bytes: Uint8Array;
  /** What ends a line. */
  ending: Uint8Array;
  /** How many of the first bytes to write into `room` bytes: whole lines, and one at least if `isEmpty`. */
  fit(room: number, isEmpty: boolean): number;
}

/** Lines that the log had taken were not stored, so trying again cannot help. */
export class LostLinesError extends Error {}

/**
 * A log that other programs may rename, delete, truncate and write to. Each append takes the file's lock, makes
 * sure that the name still leads to it, and is one write at its end.
 */
export class LogFile implements Disposable {
  readonly #path: string;
  readonly #options: LogOptions;
  #file?: Deno.FsFile;
  #opened?: Deno.FileInfo;
  /** Of the last file that had the name. Its successor gets the same. */
  #access?: Access;
  /** The file's size after our last write, which ended a line. */
  #endedAt?: number;

  constructor(path: string, options: LogOptions) {
    this.#path = path;
    this.#options = options;
    this.#open();
  }

  /** Appends as many of the lines as `fit` says, and gives their length. A failure leaves none of them behind. */
  async append({ bytes: lines, ending, fit }: Lines): Promise<number> {
    while (true) {
      const file = this.#file ?? this.#open();
      const opened = this.#opened!;
      if (!opened.isFile) {
        writeAll(file, lines);
        return lines.length;
      }
      await takeLock(file, this.#options.onWait);
      try {
        const now = statIfExists(this.#path);
        if (now && (!now.ino || isSameFile(now, opened))) {
          const { maxSize = Infinity } = this.#options;
          const { size, lead } = this.#endedAt === now.size
            ? { size: now.size, lead: NO_BYTES }
            : endOf(this.#path, now.size, ending);
          const room = Math.max(0, maxSize - size - lead.length);
          const length = lines.length <= room ? lines.length : fit(room, size === 0);
          if (length > 0) {
            const taken = lines.subarray(0, length);
            appendWhole(this.#path, file, lead.length > 0 ? concatBytes([lead, taken]) : taken);
            this.#endedAt = size + lead.length + length;
            return length;
          }
          this.#rotate(now);
        }
      } finally {
        if (!releaseLock(file)) this.close();
      }
      this.close();
    }
  }

  /** Fails unless all lines are stored, which only a sync tells. The next append opens the file again. */
  close(): void {
    using file = this.#file;
    const hasWritten = this.#endedAt !== undefined;
    this.#file = this.#endedAt = undefined;
    try {
      if (file && hasWritten) syncIfOffered(file);
    } catch (cause) {
      throw new LostLinesError(`${causeOf(cause)}; some lines were not stored`);
    }
  }

  [Symbol.dispose](): void {
    this.#file?.close();
  }

  #open(): Deno.FsFile {
    this.#file = this.#openOrCreate();
    this.#opened = this.#file.statSync();
    try {
      if (this.#opened.isFile) this.#access = readAccess(linkTarget(this.#path), this.#opened);
    } catch (error) {
      // Another logger has rotated it already, and makes its successor.
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
    return this.#file;
  }

  #openOrCreate(): Deno.FsFile {
    while (true) {
      try {
        // Windows does not lock a file that is open for appending alone.
        return Deno.openSync(this.#path, { append: true, read: isWindows(), create: !this.#access });
      } catch (error) {
        if (!this.#access || !(error instanceof Deno.errors.NotFound)) throw error;
        this.#createLike(this.#access);
      }
    }
  }

  /** Nobody can open the new log before it has its access. */
  #createLike(access: Access): void {
    using staged = new StagedFile(linkTarget(this.#path));
    staged.create(0o600);
    try {
      for (const loss of staged.place(applyAccess(staged.temporaryPath, access))) {
        this.#options.onWarning(loss);
      }
    } catch (error) {
      // Another logger was first.
      if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
    }
  }

  #rotate(current: Deno.FileInfo): void {
    const path = Deno.realPathSync(this.#path);
    const numbered = (number: number) => number === 0 ? path : `${path}.${number}`;
    this.#access = readAccess(path, current);
    if (this.#options.keep === 0) return Deno.removeSync(path);
    let free = 1;
    while (free < this.#options.keep && statIfExists(numbered(free))) free++;
    for (let number = free; number > 0; number--) Deno.renameSync(numbered(number - 1), numbered(number));
  }
}

/** Where the log ends, and what has to come first if another program left its last line unfinished. */
function endOf(path: string, reportedSize: number, ending: Uint8Array): { size: number; lead: Uint8Array } {
  try {
    using log = Deno.openSync(path);
    const size = trueSize(log, reportedSize);
    const last = size < ending.length
      ? ending
      : readAt(log, size - ending.length, new Uint8Array(ending.length));
    return {
      size,
      lead: last.length === 0 || last.at(-1) === LF || areEqual(last, ending) ? NO_BYTES : ending,
    };
  } catch (error) {
    // A log may take lines without showing them.
    if (error instanceof Deno.errors.PermissionDenied) return { size: reportedSize, lead: NO_BYTES };
    throw error;
  }
}

function appendWhole(path: string, file: Deno.FsFile, lines: Uint8Array): void {
  let written = 0;
  try {
    while (written < lines.length) written += file.writeSync(lines.subarray(written));
  } catch (error) {
    // The lock is still ours, so the torn line is the end of the file.
    if (written === 0) throw error;
    const size = Math.max(0, file.statSync().size - written);
    // Nor does Windows shorten it through that handle.
    if (isWindows()) Deno.truncateSync(path, size);
    else file.truncateSync(size);
    throw error;
  }
}
