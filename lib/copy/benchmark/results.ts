// What a benchmark found. `Report` is also the saved JSON: version 1 must open in every later release.
import { median } from "simple-statistics";
import type { Outcome } from "../outcome.ts";
import { formatBytes, plural } from "../../text/units.ts";
import { recommend, type Recommendation } from "./advice.ts";
import { fairTimes, MIN_ROUNDS, type Trial } from "./benchmark.ts";
import { amountOf, type Baseline, compare } from "./comparison.ts";
import type { Environment } from "./environment.ts";
import { differ, type Interval, medianInterval, pairsAmong, spread } from "./statistics.ts";

export interface Settings {
  /** Null for generated data. */
  file: string | null;
  size: number;
  /** Only for a folder. */
  files?: number;
  dir: string;
  cache: "warm" | "cold";
  sync: boolean;
}

export interface Choice {
  strategy: string;
  bufferSize: number | null;
  jobs?: number;
}

/** What is needed of a result to compare it with another. */
export interface Samples extends Choice {
  bytes: number;
  files?: number;
  samplesMs: number[];
}

export interface Result extends Samples {
  external: boolean;
  medianMs: number;
  spread: number;
  intervalMs: Interval;
  bytesPerSecond: number;
  filesPerSecond?: number;
  cpuMs: number | null;
  reads: number | null;
  writes: number | null;
  verified: true;
  outcome: Outcome;
  /** Nothing could tell whether it is a clone. */
  mayBeClone?: boolean;
  diskBytes: number | null;
  /** Why it is not ranked: it lost early, read from another file system, or made links. */
  apart?: "dropped" | "source" | "link";
  tiedWithBest: boolean;
  /** Against the results given to `--compare`: the ratio of throughputs, and whether it is beyond noise. */
  change?: { ratio: number; beyondNoise: boolean; isComparable: boolean };
}

export interface Report {
  version: 1;
  environment: Environment;
  settings: Settings;
  /** The ranked ones first, and then the others, each fastest first. */
  results: Result[];
  failures: (Choice & { verified: false; error: string })[];
  skipped: (Choice & { reason: string })[];
  recommendation: Recommendation;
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
