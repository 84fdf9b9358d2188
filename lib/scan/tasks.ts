// Work that any thread can do ahead of time. Whatever goes wrong with it, the main thread does it again in
// order, and meets the failure with the file's name, the line's number and the output before it all in order.
import { LF, MIB } from "../base/bytes.ts";
import { isInternal } from "../base/errors.ts";
import { turnsToUtf16 } from "../encoding/binary.ts";
import { compressionOf } from "../encoding/compression.ts";
import type { TextFormat } from "../encoding/format.ts";
import { type FileIdentity, isSameFile } from "../os/file_identity.ts";
import { files, type OpenFile } from "../os/files.ts";
import { exactPath } from "../os/paths.ts";
import { type LegacyOptions, newWatch, type Watch } from "../read/lines/legacy_text.ts";
import { readAt, type ReaderSync } from "../read/sources/readers.ts";
import { serveTasks } from "./pool.ts";
import { leadStart, nextLineStart, RangeReader } from "./range_reader.ts";
import { type BufferedOutput, BufferedReport } from "./reports.ts";
import {
  type CreateScanner,
  type Part,
  RetryOnMainThread,
  type Scanner,
  scanThrough,
  type Summary,
} from "./scanner.ts";
import { encodingTest } from "./walked_files.ts";

/** A larger file is divided, or at least not held up in a batch. */
export const SMALL_FILE = 4 * MIB;

/** Small files. One that is `output` is not read. */
export interface BatchTask {
  names: string[];
  /** For each name. Lists reach a worker sooner than one of objects. */
  decompresses: boolean[];
  areWalked: boolean[];
  output?: FileIdentity;
}

/** The lines that start in `start..end`. */
export interface RangeTask {
  name: string;
  isWalked?: boolean;
  identity: FileIdentity;
  format: TextFormat;
  delimiter?: number;
  start: number;
  end: number;
}

export type Task = BatchTask | RangeTask;

export interface Scanned<S> {
  summary: S;
  /** Absent where nothing was printed. */
  buffered?: BufferedOutput;
  /** How many bytes were read. */
  length: number;
  /** It is a compressed file that was read as it is stored. */
  isCompressed?: boolean;
  /** What a range showed of the encoding. */
  watch?: Watch;
}

/** For each file or range of the task: its result, or null where the main thread has to scan it. */
export type TaskResult<S> = (Scanned<S> | null)[];

/** An error for a line never leaves a task, so its number does not matter. */
const lineAt = (): number => 0;

/** Only the main thread guesses an encoding, and says so. */
const UNGUESSED: LegacyOptions = {
  readsAhead: true,
  detectEncoding() {
    throw new RetryOnMainThread();
  },
};

/** Once the prefilter has kept this many files in a row, it is tried only on one in so many. */
const [MOST_KEPT, RETRY_INTERVAL] = [3, 8];

export class TaskRunner<S extends Summary> {
  readonly #scanner: Scanner<S>;
  readonly #report = new BufferedReport();
  /** The result of every file that the prefilter dismisses. */
  readonly #dismissed?: Scanned<S>;
  /** How many files in a row the prefilter has kept. */
  #kept = 0;

  constructor(scanner: Scanner<S>) {
    this.#scanner = scanner;
    this.#dismissed = scanner.prefilter && { summary: scanner.prefilter.summary, length: 0 };
  }

  run(task: Task): TaskResult<S> {
    this.#report.beginTask();
    if ("names" in task) {
      return task.names.map((name, index) => this.#scanSmall(name, index, task));
    }
    try {
      using file = Deno.openSync(exactPath(task.name));
      const part = range(file, task, this.#scanner.leadLines);
      return [this.#scan(part)];
    } catch (error) {
      return [this.#giveUp(error)];
    }
  }

  #scanSmall(name: string, index: number, { decompresses, areWalked, output }: BatchTask): Scanned<S> | null {
    try {
      using file = files("read").open(name);
      if (output && isSameFile(file.statSync(), output)) return null;
      if (this.#isDismissed(file)) return this.#dismissed!;
      const part = smallFile(file, name, decompresses[index]);
      if (!areWalked[index]) return this.#scan(part);
      const scanned = this.#scan({
        ...part,
        isWalked: true,
        needsEncoding: encodingTest(file, this.#scanner),
      });
      return { ...scanned, isCompressed: part.reader.isCompressed };
    } catch (error) {
      return this.#giveUp(error);
    }
  }

  #isDismissed(file: OpenFile): boolean {
    const { prefilter } = this.#scanner;
    if (!prefilter || (++this.#kept > MOST_KEPT && this.#kept % RETRY_INTERVAL !== 0)) return false;
    if (prefilter.dismisses(file)) {
      this.#kept = 0;
      return true;
    }
    file.seekSync(0, Deno.SeekMode.Start);
    return false;
  }

  #scan(part: Part & { reader: ReaderSync & { length: number } }): Scanned<S> {
    const summary = scanThrough(this.#scanner.begin(part, this.#report), part.reader);
    summary.usedFallback &&= part.needsEncoding?.() ?? true;
    return { summary, buffered: this.#report.take(), length: part.reader.length, watch: part.watch };
  }

  /** The main thread scans it again, and reports what is wrong with it. */
  #giveUp(error: unknown): null {
    if (isInternal(error)) throw error;
    this.#report.take();
    return null;
  }
}

const UTF16_BOM_STARTS = [0xfe, 0xff];

function smallFile(file: OpenFile, name: string, decompresses: boolean) {
  const reader = {
    length: 0,
    isCompressed: false,
    readSync(buffer: Uint8Array): number | null {
      if (this.length > SMALL_FILE) throw new RetryOnMainThread();
      const count = file.readSync(buffer);
      const head = this.length === 0 && buffer.subarray(0, count ?? 0);
      this.isCompressed ||= !!(head && compressionOf(head, true));
      if (head && decompresses && (this.isCompressed || UTF16_BOM_STARTS.includes(head[0]))) {
        throw new RetryOnMainThread();
      }
      // A named file gets the note on UTF-16 among 8-bit text.
      if (decompresses && count && turnsToUtf16(buffer.subarray(0, count))) throw new RetryOnMainThread();
      this.length += count ?? 0;
      return count;
    },
  };
  return { name, reader, offset: 0, isRange: false, lineAt, ...UNGUESSED };
}

function range(
  file: Deno.FsFile,
  { name, isWalked, identity, format, delimiter = LF, start, end }: RangeTask,
  leadLines = 0,
) {
  if (identity.ino && !isSameFile(file.statSync(), identity)) throw new RetryOnMainThread();
  const offset = start === 0 ? 0 : nextLineStart(file, start, end, delimiter);
  const from = leadLines > 0 && offset > 0 && offset < end
    ? leadStart(file, offset, leadLines, format, delimiter)
    : offset;
  // Range after range would read the same long lines.
  if (offset - from > MIB) throw new RetryOnMainThread();
  const lead = from < offset ? readAt(file, from, new Uint8Array(offset - from)) : undefined;
  file.seekSync(offset, Deno.SeekMode.Start);
  const reader = new RangeReader(file, end - offset, delimiter);
  return {
    name,
    isWalked,
    reader,
    offset,
    lead,
    format: start === 0 ? undefined : format,
    isRange: true,
    watch: newWatch(),
    lineAt,
    ...UNGUESSED,
  };
}

/** Makes this module's thread a worker that scans. */
export function serveScanner<Config, S extends Summary>(create: CreateScanner<Config, S>): void {
  serveTasks(async (config: Config) => {
    const runner = new TaskRunner(await create(config));
    return (task: Task) => runner.run(task);
  }, (results) => results.flatMap((scanned) => scanned?.buffered?.bytes.buffer ?? []));
}
