// What a benchmark can be asked for.
import type { FlagTable } from "../base/options.ts";
import { MAX_BUFFER_SIZE } from "../copy/strategies.ts";
import type { Source } from "../read/sources/source.ts";
import { integer, listOf, seconds, size } from "../text/values.ts";
import type { Report } from "./results.ts";

/** Options for {@linkcode benchmarkCopy}. */
export interface BenchmarkCopyOptions {
  /**
   * Without a source: how much random data to copy, in one file or in all of `files`.
   * @default {"64M"}
   */
  size?: number | string;
  /** Without a source: copies a generated folder of this many files. */
  files?: number;
  /** Only these strategies, by name or number, beside `auto`, which is `copy` with no options. */
  strategies?: readonly (string | number)[];
  /**
   * The numbers of jobs, for a folder.
   * @default {[2, 4, 8, 16]}
   */
  jobs?: readonly number[];
  /** The buffer sizes, for a file: by default from 1 KiB to 16 MiB. */
  buffers?: readonly (number | string)[];
  /** Programs to time too, such as `"cp {src} {dst}"`. No shell is used. The advised command then races them. */
  vs?: readonly string[];
  /** Functions of your own to time too, by name. Each copies `source` to the free path `target`, and is checked. */
  candidates?: Readonly<Record<string, (source: string, target: string) => unknown>>;
  /** Ends a program's run after this many seconds: by default half of `time`, and at least 5. */
  timeout?: number;
  /**
   * Where the copies are written.
   * @default {"."}
   */
  dir?: string;
  /**
   * How many seconds it may take, unless `runs` is given.
   * @default {20}
   */
  time?: number;
  /** Exactly this many rounds, instead of as many as fit. */
  runs?: number;
  /** Races on the whole source. Without `time` it takes as long as that needs, and with too little it fails. */
  whole?: boolean;
  /** Times the flush to the disk too. */
  sync?: boolean;
  /**
   * The source's state in the page cache. `cold` needs Linux and FFI.
   * @default {"warm"}
   */
  cache?: "warm" | "cold";
  /**
   * An earlier report, or where one is saved as JSON. It gives the source and the options that are not given, except
   * `vs` and `candidates`, and the new report tells what has changed.
   */
  compare?: Report | Source;
  /** Stops the benchmark after the present run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called before each run. */
  onProgress?: (progress: { fraction: number; label: string }) => void;
  /** Hears that `whole` will take long, and of a guess at the encoding of saved results. The report has its own `warnings`. */
  onWarning?: (message: string) => void;
}

/** The options of {@linkcode benchmarkCopy} as a script's flags. */
export const COPYBENCH_OPTIONS: FlagTable<Omit<BenchmarkCopyOptions, "candidates">> = {
  size: {
    value: "SIZE",
    parse: size(0),
    help: "how much random data to copy, in one file or in all of --files (default 64M)",
  },
  files: { value: "N", parse: integer(1, 1_000_000), help: "copy a generated folder of N files" },
  strategies: {
    value: "LIST",
    parse: listOf(String),
    help: "only these strategies and auto, by name or number",
  },
  jobs: {
    since: 2,
    value: "LIST",
    parse: listOf(integer(2, 256)),
    help: "the numbers of jobs, for a folder (default 2,4,8,16)",
  },
  buffers: {
    value: "LIST",
    parse: listOf(size(1, MAX_BUFFER_SIZE)),
    help: "the buffer sizes, for a file (default 1K,4K,16K,64K,256K,1M,4M,16M)",
  },
  vs: {
    value: "COMMAND",
    repeat: true,
    help: "also time a program, such as 'cp {src} {dst}', against bl-copy; no shell is used",
  },
  timeout: {
    since: 2,
    value: "SECONDS",
    parse: seconds,
    help: "end a program's run after this long (default: half of --time, and at least 5)",
  },
  dir: { value: "DIR", help: "the same as TARGET_FOLDER (default: the current folder)" },
  time: { value: "SECONDS", parse: seconds, help: "how long to take (default 20)" },
  runs: { value: "N", parse: integer(1, 1000), help: "exactly N rounds, instead of as many as fit" },
  whole: { since: 4, help: "race on the whole source, and without --time take as long as that needs" },
  sync: { help: "in the race, time the flush to the disk too" },
  cache: {
    value: "STATE",
    choices: ["warm", "cold"],
    help: "the source's state in the page cache in the race (default warm); cold needs Linux",
  },
  compare: {
    value: "OLD.json",
    takes: "string|object",
    help: "repeat these saved results' job, and show what changed",
  },
};
