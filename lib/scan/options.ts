// The options that all the functions of /search share.
import { type FlagTable, HOOKS } from "../base/options.ts";
import { TEXT_OPTIONS } from "../text/text_options.ts";
import { integer } from "../text/values.ts";
import type { WriterSync } from "../write/buffered_writer.ts";

/** Which files are read. */
export interface WalkOptions {
  /** Reads the files in folders, in order of name, and follows no symlink there. */
  recursive?: boolean;
  /** Reads only the files whose name matches one of these globs. */
  include?: readonly string[];
  /** Skips the files whose name matches one of these, even if `include` names them. */
  exclude?: readonly string[];
  /** Skips the folders whose name matches one of these. */
  excludeDir?: readonly string[];
  /** In folders, skips .git and what .gitignore and .git/info/exclude name. */
  gitignore?: boolean;
  /** Reads gzip and zstd files in folders too, as is done for those that are named. */
  decompress?: boolean;
}

/** {@linkcode WalkOptions} as a script's flags. */
export const WALK_OPTIONS: FlagTable<WalkOptions> = {
  recursive: { short: "r", help: "read the files in directories, without following symlinks" },
  include: { value: "GLOB", repeat: true, help: "read only files whose name matches" },
  exclude: { value: "GLOB", repeat: true, help: "skip files whose name matches" },
  excludeDir: { value: "GLOB", repeat: true, help: "skip directories whose name matches" },
  gitignore: { help: "in directories, skip .git and what .gitignore and .git/info/exclude name" },
  decompress: { since: 2, help: "read gzip and zstd files in directories too, as is done for operands" },
};

/** What the functions that search and count take. */
export interface ScanOptions extends WalkOptions {
  /** The encoding of text without a BOM. */
  encoding?: string;
  /** Detects and decompresses nothing: LF is the only line end. */
  raw?: boolean;
  /** The number of threads. By default it follows the work, and is 1 where lines or rows are given as values. */
  jobs?: number;
  /** `onWarning` hears of each file in a folder that was guessed at or skipped, and not only of their number. */
  notes?: boolean;
  /** Stops the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
  /** Called after each read, with how much of the present source has been read as it is stored. */
  onProgress?: (progress: { file: string; bytes: number; totalBytes?: number }) => void;
  /** Hears of each encoding that was guessed, or is unclear. */
  onWarning?: (message: string) => void;
  /** With this, the work goes on past a source that fails. Otherwise it fails with the first. */
  onError?: (path: string, error: Error) => void;
}

export const SCAN_OPTIONS: FlagTable<ScanOptions> = {
  encoding: TEXT_OPTIONS.encoding,
  raw: TEXT_OPTIONS.raw,
  jobs: {
    short: "j",
    value: "N",
    parse: integer(1, 64),
    help: "use N threads (default: chosen automatically)",
  },
  ...WALK_OPTIONS,
  notes: { help: "in directories, name each file whose encoding is guessed, or that is not read as text" },
};

export const SCAN_HOOKS = { ...HOOKS, onError: "function" };

/** For a function that can print a row for each line. */
export interface RowOptions {
  /** Where the rows are printed, as the command prints them. */
  output?: WriterSync;
  /** They are printed as JSON. */
  json?: boolean;
  /** Each row names its file. By default it does for several sources, and with `recursive`. */
  withFilename?: boolean;
  /** `onWarning` is not told how many files in folders were guessed at or skipped. */
  quiet?: boolean;
}

export const ROW_HOOKS = { ...SCAN_HOOKS, output: "object", withFilename: "boolean" };
