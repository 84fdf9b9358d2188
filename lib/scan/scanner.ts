// What a tool supplies to have its files shared among threads.
import { KIB } from "../base/bytes.ts";
import type { TextFormat } from "../encoding/format.ts";
import type { TextFlags } from "../read/input.ts";
import type { LegacyOptions } from "../read/lines/legacy_text.ts";
import { LineBlocks, type LineBlocksOptions } from "../read/lines/line_blocks.ts";
import type { ReaderSync } from "../read/sources/readers.ts";
import type { ScanOptions } from "./options.ts";

/** A whole file, or a range of one that starts and ends at line bounds. */
export interface Part extends LegacyOptions {
  name: string;
  /** Takes the place of the config's, where the source has named its own. */
  encoding?: string;
  /** Where it starts in the file. */
  offset: number;
  /** The file's format, where the part does not start at the beginning. It needs no decoder, and has no lone CRs. */
  format?: TextFormat;
  /** The lines before it, as many as the scanner's `leadLines`. */
  lead?: Uint8Array;
  /** Other parts of the file are being scanned at the same time. */
  isRange: boolean;
  /** A walk has found it. */
  isWalked?: boolean;
  /** The file's size, where the main thread scans it and it has one. */
  size?: number;
  /** Gives the number of the line at an offset in this part, where the file can be read again. */
  lineAt?(offset: number): number;
}

/** What a caller gets in place of a printed line. */
export interface Row {
  line: number;
}

/** A scanner's sink: bytes for an output, or rows for a caller. */
export interface Report {
  /** Gives a row, whose line has its number in the part. */
  add(row: Row): void;
  write(text: string): void;
  writeBytes(bytes: Uint8Array, start: number, end: number): void;
  /** Writes the file's number for a line that has this number in the part. */
  writeLineNumber(line: number): void;
  /** Writes `bytes` with line numbers put in. Each pair is an offset, and the line's number in the part less `base`. */
  writeNumbered(bytes: Uint8Array, pairs: Int32Array, base: number): void;
  /** Writes `separator`, except on the first call of the whole run. */
  separate(separator: string): void;
}

export interface Summary {
  /** How many lines the part has. It is needed only where lines are numbered. */
  lines: number;
  /** The rest of the file need not be read. */
  isFinal?: boolean;
  /** Some of the text was read as Windows-1252. */
  usedFallback?: boolean;
  /** It was passed over. */
  isBinary?: boolean;
  /** The offset after the line at which the scanner had enough. */
  stoppedAt?: number;
}

export interface Scanner<S extends Summary> {
  /** It can scan a file in ranges. */
  dividesFiles?: boolean;
  /** How many earlier lines it has to see, to scan a part that does not start at the beginning. */
  leadLines?: number;
  /** Each file is scanned once, by the main thread. */
  needsMainThread?: boolean;
  prefilter?: Prefilter<S>;
  /** A file with a NUL is text like any other. */
  takesNulAsText?: boolean;
  /** Whether the result for all of a file's bytes can depend on which legacy encoding they have. By default it can. */
  dependsOnEncoding?: (text: Uint8Array) => boolean;
  /** xz, zip and the like are read as bytes, instead of being an error. */
  passesArchives?: boolean;
  /** What follows `stoppedAt` in stdin is left for the next program. */
  stopsEarly?: boolean;
  begin(part: Part, report: Report): Scan<S>;
  /** Adds the summary of a later part of a file to that of the earlier ones. */
  merge(earlier: S, later: S): S;
}

/** The scan of one part, a block at a time, so that its caller can read in any way. */
export interface Scan<S extends Summary> {
  readonly blocks: LineBlocks;
  /** It needs no more blocks. */
  readonly isFinal?: boolean;
  add(block: Uint8Array): void;
  /** It is told how many bytes were read, as they are stored. */
  end(length: number): S;
}

/** Takes a scan through a reader, which counts its bytes. */
export function scanThrough<S extends Summary>(scan: Scan<S>, reader: ReaderSync & { length: number }): S {
  while (!scan.isFinal) {
    const block = scan.blocks.takeFrom(reader);
    if (!block) break;
    scan.add(block);
  }
  return scan.end(reader.length);
}

/** A quick look at a small file, which spares most files the scan. */
export interface Prefilter<S extends Summary> {
  /** Whether a scan would print nothing, and give {@linkcode summary}. */
  dismisses(file: ReaderSync): boolean;
  readonly summary: S;
}

/** A function's options, parsed. All but its functions and its signal travel to the workers. */
export interface ScanConfig extends ScanOptions, TextFlags {
  /** Either leaves out the sum of the notes on files in folders. */
  quiet?: boolean;
  noMessages?: boolean;
}

export type CreateScanner<Config, S extends Summary> = (config: Config) => Scanner<S> | Promise<Scanner<S>>;

/** Thrown where a task cannot scan a part, so that the main thread does. Any failure of the file has that effect too. */
export class RetryOnMainThread extends Error {}

/** The shared reader for a part. */
export function blocksOf(part: Part, config: ScanConfig, more: LineBlocksOptions): LineBlocks {
  const { raw, delimiter, maxLine } = config;
  const encoding = part.encoding ?? config.encoding;
  return new LineBlocks({
    ...part,
    encoding,
    raw,
    delimiter,
    maxLineBytes: maxLine,
    isContinued: part.offset > 0,
    readSize: 512 * KIB,
    ...more,
  });
}
