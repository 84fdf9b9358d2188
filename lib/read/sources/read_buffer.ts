// The buffer that every reader fills.
import { KIB, MIB, resized, utf8 } from "../../base/bytes.ts";
import { EncodingError } from "../../base/errors.ts";
import { type Decoder, decoderFor } from "../../encoding/decoders.ts";
import type { TextFormat } from "../../encoding/format.ts";
import type { Arena } from "../../simd/arena.ts";

export interface ReadBufferOptions {
  /** How much one read asks for. */
  readSize?: number;
  /** Keeps the bytes in this arena's window, where the kernels can scan them in place. */
  arena?: Arena;
  /** Fails on bytes that the encoding cannot decode, for a caller that must not lose them. */
  fatal?: boolean;
}

/**
 * Bytes that have been read and not yet used: `bytes[start..end]`. It does no I/O itself, so synchronous and
 * asynchronous readers share it: `buffer.commit(read(buffer.space()))`.
 */
export class ReadBuffer {
  bytes: Uint8Array;
  start = 0;
  end = 0;
  /** The input has ended. */
  atEnd = false;
  /** How many bytes have been dropped from the front. */
  dropped = 0;
  readonly readSize: number;
  readonly #options: ReadBufferOptions;
  #decoder?: Decoder;
  /** The memory of `bytes`, while a caller has views of it to keep. */
  #lent?: ArrayBuffer;

  constructor(options: ReadBufferOptions = {}) {
    this.#options = options;
    this.readSize = options.readSize ?? 64 * KIB;
    const capacity = this.readSize * 2;
    this.bytes = options.arena?.window(capacity) ?? new Uint8Array(capacity);
  }

  get length(): number {
    return this.end - this.start;
  }

  get pending(): Uint8Array {
    return this.bytes.subarray(this.start, this.end);
  }

  /** Where the next read goes. Views handed out before are no longer valid. */
  space(): Uint8Array {
    // Lent memory is filled first, or each short read would cost a buffer.
    const appends = this.#lent && this.end + this.readSize <= this.bytes.length;
    if (!appends) this.#leaveLent();
    if (!appends && this.start > 0) {
      this.bytes.copyWithin(0, this.start, this.end);
      this.dropped += this.start;
      this.end -= this.start;
      this.start = 0;
    }
    this.#makeRoom(this.readSize);
    return this.bytes.subarray(this.end, this.end + this.readSize);
  }

  get isDecoding(): boolean {
    return !!this.#decoder;
  }

  /** Takes pending bytes as a view that no later call changes. */
  lend(count: number): DataView {
    const view = new DataView(this.#lent ??= this.bytes.buffer as ArrayBuffer, this.start, count);
    this.start += count;
    return view;
  }

  get isOversized(): boolean {
    return this.bytes.length >= 16 * MIB && !this.#options.arena;
  }

  shrink(): void {
    if (!this.isOversized) return;
    this.space();
    this.bytes = resized(this.bytes, this.end + 2 * this.readSize);
  }

  /** Takes the result of a read into `space()`. */
  commit(count: number | null): void {
    if (count === null) this.atEnd = true;
    if (this.#decoder) this.#decode(this.#decoder, count ?? 0);
    else this.end += count ?? 0;
  }

  /** Drops the BOM and, from here on, turns the input into UTF-8. */
  readAs(format: TextFormat): void {
    this.start += format.bomLength;
    if (!format.needsDecoder) return;
    const count = this.length;
    this.end = this.start;
    this.#decoder = decoderFor(format.encoding, { fatal: this.#options.fatal });
    this.#decode(this.#decoder, count);
  }

  /** Puts bytes in front of the pending ones. */
  unshift(bytes: Uint8Array): void {
    this.#leaveLent();
    const missing = bytes.length - this.start;
    if (missing > 0) {
      this.#makeRoom(missing);
      this.bytes.copyWithin(bytes.length, this.start, this.end);
      this.start += missing;
      this.end += missing;
      this.dropped -= missing;
    }
    this.start -= bytes.length;
    this.bytes.set(bytes, this.start);
  }

  #decode(decoder: Decoder, count: number): void {
    let text: Uint8Array;
    try {
      text = utf8(decoder.decode(this.bytes.subarray(this.end, this.end + count), { stream: !this.atEnd }));
    } catch (cause) {
      throw new EncodingError(`the text is not valid ${decoder.encoding}`, { cause });
    }
    this.#makeRoom(text.length);
    this.bytes.set(text, this.end);
    this.end += text.length;
  }

  #leaveLent(): void {
    if (!this.#lent) return;
    const { pending } = this;
    this.dropped += this.start;
    [this.start, this.end] = [0, pending.length];
    this.bytes = new Uint8Array(pending.length + 2 * this.readSize);
    this.bytes.set(pending);
    this.#lent = undefined;
  }

  #makeRoom(size: number): void {
    if (this.end + size <= this.bytes.length) return;
    const { arena } = this.#options;
    // Doubling keeps a huge line linear. An arena grows in place, and its addresses must stay below 2 GiB.
    const capacity = this.end + size + (arena ? this.end >> 2 : this.end);
    this.bytes = arena ? arena.window(capacity) : resized(this.bytes, capacity);
  }
}
