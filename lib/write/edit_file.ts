// The one way in which a file is edited: lock, write aside, sync, check, close, rename, sync the folder.
import { KIB } from "../base/bytes.ts";
import { causeOf } from "../base/errors.ts";
import { yieldIfDue, yieldToSignals } from "../os/event_loop.ts";
import type { OpenFile } from "../os/files.ts";
import { exactPath, isWindows } from "../os/paths.ts";
import { trueSize } from "../read/sources/file_format.ts";
import {
  chunksOf,
  limited,
  readAt,
  type Reader,
  type ReaderSync,
  readFull,
  type Seekable,
} from "../read/sources/readers.ts";
import { writeAll, type WriterSync } from "./buffered_writer.ts";
import { linkTarget } from "./destination.ts";
import { isAt, openLocked } from "./locked_file.ts";
import { type CommitOptions, StagedFile } from "./staged_file.ts";

/** The file as it was when the lock was taken. */
export interface Original {
  size: number;
  /** Reads it from the start. Several readers can be open at once. */
  open(): Reader & ReaderSync;
}

export interface EditOptions {
  /** A missing file is edited as an empty one. */
  create?: boolean;
  onWait?(): void;
  onWarning?(message: string): void;
}

/** Writes the new content. It is called again where another program created the file first. */
export type Producer = (original: Original, target: WriterSync) => unknown;

/** Replaces a file with what `produce` writes. A file that needs no change is not touched. */
export async function editFile(path: string, options: EditOptions, produce: Producer): Promise<void> {
  while (true) {
    using file = await openLocked(exactPath(path), options.onWait);
    if (file) return await replace(path, file, options, produce);
    if (!options.create) throw new Deno.errors.NotFound("No such file or directory");
    try {
      using revision = new Revision(linkTarget(path), NOTHING, false);
      await produce(NOTHING, revision);
      return revision.commit();
    } catch (error) {
      if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
    }
  }
}

/** `handleFor` gives each reader its handle, which it may share with others. */
function originalOf(size: number, handleFor?: () => Seekable): Original {
  function open(): Reader & ReaderSync {
    const file = handleFor?.();
    let position = 0;
    function readSync(buffer: Uint8Array): number | null {
      const count = file ? readAt(file, position, buffer).length : 0;
      position += count;
      return count || null;
    }
    return { readSync, read: (buffer) => yieldIfDue().then(() => readSync(buffer)) };
  }
  return { size, open };
}

const NOTHING = originalOf(0);

function hasSameContent(a: Deno.FileInfo, b: Deno.FileInfo): boolean {
  return a.size === b.size && a.mtime?.getTime() === b.mtime?.getTime();
}

async function replace(
  path: string,
  file: Deno.FsFile,
  options: EditOptions,
  produce: Producer,
): Promise<void> {
  const began = performance.now();
  const before = file.statSync();
  using handles = new DisposableStack();
  // Windows lets no other handle read what is locked. A FAT driver under FUSE gives zeros to one that goes back.
  const handleFor = () => isWindows() ? file : handles.use(Deno.openSync(path));
  const original = originalOf(trueSize(handleFor(), before.size), handleFor);
  using revision = new Revision(path, original, true);
  await produce(original, revision);
  if (!revision.differs()) return;
  revision.close();
  // A signal that came during the sync can still stop the edit.
  await yieldToSignals(began);
  function lastCheck(): void {
    if (!isAt(path, before) || !hasSameContent(file.statSync(), before)) {
      throw new Error("another program changed the file in the meantime, so it is left as it is");
    }
    // Windows does not rename over an open file. Elsewhere the lock is held until the new file is in place.
    if (isWindows()) file.close();
  }
  revision.commit({ lastCheck, onWarning: options.onWarning });
  // Through FUSE, an open file may follow its name, and so show the new content.
  if (!isWindows() && ![before.size, original.size, revision.size].includes(file.statSync().size)) {
    throw new Error("another program wrote to the file just as it was replaced, and that write is lost");
  }
}

/** The new content. While it is the same as the old, it is only compared. */
class Revision implements WriterSync, Disposable {
  size = 0;
  readonly #path: string;
  readonly #original: Original;
  readonly #overwrites: boolean;
  readonly #old: ReaderSync;
  readonly #buffer = new Uint8Array(64 * KIB);
  #staged?: StagedFile;
  #file?: OpenFile;

  constructor(path: string, original: Original, overwrites: boolean) {
    this.#path = path;
    this.#original = original;
    this.#overwrites = overwrites;
    this.#old = original.open();
  }

  differs(): boolean {
    // The old content ends where a read ends, whatever its size seems to be.
    return !!this.#file || this.#old.readSync(this.#buffer) !== null;
  }

  writeSync(bytes: Uint8Array): number {
    const count = this.#file?.writeSync(bytes) ?? this.#compareOnce(bytes);
    this.size += count;
    return count;
  }

  close(): void {
    if (!this.#file) this.#diverge();
    this.#staged!.close({ sync: true });
  }

  commit(options?: CommitOptions): void {
    this.close();
    this.#staged!.commit(options);
  }

  [Symbol.dispose](): void {
    this.#staged?.[Symbol.dispose]();
  }

  /** A writer repeats a write that would block, which here would skip some of the old content. */
  #compareOnce(bytes: Uint8Array): number {
    try {
      return this.#compare(bytes);
    } catch (cause) {
      throw cause instanceof Deno.errors.WouldBlock ? new Error(causeOf(cause), { cause }) : cause;
    }
  }

  #compare(bytes: Uint8Array): number {
    const wanted = Math.min(bytes.length, this.#buffer.length);
    const old = readFull(this.#old, this.#buffer.subarray(0, wanted));
    let count = 0;
    while (count < old.length && old[count] === bytes[count]) count++;
    if (count < wanted) return this.#diverge().writeSync(bytes);
    return count;
  }

  #diverge(): OpenFile {
    this.#staged = StagedFile.forOutput(this.#path, this.#overwrites);
    this.#file = this.#staged.create();
    for (const chunk of chunksOf(limited(this.#original.open(), this.size), this.#buffer)) {
      writeAll(this.#file, chunk);
    }
    return this.#file;
  }
}
