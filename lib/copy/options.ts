// What a copy can be asked for, and what it tells.

/** How far a copy has come. */
export interface CopyProgress {
  /** Files, symlinks and the like that have been dealt with, in whatever way. */
  files: number;
  /** Their bytes, and those of the files that are under way. */
  bytes: number;
  /** Of all that is to be copied. They are counted once the copy has taken a while, unless `filter` gives promises. */
  totalFiles?: number;
  /** See `totalFiles`. */
  totalBytes?: number;
}

/** What a copy did. Each file and symlink is counted once. */
export interface CopySummary {
  /** Files and symlinks that were copied. */
  copied: number;
  /** Files that share their source's blocks. */
  cloned: number;
  /** Hard links that were made. */
  linked: number;
  /** What existed already and was left, and without `onError`, FIFOs, sockets and devices. */
  skipped: number;
  /** What `onError` was told of. */
  failed: number;
  /** Folders that were made. */
  folders: number;
  /** The size of the files that were copied or cloned. */
  bytes: number;
}

/** Options for {@linkcode copy}. */
export interface CopyOptions {
  /**
   * As in @std/fs: replaces files, which get their source's mode, and merges into folders. Without it or `existing`, a target that exists is
   * `Deno.errors.AlreadyExists`.
   * @default {false}
   */
  overwrite?: boolean;
  /** Merges into folders, and says what becomes of a file that exists. `update` replaces one that is older. */
  existing?: "fail" | "skip" | "update" | "replace";
  /**
   * As in @std/fs: keeps the times of access and change.
   * @default {false}
   */
  preserveTimestamps?: boolean;
  /** `access` keeps times, modes, owners and ACLs. `all` keeps extended attributes and hard links too. */
  preserve?: "access" | "all";
  /**
   * Which symlinks are followed: none, only one that is the source itself, or all.
   * @default {"never"}
   */
  dereference?: "never" | "source" | "always";
  /** Makes hard links instead of copies. */
  link?: boolean;
  /**
   * Whether files are cloned. Without FFI, `always` fails, and `auto` leaves it to `Deno.copyFile` for most large files.
   * @default {"auto"}
   */
  reflink?: "auto" | "always" | "never";
  /**
   * `auto` keeps holes, and `always` makes them of all zeros.
   * @default {"auto"}
   */
  sparse?: "auto" | "always" | "never";
  /** Copies each file by this one of copybench's strategies, instead of choosing. */
  strategy?: string;
  /**
   * The size of the buffer, where one is used.
   * @default {262144}
   */
  bufferSize?: number;
  /** The number of threads or, with `strategy`, of copies under way at once. By default it follows the work. */
  concurrency?: number;
  /** Compares each file with its source before it appears. A skipped file that differs is a failure too. */
  verify?: boolean;
  /** Waits until each file and folder is on the disk. A file that replaces another always is. */
  sync?: boolean;
  /** Changes nothing, and tells what would be done. */
  dryRun?: boolean;
  /**
   * Is asked about each path in a folder, perhaps twice. Where its answer is falsy, or a promise of that, the path is
   * left out with all that it holds.
   */
  filter?: (source: string, target: string) => unknown;
  /** Stops the copy, which then rejects with the signal's reason. No file is left half written. */
  signal?: AbortSignal;
  /** Called several times a second, and at the end. */
  onProgress?: (progress: CopyProgress) => void;
  /** Called for each file, symlink and folder that was made. */
  onCopy?: (source: string, target: string) => void;
  /** With this, the copy goes on past a failure, unless the disk is full. Otherwise it rejects with the first. */
  onError?: (path: string, error: Error) => void;
  /** Hears of what could not be kept, such as an owner, and of a FIFO that is passed over. */
  onWarning?: (path: string, message: string) => void;
}

/** Options for {@linkcode copySync}: those that need no event loop. Its `filter` answers at once. */
export type CopySyncOptions = Omit<CopyOptions, "strategy" | "concurrency" | "signal">;
