// The one driver of grep, count and wc: it takes files, folders and streams through a scanner, on as many threads as
// pay, with the output in order.
import { KIB, LF, MIB } from "../base/bytes.ts";
import { blame, FileError, forCaller } from "../base/errors.ts";
import { isYieldDue, yieldToEventLoop } from "../os/event_loop.ts";
import { redirectedFile } from "../os/standard_streams.ts";
import { type Input, notesFor } from "../read/input.ts";
import { extendWatch, newWatch } from "../read/lines/legacy_text.ts";
import { isStdin, labelOf, refuseIfOutput } from "../read/operands.ts";
import { detectFileFormat } from "../read/sources/file_format.ts";
import { chunksOf, limited, readAt } from "../read/sources/readers.ts";
import { countByte } from "../simd/bytes.ts";
import { entriesOf, openEntry, rulesOf, type Sources } from "./entries.ts";
import { leaveAt, sparingly } from "./leave_stdin.ts";
import type { ScanOptions } from "./options.ts";
import { Pool, type PoolOptions, WORKER_START_MS } from "./pool.ts";
import { leadStart } from "./range_reader.ts";
import { scanRanges } from "./ranges.ts";
import type { DirectReport } from "./reports.ts";
import type { Part, Row, ScanConfig, Scanner, Summary } from "./scanner.ts";
import { type Scanned, SMALL_FILE, type Task, type TaskResult, TaskRunner } from "./tasks.ts";
import { decompresses, type Entry, LoopError } from "./walk.ts";
import { WalkNotes } from "./walk_notes.ts";
import { encodingTest, isCompressed } from "./walked_files.ts";

export interface ScanJob<Config extends ScanConfig, S extends Summary> extends PoolOptions<Config> {
  /** The main thread's own. */
  scanner: Scanner<S>;
  report: DirectReport;
  /** Gets each file's summary, and gives true to end the whole run. */
  onFile(entry: Entry, summary: S): boolean | void;
}

type Progress = Parameters<NonNullable<ScanOptions["onProgress"]>>[0];
type Steps<Result = void> = AsyncGenerator<Progress | undefined, Result>;

const BATCH_SIZE = 64;
const WORTH_DIVIDING = 48 * MIB;

/** Yields the rows that have come: after each read or batch of files, and before a failure. */
export async function* scanSteps<Config extends ScanConfig, S extends Summary>(
  sources: Sources,
  job: ScanJob<Config, S>,
): AsyncGenerator<Row[], void> {
  const { report, config: { signal, onProgress } } = job;
  try {
    signal?.throwIfAborted();
    using schedule = new Schedule(job);
    for await (const progress of schedule.run(sources)) {
      if (progress) onProgress?.(progress);
      yield report.take();
      if (isYieldDue()) await yieldToEventLoop();
      signal?.throwIfAborted();
    }
    yield report.take();
  } catch (error) {
    if (!signal?.aborted) yield report.take();
    throw error;
  }
}

/** Gives all the rows. */
export async function scanAll<Config extends ScanConfig, S extends Summary>(
  sources: Sources,
  job: ScanJob<Config, S>,
): Promise<Row[]> {
  const all: Row[] = [];
  for await (const rows of scanSteps(sources, job)) for (const row of rows) all.push(row);
  return all;
}

class Schedule<Config extends ScanConfig, S extends Summary> implements Disposable {
  readonly #job: ScanJob<Config, S>;
  readonly #pool: Pool<Config, Task, TaskResult<S>>;
  readonly #walkNotes: WalkNotes;

  constructor(job: ScanJob<Config, S>) {
    const runner = new TaskRunner(job.scanner);
    this.#job = job;
    this.#pool = new Pool(job, (task: Task) => runner.run(task));
    this.#walkNotes = new WalkNotes(job.config);
  }

  async *run(sources: Sources): Steps {
    const { config, report, onFile } = this.#job;
    // What `findFiles` gives has been through rules of its own.
    const rules = await rulesOf(sources instanceof Iterator ? {} : config);
    const batches = this.#batchesOf(entriesOf(sources, rules));
    for await (const [batch, results] of this.#pool.map(batches, (batch) => this.#taskOf(batch))) {
      let next = 0;
      for (const entry of batch) {
        const scanned = this.#isSmall(entry) ? results[next++] : undefined;
        report.linesBefore = 0;
        let summary: S;
        try {
          if (scanned?.isCompressed) this.#noteCompressed(entry);
          summary = scanned ? this.#accept(scanned) : yield* this.#scanOnMainThread(entry);
        } catch (error) {
          // What a caller gave in place of a path is no file to blame.
          this.#fail("source" in entry ? error : blame(labelOf(entry.name), error), entry.name);
          continue;
        }
        if (scanned && summary.usedFallback) {
          notesFor(labelOf(entry.name), this.#onNote(entry), entry.host).fallback();
        }
        if (summary.isBinary) this.#walkNotes.addBinary(entry.name);
        if (onFile(entry, summary)) return;
      }
      yield;
    }
    for await (const failure of rules.listings.failures()) this.#fail(failure);
    this.#walkNotes.sumUp();
  }

  [Symbol.dispose](): void {
    this.#pool[Symbol.dispose]();
  }

  /** Whether it goes into a batch, which any thread can scan, and which tells no progress. */
  #isSmall(entry: Entry): boolean {
    const { scanner, config } = this.#job;
    return entry.isFile && (entry.size ?? 0) <= SMALL_FILE && !scanner.needsMainThread && !config.onProgress;
  }

  *#batchesOf(entries: Iterable<Entry>): Generator<Entry[]> {
    const began = performance.now();
    let batch: Entry[] = [];
    let [count, bytes] = [0, 0];
    for (const entry of entries) {
      batch.push(entry);
      bytes += this.#isSmall(entry) ? entry.size ?? 0 : 0;
      if (++count % BATCH_SIZE !== 0 && bytes < SMALL_FILE) continue;
      // There is no telling how many files are to come, so workers start once they could at most double the time.
      if (!this.#job.scanner.needsMainThread) {
        this.#pool.expectWork(performance.now() - began > WORKER_START_MS);
      }
      yield batch;
      batch = [];
      bytes = 0;
    }
    yield batch;
  }

  #taskOf(batch: Entry[]): Task {
    const small = batch.filter((entry) => this.#isSmall(entry));
    return {
      names: small.map((entry) => entry.name),
      decompresses: small.map((entry) => decompresses(entry, this.#job.config)),
      areWalked: small.map((entry) => !!entry.walked),
      output: this.#job.report.file,
    };
  }

  #accept({ summary, buffered }: Scanned<S>): S {
    const { report } = this.#job;
    if (buffered) report.writeBuffered(buffered);
    report.linesBefore += summary.lines;
    return summary;
  }

  #fail(failure: unknown, name = ""): void {
    const { signal, onError, onWarning, noMessages } = this.#job.config;
    const error = forCaller(failure, signal);
    const blamed = failure instanceof FileError ? failure : undefined;
    if (blamed?.cause instanceof LoopError) return noMessages ? undefined : onWarning?.(blamed.message);
    if (!onError || signal?.aborted) throw error;
    onError(blamed?.path ?? name, error as Error);
  }

  #onNote({ name, walked }: Entry): ScanOptions["onWarning"] {
    return walked ? (note) => this.#walkNotes.addGuess(name, note) : this.#job.config.onWarning;
  }

  #noteCompressed({ name }: Entry): void {
    if (!this.#job.config.raw) this.#walkNotes.addCompressed(name);
  }

  /** Scans a file once all before it are printed: in ranges as far as that works, and the rest straight to the output. */
  async *#scanOnMainThread(entry: Entry): Steps<S> {
    const { scanner, config, report } = this.#job;
    const { encoding, signal, delimiter = LF } = config;
    const decompress = decompresses(entry, config);
    if (!entry.problem && !entry.source) refuseIfOutput(entry.name, report.file);
    using input = await openEntry(entry, {
      encoding,
      signal,
      decompress,
      passesArchives: scanner.passesArchives,
      onWarning: this.#onNote(entry),
    });
    const { file, size } = input;
    const walkedFile = entry.walked && size ? file : undefined;
    if (walkedFile && !decompress && isCompressed(walkedFile)) this.#noteCompressed(entry);
    const { detectEncoding, readsAhead } = input.lineOptions;
    const part: Part = {
      ...{ name: entry.name, isWalked: entry.walked, offset: 0, isRange: false, size, watch: newWatch() },
      ...{ encoding: input.encoding, detectEncoding, readsAhead },
      needsEncoding: walkedFile && encodingTest(walkedFile, scanner),
      lineAt: size ? (at) => lineNumberAt(file!, part.offset + at, delimiter) : undefined,
    };
    let summary = size ? yield* this.#scanInRanges(input, size, part) : undefined;
    if (!summary?.isFinal) {
      // Only a command can afford to block, which reads a pipe twice as fast.
      const rest = yield* this.#scanRest(input, part, !!entry.host && !signal);
      summary = summary ? scanner.merge(summary, rest) : rest;
    }
    if (summary.usedFallback && (part.needsEncoding?.() ?? true)) input.notes.fallback();
    return summary;
  }

  /** Moves the part's start past what it has scanned. The summary is final where that is all. */
  async *#scanInRanges({ name, file, stat }: Input, size: number, part: Part): Steps<S | undefined> {
    const { scanner, config, jobs } = this.#job;
    if (!scanner.dividesFiles || this.#pool.jobs === 1 || size <= (jobs ? SMALL_FILE : WORTH_DIVIDING)) {
      return;
    }
    const format = detectFileFormat(file!, config);
    const { dev, ino, birthtime } = stat!;
    const task = {
      name,
      isWalked: part.isWalked,
      identity: { dev, ino, birthtime },
      format,
      delimiter: config.delimiter,
    };
    let summary: S | undefined;
    for await (
      const { scanned, isLast } of format.needsDecoder || format.crEndsLine
        ? []
        : scanRanges(this.#pool, task, size)
    ) {
      const later = this.#accept(scanned);
      summary = summary ? scanner.merge(summary, later) : later;
      part.offset += scanned.length;
      yield { file: name, bytes: part.offset, totalBytes: size };
      if (later.isFinal || isLast) return { ...summary, isFinal: true };
      extendWatch(part.watch!, scanned.watch!);
    }
    if (part.offset > 0) part.format = format;
    if (part.offset > 0 && scanner.leadLines) {
      const from = leadStart(file!, part.offset, scanner.leadLines, format, config.delimiter);
      part.lead = readAt(file!, from, new Uint8Array(part.offset - from));
    }
    file!.seekSync(part.offset, Deno.SeekMode.Start);
    return summary;
  }

  async *#scanRest(input: Input, part: Part, mayBlock: boolean): Steps<S> {
    const { scanner, config, report } = this.#job;
    const leavesRest = mayBlock && scanner.stopsEarly && isStdin(input.name) && !!redirectedFile(0);
    const reader = leavesRest ? sparingly(input) : input;
    const totalBytes = input.stat?.isFile ? input.stat.size : undefined;
    const scan = scanner.begin(part, report);
    const { blocks } = scan;
    while (!scan.isFinal && !blocks.done) {
      blocks.commit(mayBlock ? reader.readSync(blocks.space()) : await input.read(blocks.space()));
      for (let block; !scan.isFinal && (block = blocks.take());) scan.add(block);
      // A step for each read of a pipe would cost a command a tenth of its time.
      if (mayBlock && !report.needsTaking && !config.onProgress) continue;
      yield { file: part.name, bytes: part.offset + input.bytesRead, totalBytes };
    }
    const summary = scan.end(input.bytesRead);
    if (leavesRest) leaveAt(input, summary.stoppedAt);
    return summary;
  }
}

function lineNumberAt(file: Deno.FsFile, offset: number, delimiter: number): number {
  file.seekSync(0, Deno.SeekMode.Start);
  return chunksOf(limited(file, offset), new Uint8Array(256 * KIB)).reduce(
    (line, chunk) => line + countByte(chunk, delimiter),
    1,
  );
}
