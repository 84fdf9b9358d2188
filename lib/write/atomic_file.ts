// The public writer of whole files.
import { toPath } from "../os/paths.ts";
import { BufferedWriter } from "./buffered_writer.ts";
import { StagedFile } from "./staged_file.ts";

/** Options for {@linkcode AtomicFile}. */
export interface AtomicFileOptions {
  /**
   * Creates the file only if nothing has its name, and throws `Deno.errors.AlreadyExists` otherwise. Of several
   * processes that race, exactly one succeeds.
   * @default {false}
   */
  createNew?: boolean;
  /** The permission bits. By default a replaced file keeps its own. */
  mode?: number;
  /** Called where the new file lacks something that the replaced one had, such as its group or its hard links. */
  onWarning?: (message: string) => void;
}

/**
 * A {@linkcode BufferedWriter} whose file appears whole or not at all. Until `commit()` the old content stays;
 * leaving the `using` scope without it discards the new. A replaced file keeps its mode and owner and,
 * where FFI is granted, its ACL and extended attributes. A symlink is written through.
 *
 * @example
 * ```ts
 * import { AtomicFile } from "@byteline/byteline";
 * import { assertEquals, assertThrows } from "@std/assert";
 *
 * const path = Deno.makeTempFileSync();
 * using file = new AtomicFile(path);
 * file.write("new\n");
 * assertEquals(Deno.readTextFileSync(path), "");
 * file.commit();
 * assertEquals(Deno.readTextFileSync(path), "new\n");
 *
 * assertThrows(() => new AtomicFile(path, { createNew: true }), Deno.errors.AlreadyExists);
 * Deno.removeSync(path);
 * ```
 */
export class AtomicFile extends BufferedWriter {
  readonly #staged: StagedFile;
  #file?: Deno.FsFile;

  /** Starts a temporary file beside `path`. */
  constructor(path: string | URL, { createNew = false, mode, onWarning }: AtomicFileOptions = {}) {
    const staged = new StagedFile(toPath(path), { overwrite: !createNew, mode, onWarning });
    const file = Deno.openSync(staged.temporaryPath, { write: true });
    super(file);
    this.#staged = staged;
    this.#file = file;
  }

  /** Syncs the content to the disk and puts the file in place. */
  commit(): void {
    try {
      this.sync();
      this.#close();
      this.#staged.commit();
    } finally {
      this.discard();
    }
  }

  /** Drops what was written, unless it has been committed. */
  discard(): void {
    this.#close();
    this.#staged[Symbol.dispose]();
  }

  /** Discards at the end of a `using` scope. */
  override [Symbol.dispose](): void {
    this.discard();
  }

  #close(): void {
    this.#file?.close();
    this.#file = undefined;
  }
}
