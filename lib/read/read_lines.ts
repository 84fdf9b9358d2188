// The public line readers.
import { KIB } from "../base/bytes.ts";
import { checkChoice, checkInteger, checkOptions } from "../base/checks.ts";
import { decodeLossless, decodeUtf8 } from "../base/lossless.ts";
import { decodeLines } from "../encoding/decode.ts";
import { encodingNamed } from "../encoding/decoders.ts";
import { decompressing } from "./decompressed.ts";
import { hasSize } from "./file_format.ts";
import { LastLineBlocks, seekLastLines } from "./last_lines.ts";
import { LineBlocks, type LineBlocksOptions } from "./line_blocks.ts";
import { ByteCursor, type LineCursor, type LineRules, StringCursor } from "./line_cursor.ts";
import {
  type OpenSource,
  openSource,
  type OpenSourceSync,
  openSourceSync,
  type Source,
  type SourceSync,
} from "./source.ts";

/** How bytes become text. */
export interface TextOptions {
  /**
   * The encoding of text without a byte-order mark: a WHATWG label, `utf-32le`, `utf-32be`, or a DOS code page
   * such as `cp850`. Without one, UTF-16 and UTF-32 are recognised, and a line that is not valid UTF-8 is read as
   * Windows-1252.
   */
  encoding?: string;
  /**
   * Detects nothing: a mark stays, only LF ends a line, and invalid UTF-8 becomes U+FFFD in a string.
   * @default {false}
   */
  raw?: boolean;
  /**
   * With `raw`, an invalid byte becomes the lone surrogate U+DC00 plus its value, so that no byte is lost.
   * @default {false}
   */
  lossless?: boolean;
  /**
   * A longer line is a {@linkcode LineTooLongError}.
   * @default {268435456}
   */
  maxLineBytes?: number;
  /** Called once, when the first line is read as Windows-1252. */
  onFallback?: () => void;
  /**
   * Reads gzip and zstd, told by their first bytes. Damage, an early end, and xz, bzip2 or zip are an
   * {@linkcode EncodingError}.
   * @default {false}
   */
  decompress?: boolean;
}

/** Options for {@linkcode readLines} and {@linkcode readLinesSync}. */
export interface ReadLinesOptions extends TextOptions {
  /**
   * Gives each line as a view of the read buffer, valid until the next line: copy it with `slice()` to keep it.
   * UTF-16 and a named encoding come as UTF-8; other bytes come as they are.
   * @default {false}
   */
  bytes?: boolean;
  /**
   * Keeps each line's ending. With `"lf"`, a string that had any ending has LF.
   * @default {false}
   */
  keepEnds?: boolean | "lf";
  /**
   * When a lone CR ends a line: `never`, or already where one comes `beforeLf`, as in CSV from Excel for the Mac.
   * By default it does only in a text without LF.
   */
  loneCr?: "never" | "beforeLf";
  /** One ASCII character that ends a line in place of LF, CRLF and CR, such as `"\0"`. */
  delimiter?: string;
  /** Gives only this many last lines. A file is read backwards from its end. */
  last?: number;
  /**
   * Called with a sample of lines once the text proves to be neither UTF-8 nor plausibly Windows-1252. The lines
   * that are not UTF-8 are read in the encoding that it names, or as before where it gives undefined.
   */
  detectEncoding?: (sample: Uint8Array) => string | undefined;
}

/** Lines to loop over once. The source is closed at their end, on `break`, on an error, and by `using`. */
export interface Lines<Line> extends IteratorObject<Line, undefined>, Disposable {}

/** {@linkcode Lines} for `for await` and `await using`. */
export interface AsyncLines<Line> extends AsyncIterableIterator<Line, undefined>, AsyncDisposable {}

/**
 * Iterates over the lines of a file, stdin or memory, whatever their encoding and line ends.
 *
 * @example
 * ```ts
 * import { readLinesSync } from "@byteline/byteline";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(readLinesSync({ text: "\ufeffone\r\ntwo" }).toArray(), ["one", "two"]);
 * assertEquals(readLinesSync("fixtures/text.txt", { last: 1 }).toArray(), ["50 The end."]);
 * ```
 */
export function readLinesSync(
  source: SourceSync,
  options?: ReadLinesOptions & { bytes?: false },
): Lines<string>;
/** Iterates over lines as views of the read buffer. */
export function readLinesSync(
  source: SourceSync,
  options: ReadLinesOptions & { bytes: true },
): Lines<Uint8Array>;
export function readLinesSync(
  source: SourceSync,
  options: ReadLinesOptions = {},
): Lines<string | Uint8Array> {
  const cursor = cursorFor(options);
  return new SyncLineIterator(decompressing(openSourceSync(source), options), cursor, options);
}

/**
 * {@linkcode readLinesSync} without blocking. It also reads streams, and gives each line as soon as it arrives.
 *
 * @example
 * ```ts
 * import { readLines } from "@byteline/byteline";
 * import { assertEquals } from "@std/assert";
 *
 * const stream = new Blob(["a\0b\0"]).stream();
 * assertEquals(await Array.fromAsync(readLines(stream, { delimiter: "\0" })), ["a", "b"]);
 * ```
 */
export function readLines(source: Source, options?: ReadLinesOptions & { bytes?: false }): AsyncLines<string>;
/** Iterates over lines as views of the read buffer. */
export function readLines(
  source: Source,
  options: ReadLinesOptions & { bytes: true },
): AsyncLines<Uint8Array>;
export function readLines(source: Source, options: ReadLinesOptions = {}): AsyncLines<string | Uint8Array> {
  return new AsyncLineIterator(source, cursorFor(options), options);
}

export function delimiterByte(delimiter: string): number {
  if (delimiter.length === 1 && delimiter.charCodeAt(0) < 0x80) return delimiter.charCodeAt(0);
  throw new RangeError(`A delimiter is one ASCII character, not ${JSON.stringify(delimiter)}`);
}

/** Decodes whole lines as the options ask. */
export function lineDecoder(options: TextOptions, delimiter?: number): (lines: Uint8Array) => string {
  if (options.raw) return options.lossless ? decodeLossless : decodeUtf8;
  let notify = options.onFallback;
  const onFallback = () => {
    notify?.();
    notify = undefined;
  };
  return (lines) => decodeLines(lines, { delimiter, onFallback });
}

export function checkTextOptions(options: TextOptions): void {
  checkOptions(options, ["raw"]);
  const { encoding, maxLineBytes } = options;
  if (encoding !== undefined) encodingNamed(encoding);
  checkInteger("maxLineBytes", maxLineBytes, 0, Infinity);
}

function cursorFor(options: ReadLinesOptions): LineCursor<string | Uint8Array> {
  const { last } = options;
  checkTextOptions(options);
  checkOptions(options, ["bytes", "decompress", "lossless"]);
  checkChoice("keepEnds", options.keepEnds, [true, false, "lf"]);
  checkChoice("loneCr", options.loneCr, ["never", "beforeLf"]);
  if (last !== undefined && !(Number.isInteger(last) && last >= 0)) {
    throw new RangeError(`\`last\` is a number of lines, not ${last}`);
  }
  const rules = blockOptions(options);
  return options.bytes
    ? new ByteCursor(rules)
    : new StringCursor(rules, lineDecoder(options, rules.delimiter));
}

function blockOptions(options: ReadLinesOptions): LineBlocksOptions & LineRules {
  const delimiter = options.delimiter === undefined ? undefined : delimiterByte(options.delimiter);
  return { ...options, delimiter, keepCr: true };
}

function blocksFor(file: Deno.FsFile | undefined, options: ReadLinesOptions): LineBlocks {
  // V8 makes short-lived strings of up to 128 KiB much faster than larger ones.
  const stat = file?.statSync();
  const settings = { readsAhead: stat?.isFile, ...blockOptions(options), readSize: 56 * KIB };
  if (options.last === undefined) return new LineBlocks(settings);
  if (!file || !stat?.isFile || !hasSize(file, stat.size)) return new LastLineBlocks(options.last, settings);
  return new LineBlocks({ ...settings, format: seekLastLines(file, stat.size, options.last, settings) });
}

// The iterators are written out by hand: a generator costs more per line than all the rest.

class SyncLineIterator<Line> extends Iterator<Line, undefined> {
  #source?: OpenSourceSync;
  #blocks?: LineBlocks;
  readonly #cursor: LineCursor<Line>;
  readonly #options: ReadLinesOptions;

  constructor(source: OpenSourceSync, cursor: LineCursor<Line>, options: ReadLinesOptions) {
    super();
    this.#source = source;
    this.#cursor = cursor;
    this.#options = options;
  }

  next(): IteratorResult<Line, undefined> {
    const value = this.#cursor.next() ?? this.#firstOfNextBlock();
    return { done: value === undefined, value } as IteratorResult<Line, undefined>;
  }

  override return(): IteratorResult<Line, undefined> {
    this.#source?.close();
    this.#source = undefined;
    this.#cursor.load(new Uint8Array(0), false);
    return { done: true, value: undefined };
  }

  #firstOfNextBlock(): Line | undefined {
    if (!this.#source) return undefined;
    let line: Line | undefined;
    try {
      this.#blocks ??= blocksFor(this.#source.file, this.#options);
      const block = this.#blocks.takeFrom(this.#source);
      if (!block) return undefined;
      this.#cursor.load(block, this.#blocks.format.crEndsLine);
      if (!this.#options.bytes) this.#blocks.shrink();
      line = this.#cursor.next();
      return line;
    } finally {
      if (line === undefined) this.return();
    }
  }
}

class AsyncLineIterator<Line> implements AsyncLines<Line> {
  readonly #source: Source;
  readonly #cursor: LineCursor<Line>;
  readonly #options: ReadLinesOptions;
  #opened?: Promise<OpenSource>;
  #blocks?: LineBlocks;
  #loading?: Promise<unknown>;
  #closed = false;

  constructor(source: Source, cursor: LineCursor<Line>, options: ReadLinesOptions) {
    this.#source = source;
    this.#cursor = cursor;
    this.#options = options;
  }

  next(): Promise<IteratorResult<Line, undefined>> {
    // Calls that overlap, as from a pool of consumers, take their turns.
    if (this.#loading) return this.#loading.then(() => this.next(), () => this.next());
    const value = this.#cursor.next();
    if (value !== undefined) return Promise.resolve({ done: false, value });
    return this.#loading = this.#firstOfNextBlock().finally(() => this.#loading = undefined);
  }

  async return(): Promise<IteratorResult<Line, undefined>> {
    if (!this.#closed) {
      this.#closed = true;
      this.#cursor.load(new Uint8Array(0), false);
      await this.#opened?.then((source) => source.close(), () => {});
    }
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }

  async #firstOfNextBlock(): Promise<IteratorResult<Line, undefined>> {
    if (this.#closed) return this.return();
    try {
      this.#opened ??= openSource(this.#source).then((source) => decompressing(source, this.#options));
      const source = await this.#opened;
      const blocks = this.#blocks ??= blocksFor(source.file, this.#options);
      const block = await blocks.takeFromAsync(source);
      if (!block || this.#closed) return this.return();
      this.#cursor.load(block, blocks.format.crEndsLine);
      if (!this.#options.bytes) blocks.shrink();
      return { done: false, value: this.#cursor.next()! };
    } catch (error) {
      await this.return();
      throw error;
    }
  }
}
