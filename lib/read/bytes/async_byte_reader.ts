// The asynchronous reader of bytes, tokens and numbers.
import type { TextOptions } from "../lines/line_options.ts";
import { type OpenSource, openSource, type Source } from "../sources/source.ts";
import { ByteParser } from "./byte_parser.ts";

/**
 * {@linkcode ByteReader} without blocking, for streams too. Calls that overlap are answered in order.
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
  readonly #signal?: AbortSignal;
  #opened?: Promise<OpenSource>;
  #file?: Deno.FsFile;
  /** Settles when all calls so far have been answered. It is absent while none waits. */
  #queue?: Promise<void>;
  /** Fails the read that is waiting. */
  #interrupt?: (error: Error) => void;
  #closed = false;

  /** A path is opened by the first read. */
  constructor(source: Source, options: TextOptions = {}) {
    this.#parser = new ByteParser(options);
    const { decompress, signal } = options;
    this.#signal = signal;
    this.#open = () => openSource(source, { decompress, signal });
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
    if (this.#queue) throw new TypeError("`pushBack` cannot be called while a read is waiting");
    this.#parser.pushBack(bytes);
  }

  /** See {@linkcode ByteReader.readExactly}. */
  readExactly(count: number): Promise<Uint8Array> {
    return this.#run((parser) => parser.exactly(count));
  }

  /** See {@linkcode ByteReader.readView}. */
  readView(count: number): Promise<DataView> {
    return this.#run((parser) => parser.view(count));
  }

  /** See {@linkcode ByteReader.skip}. */
  async skip(count: number): Promise<void> {
    let step: (() => true | undefined) | undefined;
    await this.#run((parser) => (step ??= parser.skipping(count, () => this.#file))());
  }

  /** Reads as an open file does, so that the rest is a source: `readLines(reader)`. */
  read(buffer: Uint8Array): Promise<number | null> {
    return this.#run((parser) => parser.into(buffer));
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

  /** Closes the file that this reader opened, or cancels the stream that it began to read. A call that waits is rejected. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.#file = undefined;
    this.#interrupt?.(closedError());
    await this.#opened?.then((source) => source.close(), () => {});
  }

  /** Closes the reader at the end of an `await using` scope. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #run<T>(step: (parser: ByteParser) => T | undefined): Promise<T> {
    this.#signal?.throwIfAborted();
    const result = this.#queue ? undefined : step(this.#parser);
    if (result !== undefined) return result;
    const before = this.#queue;
    const answered = Promise.withResolvers<void>();
    this.#queue = answered.promise;
    try {
      if (before) await before;
      while (true) {
        const result = step(this.#parser);
        if (result !== undefined) return result;
        await this.#fill();
      }
    } finally {
      if (this.#queue === answered.promise) this.#queue = undefined;
      answered.resolve();
    }
  }

  async #fill(): Promise<void> {
    if (this.#closed) throw closedError();
    const source = await this.#untilClosed(this.#opened ??= this.#open());
    if (this.#closed) throw closedError();
    this.#file = source.file;
    this.#parser.buffer.commit(await this.#untilClosed(source.read(this.#parser.space())));
  }

  /** A stream that is cancelled would seem to have ended. */
  #untilClosed<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#interrupt = reject;
      promise.then(resolve, reject);
    });
  }
}

function closedError(): Error {
  const Class = typeof Deno === "object" ? Deno.errors.BadResource : Error;
  return new Class("The reader is closed");
}
