// The asynchronous line reader.
import { checkInteger } from "../../base/checks.ts";
import { decompressing } from "../sources/decompressed.ts";
import { LineFeed } from "./line_feed.ts";
import { checkLineOptions, type ReadLinesOptions } from "./line_options.ts";
import { type OpenSource, openSource, type Source } from "../sources/source.ts";

/** Values to loop over once with `for await`, with the commonest helpers of a synchronous iterator. */
export interface AsyncSequence<T> extends AsyncIterableIterator<T, undefined>, AsyncDisposable {
  /** Gives what `change` makes of each value, once that has resolved. */
  map<U>(change: (value: T, index: number) => U | PromiseLike<U>): AsyncSequence<U>;
  /** Gives the values that are of a narrower type. */
  filter<U extends T>(test: (value: T, index: number) => value is U): AsyncSequence<U>;
  /** Gives the values that pass `test`. */
  filter(test: (value: T, index: number) => unknown): AsyncSequence<T>;
  /** Gives at most `count` values, and then closes the source without waiting for another. */
  take(count: number): AsyncSequence<T>;
  /** Gathers all the values. */
  toArray(): Promise<T[]>;
}

/** {@linkcode Lines} for `for await` and `await using`. */
export interface AsyncLines<Line> extends AsyncSequence<Line> {
  /** See {@linkcode Lines.position}. Under `follow`, it is in the file that the last line came from. */
  readonly position: number;
}

/**
 * {@linkcode readLinesSync} without blocking. It also reads streams, responses and blobs, and gives each line as
 * soon as it arrives.
 *
 * @example
 * ```ts
 * import { readLines } from "@byteline/byteline";
 * import { assertEquals } from "@std/assert";
 *
 * const response = new Response('{"n":1}\r\n{"n":2}\r\n');
 * assertEquals(await readLines(response).map((line) => JSON.parse(line).n).toArray(), [1, 2]);
 * ```
 */
export function readLines(source: Source, options?: ReadLinesOptions & { bytes?: false }): AsyncLines<string>;
/** Iterates over lines as views of the read buffer. */
export function readLines(
  source: Source,
  options: ReadLinesOptions & { bytes: true },
): AsyncLines<Uint8Array>;
/** Iterates over lines as the options say. */
export function readLines(source: Source, options?: ReadLinesOptions): AsyncLines<string | Uint8Array>;
export function readLines(source: Source, options: ReadLinesOptions = {}): AsyncLines<string | Uint8Array> {
  checkLineOptions(options);
  return new AsyncLineIterator(source, options);
}

type Step<T> = Promise<IteratorResult<T, undefined>>;

const END = { done: true, value: undefined } as const;

abstract class Sequence<T> implements AsyncSequence<T> {
  abstract next(): Step<T>;
  abstract return(): Step<T>;

  map<U>(change: (value: T, index: number) => U | PromiseLike<U>): AsyncSequence<U> {
    return derived(this, async function* (values) {
      let index = 0;
      for await (const value of values) yield change(value, index++);
    });
  }

  filter(test: (value: T, index: number) => unknown): AsyncSequence<T> {
    return derived(this, async function* (values) {
      let index = 0;
      for await (const value of values) if (await test(value, index++)) yield value;
    });
  }

  take(count: number): AsyncSequence<T> {
    checkInteger("count", count ?? NaN, 0, Infinity);
    return derived(this, async function* (values) {
      if (count === 0) return void await values.return();
      for await (const value of values) {
        yield value;
        if (--count === 0) return;
      }
    });
  }

  toArray(): Promise<T[]> {
    return Array.fromAsync(this);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }
}

class Generated<T> extends Sequence<T> {
  readonly #generator: AsyncGenerator<T, void>;
  readonly #origin?: Sequence<unknown>;

  constructor(generator: AsyncGenerator<T, void>, origin?: Sequence<unknown>) {
    super();
    this.#generator = generator;
    this.#origin = origin;
  }

  next(): Step<T> {
    return this.#generator.next() as Step<T>;
  }

  async return(): Step<T> {
    // A generator that has not begun would close nothing, and one that is waiting would not end.
    await this.#origin?.return();
    await this.#generator.return();
    return END;
  }
}

function derived<T, U>(
  origin: Sequence<T>,
  generate: (values: Sequence<T>) => AsyncGenerator<U, void>,
): AsyncSequence<U> {
  return new Generated(generate(origin), origin);
}

/** Gives a generator the helpers. */
export function sequenceOf<T>(generator: AsyncGenerator<T, void>): AsyncSequence<T> {
  return new Generated(generator);
}

/** Gives a feed that may have more lines, after more has been read into it, or undefined at the end. */
export type Refill = (feed: LineFeed) => Promise<LineFeed | undefined>;

/** It is written out by hand: a generator costs more per line than all the rest. */
class AsyncLineIterator extends Sequence<string | Uint8Array> {
  readonly #source: Source;
  readonly #options: ReadLinesOptions;
  #opened?: Promise<OpenSource>;
  #released?: Promise<void>;
  #followed?: Disposable;
  /** The one that gave the last line. */
  #feed?: LineFeed;
  #refill?: Refill;
  #loading?: Promise<unknown>;
  #isClosed = false;

  constructor(source: Source, options: ReadLinesOptions) {
    super();
    this.#source = source;
    this.#options = options;
  }

  get position(): number {
    return this.#feed?.position ?? this.#options.start ?? 0;
  }

  next(): Step<string | Uint8Array> {
    // Calls that overlap, as from a pool of consumers, are answered in order.
    if (this.#loading) return this.#loading.then(() => this.next(), () => this.next());
    const value = this.#feed?.next();
    if (value !== undefined) return Promise.resolve({ done: false, value });
    return this.#loading = this.#firstOfNextBlock().finally(() => this.#loading = undefined);
  }

  async return(): Step<string | Uint8Array> {
    if (this.#isClosed) return END;
    this.#isClosed = true;
    this.#feed?.stop();
    await this.#release();
    return END;
  }

  /** A read that is waiting ends by itself. Otherwise nobody may ask for another line, and find the signal. */
  readonly #onAbort = (): unknown => this.#loading ?? this.#release();

  async #release(): Promise<void> {
    this.#options.signal?.removeEventListener("abort", this.#onAbort);
    this.#followed?.[Symbol.dispose]();
    await (this.#released ??= this.#opened?.then((source) => source.close(), () => {}));
  }

  async #open(): Promise<void> {
    const options = this.#options;
    this.#opened = openSource(this.#source, options.signal).then((source) => decompressing(source, options));
    options.signal?.addEventListener("abort", this.#onAbort);
    const source = await this.#opened;
    const Followed = options.follow && (await import("./followed_lines.ts")).FollowedLines;
    if (this.#isClosed) return;
    if (Followed) {
      const followed = this.#followed = new Followed(this.#source, source, options);
      this.#feed = followed.first;
      this.#refill = () => followed.refill();
      return;
    }
    this.#feed = new LineFeed(source, options);
    this.#refill = async (feed) => {
      if (feed.done) return undefined;
      feed.commit(await source.read(feed.space()));
      return feed;
    };
  }

  async #firstOfNextBlock(): Step<string | Uint8Array> {
    try {
      if (!this.#opened && !this.#isClosed) await this.#open();
      for (let feed = this.#feed; feed && !this.#isClosed; feed = await this.#refill!(feed)) {
        const value = feed.firstOfNextBlock();
        if (value === undefined) continue;
        this.#feed = feed;
        return { done: false, value };
      }
    } catch (error) {
      // Closing the source fails the read that was waiting.
      if (this.#isClosed) return END;
      await this.return();
      throw error;
    }
    return this.return();
  }
}
