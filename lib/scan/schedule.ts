// Runs a scanner over files, on as many threads as pay, with the output in order.
import { KIB, LF, MIB } from "../base/bytes.ts";
import type { TextFormat } from "../encoding/format.ts";
import type { FileIdentity } from "../os/file_identity.ts";
import { detectFileFormat } from "../read/sources/file_format.ts";
import { extendWatch, type LegacyOptions, newWatch } from "../read/lines/legacy_text.ts";
import { chunksOf, limited, readAt, type ReaderSync } from "../read/sources/source.ts";
import { countByte } from "../simd/bytes.ts";
import type { BufferedWriter } from "../write/buffered_writer.ts";
import { DirectReport } from "./reports.ts";
import { Pool, type PoolOptions, WORKER_START_MS } from "./pool.ts";
import { leadStart } from "./range_reader.ts";
import { scanRanges } from "./ranges.ts";
import type { ScanConfig, Scanner, Summary } from "./scanner.ts";
import { type Scanned, SMALL_FILE, type Task, type TaskResult, TaskRunner } from "./tasks.ts";
import { decompresses, type Entry } from "./walk.ts";
import { isCompressed, scanWalked } from "./walked_files.ts";

/** A file or stream that the main thread has opened. */
export interface ScanInput extends ReaderSync, Disposable {
  file?: Deno.FsFile;
  stat?: Deno.FileInfo;
  /** Known where the file can be read at any position. */
  size?: number;
}

export interface Schedule<Config, S extends Summary> extends PoolOptions<Config> {
  /** The main thread's own scanner. */
  scanner: Scanner<S>;
  writer: BufferedWriter;
  /** The file that the writer goes to. It is left for `open` to refuse. */
  output?: FileIdentity;
  open(entry: Entry): ScanInput;
  detectorFor(entry: Entry): LegacyOptions["detectEncoding"];
  /** Adds the summary of a later part of a file to that of the earlier ones. */
  merge(earlier: S, later: S): S;
  /** Hears of a file of a walk that is read as it is stored. */
  onCompressed(name: string): void;
  /** Gets each file's summary, and gives true to end the whole run. */
  onFile(entry: Entry, summary: S): boolean | void;
  onFailure(name: string, error: unknown): void;
}

const BATCH_SIZE = 64;
const WORTH_DIVIDING = 48 * MIB;

export async function scanInOrder<Config extends ScanConfig, S extends Summary>(
  entries: Iterable<Entry>,
  options: Schedule<Config, S>,
): Promise<void> {
  const runner = new TaskRunner(options.scanner);
  using pool = new Pool(options, (task: Task) => runner.run(task));
  const report = new DirectReport(options.writer);
  const { output, config } = options;
  if (options.scanner.needsMainThread) {
    entries = Iterator.from(entries).map((entry) => ({ ...entry, isFile: false }));
  }
  const taskOf = (batch: Entry[]) => {
    const small = batch.filter(isSmall);
    return {
      names: small.map((entry) => entry.name),
      decompresses: small.map((entry) => decompresses(entry, config)),
      areWalked: small.map((entry) => !!entry.walked),
      output,
    };
  };
  const batches = batchesOf(entries, (isMuch) => options.scanner.needsMainThread || pool.expectWork(isMuch));
  for await (const [batch, results] of pool.map(batches, taskOf)) {
    let next = 0;
    for (const entry of batch) {
      const scanned = isSmall(entry) ? results[next++] : undefined;
      report.linesBefore = 0;
      let summary: S;
      try {
        if (entry.problem) throw entry.problem;
        if (scanned?.isCompressed) options.onCompressed(entry.name);
        summary = scanned ? accept(scanned, report) : await scanOnMainThread(entry, pool, report, options);
      } catch (error) {
        options.onFailure(entry.name, error);
        continue;
      }
      if (options.onFile(entry, summary)) return;
    }
  }
}

function isSmall({ isFile, size = 0 }: Entry): boolean {
  return isFile && size <= SMALL_FILE;
}

function* batchesOf(entries: Iterable<Entry>, expectWork: (isMuch: boolean) => void): Generator<Entry[]> {
  const began = performance.now();
  let batch: Entry[] = [];
  let count = 0;
  let bytes = 0;
  for (const entry of entries) {
    batch.push(entry);
    bytes += isSmall(entry) ? entry.size ?? 0 : 0;
    if (++count % BATCH_SIZE !== 0 && bytes < SMALL_FILE) continue;
    // There is no telling how many files are to come, so workers start once they could at most double the time.
    expectWork(performance.now() - began > WORKER_START_MS);
    yield batch;
    batch = [];
    bytes = 0;
  }
  yield batch;
}

function accept<S extends Summary>({ summary, buffered }: Scanned<S>, report: DirectReport): S {
  if (buffered) report.writeBuffered(buffered);
  report.linesBefore += summary.lines;
  return summary;
}

/** Scans a file once all before it are printed: in ranges as far as that works, and the rest straight to the output. */
async function scanOnMainThread<Config extends ScanConfig, S extends Summary>(
  entry: Entry,
  pool: Pool<Config, Task, TaskResult<S>>,
  report: DirectReport,
  { scanner, config, merge, open, detectorFor, onCompressed, jobs }: Schedule<Config, S>,
): Promise<S> {
  const { name } = entry;
  using input = open(entry);
  const { file, size } = input;
  let summary: S | undefined;
  const add = (later: S) => summary = summary ? merge(summary, later) : later;
  let offset = 0;
  let format: TextFormat | undefined;
  let lead: Uint8Array | undefined;
  const watch = newWatch();
  const walkedFile = entry.walked && size ? file : undefined;
  const isPacked = !!walkedFile && isCompressed(walkedFile);
  const isUnpacked = isPacked && decompresses(entry, config);
  if (isPacked && !isUnpacked) onCompressed(name);

  if (file && size && scanner.dividesFiles && pool.jobs > 1 && size > (jobs ? SMALL_FILE : WORTH_DIVIDING)) {
    format = detectFileFormat(file, config);
    if (!format.needsDecoder && !format.crEndsLine) {
      const { dev, ino, birthtime } = input.stat!;
      const task = { name, identity: { dev, ino, birthtime }, format, delimiter: config.delimiter };
      for await (const { scanned, isLast } of scanRanges(pool, task, size)) {
        add(accept(scanned, report));
        if (scanned.summary.isFinal || isLast) return summary!;
        offset += scanned.length;
        extendWatch(watch, scanned.watch!);
      }
    }
    if (scanner.leadLines && offset > 0) {
      const from = leadStart(file, offset, scanner.leadLines, format, config.delimiter);
      lead = readAt(file, from, new Uint8Array(offset - from));
    }
    file.seekSync(offset, Deno.SeekMode.Start);
  }
  const lineAt = file && size
    ? (at: number) => lineNumberAt(file, offset + at, config.delimiter ?? LF)
    : undefined;
  const rest = {
    name,
    reader: input,
    offset,
    lead,
    format: offset ? format : undefined,
    isRange: false,
    isWalked: entry.walked,
    lineAt,
    size,
    watch,
    detectEncoding: detectorFor(entry),
    readsAhead: !!input.stat?.isFile,
  };
  const scanRest = (needsEncoding?: () => boolean) => add(scanner.scan({ ...rest, needsEncoding }, report));
  return walkedFile && !isUnpacked ? scanWalked(walkedFile, scanner, scanRest) : scanRest();
}

function lineNumberAt(file: Deno.FsFile, offset: number, delimiter: number): number {
  file.seekSync(0, Deno.SeekMode.Start);
  return chunksOf(limited(file, offset), new Uint8Array(256 * KIB)).reduce(
    (line, chunk) => line + countByte(chunk, delimiter),
    1,
  );
}
