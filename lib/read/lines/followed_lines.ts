// The lines of a file that is followed.
import { blame, forCaller } from "../../base/errors.ts";
import { yieldIfDue } from "../../os/event_loop.ts";
import { inFolder, isAbsolute, toPath } from "../../os/paths.ts";
import { Follower, FollowLoop, type Sink } from "../sources/follower.ts";
import type { OpenSource, Source } from "../sources/source.ts";
import { LineFeed } from "./line_feed.ts";
import { FOLLOW_INTERVAL_MS, type ReadLinesOptions } from "./line_options.ts";

/** A new log may get its mode and owner a moment after its name, so it is given this many looks. */
const MOST_FAILED_LOOKS = 20;

/** Each file that comes to have the name gets a feed of its own, and so does one that is truncated. */
export class FollowedLines implements Disposable {
  readonly first: LineFeed;
  readonly #loop = new FollowLoop(FOLLOW_INTERVAL_MS);
  readonly #signal?: AbortSignal;
  /** The feed that the last read went to. */
  #filled?: LineFeed;
  #failedLooks = 0;
  /** Those that {@linkcode newest} may be, oldest first. */
  #feeds: LineFeed[] = [];

  constructor(source: Source, { file }: OpenSource, options: ReadLinesOptions) {
    if (!file?.statSync().isFile) {
      throw new RangeError("`follow` needs a regular file that is not compressed");
    }
    const path = typeof source === "string" || source instanceof URL ? toPath(source) : undefined;
    const fromTheTop = { ...options, start: undefined, last: undefined };
    this.#signal = options.signal;
    this.#signal?.addEventListener("abort", this.#loop.wake);
    this.first = new LineFeed({ file }, options);
    const feedsByFile = new WeakMap([[file, this.first]]);
    // The program may change its folder while it waits.
    const name = path === undefined || isAbsolute(path) ? path : inFolder(Deno.cwd(), path);
    const follower = new Follower(name ?? "", {
      byName: name !== undefined,
      newSink: (file) => {
        // A file that has had a feed was truncated.
        feedsByFile.get(file)?.assertNothingLost();
        feedsByFile.set(file, new LineFeed({ file }, fromTheTop));
        return this.#sinkOf(feedsByFile.get(file)!);
      },
    });
    follower.begin(file, this.#sinkOf(this.first));
    this.#loop.followers.push(follower);
  }

  /** A late line of a rotated file must not take the checkpoint back there, or the new file would be read twice. */
  get newest(): LineFeed {
    return this.#feeds.findLast(({ lineNumber }) => lineNumber > 0) ?? this.#feeds[0];
  }

  /** Waits until more has been read, and gives the feed that has it. Once it is closed, it gives undefined. */
  async refill(): Promise<LineFeed | undefined> {
    await yieldIfDue();
    this.#filled = undefined;
    await this.#loop.runUntil((isIdle) => {
      this.#signal?.throwIfAborted();
      const [{ failure, name }] = this.#loop.followers;
      if (isIdle) this.#failedLooks = failure ? this.#failedLooks + 1 : 0;
      if (this.#failedLooks > MOST_FAILED_LOOKS) throw blame(name, failure);
      return !!this.#filled;
    }).catch((error) => Promise.reject(forCaller(error, this.#signal)));
    return this.#filled;
  }

  [Symbol.dispose](): void {
    this.#signal?.removeEventListener("abort", this.#loop.wake);
    this.#loop[Symbol.dispose]();
  }

  #sinkOf(feed: LineFeed): Sink {
    // The one before stays too, since its file is still followed.
    this.#feeds = this.#feeds.length > 0 ? [this.newest, this.#feeds.at(-1)!, feed] : [feed];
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
