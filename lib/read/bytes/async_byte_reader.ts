// The asynchronous reader of bytes, tokens and numbers.
import type { TextOptions } from "../lines/line_options.ts";
import { type OpenSource, openSource, type Source } from "../sources/source.ts";
import { ByteParser } from "./byte_parser.ts";

/**
 * {@linkcode ByteReader} without blocking, for streams too. Await each call before the next.
 *
 * @example
 * ```ts
 * import { AsyncByteReader } from "@byteline/byteline";
 * import { assertEquals } from "@std/assert";
 *
 * await using reader = new AsyncByteReader(new Blob(["2.5 metres\n"]).stream());
 * assertEquals([await reader.readFloat(), await reader.readToken()], [2.5, "metres"]);
 * ```
 */
export class AsyncByteReader implements AsyncDisposable {
  readonly #parser: ByteParser;
  readonly #open: () => Promise<OpenSource>;
  #opened?: Promise<OpenSource>;
  #closed = false;

  /** A path is opened by the first read. */
  constructor(source: Source, options: TextOptions = {}) {
    this.#parser = new ByteParser(options);
    this.#open = () => openSource(source, { decompress: options.decompress });
  }

  /** See {@linkcode ByteReader.position}. */
  get position(): number {
    return this.#parser.position;
  }

  /** See {@linkcode ByteReader.readByte}. */
  readByte(): Promise<number | null> {
    return this.#run((parser) => parser.byte());
  }

  /** See {@linkcode ByteReader.peek}. */
  peek(): Promise<number | null> {
    return this.#run((parser) => parser.peek());
  }

  /** See {@linkcode ByteReader.pushBack}. */
  pushBack(bytes: number | Uint8Array): void {
    this.#parser.pushBack(bytes);
  }

  /** See {@linkcode ByteReader.readExactly}. */
  readExactly(count: number): Promise<Uint8Array> {
    return this.#run((parser) => parser.exactly(count));
  }

  /** See {@linkcode ByteReader.readUntil}. */
  readUntil(delimiter: number | string): Promise<Uint8Array | null> {
    return this.#run((parser) => parser.until(delimiter));
  }

  /** See {@linkcode ByteReader.readLine}. */
  readLine(): Promise<string | null> {
    return this.#run((parser) => parser.line());
  }

  /** See {@linkcode ByteReader.readToken}. */
  readToken(): Promise<string | null> {
    return this.#run((parser) => parser.token());
  }

  /** See {@linkcode ByteReader.readInt}. */
  readInt(): Promise<number | null> {
    return this.#run((parser) => parser.number("integer"));
  }

  /** See {@linkcode ByteReader.readFloat}. */
  readFloat(): Promise<number | null> {
    return this.#run((parser) => parser.number("float"));
  }

  /** Closes the file that this reader opened, or cancels the stream that it began to read. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    await this.#opened?.then((source) => source.close(), () => {});
  }

  /** Closes the reader at the end of an `await using` scope. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #run<T>(step: (parser: ByteParser) => T | undefined): Promise<T> {
    const parser = this.#parser;
    while (true) {
      const result = step(parser);
      if (result !== undefined) return result;
      if (this.#closed) throw new Deno.errors.BadResource("The reader is closed");
      this.#opened ??= this.#open();
      const source = await this.#opened;
      parser.buffer.commit(await source.read(parser.buffer.space()));
    }
  }
}
