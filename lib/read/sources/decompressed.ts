// Reads through gzip and zstd.
import { KIB } from "../../base/bytes.ts";
import { ArchiveError, type Compression, compressionOf, Decompressor } from "../../encoding/compression.ts";
import { ReadBuffer } from "./read_buffer.ts";
import { type Reader, type ReaderSync, readFull, type Seekable } from "./readers.ts";

/** The compression of a regular file, which stays at its position. */
export function compressionOfFile(file: Seekable): Compression | null {
  const position = file.seekSync(0, Deno.SeekMode.Current);
  const head = readFull(file, new Uint8Array(16));
  file.seekSync(position, Deno.SeekMode.Start);
  return compressionOf(head, true)!;
}

/** The first read of a file holds all of the head by which grep tells that it is binary, in UTF-16 too. */
const READ_SIZE = 256 * KIB;

/** The content of a source that may be compressed. Anything else passes as it is. */
export class Decompressed implements ReaderSync, Reader {
  readonly #source: Partial<ReaderSync & Reader>;
  readonly #passesArchives: boolean;
  readonly #input = new ReadBuffer({ readSize: READ_SIZE });
  /** Null for data that passes. */
  #decompressor?: Decompressor | null;
  #isDone = false;

  /** With `passesArchives`, a format that is not read passes too, instead of being an error. */
  constructor(source: ReaderSync | Reader, { passesArchives = false } = {}) {
    this.#source = source;
    this.#passesArchives = passesArchives;
  }

  /** Known after the first read. */
  get isCompressed(): boolean {
    return !!this.#decompressor;
  }

  readSync(buffer: Uint8Array): number | null {
    while (!this.#isPassing) {
      const count = this.#give(buffer);
      if (count !== undefined) return count;
      this.#input.commit(this.#source.readSync!(this.#space(buffer)));
    }
    return this.#source.readSync!(buffer);
  }

  async read(buffer: Uint8Array): Promise<number | null> {
    while (!this.#isPassing) {
      const count = this.#give(buffer);
      if (count !== undefined) return count;
      this.#input.commit(await this.#source.read!(this.#space(buffer)));
    }
    return this.#source.read!(buffer);
  }

  get #isPassing(): boolean {
    return this.#decompressor === null && this.#input.length === 0 && !this.#input.atEnd;
  }

  /** Data that may yet pass is read no further ahead than the caller asked. */
  #space(buffer: Uint8Array): Uint8Array {
    return this.#input.space().subarray(0, this.#decompressor ? undefined : buffer.length);
  }

  /** Undefined where more input is needed. */
  #give(buffer: Uint8Array): number | null | undefined {
    const input = this.#input;
    if (this.#decompressor === undefined && !this.#identify()) return undefined;
    if (!this.#decompressor) {
      const bytes = input.pending.subarray(0, buffer.length);
      buffer.set(bytes);
      input.start += bytes.length;
      return bytes.length || null;
    }
    while (!this.#isDone) {
      const { taken, given } = this.#decompressor.step(input.pending, buffer);
      input.start += taken;
      if (given > 0) return given;
      if (taken > 0) continue;
      if (!input.atEnd) return undefined;
      this.#isDone = true;
      this.#decompressor.end();
    }
    return null;
  }

  #identify(): boolean {
    const { pending, atEnd } = this.#input;
    const compression = compressionOf(pending, atEnd);
    if (compression === undefined) return false;
    if (compression?.opener && !this.#passesArchives) throw new ArchiveError(compression, pending);
    this.#decompressor = compression && !compression.opener ? new Decompressor(compression.name) : null;
    return true;
  }
}
