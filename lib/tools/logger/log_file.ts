// Appends to a log, and rotates it.
import { isSameFile, removeQuietly, statIfExists } from "../../os/file_identity.ts";
import { files } from "../../os/files.ts";
import { IS_WINDOWS } from "../../os/paths.ts";
import { type Access, applyAccess, readAccess } from "../../write/access.ts";
import { writeAll } from "../../write/buffered_writer.ts";
import { releaseLock, takeLock } from "../../write/locked_file.ts";
import { linkTarget } from "../../write/staged_file.ts";
import { temporaryBeside } from "../../write/temporary.ts";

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

/** How many of some lines' first bytes to write into `room` bytes: whole lines, and one at least if `isEmpty`. */
export type Fit = (room: number, isEmpty: boolean) => number;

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

  constructor(path: string, options: LogOptions) {
    this.#path = path;
    this.#options = options;
    this.#open();
  }

  /** Appends as many of the lines as `fit` says, and gives their length. A failure leaves none of them behind. */
  async append(lines: Uint8Array, fit: Fit): Promise<number> {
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
          const length = now.size + lines.length <= maxSize
            ? lines.length
            : fit(Math.max(0, maxSize - now.size), now.size === 0);
          if (length > 0) return appendWhole(this.#path, file, lines.subarray(0, length));
          this.#rotate(now);
        }
      } finally {
        releaseLock(file);
      }
      this.close();
    }
  }

  /** The next append opens the file again. */
  close(): void {
    this.#file?.close();
    this.#file = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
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
        return Deno.openSync(this.#path, { append: true, read: IS_WINDOWS, create: !this.#access });
      } catch (error) {
        if (!this.#access || !(error instanceof Deno.errors.NotFound)) throw error;
        this.#createLike(this.#access);
      }
    }
  }

  /** Nobody can open the new log before it has its access. */
  #createLike(access: Access): void {
    const path = linkTarget(this.#path);
    const temporary = temporaryBeside(path);
    Deno.openSync(temporary, { write: true, createNew: true, mode: 0o600 }).close();
    try {
      const loss = applyAccess(temporary, access);
      files().renameToFree(temporary, path);
      if (loss) this.#options.onWarning(loss);
    } catch (error) {
      removeQuietly(temporary);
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

function appendWhole(path: string, file: Deno.FsFile, lines: Uint8Array): number {
  let written = 0;
  try {
    while (written < lines.length) written += file.writeSync(lines.subarray(written));
    return written;
  } catch (error) {
    // The lock is still ours, so the torn line is the end of the file.
    if (written === 0) throw error;
    const size = Math.max(0, file.statSync().size - written);
    // Nor does Windows shorten it through that handle.
    if (IS_WINDOWS) Deno.truncateSync(path, size);
    else file.truncateSync(size);
    throw error;
  }
}
