// Reads text without decoding it.
import { NO_BYTES } from "../../base/bytes.ts";
import { detectFormat, type FormatOptions, type TextFormat } from "../../encoding/format.ts";
import { ReadBuffer, type ReadBufferOptions } from "../sources/read_buffer.ts";
import type { Reader } from "../sources/readers.ts";
import { LineMarker } from "./line_marks.ts";

/** Text in its own encoding, for tools that keep its bytes: in chunks that cut neither a unit nor a CRLF. */
export class RawText {
  readonly format: TextFormat;
  /** No chunk holds it. */
  readonly bom: Uint8Array;
  readonly marker: LineMarker;
  readonly #reader: Reader;
  readonly #buffer: ReadBuffer;

  /** Reads until the format is known, unless it is given. */
  static async open(
    reader: Reader,
    options: FormatOptions & ReadBufferOptions & { format?: TextFormat },
  ): Promise<RawText> {
    const buffer = new ReadBuffer(options);
    let format = options.format && { ...options.format, bomLength: 0 };
    while (!(format ??= detectFormat(buffer.pending, buffer.atEnd, options))) {
      buffer.commit(await reader.read(buffer.space()));
    }
    return new RawText(reader, buffer, format, options.delimiter);
  }

  private constructor(reader: Reader, buffer: ReadBuffer, format: TextFormat, delimiter?: number) {
    this.#reader = reader;
    this.#buffer = buffer;
    this.format = format;
    this.marker = new LineMarker(format, delimiter);
    this.bom = format.bomLength > 0 ? buffer.pending.slice(0, format.bomLength) : NO_BYTES;
    buffer.start += format.bomLength;
  }

  /** What has been read and not yet handed out: at first, the first line or 64 KiB at least. */
  get head(): Uint8Array {
    return this.#buffer.pending;
  }

  /** Reads on until the head is enough, or all that there is. */
  async extendHead(isEnough: (head: Uint8Array) => boolean): Promise<void> {
    const buffer = this.#buffer;
    while (!buffer.atEnd && !isEnough(buffer.pending)) buffer.commit(await this.#reader.read(buffer.space()));
  }

  /** The chunks as a reader. `visit` sees each first, and `onEnd` runs before the end is given. */
  asReader(visit: (chunk: Uint8Array) => void, onEnd: () => void): Reader {
    let pending: Uint8Array | null = NO_BYTES;
    return {
      read: async (buffer) => {
        if (pending?.length === 0) {
          pending = await this.next();
          if (pending) visit(pending);
          else onEnd();
        }
        if (!pending) return null;
        const bytes = pending.subarray(0, buffer.length);
        buffer.set(bytes);
        pending = pending.subarray(bytes.length);
        return bytes.length;
      },
    };
  }

  /** The next chunk, valid until the next call, or null at the end. */
  async next(): Promise<Uint8Array | null> {
    const buffer = this.#buffer;
    while (true) {
      const { pending, atEnd } = buffer;
      const length = atEnd ? pending.length : this.marker.settledLength(pending);
      buffer.start += length;
      if (length > 0) return pending.subarray(0, length);
      if (atEnd) return null;
      buffer.commit(await this.#reader.read(buffer.space()));
    }
  }
}
