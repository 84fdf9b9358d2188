// Holds output until it can be written.
import { KIB, MIB } from "../base/bytes.ts";
import { onFile } from "../base/errors.ts";
import { chunksOf } from "../read/sources/readers.ts";
import { writeAll } from "./buffered_writer.ts";
import { openSpool, rewindSpool } from "./temporary.ts";

const MEMORY_LIMIT = 16 * MIB;

/** Holds any number of bytes: a few in memory, and more in a temporary file. */
export class Spool implements Disposable {
  length = 0;
  readonly #folder?: string;
  #memory = new Uint8Array(64 * KIB);
  #file?: Deno.FsFile;

  /** The file goes into `folder`, or the system's place for such files. */
  constructor(folder?: string) {
    this.#folder = folder;
  }

  writeSync(bytes: Uint8Array): number {
    const length = this.length + bytes.length;
    if (length > MEMORY_LIMIT) onFile("temporary file", () => this.#spill(bytes));
    else {
      if (length > this.#memory.length) {
        this.#memory = new Uint8Array(this.#memory.buffer.transfer(MEMORY_LIMIT));
      }
      this.#memory.set(bytes, this.length);
    }
    this.length = length;
    return bytes.length;
  }

  /** All that it holds, each piece valid until the next. */
  *chunks(): Generator<Uint8Array> {
    if (this.#file) {
      onFile("temporary file", () => rewindSpool(this.#file!, this.length));
      yield* chunksOf(this.#file, this.#memory.subarray(0, MIB));
    } else if (this.length > 0) yield this.#memory.subarray(0, this.length);
  }

  /** {@linkcode chunks}, after which it is empty. */
  *drain(): Generator<Uint8Array> {
    yield* this.chunks();
    this[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    this.#file?.close();
    this.#file = undefined;
    this.length = 0;
  }

  #spill(bytes: Uint8Array): void {
    if (!this.#file) {
      this.#file = openSpool(this.#folder);
      writeAll(this.#file, this.#memory.subarray(0, this.length));
    }
    writeAll(this.#file, bytes);
  }
}
