// What tail needs to follow several files and pipes at once.
import type { Reader, ReaderSync } from "../../../mod.ts";
import { KIB, NO_BYTES } from "../../base/bytes.ts";
import { isInternal, onFile } from "../../base/errors.ts";
import { lacksDescriptors } from "../../os/error_codes.ts";
import { Follower, type Sink } from "../../read/sources/follower.ts";
import { LineBlocks, type LineBlocksOptions } from "../../read/lines/line_blocks.ts";

export { Follower };

/** Prints whole lines as they come, and the start of one when nothing more does. */
export function printingSink(options: LineBlocksOptions, print: (bytes: Uint8Array) => void): Sink {
  const blocks = new LineBlocks(options);
  const take = (isIdle: boolean) => blocks.take() ?? (isIdle ? blocks.takeUnfinished() : null);
  return {
    space: () => blocks.space(),
    commit(count) {
      if (count !== null) blocks.commit(count);
      for (let block = take(!count); block; block = take(!count)) print(block);
    },
  };
}

/** A FIFO that is read without waiting, through one writer after another. */
export class PolledPipe implements ReaderSync {
  readonly #pipe: Reader;
  readonly #onData: () => void;
  readonly #buffer = new Uint8Array(64 * KIB);
  #unread = NO_BYTES;
  #isReading = false;

  constructor(pipe: Reader, onData: () => void) {
    this.#pipe = pipe;
    this.#onData = onData;
  }

  readSync(buffer: Uint8Array): number | null {
    const count = Math.min(buffer.length, this.#unread.length);
    buffer.set(this.#unread.subarray(0, count));
    this.#unread = this.#unread.subarray(count);
    if (count === 0 && !this.#isReading) this.#readMore();
    return count || null;
  }

  async #readMore(): Promise<void> {
    this.#isReading = true;
    this.#unread = this.#buffer.subarray(0, await this.#pipe.read(this.#buffer) ?? 0);
    this.#isReading = false;
    if (this.#unread.length > 0) this.#onData();
  }
}

let wake = (): void => {};

/** Ends the present wait of {@linkcode followAll}. */
export function wakeFollowers(): void {
  wake();
}

/** Follows until `isOver` says so, and then reads once more. `beforeWait` runs when there is nothing to do. */
export async function followAll(
  followers: Follower[],
  folders: string[],
  { intervalMs, isOver, beforeWait }: { intervalMs: number; isOver(): boolean; beforeWait(): void },
): Promise<void> {
  // Events only wake the loop. Where there are none, as on a network disk, the interval does.
  for (const folder of new Set(folders)) {
    (async () => {
      for await (const { kind } of Deno.watchFs(folder || ".", { recursive: false })) {
        if (kind !== "access") wake();
      }
    })().catch((error) => isInternal(error) && Promise.reject(error));
  }
  while (true) {
    const isLast = isOver();
    while (followers.filter((follower) => onFile(follower.name, () => follower.advance())).length > 0);
    if (isLast) return;
    if (followers.some(({ failure }) => lacksDescriptors(failure))) {
      followers.forEach((it) => it.dropRotated());
    }
    beforeWait();
    const woken = Promise.withResolvers<void>();
    wake = woken.resolve;
    const timer = setTimeout(wake, intervalMs);
    await woken.promise;
    clearTimeout(timer);
  }
}
