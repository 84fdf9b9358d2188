// Times a field in equal rounds, and thins it out where the time is short.
import { median, shuffle, sum } from "simple-statistics";
import type { Control } from "./control.ts";
import { isRunnable, LEAST_RIVALS, type Trial } from "./plan.ts";
import { ENOUGH_RUNS, LEAST_RUNS } from "./statistics.ts";
import type { Track } from "./track.ts";

export const MAX_ROUNDS = 40;
/** A first run that takes twice the best one's time, and this much more, has plainly lost. */
const [PLAIN_LOSS, GRACE_MS] = [2, 200];
/** Of the whole time: for comparing a folder's first copy in full, and what the fewest rounds may run over. */
const [CHECKING_SHARE, OVERTIME_SHARE] = [0.01, 0.1];

function medianMs({ runs }: Trial): number {
  return median(runs.map(({ elapsedMs }) => elapsedMs));
}

function roundMs(field: Trial[]): number {
  return sum(field.map(({ runs }) => Math.min(...runs.map(({ costMs }) => costMs))));
}

function rivalsIn(field: Trial[]): Trial[] {
  return field.filter(({ isRequired }) => !isRequired);
}

/** The field comes in order of promise. `end` is by `performance.now()`. */
export async function runRace(
  track: Track,
  entrants: Trial[],
  { amount, end, control }: { amount: number; end: number; control: Control },
): Promise<void> {
  const { runs, totalMs } = track.options;
  const leftMs = () => end - performance.now();
  let field = await runFirstRound(track, entrants, amount, leftMs);
  for (let round = 2; round <= (runs ?? MAX_ROUNDS); round++) {
    control.runIfDue();
    if (!runs) {
      const hasTimeFor = (rounds: number) => roundMs(field) * (rounds - round + 1) <= leftMs();
      const isCrowded = () =>
        rivalsIn(field).length > (hasTimeFor(LEAST_RUNS) ? LEAST_RIVALS : 1) && round <= ENOUGH_RUNS &&
        !hasTimeFor(ENOUGH_RUNS);
      while (isCrowded()) {
        const slowest = rivalsIn(field).reduce((a, b) => medianMs(a) > medianMs(b) ? a : b);
        field = field.filter((trial) => trial !== slowest);
      }
      if (roundMs(field) > leftMs() + (round <= LEAST_RUNS ? totalMs * OVERTIME_SHARE : 0)) break;
    }
    // In random order, so that a change in the machine's load falls on all alike.
    for (const trial of shuffle(field)) await track.time(trial, amount, `round ${round}`);
    field = field.filter(isRunnable);
  }
  control.runIfDue();
  for (const trial of field) trial.isDropped = false;
}

/** Gives those that have had their run, and have not lost it plainly. */
async function runFirstRound(
  track: Track,
  entrants: Trial[],
  amount: number,
  leftMs: () => number,
): Promise<Trial[]> {
  const { runs, totalMs } = track.options;
  const field: Trial[] = [];
  for (const trial of entrants) {
    const mayLose = !runs && !trial.isRequired;
    const core = field.toSorted((a, b) => medianMs(a) - medianMs(b)).slice(0, 1 + LEAST_RIVALS);
    const isLate = rivalsIn(field).length >= LEAST_RIVALS && roundMs(core) * (LEAST_RUNS - 1) > leftMs();
    if (mayLose && isLate) continue;
    const copies = field.filter(({ runs: [run] }) => run.outcome === "copy" && !run.isUnsure);
    // The runs that chose the field would flatter it.
    trial.runs = [];
    await track.time(trial, amount, "round 1", {
      thoroughMs: runs ? Infinity : totalMs * CHECKING_SHARE,
      cutOffMs: mayLose && copies.length > 0
        ? Math.min(...copies.map(medianMs)) * PLAIN_LOSS + GRACE_MS
        : undefined,
    });
    if (isRunnable(trial)) field.push(trial);
  }
  return field;
}
