// Compresses a part.
import { Buffer } from "node:buffer";
import { constants, crc32, deflateRawSync } from "node:zlib";
import { concatBytes, KIB } from "../base/bytes.ts";
import { writeAll, type WriterSync } from "../write/buffered_writer.ts";

/** Deflate, no name, no time, unknown system. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255);
const LAST_BLOCK = Uint8Array.of(3, 0);

/**
 * Writes one gzip member, with each write compressed by itself. It keeps no compressor between writes, so
 * thousands of parts can be open at once; give it large writes.
 */
export class GzipWriter {
  readonly #target: WriterSync;
  #checksum = 0;
  #length = 0;
  #hasBegun = false;

  constructor(target: WriterSync) {
    this.#target = target;
  }

  writeSync(bytes: Uint8Array): number {
    const input = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    // By default each call leaves 16 KiB to the collector, however little it was given.
    const chunkSize = Math.min(16 * KIB, bytes.length + 64);
    this.#write(deflateRawSync(input, { finishFlush: constants.Z_SYNC_FLUSH, chunkSize }));
    this.#checksum = crc32(input, this.#checksum);
    this.#length += bytes.length;
    return bytes.length;
  }

  end(): void {
    const trailer = new DataView(new ArrayBuffer(8));
    trailer.setUint32(0, this.#checksum, true);
    trailer.setUint32(4, this.#length % 2 ** 32, true);
    this.#write(Uint8Array.of(...LAST_BLOCK, ...new Uint8Array(trailer.buffer)));
  }

  #write(bytes: Uint8Array): void {
    writeAll(this.#target, this.#hasBegun ? bytes : concatBytes([HEADER, bytes]));
    this.#hasBegun = true;
  }
}
