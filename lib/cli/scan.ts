// Runs a scanner over a tool's operands, on as many threads as pay, with the output in order.
import { KIB, LF, MIB } from "../io/bytes.ts";
import { blame, type FileError } from "../io/errors.ts";
import { detectFileFormat, type TextFormat } from "../io/format.ts";
import { chunksOf, limited } from "../io/source.ts";
import { FinalReport } from "../scan/draft.ts";
import { Pool, type PoolOptions } from "../scan/pool.ts";
import type { ScanConfig, Summary } from "../scan/scanner.ts";
import { type Scanned, SMALL_FILE } from "../scan/tasks.ts";
import { type Entry, LoopError } from "../scan/walk.ts";
import { countByte } from "../simd/bytes.ts";
import { Input, labelOf, redirectedFile, refuseIfOutput } from "./input.ts";
import { fail, stdout, warn } from "./output.ts";
import { noteFallback } from "./text.ts";
import { integer } from "./values.ts";

export const JOBS_OPTION = {
  jobs: {
    short: "j",
    value: "N",
    parse: integer(1, 64),
    help: "use N threads (default: by the work and the cores)",
  },
} as const;

export interface ScanOptions<Config, S extends Summary> extends PoolOptions<Config, S> {
  /** The scanner prints as it reads, so a file that stdout goes to is refused. */
  prints: boolean;
  /** Adds the summary of a later part of a file to that of the earlier ones. */
  merge(earlier: S, later: S): S;
  /** Gets each file's summary, and gives true to end the whole run. */
  onFile(name: string, summary: S): boolean | void;
  /** Reports a file that cannot be read, instead of the usual message. */
  onProblem?(problem: FileError): void;
}

const BATCH_SIZE = 64;
const WORTH_DIVIDING = 48 * MIB;
/** Starting a worker stops the main thread for about this long, and the worker then has to warm up too. */
const WORKER_START_MS = 40;
/** Less work than this is done sooner alone. */
const WORTH_WORKERS_MS = 5 * WORKER_START_MS;
/** What the first range takes beyond the later ones, while the code is compiled. */
const WARM_UP_MS = 8;

type Workforce = Pick<Pool<unknown, Summary>, "expectWork">;

export function reportProblem(problem: FileError): void {
  if (problem.cause instanceof LoopError) warn(problem.message);
  else fail(problem);
}

export async function scanEntries<Config extends ScanConfig, S extends Summary>(
  entries: Iterable<Entry>,
  options: ScanOptions<Config, S>,
): Promise<void> {
  using pool = new Pool(options);
  const report = new FinalReport(stdout);
  const output = options.prints ? redirectedFile(1) : undefined;
  const taskOf = (batch: Entry[]) => ({ names: batch.filter(isSmall).map(({ name }) => name), output });
  for await (const [batch, results] of pool.map(batches(entries, pool), taskOf)) {
    let next = 0;
    for (const entry of batch) {
      const scanned = isSmall(entry) ? results[next++] : undefined;
      report.linesBefore = 0;
      let summary: S;
      try {
        if (entry.problem) throw entry.problem;
        summary = scanned ? accept(scanned, report) : await scanInTurn(entry.name, pool, report, options);
      } catch (error) {
        (options.onProblem ?? reportProblem)(blame(labelOf(entry.name), error));
        continue;
      }
      if (summary.usedFallback) noteFallback(labelOf(entry.name));
      if (options.onFile(entry.name, summary)) return;
    }
  }
}

function isSmall({ isFile, size = 0 }: Entry): boolean {
  return isFile && size <= SMALL_FILE;
}

function* batches(entries: Iterable<Entry>, pool: Workforce): Generator<Entry[]> {
  const began = performance.now();
  let batch: Entry[] = [];
  let count = 0;
  let bytes = 0;
  for (const entry of entries) {
    batch.push(entry);
    bytes += isSmall(entry) ? entry.size ?? 0 : 0;
    if (++count % BATCH_SIZE !== 0 && bytes < SMALL_FILE) continue;
    // There is no telling how many files are to come, so workers start once they could at most double the time.
    pool.expectWork(performance.now() - began > WORKER_START_MS);
    yield batch;
    [batch, bytes] = [[], 0];
  }
  yield batch;
}

function accept<S extends Summary>({ summary, draft }: Scanned<S>, report: FinalReport): S {
  if (draft) report.writeDraft(draft);
  report.linesBefore += summary.lines;
  return summary;
}

/** Scans one file whose turn has come: in ranges as far as that works, and the rest straight to the output. */
async function scanInTurn<Config extends ScanConfig, S extends Summary>(
  name: string,
  pool: Pool<Config, S>,
  report: FinalReport,
  { scanner, config, merge, prints, jobs }: ScanOptions<Config, S>,
): Promise<S> {
  using input = new Input(name);
  if (prints) refuseIfOutput(input.name);
  const { file, size } = input;
  let summary: S | undefined;
  const add = (later: S) => summary = summary ? merge(summary, later) : later;
  let offset = 0;
  let format: TextFormat | undefined;

  if (file && size && scanner.rangeSize && pool.jobs > 1 && size > (jobs ? SMALL_FILE : WORTH_DIVIDING)) {
    format = detectFileFormat(file, config);
    if (!format.needsDecoder && !format.crEndsLine) {
      const { dev, ino } = input.stat!;
      const task = { name, identity: { dev, ino }, format, delimiter: config.delimiter };
      const step = Math.min(scanner.rangeSize, Math.ceil(size / pool.jobs / 2 / MIB) * MIB);
      const bounds = ranges(size, step, pool);
      for await (const [{ end }, [scanned]] of pool.map(bounds, (range) => ({ ...task, ...range }))) {
        if (!scanned) break;
        add(accept(scanned, report));
        if (scanned.summary.isFinal || end === Infinity) return summary!;
        offset += scanned.length;
      }
    }
    file.seekSync(offset, Deno.SeekMode.Start);
  }
  const lineAt = file && size
    ? (at: number) => lineNumberAt(file, offset + at, config.delimiter ?? LF)
    : undefined;
  return add(
    scanner.scan(
      { name, reader: input, offset, format: offset ? format : undefined, isRange: false, lineAt },
      report,
    ),
  );
}

function* ranges(size: number, step: number, pool: Workforce): Generator<{ start: number; end: number }> {
  const began = performance.now();
  for (let start = 0; start < size; start += step) {
    const msPerByte = start === 0 ? 0 : (performance.now() - began - WARM_UP_MS) / start;
    pool.expectWork(msPerByte * (size - start) > WORTH_WORKERS_MS);
    // The last is open, since the file may have grown.
    yield { start, end: start + step < size ? start + step : Infinity };
  }
}

function lineNumberAt(file: Deno.FsFile, offset: number, delimiter: number): number {
  file.seekSync(0, Deno.SeekMode.Start);
  return chunksOf(limited(file, offset), new Uint8Array(256 * KIB)).reduce(
    (line, chunk) => line + countByte(chunk, delimiter),
    1,
  );
}
