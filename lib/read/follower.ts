// Follows a file as it grows, is truncated and is replaced.
import { concatBytes, NO_BYTES } from "../base/bytes.ts";
import { isSameFile, statIfExists } from "../os/file_identity.ts";
import { readAt, type ReaderSync } from "./source.ts";

/** Where one text goes. */
export interface Sink {
  space(): Uint8Array;
  /** Takes the result of a read into `space()`. Null says that there is no more for now. */
  commit(count: number | null): void;
}

export interface FollowerOptions {
  /** It goes on in another file that comes to have the name. */
  byName: boolean;
  /** For a new file, and for one that has been truncated. */
  newSink(): Sink;
  onNotice?(message: string): void;
}

/** How many of the last bytes read are remembered, to notice a file that was cut and has grown again. */
const TAIL_LENGTH = 256;

/** One open file, read from its position on as far as it has grown. */
class FollowedFile {
  readonly file?: Deno.FsFile;
  readonly stat?: Deno.FileInfo;
  readonly #source: ReaderSync;
  readonly #options: FollowerOptions;
  #sink: Sink;
  #position = 0;
  #lastBytes = NO_BYTES;

  constructor(source: ReaderSync, sink: Sink, options: FollowerOptions) {
    this.#source = source;
    this.#sink = sink;
    this.#options = options;
    if (!(source instanceof Deno.FsFile)) return;
    this.file = source;
    this.stat = source.statSync();
    this.#rememberEnd(source);
  }

  /** Reads once, and gives whether there was anything. */
  advance(): boolean {
    const { file } = this;
    if (file && this.#wasTruncated(file)) {
      this.#options.onNotice?.("file truncated");
      this.#position = file.seekSync(0, Deno.SeekMode.Start);
      this.#lastBytes = NO_BYTES;
      this.#sink = this.#options.newSink();
    }
    const space = this.#sink.space();
    const count = this.#source.readSync(space);
    if (count !== null) {
      this.#position += count;
      const newest = space.subarray(Math.max(0, count - TAIL_LENGTH), count);
      this.#lastBytes = concatBytes([this.#lastBytes, newest]).subarray(-TAIL_LENGTH);
    }
    this.#sink.commit(count);
    // A sink may seek ahead.
    if (file && count && file.seekSync(0, Deno.SeekMode.Current) !== this.#position) this.#rememberEnd(file);
    return count !== null;
  }

  #rememberEnd(file: Deno.FsFile): void {
    this.#position = file.seekSync(0, Deno.SeekMode.Current);
    const length = Math.min(this.#position, TAIL_LENGTH);
    this.#lastBytes = readAt(file, this.#position - length, new Uint8Array(length));
  }

  #wasTruncated(file: Deno.FsFile): boolean {
    const lastBytes = this.#lastBytes;
    const now = readAt(file, this.#position - lastBytes.length, new Uint8Array(lastBytes.length));
    return now.length < lastBytes.length || now.some((byte, index) => byte !== lastBytes[index]);
  }
}

/** Follows a name through the files that come to have it. */
export class Follower implements Disposable {
  readonly name: string;
  readonly #options: FollowerOptions;
  #current?: FollowedFile;
  /** A program may go on writing to its log after that was renamed, until it is told to open the new one. */
  #previous?: FollowedFile;
  #isMissing = false;

  constructor(name: string, options: FollowerOptions) {
    this.name = name;
    this.#options = options;
  }

  /** Follows an open source from its position on. */
  begin(source: ReaderSync, sink: Sink): void {
    this.#current = new FollowedFile(source, sink, this.#options);
  }

  /** Does a little work, older files first, and gives whether there was any. */
  advance(): boolean {
    return !!this.#previous?.advance() || !!this.#current?.advance() || this.#reopen();
  }

  /** Closes the files that it follows by name. */
  [Symbol.dispose](): void {
    if (!this.#options.byName) return;
    for (const followed of [this.#previous, this.#current]) followed?.file?.[Symbol.dispose]();
  }

  #reopen(): boolean {
    if (!this.#options.byName && this.#current) return false;
    const wasMissing = this.#isMissing;
    let file: Deno.FsFile;
    try {
      const stat = statIfExists(this.name);
      this.#isMissing = !stat;
      if (!stat && !wasMissing && this.#current) this.#options.onNotice?.("has disappeared; waiting for it");
      if (!stat?.isFile) return false;
      // Renamed away and back, it has been followed all along.
      const isKnown = [this.#current, this.#previous].some((followed) =>
        followed && (!stat.ino || isSameFile(stat, followed.stat))
      );
      if (isKnown && wasMissing) this.#options.onNotice?.("has appeared again");
      if (isKnown) return false;
      file = Deno.openSync(this.name);
    } catch {
      // It may be readable at the next look.
      return false;
    }
    this.#options.onNotice?.(
      `has ${this.#current && !wasMissing ? "been replaced" : "appeared"}; following the new file`,
    );
    this.#previous?.file?.close();
    this.#previous = this.#current;
    this.#current = new FollowedFile(file, this.#options.newSink(), this.#options);
    return true;
  }
}
