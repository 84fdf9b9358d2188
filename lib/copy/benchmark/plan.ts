// Chooses from the pilot who races, and on how much.
import { sum } from "simple-statistics";
import { AUTO, type Candidate } from "./candidates.ts";
import type { Run } from "./runner.ts";
import type { Subject } from "./subject.ts";

/** A candidate's timed runs, all on the same portion. */
export interface Trial {
  candidate: Candidate;
  runs: Run[];
  /** It has only the runs of the pilot. */
  isDropped?: boolean;
  /** Why it was not run. */
  skipped?: string;
  /** How it went wrong. */
  error?: string;
}

export interface PlanOptions {
  subject: Subject;
  /** By default, as many rounds as there is time for. */
  runs?: number;
  /** From earlier results: the amount that they raced on, and who was in the race. */
  earlierRace?: { amount: number; wasRanked(candidate: Candidate): boolean };
}

/** A candidate that takes this many times as long as the best in the pilot has lost. */
const CLEAR_LOSS = 3;
/** Rather than race fewer rivals than this on the whole source, race on a part. */
const LEAST_RIVALS = 4;
/** With this many rounds, a candidate that is 30% slower is found in nine races of ten. */
const PLANNED_ROUNDS = 12;

export function isRunnable({ skipped, error }: Trial): boolean {
  return !skipped && !error;
}

export function isRequired({ candidate }: Trial, { earlierRace }: PlanOptions): boolean {
  return candidate.strategy === AUTO || !!candidate.isCustom || !!earlierRace?.wasRanked(candidate);
}

/** What a trial's best run took for each byte or file. A stall can only make a run slower. */
function bestPerUnit({ runs }: Trial, time: "elapsedMs" | "costMs"): number {
  return Math.min(...runs.map((run) => run[time] / run.portion.amount));
}

function paceOf(trial: Trial): number {
  return bestPerUnit(trial, "elapsedMs");
}

/** The time of one round for each byte or file, with the checks and the cleaning up. */
export function costOf(trials: Trial[]): number {
  return sum(trials.map((trial) => bestPerUnit(trial, "costMs")));
}

/** Those that have not lost, fastest first. The best with a buffer is among the first, for the advice on that. */
function rivalsAmong(optional: Trial[], all: Trial[]): Trial[] {
  // Clones and links set no pace for real copies.
  const best = all.find(({ candidate, runs: [run] }) =>
    !candidate.isCustom && run.outcome === "copy" && !run.isUnsure
  );
  const copying = optional.filter(({ runs }) => runs[0].outcome !== "link");
  const close = copying.filter((trial) => !best || paceOf(trial) < paceOf(best) * CLEAR_LOSS);
  const buffered = copying.filter(({ candidate }) => candidate.bufferSize !== null).slice(0, 1);
  return [...new Set([...close.slice(0, LEAST_RIVALS - 1), ...buffered, ...close])];
}

/** The most that leaves time for the best few, and then as many more candidates as there is time for. */
export function planRace(
  trials: Trial[],
  { portion: sample, costMs }: Run,
  leftMs: number,
  options: PlanOptions,
): { field: Trial[]; amount: number } {
  const { subject: { whole, leastAmount }, runs, earlierRace } = options;
  const timed = trials.filter(isRunnable).sort((a, b) => paceOf(a) - paceOf(b));
  const required = timed.filter((trial) => isRequired(trial, options));
  const optional = timed.filter((trial) => !required.includes(trial));
  const rivals = rivalsAmong(optional, timed);
  // Caching the source, and each candidate's one full comparison, cost about as much as the sample's plain copy.
  const msPerUnit = (field: Trial[], rounds = runs ?? PLANNED_ROUNDS) =>
    (sample.makeMs + costMs * (1 + field.length)) / sample.amount + costOf(field) * rounds;

  const fitting = leftMs / msPerUnit([...required, ...runs ? rivals : rivals.slice(0, LEAST_RIVALS)]);
  const affordable = fitting >= whole.amount
    ? whole.amount
    : Math.max(sample.amount, fitting - fitting % leastAmount);
  const repeats = earlierRace && (runs || earlierRace.amount * msPerUnit(required, 2) < leftMs);
  const amount = repeats ? Math.min(earlierRace.amount, whole.amount) : affordable;

  const field = [...required, ...runs ? rivals : rivals.slice(0, 1)];
  for (const trial of runs ? optional : rivals) {
    if (!field.includes(trial) && amount * msPerUnit([...field, trial]) <= leftMs) field.push(trial);
  }
  return { field, amount };
}
