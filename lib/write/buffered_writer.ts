// Gathers small writes, and sees partial ones through.
import { KIB, MIB, NO_BYTES } from "../base/bytes.ts";
import { checkByte, checkNames, checkOptions } from "../base/checks.ts";
import { encodeLossless } from "../base/lossless.ts";
import { writeStandardSync } from "../os/standard_streams.ts";
import { type Reader, whenReady } from "../read/sources/readers.ts";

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
/** Up to this length, a loop copies ASCII sooner than the encoder is called. */
const SHORT_TEXT = 64;

/** Encodes text into `buffer` at `at`, where there is room for three bytes a character, and gives where it ends. */
export function putText(text: string, buffer: Uint8Array, at: number): number {
  const byLoop = text.length <= SHORT_TEXT ? text.length : 0;
  let index = 0;
  while (index < byLoop && text.charCodeAt(index) < 0x80) buffer[at++] = text.charCodeAt(index++);
  return index === text.length ? at : at + encoder.encodeInto(text.slice(index), buffer.subarray(at)).written;
}

/** A long text in pieces of whole characters, so that its bytes need not all be in memory beside it. */
function* piecesOf(text: string): Generator<string> {
  for (let start = 0; start < text.length;) {
    const end = start + MIB + (text.codePointAt(start + MIB - 1)! > 0xffff ? 1 : 0);
    yield text.slice(start, end);
    start = end;
  }
}

export function writeAll(target: WriterSync, bytes: Uint8Array): void {
  for (let rest = bytes; rest.length > 0;) rest = rest.subarray(writeSome(target, rest));
}

/** Copies the rest of an input, and gives the number of bytes. */
export async function copyAll(reader: Reader, target: WriterSync): Promise<number> {
  const buffer = new Uint8Array(256 * KIB);
  let total = 0;
  while (true) {
    const count = await reader.read(buffer);
    if (count === null) return total;
    writeAll(target, buffer.subarray(0, count));
    total += count;
  }
}

function writeSome(target: WriterSync, bytes: Uint8Array): number {
  const isStandard = typeof Deno === "object" && (target === Deno.stdout || target === Deno.stderr);
  const count = isStandard
    ? writeStandardSync(target === Deno.stdout ? 1 : 2, bytes)
    : whenReady(() => target.writeSync(bytes));
  if (!(Number.isInteger(count) && count >= 0 && count <= bytes.length)) {
    throw new TypeError(`A write gives the number of bytes that it took, not ${count}`);
  }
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
  #buffer: Uint8Array;
  #length = 0;

  /** Writes to an open file, stdout or any other target. */
  constructor(target: WriterSync, options: BufferedWriterOptions = {}) {
    checkOptions(options);
    checkNames(options, ["bufferSize"], ["createNew", "mode", "encoding"]);
    const { bufferSize = 64 * KIB } = options;
    if (!(bufferSize >= 1)) throw new RangeError(`${bufferSize} is not a buffer size`);
    this.#target = target;
    this.#buffer = new Uint8Array(bufferSize);
  }

  /** Writes text as UTF-8. The invalid bytes that `lossless` has read come out as they were. */
  write(data: string): void;
  /** Writes the bytes from `start` to before `end`: by default, all. */
  write(data: Uint8Array, start?: number, end?: number): void;
  write(data: string | Uint8Array, start = 0, end = data.length): void {
    const buffer = this.#buffer;
    if (typeof data === "string") {
      if (start !== 0 || end !== data.length) {
        throw new TypeError("`start` and `end` are for bytes, not for text");
      }
      if (data.length * 3 > buffer.length - this.#length || !data.isWellFormed()) {
        for (const piece of piecesOf(data)) this.write(encodeLossless(piece));
      } else this.#length = putText(data, buffer, this.#length);
      return;
    }
    if (!(data instanceof Uint8Array)) throw new TypeError("What is written is a string or a Uint8Array");
    if (!(start >= 0 && start <= end && end <= data.length)) {
      throw new RangeError(`${start} to ${end} is not within the ${data.length} bytes`);
    }
    if (end - start > buffer.length - this.#length) this.flush();
    if (end - start >= buffer.length) writeAll(this.#target, data.subarray(start, end));
    else {
      buffer.set(data.subarray(start, end), this.#length);
      this.#length += end - start;
    }
  }

  /** Writes one byte. */
  writeByte(byte: number): void {
    checkByte(byte);
    if (this.#length < this.#buffer.length) this.#buffer[this.#length++] = byte;
    else this.write(Uint8Array.of(byte));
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

  /** Flushes at the end of a `using` scope. Nothing would flush a later write, so that goes straight through. */
  [Symbol.dispose](): void {
    this.flush();
    this.#buffer = NO_BYTES;
  }
}
