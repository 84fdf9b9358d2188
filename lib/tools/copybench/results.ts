// What a benchmark found. `Report` is also the saved JSON: version 1 must open in every later release.
import { median } from "simple-statistics";
import { ParseError } from "../../../mod.ts";
import { parseVersionedJson } from "../../text/json.ts";
import { formatBytes, plural } from "../../text/units.ts";
import { MIN_ROUNDS, type Trial } from "./benchmark.ts";
import type { Environment } from "./environment.ts";
import { differ, type Interval, medianInterval, spread } from "./statistics.ts";

export interface Settings {
  /** Null for generated data. */
  file: string | null;
  size: number;
  dir: string;
  cache: "warm" | "cold";
  sync: boolean;
}

/** What is needed of a result to compare it with another. */
export interface Samples {
  strategy: string;
  bufferSize: number | null;
  bytes: number;
  samplesMs: number[];
}

export interface Result extends Samples {
  external: boolean;
  medianMs: number;
  spread: number;
  intervalMs: Interval;
  bytesPerSecond: number;
  cpuMs: number | null;
  reads: number | null;
  writes: number | null;
  verified: true;
  tiedWithBest: boolean;
  /** Against the results given to `--compare`: the ratio of throughputs, and whether it is beyond noise. */
  change?: { ratio: number; beyondNoise: boolean };
}

export interface Failure {
  strategy: string;
  bufferSize: number | null;
  verified: false;
  error: string;
}

export type Choice = Pick<Samples, "strategy" | "bufferSize">;

export interface Report {
  version: 1;
  environment: Environment;
  settings: Settings;
  /** Fastest first. */
  results: Result[];
  failures: Failure[];
  recommendation: {
    best: Choice | null;
    /** The smallest buffer that is within noise of the fastest candidate that has one. */
    buffer: Choice | null;
  };
  warnings: string[];
}

export interface Baseline {
  settings?: Partial<Settings>;
  results: Samples[];
}

const NOISY_SPREAD = 0.1;

export function labelOf({ strategy, bufferSize }: Choice): string {
  return bufferSize === null ? strategy : `${strategy} ${formatBytes(bufferSize)}`;
}

/** Bytes per second in each run. Unlike times, these compare across prefixes of different lengths. */
export function rates({ bytes, samplesMs }: Samples): number[] {
  return samplesMs.map((ms) => bytes / ms * 1000);
}

export function buildReport(
  trials: Trial[],
  environment: Environment,
  settings: Settings,
  old?: Baseline,
): Report {
  const results = trials.filter((trial) => !trial.error).map(summarise)
    .sort((a, b) => b.bytesPerSecond - a.bytesPerSecond);
  for (const result of results) {
    result.tiedWithBest = !differ(rates(result), rates(results[0]));
    const before = old?.results.find((it) =>
      it.strategy === result.strategy && it.bufferSize === result.bufferSize
    );
    if (!before) continue;
    const ratio = median(rates(result)) / median(rates(before));
    result.change = { ratio, beyondNoise: differ(rates(result), rates(before)) };
  }
  const failures = trials.flatMap(({ candidate, error }): Failure[] =>
    error ? [{ ...choiceOf(candidate), verified: false, error }] : []
  );
  const warnings = [
    ...warningsOf(results, settings),
    ...old ? comparisonWarnings(results, settings, old) : [],
  ];
  return {
    version: 1,
    environment,
    settings,
    results,
    failures,
    recommendation: recommend(results),
    warnings,
  };
}

function choiceOf({ strategy, bufferSize }: Choice): Choice {
  return { strategy, bufferSize };
}

function summarise({ candidate, bytes, runs }: Trial): Result {
  const samplesMs = runs.map((run) => run.elapsedMs);
  const medianMs = median(samplesMs);
  return {
    ...choiceOf(candidate),
    external: candidate.external,
    bytes,
    samplesMs,
    medianMs,
    spread: spread(samplesMs),
    intervalMs: medianInterval(samplesMs),
    bytesPerSecond: bytes / medianMs * 1000,
    cpuMs: candidate.external ? null : median(runs.map((run) => run.cpuMs)),
    reads: runs[0].reads ?? null,
    writes: runs[0].writes ?? null,
    verified: true,
    tiedWithBest: false,
  };
}

function recommend(results: Result[]): Report["recommendation"] {
  const buffered = results.filter((result) => result.bufferSize !== null);
  const [smallest] = buffered
    .filter((result) =>
      result.strategy === buffered[0].strategy && !differ(rates(result), rates(buffered[0]))
    )
    .sort((a, b) => a.bufferSize! - b.bufferSize!);
  return { best: results[0] ? choiceOf(results[0]) : null, buffer: smallest ? choiceOf(smallest) : null };
}

function* warningsOf(results: Result[], { size }: Settings): Generator<string> {
  if (results.length === 0) return;
  const runs = results[0].samplesMs.length;
  if (runs < MIN_ROUNDS) {
    yield `With ${
      plural(runs, "run")
    }, small differences cannot be told from noise: use --runs ${MIN_ROUNDS} or more.`;
  }
  const typical = Math.max(median(results.map((result) => result.spread)), results[0].spread);
  if (typical > NOISY_SPREAD) {
    yield `The run was noisy (spread ${Math.round(typical * 100)}%): close other programs, or raise --time.`;
  }
  if (results[0].medianMs < 2) {
    const remedy = results[0].bytes < size ? "raise --time" : "use a larger file or --size";
    yield `The fastest copy took under 2 ms, so opening the files outweighs copying: ${remedy}.`;
  }
}

function* comparisonWarnings(results: Result[], settings: Settings, old: Baseline): Generator<string> {
  const changed = (["size", "cache", "sync"] as const).filter((key) =>
    old.settings?.[key] !== undefined && old.settings[key] !== settings[key]
  );
  if (changed.length > 0) {
    yield `The results given to --compare were measured with another ${changed.join(" and ")}.`;
  }
  if (!results.some((result) => result.change)) {
    yield "The results given to --compare share no candidate with these.";
  }
}

/** Reads what `--format json` wrote. */
export function parseBaseline(text: string): Baseline {
  const saved = parseVersionedJson(text, "copybench results");
  const isPositive = (value: unknown) => typeof value === "number" && value > 0;
  const isSamples = (it: Partial<Samples> | null) =>
    typeof it?.strategy === "string" && (it.bufferSize === null || isPositive(it.bufferSize)) &&
    isPositive(it.bytes) && Array.isArray(it.samplesMs) && it.samplesMs.length > 0 &&
    it.samplesMs.every(isPositive);
  if (Array.isArray(saved.results) && saved.results.every(isSamples)) return saved as unknown as Baseline;
  throw new ParseError("not copybench results: 'results' is missing or damaged");
}
