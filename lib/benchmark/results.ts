// What a benchmark found. `Report` is also the saved JSON: version 1 must open in every later release.
import { KIB } from "../base/bytes.ts";
import { formatBytes } from "../text/units.ts";
import type { Outcome } from "../copy/outcome.ts";
import type { Environment } from "./environment.ts";
import type { Interval } from "./statistics.ts";

/** What was copied, and how. */
export interface Settings {
  /** Null for generated data. */
  file: string | null;
  /** In bytes. */
  size: number;
  /** Only for a folder. */
  files?: number;
  /** Where the copies were written. */
  dir: string;
  /** The source's state in the page cache. */
  cache: "warm" | "cold";
  /** The flush to the disk was timed too. */
  sync: boolean;
  /** Those of the options that were given and decide what is raced, so that a comparison can repeat them. */
  options?: {
    strategies?: readonly (string | number)[];
    buffers?: readonly (number | string)[];
    jobs?: readonly number[];
    time?: number;
    runs?: number;
    whole?: boolean;
  };
}

/** What each disk can do alone. What is unknown is null. */
export interface Limits {
  /** Of reading the source from its disk, with many reads under way. */
  readBytesPerSecond: number | null;
  /** Of writing one file to the target, flush included. */
  writeBytesPerSecond: number | null;
  /** The one that would take longer for this copy, or `neither` where they are within a fifth of each other. */
  side: "source" | "target" | "neither" | null;
  /** Of the plain copier, from a cold source and flush included. It is not timed for a folder of small files. */
  copyBytesPerSecond: number | null;
  /** For a folder: the time to read one small file. */
  readFileMs?: number | null;
  /** For a folder: the time to write one, which is flushed only with `sync`. */
  writeFileMs?: number | null;
  /** What has been read is read again from memory. */
  cachesReads: boolean | null;
  /** A write ends in memory, and reaches the disk later. */
  cachesWrites: boolean | null;
}

/** What has changed, as a whole, since the results given to `--compare`. */
export interface Comparison {
  /** Of throughputs, new to old. */
  ratio: number;
  /** Neither noise nor the machine's load explains it. */
  beyondNoise: boolean;
  /** What the ratio is of: the race's rows or, where only they show a change, the limits. */
  basis: "race" | "limits";
  /** The same ratio for work that touches no disk. Null where the earlier results lack that. */
  controlRatio: number | null;
  /** Those of the earlier results. */
  earlierLimits: Limits | null;
}

/** A candidate. */
export interface Choice {
  /** A strategy's name, a program's command line, or the name of a caller's function. */
  strategy: string;
  /** Null where it takes none. */
  bufferSize: number | null;
  /** For a folder, where it has a number of them. */
  jobs?: number;
}

/** What is needed of a result to compare it with another. */
export interface Samples extends Choice {
  /** What each run copied, which may be a part of the whole. */
  bytes: number;
  /** The same, for a folder. */
  files?: number;
  /** The time of each run. */
  samplesMs: number[];
}

/** How one candidate did. */
export interface Result extends Samples {
  /** It is another program, so its times include its start. */
  external: boolean;
  /** It is the recommended command, timed as a program. */
  isAdvised?: boolean;
  /** For `auto`: how it chose to copy, in words. */
  method?: string;
  /** How many threads copied files, where that is known. */
  threads?: number;
  /** For a program: what it took to copy next to nothing. */
  startMs?: number;
  /** Of its runs. */
  medianMs: number;
  /** The median absolute deviation, as a share of the median. */
  spread: number;
  /** Around the median. With under six runs its confidence is low, and no report shows it. */
  intervalMs: Interval;
  /** At the median. */
  bytesPerSecond: number;
  /** The same, for a folder. */
  filesPerSecond?: number;
  /** Null for another program. */
  cpuMs: number | null;
  /** The calls that read, where they can be counted. */
  reads: number | null;
  /** The calls that wrote, likewise. */
  writes: number | null;
  /** Its copies were checked. */
  verified: true;
  /** What its copy is on the disk. */
  outcome: Outcome;
  /** Nothing could tell whether it is a clone. */
  mayBeClone?: boolean;
  /** What that takes there, where the system tells. */
  diskBytes: number | null;
  /** Why it is not ranked: it was not in the race, read from another file system, or made links. */
  apart?: "dropped" | "source" | "link";
  /** Its runs cannot be told from those of the fastest. Programs are compared only with each other. */
  tiedWithBest: boolean;
  /** Against the results given to `--compare`: the ratio of throughputs, and whether it is beyond noise. */
  change?: { ratio: number; beyondNoise: boolean; isComparable: boolean };
}

/** What to use. */
export interface Recommendation {
  /** The fastest. Null where too little was copied to tell. */
  best: Choice | null;
  /** The fastest that wrote the bytes anew, where `best` is a clone. */
  copy?: Choice;
  /** The smallest buffer that is within noise of the fastest candidate that has one. */
  buffer: Choice | null;
  /** The fastest way of the copier's that beat `auto` by enough to matter, with the flags that choose it. */
  faster?: Choice & { flags: string };
  /** The copier's command, with those flags. */
  command?: string;
  /** Only where the race was on a part: the `time` that would allow for the whole source. */
  timeForWhole?: number;
  /** The same in TypeScript, or another library's function where that beat `auto`. */
  code?: string;
}

/** What {@linkcode benchmarkCopy} gives, and `copybench --json` prints. */
export interface Report {
  /** Of the format. */
  version: 1;
  /** The machine. */
  environment: Environment;
  /** The job. */
  settings: Settings;
  /** What each disk can do alone. Results of earlier releases lack it. */
  limits?: Limits;
  /** The times of a fixed job that touches no disk, and so shows the machine's load. */
  controlMs?: number[];
  /** Only after `compare`, and where there was something to compare. */
  comparison?: Comparison;
  /** The ranked ones, the ranked programs, and then the others, each fastest first. */
  results: Result[];
  /** Those that threw, or made a wrong copy. */
  failures: (Choice & { verified: false; error: string })[];
  /** Those that cannot run here, or that there was no time for. */
  skipped: (Choice & { reason: string })[];
  /** What to use. */
  recommendation: Recommendation;
  /** Reasons to doubt the ranking. */
  warnings: string[];
}

/** On quick disks and on slow ones, a file costs about as much as this many of its bytes. */
export const FILE_AMOUNT = 128 * KIB;

/** How much work a copy is, in bytes. */
export function amountOf({ files = 0, bytes }: Pick<Samples, "files" | "bytes">): number {
  return bytes + files * FILE_AMOUNT;
}

export function wholeAmountOf({ size, files }: Settings): number {
  return amountOf({ bytes: size, files });
}

/** A folder of large files is measured by its bytes. */
export function countsFiles({ size, files = 0 }: Pick<Settings, "size" | "files">): boolean {
  return size < files * FILE_AMOUNT;
}

export function isSameChoice(a: Choice, b: Choice): boolean {
  return a.strategy === b.strategy && a.bufferSize === b.bufferSize && a.jobs === b.jobs;
}

export function choiceLabel({ strategy, bufferSize, jobs }: Choice): string {
  if (jobs !== undefined) return `${strategy} ×${jobs}`;
  return bufferSize === null ? strategy : `${strategy} ${formatBytes(bufferSize)}`;
}

/** The amount per second in each run. */
export function rates(samples: Samples): number[] {
  return samples.samplesMs.map((ms) => amountOf(samples) / ms * 1000);
}

export function rateOf(result: Result): number {
  return amountOf(result) / result.medianMs * 1000;
}

export function choiceOf({ strategy, bufferSize, jobs }: Choice): Choice {
  return { strategy, bufferSize, jobs };
}
