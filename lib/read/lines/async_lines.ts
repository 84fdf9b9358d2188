// The asynchronous line reader.
import { sleep } from "../../os/event_loop.ts";
import { type AsyncSequence, END, Sequence, type Step } from "../sequence.ts";
import { markAsLines } from "../sources/own_lines.ts";
import { type OpenSource, openSource, type Source } from "../sources/source.ts";
import type { FollowedLines } from "./followed_lines.ts";
import { beforeReading, type FeedFacts, LineFeed } from "./line_feed.ts";
import { checkLineOptions, FOLLOW_INTERVAL_MS, type ReadLinesOptions } from "./line_options.ts";

/** {@linkcode Lines} for `for await` and `await using`. */
export interface AsyncLines<Line> extends AsyncSequence<Line> {
  /** See {@linkcode Lines.position}. Under `follow`, it is in the file that the last line came from. */
  readonly position: number;
  /** See {@linkcode Lines.lineNumber}. Under `follow`, each file has its own numbers. */
  readonly lineNumber: number;
  /** See {@linkcode Lines.checkpoint}. Under `follow`, it is in the newest file that has given a line. */
  readonly checkpoint: string;
  /** See {@linkcode Lines.encoding}. */
  readonly encoding: string | undefined;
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
  return markAsLines(new AsyncLineIterator(source, options), options);
}

/** Gives a feed that may have more lines, after more has been read into it, or undefined at the end. */
export type Refill = (feed: LineFeed) => Promise<LineFeed | undefined>;

/** It is written out by hand: a generator costs more per line than all the rest. */
class AsyncLineIterator extends Sequence<string | Uint8Array> {
  readonly #source: Source;
  readonly #options: ReadLinesOptions;
  #opened?: Promise<OpenSource>;
  #released?: Promise<void>;
  #followed?: FollowedLines;
  /** The one that gave the last line. */
  #feed?: LineFeed;
  #refill?: Refill;
  #loading?: Promise<unknown>;
  #isClosed = false;
  #hasWaited = false;

  constructor(source: Source, options: ReadLinesOptions) {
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
    return (this.#followed?.newest ?? this.#facts).checkpoint;
  }

  get encoding(): string | undefined {
    return this.#facts.encoding;
  }

  get #facts(): FeedFacts {
    return this.#feed ?? beforeReading(this.#options);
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

  async #openWhenThere(): Promise<OpenSource> {
    for (;; this.#hasWaited = true) {
      try {
        return await openSource(this.#source, this.#options);
      } catch (error) {
        if (!this.#options.waitForFile || this.#isClosed || !(error instanceof Deno.errors.NotFound)) {
          throw error;
        }
        await sleep(FOLLOW_INTERVAL_MS);
      }
    }
  }

  async #open(): Promise<void> {
    let options = this.#options;
    this.#opened = this.#openWhenThere();
    options.signal?.addEventListener("abort", this.#onAbort);
    const source = await this.#opened;
    // All of a file that was waited for is new.
    if (this.#hasWaited) options = { ...options, last: undefined };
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
