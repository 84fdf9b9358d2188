// Turns the trials into a report.
import { median } from "simple-statistics";
import { formatBytes, plural } from "../text/units.ts";
import { hasLibc } from "../os/libc.ts";
import { recommend } from "./advice.ts";
import type { Findings } from "./benchmark.ts";
import { compare } from "./comparison.ts";
import type { Baseline } from "./earlier.ts";
import { isRunnable, type Trial } from "./plan.ts";
import { SLOWER_THAN_MEMORY } from "./probes.ts";
import {
  amountOf,
  choiceOf,
  countsFiles,
  rateOf,
  rates,
  type Recommendation,
  type Report,
  type Result,
  type Settings,
  wholeAmountOf,
} from "./results.ts";
import { differ, LEAST_RUNS, medianInterval, pairsAmong, spread } from "./statistics.ts";

const NOISY_PERCENT = 10;
/** A sample whose files are this many times smaller or larger than the others says little about them. */
const UNLIKE = 4;
const CLONE_LEAD = 1.5;

/** The ties end at the first row that differs, so that no row is ranked above a faster one. */
function markTies(ranked: Result[]): void {
  for (const result of ranked) {
    if (differ(rates(result), rates(ranked[0]), pairsAmong(ranked.length))) return;
    result.tiedWithBest = true;
  }
}

/** A clone writes nothing, so on a slow disk a row that is not far ahead of a sure copy is none. */
function clearOfCloning(results: Result[]): void {
  const sure = results.filter(({ outcome, mayBeClone }) => outcome === "copy" && !mayBeClone);
  const slow = Math.min(SLOWER_THAN_MEMORY, Math.max(0, ...sure.map(rateOf)) * CLONE_LEAD);
  for (const result of results) {
    const copyingMs = result.medianMs - (result.startMs ?? 0);
    if (amountOf(result) * 1000 < slow * copyingMs) result.mayBeClone = undefined;
  }
}

/** The results in the report's order, each with its trial. */
function rank(trials: Trial[]): Map<Result, Trial> {
  const timed = trials.filter(isRunnable);
  const isAnyOnSourceDisk = timed.some(({ runs, isDropped }) => !isDropped && !runs[0].portion.isElsewhere);
  const order = ({ apart, external }: Result) =>
    ["ways", "programs", "source", "link", "dropped"].indexOf(apart ?? (external ? "programs" : "ways"));
  const trialOf = new Map(
    timed.map((trial) => [summarise(trial, isAnyOnSourceDisk), trial] as const)
      .sort(([a], [b]) => order(a) - order(b) || rateOf(b) - rateOf(a)),
  );
  const ranked = [...trialOf.keys()].filter(({ apart }) => !apart);
  clearOfCloning([...trialOf.keys()]);
  Map.groupBy(ranked, ({ external }) => external).forEach(markTies);
  return trialOf;
}

export function adviceOf(trials: Trial[], settings: Settings): Recommendation {
  return adviceOn(rank(trials), settings);
}

function adviceOn(trialOf: Map<Result, Trial>, settings: Settings): Recommendation {
  return recommend([...trialOf.keys()], (result) => trialOf.get(result)!.candidate, wholeAmountOf(settings));
}

export function buildReport(
  { trials, controlMs, timeForWhole, lackOfRoom }: Findings,
  { environment, settings, limits, warnings }: Pick<
    Report,
    "environment" | "settings" | "limits" | "warnings"
  >,
  old?: Baseline,
): Report {
  const trialOf = rank(trials);
  const results = [...trialOf.keys()];
  const ranked = results.filter(({ apart }) => !apart);
  const compared = old && compare({ results, environment, settings, limits, controlMs }, old);
  const isPart = ranked.some((result) => amountOf(result) < wholeAmountOf(settings));
  return {
    version: 1,
    environment,
    settings,
    limits,
    controlMs,
    comparison: compared?.comparison,
    results,
    failures: trials.flatMap(({ candidate, error }) =>
      error ? [{ ...choiceOf(candidate), verified: false as const, error }] : []
    ),
    skipped: trials.flatMap(({ candidate, skipped }) =>
      skipped ? [{ ...choiceOf(candidate), reason: skipped }] : []
    ),
    recommendation: {
      ...adviceOn(trialOf, settings),
      timeForWhole: isPart && !lackOfRoom ? timeForWhole : undefined,
    },
    warnings: [
      ...warnings,
      ...isPart && lackOfRoom ? [`For the whole source there is ${lackOfRoom}.`] : [],
      ...warningsOf(ranked, trialOf, settings),
      ...compared?.warnings ?? [],
    ],
  };
}

function summarise({ candidate, runs, start, isDropped }: Trial, isAnyOnSourceDisk: boolean): Result {
  const samplesMs = runs.map(({ elapsedMs }) => elapsedMs);
  const medianMs = median(samplesMs);
  const { bytes, files, isElsewhere } = runs[0].portion;
  const outcome = runs.find((run) => run.outcome !== "copy")?.outcome ?? "copy";
  let apart: Result["apart"];
  if (outcome === "link") apart = "link";
  else if (isDropped) apart = "dropped";
  else if (isElsewhere && isAnyOnSourceDisk) apart = "source";
  return {
    ...choiceOf(candidate),
    external: candidate.external,
    isAdvised: candidate.isAdvised,
    bytes,
    files,
    method: runs.at(-1)!.method,
    threads: runs.at(-1)!.threads,
    startMs: candidate.external ? start?.elapsedMs : undefined,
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
    diskBytes: runs[0].diskBytes,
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
  const runs = plural(Math.min(...ranked.map(({ samplesMs }) => samplesMs.length)), "run");
  if (ranked.some(({ samplesMs }) => samplesMs.length < LEAST_RUNS)) {
    yield `With ${runs}, differences cannot be told from noise: raise --time or --runs.`;
  }
  const copies = ranked.filter(({ outcome }) => outcome === "copy");
  const typical = Math.max(median(ranked.map((result) => result.spread)), copies[0]?.spread ?? 0);
  if (Math.round(typical * 100) > NOISY_PERCENT) {
    yield `The run was noisy (spread ${Math.round(typical * 100)}%): close other programs, or raise --time.`;
  }
  const sizeRatio = countsFiles({ size, files }) ? best.bytes / best.files! / (size / files!) : 1;
  if (sizeRatio > UNLIKE || sizeRatio < 1 / UNLIKE) {
    const sampled = formatBytes(best.bytes);
    yield `The sample has ${sampled}, and its files are not of the folder's usual size: raise --time.`;
  }
  if (
    !countsFiles({ size, files }) && copies.some(({ bytes, diskBytes }) => (diskBytes ?? bytes) < bytes / 2)
  ) {
    yield "What was copied is mostly holes, and the speeds count those too.";
  }
  if (trialOf.get(best)!.runs[0].portion.isElsewhere) {
    yield "No part could be put on the source's file system, so the race read from another, and may rank otherwise on the source.";
  }
  if (ranked.some(({ mayBeClone }) => mayBeClone)) {
    const remedy = Deno.build.os === "linux" && !hasLibc() ? "; with --allow-ffi, Linux tells" : "";
    yield `Rows marked 'clone?' may have shared the source's blocks instead of copying them${remedy}.`;
  }
}
