// The public writer of whole files.
import { checkInteger, checkNames, checkOptions } from "../base/checks.ts";
import { encodeLossless } from "../base/lossless.ts";
import { syncIfOffered } from "../os/checked_file.ts";
import { toPath } from "../os/paths.ts";
import { ChunkEncoder } from "../read/sources/source.ts";
import { BufferedWriter, writeAll } from "./buffered_writer.ts";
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
 * leaving the `using` scope without it, or a failed write, discards the new. A replaced file keeps its mode and owner and,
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
  readonly #options: AtomicFileOptions;
  #writable?: WritableStream<Uint8Array | string>;
  #ended?: "committed" | "discarded";

  /** Starts a temporary file beside `path`. */
  constructor(path: string | URL, options: AtomicFileOptions = {}) {
    checkOptions(options, ["createNew"]);
    checkNames(options, ["createNew", "mode", "onWarning"], ["bufferSize", "append", "encoding", "dryRun"]);
    const { createNew = false, mode, onWarning } = options;
    checkInteger("mode", mode, 0);
    const staged = StagedFile.forOutput(toPath(path), !createNew);
    const file = staged.create(mode === undefined ? 0o666 : 0o600);
    super({
      writeSync: (bytes) => {
        this.#orDiscard(() => writeAll(file, bytes));
        return bytes.length;
      },
      syncSync: () => this.#orDiscard(() => syncIfOffered(file)),
    });
    this.#staged = staged;
    this.#options = { mode, onWarning };
  }

  /**
   * The file as a stream of bytes or strings. Closing it commits the file, and aborting it discards the file, so
   * `pipeTo` replaces the old content only if its source ends well.
   */
  get writable(): WritableStream<Uint8Array | string> {
    const encoder = new ChunkEncoder(encodeLossless);
    return this.#writable ??= new WritableStream({
      write: (chunk) => this.#orDiscard(() => this.write(encoder.encode(chunk))),
      close: () => {
        this.write(encoder.flush());
        this.commit();
      },
      abort: () => this.discard(),
    });
  }

  /** Writes text as UTF-8, or the bytes from `start` to before `end`. */
  override write(data: string | Uint8Array, start?: number, end?: number): void {
    this.#assertOpen();
    super.write(data as Uint8Array, start, end);
  }

  /** Writes one byte. */
  override writeByte(byte: number): void {
    this.#assertOpen();
    super.writeByte(byte);
  }

  /** Hands all that was written to the temporary file. */
  override flush(): void {
    if (!this.#ended) super.flush();
  }

  /** Waits until the data is on the disk. */
  override sync(): void {
    this.#assertOpen();
    super.sync();
  }

  /** Syncs the content to the disk and puts the file in place. Nothing can be written after that. */
  commit(): void {
    this.#assertOpen();
    try {
      this.flush();
      this.#staged.commit(this.#options);
      this.#ended = "committed";
    } finally {
      this.discard();
    }
  }

  /** Drops what was written, unless it has been committed. */
  discard(): void {
    this.#ended ??= "discarded";
    this.#staged[Symbol.dispose]();
  }

  /** Discards at the end of a `using` scope. */
  override [Symbol.dispose](): void {
    this.discard();
  }

  /** After a failed write or sync, some of the data is missing, and no later call would tell. */
  #orDiscard(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  #assertOpen(): void {
    if (this.#ended) throw new Deno.errors.BadResource(`The file has been ${this.#ended}`);
  }
}
