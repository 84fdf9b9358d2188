// The lines of a file that is followed.
import { blame, forCaller } from "../../base/errors.ts";
import { yieldIfDue } from "../../os/event_loop.ts";
import { inFolder, isAbsolute, toPath } from "../../os/paths.ts";
import { Follower, type Sink } from "../sources/follower.ts";
import { LineFeed } from "./line_feed.ts";
import type { ReadLinesOptions } from "./line_options.ts";
import type { OpenSource, Source } from "../sources/source.ts";

/** How long it waits at the end of the file before it looks again. */
const INTERVAL_MS = 100;
/** A new log may get its mode and owner a moment after its name, so it is given this many looks. */
const MOST_FAILED_LOOKS = 20;

/** Each file that comes to have the name gets a feed of its own, and so does one that is truncated. */
export class FollowedLines implements Disposable {
  readonly first: LineFeed;
  readonly #follower: Follower;
  readonly #signal?: AbortSignal;
  /** The feed that the last read went to. */
  #filled?: LineFeed;
  #failedLooks = 0;
  #isClosed = false;
  #wake = (): void => {};

  constructor(source: Source, { file }: OpenSource, options: ReadLinesOptions) {
    if (!file?.statSync().isFile) {
      throw new RangeError("`follow` needs a regular file that is not compressed");
    }
    const path = typeof source === "string" || source instanceof URL ? toPath(source) : undefined;
    const fromTheTop = { ...options, start: undefined, last: undefined };
    this.#signal = options.signal;
    this.#signal?.addEventListener("abort", this.#onAbort);
    this.first = new LineFeed({ file }, options);
    // The program may change its folder while it waits.
    const name = path === undefined || isAbsolute(path) ? path : inFolder(Deno.cwd(), path);
    this.#follower = new Follower(name ?? "", {
      byName: name !== undefined,
      newSink: () => this.#sinkOf(new LineFeed({}, fromTheTop)),
    });
    this.#follower.begin(file, this.#sinkOf(this.first));
  }

  /** Waits until more has been read, and gives the feed that has it. Once it is closed, it gives undefined. */
  async refill(): Promise<LineFeed | undefined> {
    await yieldIfDue();
    for (this.#filled = undefined; !this.#isClosed && !this.#filled;) {
      this.#signal?.throwIfAborted();
      if (this.#follower.advance()) continue;
      const { failure, name } = this.#follower;
      this.#failedLooks = failure ? this.#failedLooks + 1 : 0;
      if (this.#failedLooks > MOST_FAILED_LOOKS) throw forCaller(blame(name, failure));
      await this.#wait();
    }
    return this.#filled;
  }

  [Symbol.dispose](): void {
    this.#isClosed = true;
    this.#signal?.removeEventListener("abort", this.#onAbort);
    this.#follower[Symbol.dispose]();
    this.#wake();
  }

  readonly #onAbort = (): void => this.#wake();

  async #wait(): Promise<void> {
    const woken = Promise.withResolvers<void>();
    this.#wake = woken.resolve;
    const timer = setTimeout(woken.resolve, INTERVAL_MS);
    await woken.promise;
    clearTimeout(timer);
  }

  #sinkOf(feed: LineFeed): Sink {
    return {
      space: () => feed.space(),
      commit: (count) => {
        if (count === null) return;
        feed.commit(count);
        this.#filled = feed;
      },
    };
  }
}
