// Follows files as they grow and are replaced.
import type { Reader, ReaderSync } from "../../../mod.ts";
import { concatBytes, KIB, NO_BYTES } from "../../base/bytes.ts";
import type { TextFormat } from "../../encoding/format.ts";
import { isSameFile, statIfExists } from "../../os/file_identity.ts";
import { LineBlocks, type LineBlocksOptions } from "../../read/line_blocks.ts";
import { readAt } from "../../read/source.ts";

export interface FollowerEvents {
  text(bytes: Uint8Array): void;
  notice(message: string): void;
}

/** How many of the last bytes read are remembered, to notice a file that was cut and has grown again. */
const WITNESS_LENGTH = 256;

/** One open file, read as far as it has grown. */
class Trail implements Disposable {
  readonly stat?: Deno.FileInfo;
  readonly #source: Deno.FsFile | ReaderSync;
  readonly #options: LineBlocksOptions;
  #blocks: LineBlocks;
  #position = 0;
  #witness = NO_BYTES;

  /** Reads on from the source's position. `format` is needed unless that is the start. */
  constructor(source: Deno.FsFile | ReaderSync, options: LineBlocksOptions, format?: TextFormat) {
    this.#source = source;
    this.#options = options;
    if (source instanceof Deno.FsFile) {
      this.stat = source.statSync();
      this.#position = source.seekSync(0, Deno.SeekMode.Current);
      const length = Math.min(this.#position, WITNESS_LENGTH);
      this.#witness = readAt(source, this.#position - length, new Uint8Array(length));
    }
    this.#blocks = new LineBlocks({ ...options, format: this.#position > 0 ? format : undefined });
  }

  /** Reads once, and gives whether there was anything. */
  advance(events: FollowerEvents): boolean {
    if (this.#source instanceof Deno.FsFile && this.#wasTruncated(this.#source)) {
      events.notice("file truncated");
      this.#position = this.#source.seekSync(0, Deno.SeekMode.Start);
      this.#witness = NO_BYTES;
      this.#blocks = new LineBlocks(this.#options);
    }
    const space = this.#blocks.space();
    const count = this.#source.readSync(space);
    if (count !== null) {
      this.#position += count;
      this.#witness = concatBytes([this.#witness, space.subarray(Math.max(0, count - WITNESS_LENGTH), count)])
        .subarray(-WITNESS_LENGTH);
      this.#blocks.commit(count);
    }
    for (
      let block: Uint8Array | null;
      (block = this.#blocks.take() ?? (count ? null : this.#blocks.takeUnfinished()));
    ) {
      events.text(block);
    }
    return count !== null;
  }

  [Symbol.dispose](): void {
    if (this.#source instanceof Deno.FsFile) this.#source.close();
  }

  #wasTruncated(file: Deno.FsFile): boolean {
    const witness = this.#witness;
    const now = readAt(file, this.#position - witness.length, new Uint8Array(witness.length));
    return now.length < witness.length || now.some((byte, index) => byte !== witness[index]);
  }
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

/** Follows a name through the files that come to have it. */
export class Follower {
  readonly name: string;
  readonly #options: LineBlocksOptions;
  readonly #byName: boolean;
  readonly #events: FollowerEvents;
  #current?: Trail;
  /** A program may go on writing to its log after that was renamed, until it is told to open the new one. */
  #previous?: Trail;
  #isMissing = false;

  constructor(name: string, options: LineBlocksOptions, byName: boolean, events: FollowerEvents) {
    this.name = name;
    this.#options = options;
    this.#byName = byName;
    this.#events = events;
  }

  /** Takes over an open source, and prints what it has from its position on. */
  begin(source: Deno.FsFile | ReaderSync, format?: TextFormat): void {
    this.#current = new Trail(source, this.#options, format);
    while (this.#current.advance(this.#events));
  }

  /** Does a little work, older files first, and gives whether there was any. */
  advance(): boolean {
    return !!this.#previous?.advance(this.#events) || !!this.#current?.advance(this.#events) ||
      this.#reopen();
  }

  #reopen(): boolean {
    if (!this.#byName && this.#current) return false;
    const wasMissing = this.#isMissing;
    let file: Deno.FsFile;
    try {
      const stat = statIfExists(this.name);
      this.#isMissing = !stat;
      if (!stat && !wasMissing && this.#current) this.#events.notice("has disappeared; waiting for it");
      if (!stat?.isFile) return false;
      // Renamed away and back, it has been followed all along.
      const isKnown = [this.#current, this.#previous].some((trail) =>
        trail && (!stat.ino || isSameFile(stat, trail.stat))
      );
      if (isKnown && wasMissing) this.#events.notice("has appeared again");
      if (isKnown) return false;
      file = Deno.openSync(this.name);
    } catch {
      // It may be readable at the next look.
      return false;
    }
    this.#events.notice(
      `has ${this.#current && !wasMissing ? "been replaced" : "appeared"}; following the new file`,
    );
    this.#previous?.[Symbol.dispose]();
    this.#previous = this.#current;
    this.#current = new Trail(file, this.#options);
    return true;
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
    })().catch(() => {});
  }
  while (true) {
    const isLast = isOver();
    while (followers.filter((follower) => follower.advance()).length > 0);
    if (isLast) return;
    beforeWait();
    const woken = Promise.withResolvers<void>();
    wake = woken.resolve;
    const timer = setTimeout(wake, intervalMs);
    await woken.promise;
    clearTimeout(timer);
  }
}
