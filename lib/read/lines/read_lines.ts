// The synchronous line reader.
import { type OpenSourceSync, openSourceSync, type SourceSync } from "../sources/source.ts";
import { LineFeed } from "./line_feed.ts";
import { checkLineOptions, type ReadLinesOptions } from "./line_options.ts";

/** Lines to loop over once. The source is closed at their end, on `break`, on an error, and by `using`. */
export interface Lines<Line> extends IteratorObject<Line, undefined>, Disposable {
  /**
   * The offset in the stored bytes after the last line that was given, from which `start` goes on. It throws where
   * there is no such offset, as in gzip.
   */
  readonly position: number;
}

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
/** Iterates over lines as the options say. */
export function readLinesSync(source: SourceSync, options?: ReadLinesOptions): Lines<string | Uint8Array>;
export function readLinesSync(
  source: SourceSync,
  options: ReadLinesOptions = {},
): Lines<string | Uint8Array> {
  checkLineOptions(options);
  if (options.follow) throw new RangeError("`follow` waits, which only readLines can");
  return new LineIterator(openSourceSync(source, options), options);
}

/** It is written out by hand: a generator costs more per line than all the rest. */
class LineIterator extends Iterator<string | Uint8Array, undefined> {
  #source?: OpenSourceSync;
  #feed?: LineFeed;
  readonly #options: ReadLinesOptions;

  constructor(source: OpenSourceSync, options: ReadLinesOptions) {
    super();
    this.#source = source;
    this.#options = options;
  }

  get position(): number {
    return this.#feed?.position ?? this.#options.start ?? 0;
  }

  next(): IteratorResult<string | Uint8Array, undefined> {
    const value = this.#feed?.next() ?? this.#firstOfNextBlock();
    return { done: value === undefined, value } as IteratorResult<string | Uint8Array, undefined>;
  }

  override return(): IteratorResult<string | Uint8Array, undefined> {
    this.#source?.close();
    this.#source = undefined;
    this.#feed?.stop();
    return { done: true, value: undefined };
  }

  #firstOfNextBlock(): string | Uint8Array | undefined {
    const source = this.#source;
    if (!source) return undefined;
    let line: string | Uint8Array | undefined;
    try {
      const feed = this.#feed ??= new LineFeed(source, this.#options);
      while (true) {
        line = feed.firstOfNextBlock();
        if (line !== undefined || feed.done) return line;
        feed.commit(source.readSync(feed.space()));
      }
    } finally {
      if (line === undefined) this.return();
    }
  }
}
