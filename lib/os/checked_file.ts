// A file that is written through Deno, which drops the error of `close`. That is where NFS and quotas report a loss.
import type { FileStat } from "./descriptor.ts";
import { isUnsupported } from "./error_codes.ts";

/** Waits until a file's data is on the disk, unless its file system has no way to ask for that, as some SMB shares. */
export function syncIfOffered(file: { syncSync(): void }): void {
  try {
    file.syncSync();
  } catch (error) {
    if (!isUnsupported(error)) throw error;
  }
}

export function notStoredError(): Error {
  return new Error("not all that was written to it was stored; the disk may be full, or a quota used up");
}

/** Some file systems misreport a size, so a read has the last word. */
function hasLength(path: string, length: number): boolean {
  if (length === 0 || Deno.statSync(path).size === length) return true;
  using file = Deno.openSync(path);
  file.seekSync(length - 1, Deno.SeekMode.Start);
  return file.readSync(new Uint8Array(2)) === 1;
}

/** Its `close` fails unless it has been synced, or then has the length that was written. Disposing checks nothing. */
export class CheckedFile implements Disposable {
  readonly #path: string;
  readonly #file: Deno.FsFile;
  /** Undefined once it may have holes, in which a loss would not change the length. */
  #length?: number;
  #isSynced = false;

  /** `mode` is for a new file. Without one, it appends to a file that exists. */
  constructor(path: string, mode?: number) {
    this.#path = path;
    this.#length = mode === undefined ? Deno.statSync(path).size : 0;
    this.#file = Deno.openSync(
      path,
      mode === undefined ? { append: true } : { write: true, createNew: true, mode },
    );
  }

  readSync(buffer: Uint8Array): number | null {
    return this.#file.readSync(buffer);
  }

  writeSync(bytes: Uint8Array): number {
    const count = this.#file.writeSync(bytes);
    if (this.#length !== undefined) this.#length += count;
    this.#isSynced = false;
    return count;
  }

  seekSync(offset: number, whence: Deno.SeekMode): number {
    this.#length = undefined;
    return this.#file.seekSync(offset, whence);
  }

  truncateSync(length: number): void {
    this.#length = undefined;
    this.#file.truncateSync(length);
  }

  statSync(): FileStat {
    return this.#file.statSync();
  }

  syncSync(): void {
    this.#file.syncSync();
    this.#isSynced = true;
  }

  close(): void {
    {
      using _closing = this.#file;
      if (!this.#isSynced && this.#length === undefined) syncIfOffered(this);
    }
    if (!this.#isSynced && !hasLength(this.#path, this.#length ?? 0)) throw notStoredError();
  }

  [Symbol.dispose](): void {
    this.#file[Symbol.dispose]();
  }
}
