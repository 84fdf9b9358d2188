// Follows a file as it grows, is truncated and is replaced.
import { areEqual, concatBytes, NO_BYTES } from "../../base/bytes.ts";
import { attempt, causeOf, isA, isInternal, onFile } from "../../base/errors.ts";
import { isOutOfReach, lacksDescriptors } from "../../os/error_codes.ts";
import { isSameFile, statIfExists } from "../../os/file_identity.ts";
import { readAt, type ReaderSync } from "./readers.ts";

/** Where one text goes. */
export interface Sink {
  space(): Uint8Array;
  /** Takes the result of a read into `space()`. Null says that there is no more for now. */
  commit(count: number | null): void;
}

export interface FollowerOptions {
  /** It goes on in another file that comes to have the name. */
  byName: boolean;
  /** It lets go of a deleted file at once, and not only when another has the name. */
  dropsDeleted?: boolean;
  /** For a new file, and for one that has been truncated. It is at its start. */
  newSink(file: Deno.FsFile): Sink;
  onNotice?(message: string): void;
}

/** How many of the last bytes read are remembered, to notice a file that was cut and has grown again. */
const TAIL_LENGTH = 256;

/** One open file, read from its position on as far as it has grown. */
class FollowedFile {
  readonly file?: Deno.FsFile;
  readonly stat?: Deno.FileInfo;
  readonly #source: ReaderSync;
  #sink: Sink;
  #position = 0;
  #lastBytes = NO_BYTES;

  constructor(source: ReaderSync, sink: Sink) {
    this.#source = source;
    this.#sink = sink;
    if (!(source instanceof Deno.FsFile)) return;
    this.file = source;
    this.stat = source.statSync();
    this.#rememberEnd(source);
  }

  /** Whether what was read is no longer there. */
  get isTruncated(): boolean {
    const lastBytes = this.#lastBytes;
    if (!this.file) return false;
    const now = readAt(this.file, this.#position - lastBytes.length, new Uint8Array(lastBytes.length));
    return !areEqual(now, lastBytes);
  }

  get isEmpty(): boolean {
    return this.#position === 0;
  }

  /** Some FUSE file systems count no links at all. */
  get isDeleted(): boolean {
    return !!this.stat?.nlink && this.file!.statSync().nlink === 0;
  }

  /** Where files have no ids, nothing shows that another has taken the name. */
  is(stat: Deno.FileInfo): boolean {
    return !stat.ino || isSameFile(stat, this.stat);
  }

  restart(newSink: FollowerOptions["newSink"]): void {
    this.#position = this.file!.seekSync(0, Deno.SeekMode.Start);
    this.#lastBytes = NO_BYTES;
    this.#sink = newSink(this.file!);
  }

  /** Reads once, and gives whether there was anything. */
  advance(): boolean {
    const { file } = this;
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
}

/** Follows a name through the files that come to have it. */
export class Follower implements Disposable {
  readonly name: string;
  /** Why what has the name could not be opened at the last look. */
  failure?: unknown;
  readonly #options: FollowerOptions;
  /**
   * The newest comes last. A program may go on writing to its log after that was renamed, until it is told to open
   * the new one, so the one before stays too.
   */
  #files: FollowedFile[] = [];
  #hasHadFile = false;
  #isMissing = false;

  constructor(name: string, options: FollowerOptions) {
    this.name = name;
    this.#options = options;
  }

  /** Follows an open source from its position on. */
  begin(source: ReaderSync, sink: Sink): void {
    this.#files.push(new FollowedFile(source, sink));
    this.#hasHadFile ||= source instanceof Deno.FsFile;
  }

  /** Does a little work, older files first, and gives whether there was any. */
  advance(): boolean {
    // A writer that moves on between our reads of the old file and the new would have its lines come out of order.
    const [old, next] = this.#files;
    const due = next?.isEmpty && next.file!.statSync().size === 0 && !next.isDeleted ? [old] : this.#files;
    return due.some((followed) => this.#read(followed)) || this.#reopen();
  }

  /** Closes the rotated files, to make room for another follower's log. */
  dropRotated(): void {
    for (const followed of this.#files.slice(0, -1)) this.#drop(followed);
  }

  /** Closes the files that it follows by name. */
  [Symbol.dispose](): void {
    if (this.#options.byName) this.#files.forEach((followed) => this.#drop(followed));
  }

  #drop(followed: FollowedFile): void {
    followed.file?.[Symbol.dispose]();
    this.#files = this.#files.filter((other) => other !== followed);
  }

  #read(followed: FollowedFile): boolean {
    const { byName, newSink, onNotice } = this.#options;
    if (followed.isTruncated) {
      const named = byName ? attempt(() => Deno.statSync(this.name), isOutOfReach) : followed.stat;
      // What is written over a rotated log is not the log.
      if (!named || !followed.is(named)) {
        this.#drop(followed);
        return false;
      }
      onNotice?.("file truncated");
      followed.restart(newSink);
    }
    if (followed.advance()) return true;
    if (!this.#isDone(followed)) return false;
    if (followed.advance()) return true;
    this.#drop(followed);
    return false;
  }

  /** While a deleted file is open, its room on the disk is not freed. */
  #isDone(followed: FollowedFile): boolean {
    const newest = this.#files.at(-1)!;
    if (followed === newest) return !!this.#options.dropsDeleted && followed.isDeleted;
    // Nothing would show that an empty file has been overwritten, so it goes once the log is written elsewhere.
    return followed.isDeleted || (followed.isEmpty && !newest.isEmpty);
  }

  #reopen(): boolean {
    if (!this.#options.byName && this.#files.length > 0) return false;
    const { newSink, onNotice } = this.#options;
    const isReplaced = this.#hasHadFile && !this.#isMissing;
    let file: Deno.FsFile | undefined;
    try {
      file = this.#openIfNew();
      this.failure = undefined;
    } catch (error) {
      // No waiting brings a permission of Deno's.
      if (isInternal(error) || error instanceof Deno.errors.NotCapable) throw error;
      const cause = causeOf(error);
      if (!this.failure || cause !== causeOf(this.failure)) {
        onNotice?.(`${cause}; waiting until it can be read`);
      }
      this.failure = error;
    }
    if (!file) return false;
    onNotice?.(`has ${isReplaced ? "been replaced" : "appeared"}; following the new file`);
    this.dropRotated();
    this.begin(file, newSink(file));
    return true;
  }

  #openIfNew(): Deno.FsFile | undefined {
    const { onNotice } = this.#options;
    const wasMissing = this.#isMissing;
    const stat = statIfExists(this.name);
    this.#isMissing = !stat;
    if (!stat && !wasMissing && this.#hasHadFile) onNotice?.("has disappeared; waiting for it");
    if (stat && !stat.isFile && this.#hasHadFile) throw new Error("is no longer a regular file");
    if (!stat?.isFile) return undefined;
    if (this.#files.some((followed) => followed.is(stat))) {
      // Renamed away and back, it has been followed all along.
      if (wasMissing) onNotice?.("has appeared again");
      return undefined;
    }
    const open = () => attempt(() => Deno.openSync(this.name), isA(Deno.errors.NotFound));
    try {
      return open();
    } catch (error) {
      if (!lacksDescriptors(error)) throw error;
      // The old files have been read to their ends, and the new one matters more.
      this.#files.forEach((followed) => this.#drop(followed));
      return open();
    }
  }
}

/** Keeps followers at work, and waits while none has any. Disposing of it closes them. */
export class FollowLoop implements Disposable {
  readonly followers: Follower[] = [];
  readonly #intervalMs: number;
  #isClosed = false;
  #endWait?: () => void;

  constructor(intervalMs: number) {
    this.#intervalMs = intervalMs;
  }

  /** Ends the present wait. */
  readonly wake = (): void => this.#endWait?.();

  /** Lets each follower do a little work, and gives whether there was any. */
  advance(): boolean {
    return this.followers.filter((follower) => onFile(follower.name, () => follower.advance())).length > 0;
  }

  /** Goes on until `isEnough`, which is asked after each round, and learns whether a wait would follow. */
  async runUntil(isEnough: (isIdle: boolean) => boolean): Promise<void> {
    while (!this.#isClosed) {
      const isIdle = !this.advance();
      if (isEnough(isIdle)) return;
      if (!isIdle) continue;
      if (this.followers.some(({ failure }) => lacksDescriptors(failure))) {
        this.followers.forEach((it) => it.dropRotated());
      }
      const woken = Promise.withResolvers<void>();
      const timer = setTimeout(this.#endWait = woken.resolve, this.#intervalMs);
      await woken.promise;
      clearTimeout(timer);
    }
  }

  [Symbol.dispose](): void {
    this.#isClosed = true;
    for (const follower of this.followers) follower[Symbol.dispose]();
    this.wake();
  }
}
