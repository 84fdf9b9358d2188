// The synchronous reader of bytes, tokens and numbers.
import type { TextOptions } from "../lines/line_options.ts";
import { type OpenSourceSync, openSourceSync, type SourceSync } from "../sources/source.ts";
import { ByteParser } from "./byte_parser.ts";

/**
 * Reads bytes, lines, tokens and numbers from one buffer, in any mix. At the end of the input a method gives
 * null. It reads no further ahead than a call needs, so it suits pipes and terminals.
 *
 * If the first call reads text, the input's BOM and encoding are honoured and all that follows comes as UTF-8.
 * If it reads bytes, or with `raw`, the input is left as it is.
 *
 * @example
 * ```ts
 * import { ByteReader } from "@byteline/byteline";
 * import { assertEquals } from "@std/assert";
 *
 * using reader = new ByteReader({ text: "10abcd" });
 * assertEquals(reader.readInt(), 10);
 * assertEquals(reader.readExactly(4), new TextEncoder().encode("abcd"));
 * assertEquals(reader.readByte(), null);
 * ```
 */
export class ByteReader implements Disposable {
  readonly #parser: ByteParser;
  readonly #signal?: AbortSignal;
  #source?: OpenSourceSync;

  /** Opens the source, if it is a path. */
  constructor(source: SourceSync, options: TextOptions = {}) {
    this.#parser = new ByteParser(options);
    this.#signal = options.signal;
    this.#source = openSourceSync(source, options);
  }

  /** How many bytes have been consumed. */
  get position(): number {
    return this.#parser.position;
  }

  /** The next byte. */
  readByte(): number | null {
    const { buffer } = this.#parser;
    return buffer.start < buffer.end ? buffer.bytes[buffer.start++] : this.#run((parser) => parser.byte());
  }

  /** The next byte, which stays unread. */
  peek(): number | null {
    return this.#parser.peek() ?? this.#run((parser) => parser.peek());
  }

  /** Makes these the next bytes to be read. */
  pushBack(bytes: number | Uint8Array): void {
    this.#parser.pushBack(bytes);
  }

  /** The next `count` bytes, or a {@linkcode ShortReadError} that consumes nothing. */
  readExactly(count: number): Uint8Array {
    return this.#run((parser) => parser.exactly(count));
  }

  /** As {@linkcode ByteReader.readExactly}, for the numbers in a record. The view stays valid. */
  readView(count: number): DataView {
    return this.#parser.view(count) ?? this.#run((parser) => parser.view(count));
  }

  /** Passes over `count` bytes: in a file, by a seek. Where there are fewer, it passes all and throws a {@linkcode ShortReadError}. */
  skip(count: number): void {
    this.#run(this.#parser.skipping(count, () => this.#source?.file));
  }

  /** Reads as an open file does, so that the rest is a source: `readLinesSync(reader)`. */
  readSync(buffer: Uint8Array): number | null {
    return this.#run((parser) => parser.into(buffer));
  }

  /** The bytes before a delimiter, which is consumed, or before the end. It is a byte or an ASCII character. */
  readUntil(delimiter: number | string): Uint8Array | null {
    return this.#run((parser) => parser.until(delimiter));
  }

  /** The rest of the line, without its ending. */
  readLine(): string | null {
    return this.#run((parser) => parser.line());
  }

  /** Skips ASCII white space, and gives the text up to the next. */
  readToken(): string | null {
    return this.#run((parser) => parser.token());
  }

  /** Skips white space and reads a decimal integer. Anything else is a {@linkcode ParseError} and stays unread. */
  readInt(): number | null {
    return this.#run((parser) => parser.number("integer"));
  }

  /** As {@linkcode ByteReader.readInt}, for a number such as `-1.5e3`. */
  readFloat(): number | null {
    return this.#run((parser) => parser.number("float"));
  }

  /** Closes the file, if this reader opened it. */
  close(): void {
    this.#source?.close();
    this.#source = undefined;
  }

  /** Closes the reader at the end of a `using` scope. */
  [Symbol.dispose](): void {
    this.close();
  }

  #run<T>(step: (parser: ByteParser) => T | undefined): T {
    const parser = this.#parser;
    while (true) {
      const result = step(parser);
      if (result !== undefined) return result;
      if (!this.#source) throw new Deno.errors.BadResource("The reader is closed");
      this.#signal?.throwIfAborted();
      parser.buffer.commit(this.#source.readSync(parser.space()));
    }
  }
}
