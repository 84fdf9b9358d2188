// What a benchmark found. `Report` is also the saved JSON: version 1 must open in every later release.
import { median } from "simple-statistics";
import type { Outcome } from "../outcome.ts";
import { formatBytes, plural } from "../../text/units.ts";
import { recommend, type Recommendation } from "./advice.ts";
import { fairTimes, MIN_ROUNDS, type Trial } from "./benchmark.ts";
import { amountOf, type Baseline, compare } from "./comparison.ts";
import type { Environment } from "./environment.ts";
import { differ, type Interval, medianInterval, pairsAmong, spread } from "./statistics.ts";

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
  /** Of its runs. */
  medianMs: number;
  /** The median absolute deviation, as a share of the median. */
  spread: number;
  /** Around the median. */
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
  /** Why it is not ranked: it lost early, read from another file system, or made links. */
  apart?: "dropped" | "source" | "link";
  /** Its runs cannot be told from those of the fastest. */
  tiedWithBest: boolean;
  /** Against the results given to `--compare`: the ratio of throughputs, and whether it is beyond noise. */
  change?: { ratio: number; beyondNoise: boolean; isComparable: boolean };
}

/** What {@linkcode benchmarkCopy} gives, and `copybench --json` prints. */
export interface Report {
  /** Of the format. */
  version: 1;
  /** The machine. */
  environment: Environment;
  /** The job. */
  settings: Settings;
  /** The ranked ones first, and then the others, each fastest first. */
  results: Result[];
  /** Those that threw, or made a wrong copy. */
  failures: (Choice & { verified: false; error: string })[];
  /** Those that cannot run here. */
  skipped: (Choice & { reason: string })[];
  /** What to use. */
  recommendation: Recommendation;
  /** Reasons to doubt the ranking. */
  warnings: string[];
}

const NOISY_SPREAD = 0.1;

export function choiceLabel({ strategy, bufferSize, jobs }: Choice): string {
  if (jobs !== undefined) return `${strategy} ×${jobs}`;
  return bufferSize === null ? strategy : `${strategy} ${formatBytes(bufferSize)}`;
}

/** Bytes or, for a folder, files per second in each run. */
export function rates(samples: Samples): number[] {
  return samples.samplesMs.map((ms) => amountOf(samples) / ms * 1000);
}

export function rateOf(result: Result): number {
  return result.filesPerSecond ?? result.bytesPerSecond;
}

export function choiceOf({ strategy, bufferSize, jobs }: Choice): Choice {
  return { strategy, bufferSize, jobs };
}

export function buildReport(
  trials: Trial[],
  environment: Environment,
  settings: Settings,
  old?: Baseline,
): Report {
  const timed = trials.filter(({ error, skipped }) => !error && !skipped);
  const isAnyAtHome = timed.some(({ runs, isDropped }) => !isDropped && !runs[0].portion.isElsewhere);
  const trialOf = new Map(timed.map((trial) => [summarise(trial, settings, isAnyAtHome), trial]));
  const order = ({ apart }: Result) => [undefined, "source", "link", "dropped"].indexOf(apart);
  const results = [...trialOf.keys()].sort((a, b) => order(a) - order(b) || rateOf(b) - rateOf(a));
  const ranked = results.filter(({ apart }) => !apart);
  for (const result of ranked) {
    result.tiedWithBest = !differ(rates(result), rates(ranked[0]), pairsAmong(ranked.length));
  }
  return {
    version: 1,
    environment,
    settings,
    results,
    failures: trials.flatMap(({ candidate, error }) =>
      error ? [{ ...choiceOf(candidate), verified: false as const, error }] : []
    ),
    skipped: trials.flatMap(({ candidate, skipped }) =>
      skipped ? [{ ...choiceOf(candidate), reason: skipped }] : []
    ),
    recommendation: recommend(results, (result) => trialOf.get(result)!.candidate),
    warnings: [
      ...warningsOf(ranked, trialOf, settings),
      ...old ? compare(results, environment, settings, old) : [],
    ],
  };
}

function summarise(trial: Trial, settings: Settings, isAnyAtHome: boolean): Result {
  const { candidate, runs, warmUp, isDropped } = trial;
  const samplesMs = fairTimes(trial, settings.files ?? settings.size);
  const medianMs = median(samplesMs);
  const { bytes, files, isElsewhere } = runs[0].portion;
  const outcome = runs.find((run) => run.outcome !== "copy")?.outcome ?? "copy";
  let apart: Result["apart"];
  if (outcome === "link") apart = "link";
  else if (isDropped) apart = "dropped";
  else if (isElsewhere && isAnyAtHome) apart = "source";
  return {
    ...choiceOf(candidate),
    external: candidate.external,
    bytes,
    files,
    samplesMs,
    medianMs,
    spread: spread(samplesMs),
    intervalMs: medianInterval(samplesMs),
    bytesPerSecond: bytes / medianMs * 1000,
    filesPerSecond: files && files / medianMs * 1000,
    cpuMs: candidate.external ? null : median(runs.map((run) => run.cpuMs)),
    reads: runs[0].reads ?? null,
    writes: runs[0].writes ?? null,
    verified: true,
    outcome,
    mayBeClone: runs[0].isUnsure || undefined,
    diskBytes: (warmUp ?? runs[0]).diskBytes,
    apart,
    tiedWithBest: false,
  };
}

function* warningsOf(
  ranked: Result[],
  trialOf: Map<Result, Trial>,
  { size, files }: Settings,
): Generator<string> {
  const [best] = ranked;
  if (!best) return;
  const runs = best.samplesMs.length;
  if (runs < MIN_ROUNDS) {
    yield `With ${
      plural(runs, "run")
    }, small differences cannot be told from noise: use --runs ${MIN_ROUNDS} or more.`;
  }
  const copies = ranked.filter(({ outcome }) => outcome === "copy");
  const typical = Math.max(median(ranked.map((result) => result.spread)), copies[0]?.spread ?? 0);
  if (typical > NOISY_SPREAD) {
    yield `The run was noisy (spread ${Math.round(typical * 100)}%): close other programs, or raise --time.`;
  }
  if (trialOf.get(best)!.runs[0].portion.isElsewhere) {
    yield "No private copy could be put on the source's file system, so all read one in --dir, and may rank otherwise on the source.";
  }
  if (ranked.some(({ mayBeClone }) => mayBeClone)) {
    yield "Rows marked 'clone?' may have shared the source's blocks instead of copying them; with --allow-ffi, Linux tells.";
  }
  const isEstimate = (result: Result) =>
    amountOf(result) < (files ?? size) && trialOf.get(result)!.fixedMs > result.medianMs / 3;
  const doubtful = ranked.find((result) => isEstimate(result) && result.medianMs < best.medianMs * 1.5);
  if (doubtful) {
    yield `On this part, starting ${
      choiceLabel(doubtful)
    } takes much of its time, so its speed on the whole is a rough estimate: raise --time.`;
  }
}
