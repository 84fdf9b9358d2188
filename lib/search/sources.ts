// Takes a caller's sources through a scanner, without blocking.
import { ByteSink } from "../base/bytes.ts";
import { checkExclusive, checkTypes, type OptionTypes, parseOption } from "../base/checks.ts";
import { forCaller } from "../base/errors.ts";
import { decodeUtf8 } from "../base/lossless.ts";
import { encodingNamed } from "../encoding/decoders.ts";
import { borrowInput } from "../read/named_input.ts";
import { guessing } from "../read/named_text.ts";
import type { Source } from "../read/sources/source.ts";
import { DirectReport } from "../scan/reports.ts";
import type { BlockScanner, Report, Summary } from "../scan/scanner.ts";
import { BufferedWriter } from "../write/buffered_writer.ts";

/** What all the functions of this export take. */
export interface ScanOptions {
  /** The encoding of text without a BOM. */
  encoding?: string;
  /** Detects and decompresses nothing: LF is the only line end. */
  raw?: boolean;
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Called after each read, with how much of the present source has been read as it is stored. */
  onProgress?: (progress: { file: string; bytes: number; totalBytes?: number }) => void;
  /** Hears of each encoding that was guessed, or is unclear. */
  onWarning?: (message: string) => void;
}

export const SCAN_TYPES: OptionTypes<ScanOptions> = {
  encoding: "string",
  raw: "boolean",
  signal: "object",
  onProgress: "function",
  onWarning: "function",
};

export function checkScanOptions<Options extends ScanOptions>(
  options: Options,
  types: OptionTypes<Options>,
): void {
  checkTypes(options, types);
  checkExclusive<ScanOptions>(options, "encoding", "raw");
  parseOption<ScanOptions, string>(options, "encoding", encodingNamed);
}

export function listOfSources(sources: Source | readonly Source[]): readonly Source[] {
  if (!Array.isArray(sources)) return [sources as Source];
  if (!sources.some((source) => source instanceof Uint8Array)) return sources;
  throw new TypeError("A list of byte arrays may be one text or several; make a Blob of each text");
}

/** Keeps what a scanner prints, so that a function gives the very values that its tool's `--json` does. */
export class PrintedText {
  readonly #sink = new ByteSink();
  readonly #writer = new BufferedWriter({ writeSync: (bytes) => (this.#sink.write(bytes), bytes.length) });
  readonly report: Report = new DirectReport(this.#writer);

  /** All that was printed since the last call. */
  take(): string {
    this.#writer.flush();
    const text = decodeUtf8(this.#sink.bytes);
    this.#sink.length = 0;
    return text;
  }
}

export interface Scanned<S> {
  /** As a tool names it: `-` for stdin and any other stream. */
  name: string;
  summary: S;
  storedBytes: number;
}

/** Yields after each block, and returns what was found. */
export async function* scanSource<S extends Summary>(
  source: Source,
  scanner: BlockScanner<S>,
  report: Report,
  options: ScanOptions & { passesArchives?: boolean },
): AsyncGenerator<void, Scanned<S>> {
  try {
    using borrowed = await borrowInput(source, options);
    const { input, encoding } = borrowed;
    const { stream, stat, notes } = input;
    const name = stream && !(source as Partial<File>).name ? "-" : input.name;
    if (!options.raw) input.decompress(options);
    const scan = scanner.begin({ name, encoding, offset: 0, isRange: false, ...guessing(input) }, report);
    while (!scan.isFinal && !scan.blocks.done) {
      const block = scan.blocks.take();
      if (block) {
        scan.add(block);
        yield;
        continue;
      }
      scan.blocks.commit(await borrowed.read(scan.blocks.space()));
      options.onProgress?.({
        file: name,
        bytes: input.bytesRead,
        totalBytes: stat?.isFile ? stat.size : undefined,
      });
    }
    const summary = scan.end();
    if (summary.usedFallback) notes.fallback();
    return { name, summary, storedBytes: input.bytesRead };
  } catch (error) {
    throw forCaller(error, options.signal);
  }
}

/** {@linkcode scanSource} to its end. `onStep` runs after each block, and after the end. */
export async function scanWhole<S extends Summary>(
  source: Source,
  scanner: BlockScanner<S>,
  report: Report,
  options: ScanOptions,
  onStep?: () => void,
): Promise<Scanned<S>> {
  const steps = scanSource(source, scanner, report, options);
  while (true) {
    const step = await steps.next();
    onStep?.();
    if (step.done) return step.value;
  }
}
