// The short trial before the race, in which each candidate starts small, and gets more while it has time.
import { formatBytes } from "../text/units.ts";
import { LESSONS } from "./candidates.ts";
import { foresee, isRunnable, isUnclear, type Trial } from "./plan.ts";
import type { Track } from "./track.ts";

/** Of the whole time: for the plain copier, whose pace sizes the race; for all others; and for the lessons among them. */
const [AUTO_SHARE, OTHERS_SHARE, LESSONS_SHARE] = [0.1, 0.25, 0.04];
/** Where the time does not do for all, it is better to try this many well. */
const WELL_TRIED = 16;
/** A candidate that reads by itself starts with this many reads, each of which may be a round trip. */
const FIRST_READS = 4;
/** Amounts are powers of this, so that candidates share their parts. One grows by one or two such steps at a time. */
const STEP = 4;

const NO_TIME = "there was no time left; raise --time";

/** The trials come in order of promise, the plain copier's first. Those that the time does not reach are left out. */
export async function runPilot(track: Track, trials: Trial[]): Promise<void> {
  const { subject: { whole }, totalMs, runs } = track.options;
  const [auto, ...others] = trials;
  await grow(track, auto, whole.amount, totalMs * AUTO_SHARE);
  const most = auto.runs[0]?.portion.amount ?? whole.amount;
  const lessonMs = totalMs * LESSONS_SHARE / LESSONS.length;
  const end = performance.now() + totalMs * OTHERS_SHARE;
  for (const [index, trial] of others.entries()) {
    const { sizeLimit = Infinity, isLesson, needsUtf8 } = trial.candidate;
    const leftMs = end - performance.now();
    const isLate = leftMs < 0 || (isLesson && 2 * (auto.start?.costMs ?? 0) > lessonMs);
    const shareMs = Math.max(leftMs / (others.length - index), totalMs * OTHERS_SHARE / WELL_TRIED);
    if (whole.bytes > sizeLimit) trial.skipped = `it takes files of up to ${formatBytes(sizeLimit)}`;
    else if (needsUtf8 && whole.hasOddNames) trial.skipped = "it takes only names that are UTF-8";
    // The plain copier always has a rival.
    else if (isLate && index > 0 && !trial.isRequired && !runs) trial.skipped = NO_TIME;
    else await grow(track, trial, most, isLesson ? lessonMs / (runs ?? 1) : shareMs);
  }
  // A stall in its one run would cost a candidate its place.
  for (const trial of runs === 1 ? [] : trials.filter((it) => isRunnable(it) && !it.candidate.isLesson)) {
    const [{ portion, costMs }] = trial.runs;
    if (performance.now() + costMs < end) await track.time(trial, portion.amount, "pilot");
  }
}

/** After the race: each trial is to have the number of runs that was asked for, and none a speed that misleads. */
export async function finishPilot(track: Track, trial: Trial): Promise<void> {
  const { runs, subject: { whole } } = track.options;
  const { amount } = trial.runs[0].portion;
  const showsOnlyItsStart = trial.candidate.startsWorkers && isUnclear(trial) && amount < whole.amount;
  if (!runs && trial.isDropped && showsOnlyItsStart) trial.skipped = NO_TIME;
  while (isRunnable(trial) && trial.runs.length < (runs ?? 0)) await track.time(trial, amount, "pilot");
}

async function grow(track: Track, trial: Trial, most: number, budgetMs: number): Promise<void> {
  const { readSize = Infinity, isLesson, isCustom, startsWorkers } = trial.candidate;
  const end = performance.now() + budgetMs;
  // After another run there has to be time for a rival's, and for a round of both.
  const isOver = () =>
    !track.options.runs && performance.now() + 4 * trial.runs[0].costMs > track.options.deadline;
  const stepFrom = (amount: number, steps: number) =>
    Math.min(most, STEP ** (Math.floor(Math.log2(amount) / Math.log2(STEP)) + steps));
  let amount = Math.min(track.options.subject.firstAmount, stepFrom(readSize * FIRST_READS, 0));
  // This run loads the code too.
  await track.time(trial, amount, "pilot", { thoroughMs: Infinity });
  while (isRunnable(trial) && amount < most) {
    const steps = [stepFrom(amount, 2), stepFrom(amount, 1)].filter((next) => track.hasRoom(next, isCustom));
    const isAffordable = (next: number) =>
      performance.now() + track.preparingMs(next, isCustom) + foresee(trial, next, "costMs") < end;
    if (startsWorkers && performance.now() > end) trial.start ??= trial.runs[0];
    // It takes two amounts to tell a slow start from a slow pace.
    const next = steps.find(isAffordable) ?? (trial.start || isLesson || isOver() ? undefined : steps.at(-1));
    if (next === undefined) return;
    const [last] = trial.runs.splice(0);
    if (last.elapsedMs < (trial.start?.elapsedMs ?? Infinity)) trial.start = last;
    await track.time(trial, amount = next, "pilot");
  }
}
