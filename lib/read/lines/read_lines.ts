// The synchronous line reader.
import { markAsLines, passMark } from "../sources/own_lines.ts";
import { type OpenSourceSync, openSourceSync, type SourceSync } from "../sources/source.ts";
import { beforeReading, type FeedFacts, LineFeed } from "./line_feed.ts";
import { checkLineOptions, type ReadLinesOptions } from "./line_options.ts";

/** Lines to loop over once. The source is closed at their end, on `break`, on an error, and by `using`. */
export interface Lines<Line> extends IteratorObject<Line, undefined>, Disposable {
  /**
   * The offset in the stored bytes after the last line that was given, from which `start` goes on. It throws where
   * there is no such offset, as in gzip.
   */
  readonly position: number;
  /**
   * The number of the last line that was given, from 1. A checkpoint carries it on, while after `last` or a plain
   * offset it counts from the first line that was given.
   */
  readonly lineNumber: number;
  /**
   * The `position` and what tells this file from any other, as a line of text to save. As the `start` of a file that
   * was rotated or rewritten since, it is a {@linkcode CheckpointError}. Only a regular file has one.
   */
  readonly checkpoint: string;
  /**
   * What the text is read as, once a line has been read. From `"utf-8"` it may change to a legacy encoding further on.
   */
  readonly encoding: string | undefined;
}

/**
 * Iterates over the lines of a file, stdin or memory, whatever their encoding and line ends. It reads ahead, so make one
 * reader for stdin and keep it: a second would miss what the first has taken.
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
  return markAsLines(new LineIterator(openSourceSync(source, options), options), options);
}

/** Those that give the lines again, one for one. */
const HELPERS = ["map", "filter", "take", "drop"] as const;

/** What these helpers make of an iterator of lines is marked as lines too. */
function keepMarkThroughHelpers(target: object): void {
  for (const name of HELPERS) {
    Object.defineProperty(target, name, {
      configurable: true,
      writable: true,
      value(this: IteratorObject<unknown>, argument: never): object {
        const derived = Iterator.prototype[name].call(this, argument);
        keepMarkThroughHelpers(derived);
        return passMark(this, derived, name === "map");
      },
    });
  }
}

/** It is written out by hand: a generator costs more per line than all the rest. */
class LineIterator extends Iterator<string | Uint8Array, undefined> {
  #source?: OpenSourceSync;
  #feed?: LineFeed;
  readonly #options: ReadLinesOptions;

  static {
    keepMarkThroughHelpers(this.prototype);
  }

  constructor(source: OpenSourceSync, options: ReadLinesOptions) {
    super();
    this.#source = source;
    this.#options = options;
  }

  get position(): number {
    return this.#facts.position;
  }

  get lineNumber(): number {
    return this.#facts.lineNumber;
  }

  get checkpoint(): string {
    return this.#facts.checkpoint;
  }

  get encoding(): string | undefined {
    return this.#facts.encoding;
  }

  get #facts(): FeedFacts {
    return this.#feed ?? beforeReading(this.#options);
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
