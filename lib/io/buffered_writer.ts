import { KIB, utf8 } from "./bytes.ts";
import { whenReady } from "./source.ts";

/** Anything that writes like `Deno.FsFile` or `Deno.stdout`. */
export interface WriterSync {
  /** Writes some of `bytes`, and gives how many. */
  writeSync(bytes: Uint8Array): number;
  /** Waits until the data is on the disk, where there is one. */
  syncSync?(): void;
}

/** Options for {@linkcode BufferedWriter}. */
export interface BufferedWriterOptions {
  /**
   * How many bytes are gathered for one write.
   * @default {65536}
   */
  bufferSize?: number;
}

const encoder = new TextEncoder();

export function writeAll(target: WriterSync, bytes: Uint8Array): void {
  for (let rest = bytes; rest.length > 0;) rest = rest.subarray(writeSome(target, rest));
}

function writeSome(target: WriterSync, bytes: Uint8Array): number {
  const count = whenReady(() => target.writeSync(bytes));
  if (count === 0) throw new Deno.errors.WriteZero("The output takes no more bytes");
  return count;
}

/**
 * Gathers small writes, and sees every byte through even where the target takes only part of a write. `using`
 * flushes it; the target stays yours to close.
 *
 * @example
 * ```ts
 * import { BufferedWriter } from "@byteline/byteline";
 * import { assertEquals } from "@std/assert";
 *
 * const path = Deno.makeTempFileSync();
 * {
 *   using file = Deno.openSync(path, { write: true });
 *   using writer = new BufferedWriter(file);
 *   writer.write("café");
 *   writer.writeByte(0x0a);
 * }
 * assertEquals(Deno.readTextFileSync(path), "café\n");
 * Deno.removeSync(path);
 * ```
 */
export class BufferedWriter implements Disposable {
  readonly #target: WriterSync;
  readonly #buffer: Uint8Array;
  #length = 0;

  /** Writes to an open file, stdout or any other target. */
  constructor(target: WriterSync, { bufferSize = 64 * KIB }: BufferedWriterOptions = {}) {
    if (!(bufferSize >= 1)) throw new RangeError(`${bufferSize} is not a buffer size`);
    this.#target = target;
    this.#buffer = new Uint8Array(bufferSize);
  }

  /** Writes text as UTF-8, or the bytes from `start` to before `end`. */
  write(data: string): void;
  /** Writes the bytes from `start` to before `end`: by default, all. */
  write(data: Uint8Array, start?: number, end?: number): void;
  write(data: string | Uint8Array, start = 0, end = data.length): void {
    if (typeof data === "string") return this.#writeText(data);
    const buffer = this.#buffer;
    const count = end - start;
    if (count > buffer.length - this.#length) this.flush();
    if (count >= buffer.length) return writeAll(this.#target, data.subarray(start, end));
    // A loop beats making a view for a few bytes.
    if (count > 40) buffer.set(data.subarray(start, end), this.#length);
    else for (let from = start, to = this.#length; from < end;) buffer[to++] = data[from++];
    this.#length += count;
  }

  /** Writes one byte. */
  writeByte(byte: number): void {
    if (this.#length === this.#buffer.length) this.flush();
    this.#buffer[this.#length++] = byte;
  }

  /** Hands all that was written to the target. After a failure, the bytes that it did not take are kept. */
  flush(): void {
    let written = 0;
    try {
      while (written < this.#length) {
        written += writeSome(this.#target, this.#buffer.subarray(written, this.#length));
      }
    } finally {
      this.#buffer.copyWithin(0, written, this.#length);
      this.#length -= written;
    }
  }

  /** Flushes, and waits until a file's data is on the disk. */
  sync(): void {
    this.flush();
    this.#target.syncSync?.();
  }

  /** Flushes at the end of a `using` scope. */
  [Symbol.dispose](): void {
    this.flush();
  }

  #writeText(text: string): void {
    const buffer = this.#buffer;
    if (text.length * 3 > buffer.length - this.#length) return this.write(utf8(text));
    let index = 0;
    if (text.length <= 64) {
      let length = this.#length;
      for (let code; index < text.length && (code = text.charCodeAt(index)) < 0x80; index++) {
        buffer[length++] = code;
      }
      this.#length = length;
      if (index === text.length) return;
    }
    this.#length += encoder.encodeInto(text.slice(index), buffer.subarray(this.#length)).written;
  }
}
