// Runs the benchmark: a pilot, and then equal rounds. docs/reference.md describes the method.
import type { Candidate } from "./candidates.ts";
import { Control } from "./control.ts";
import { finishPilot, runPilot } from "./pilot.ts";
import { type Bounds, foresee, isRunnable, Planner, type Trial } from "./plan.ts";
import { runRace } from "./race.ts";
import { ENOUGH_RUNS, LEAST_RUNS, START_SHARE } from "./statistics.ts";
import { Track, type TrackOptions } from "./track.ts";

export interface BenchmarkOptions extends TrackOptions {
  /** Races on the whole source: within the time, or for as long as that takes. */
  whole?: "in time" | "at any rate";
  /** From earlier results: what the programs or the others raced on. */
  earlierAmount(external: boolean): number | undefined;
  /** Gives the command that these trials advise, to race against the user's programs. */
  advisedCommand(trials: Trial[]): Candidate;
  /** Hears of a later deadline. */
  onLonger(deadline: number): void;
}

export interface Findings {
  trials: Trial[];
  controlMs: number[];
  /** In seconds: what a race on the whole source needs. */
  timeForWhole: number;
  /** Why the disks could not hold the whole. */
  lackOfRoom?: string;
}

export class TooLittleTime extends Error {}

export const USUAL_TIME = 20;
/** The seconds that the steps before the race take at most, where the whole source is insisted on. */
const BEFORE_RACE = 12;
/** The race is on at most this many times the amount that the plain copier has been timed on. */
const FARTHEST_GUESS = 16;
/** How far a guess at a time may be off. */
const LEEWAY = 1.25;

/** The trials come in order of promise, the plain copier's first. */
export async function runBenchmark(trials: Trial[], options: BenchmarkOptions): Promise<Findings> {
  const { subject: { whole }, sources, runs } = options;
  const track = new Track(options, trials[0].candidate);
  const lackOfRoom = sources.lackOfRoom(whole.amount, trials.some(({ candidate }) => candidate.isCustom));
  if (options.whole && lackOfRoom) throw new Error(lackOfRoom);
  await runPilot(track, trials);

  const planner = new Planner(trials, whole.amount);
  const [waysMs, programsMs] = [false, true].map((external) => planner.leastMs(external, whole.amount));
  // Asked again after the race, whose runs tell more.
  const wholeMs = () =>
    track.preparingMs(whole.amount, programsMs > 0) + planner.leastMs(false, whole.amount) +
    planner.leastMs(true, whole.amount);
  const deadline = deadlineFor(options, wholeMs());
  const control = new Control();
  for (const trial of trials) trial.isDropped = true;

  const race = async (external: boolean, end: number) => {
    const leftMs = end - performance.now();
    const { field, amount } = planner.plan(external, boundsOf(track, trials, options, external, leftMs));
    // With no time for even one round, the pilot's runs are all that there is.
    const hasRaced = field.every(({ runs: [run] }) => run.portion.amount === amount);
    if (runs || !hasRaced || planner.roundMs(field, amount) <= leftMs) {
      await runRace(track, field, { amount, end, control });
    } else for (const trial of field) trial.isDropped = false;
  };
  await race(false, deadline - (deadline - performance.now()) * (programsMs / (waysMs + programsMs) || 0));
  const own = trials.find(({ candidate }) => candidate.isAdvised);
  if (own) own.candidate = options.advisedCommand(trials.filter(({ candidate }) => !candidate.external));
  if (programsMs > 0) await race(true, deadline);
  for (const trial of trials.filter(isRunnable)) await finishPilot(track, trial);
  const timeForWhole = timeFor(wholeMs());
  return { trials, controlMs: control.samplesMs, timeForWhole, lackOfRoom };
}

/** The `--time` that leaves this long for the race, in round seconds. */
function timeFor(raceMs: number): number {
  return Math.ceil((BEFORE_RACE + raceMs * LEEWAY / 1000) / 5) * 5;
}

function deadlineFor(
  { deadline, whole, runs, onLonger }: BenchmarkOptions,
  wholeMs: number,
): number {
  const now = performance.now();
  if (!whole || runs || now + wholeMs <= deadline) return deadline;
  if (whole === "at any rate") {
    onLonger(now + wholeMs * LEEWAY);
    return now + wholeMs * LEEWAY;
  }
  if (now + wholeMs / LEEWAY <= deadline) return deadline;
  throw new TooLittleTime(
    `\`whole\` needs about \`time\` ${timeFor(wholeMs)}; without \`time\` it takes what it needs`,
  );
}

function boundsOf(
  track: Track,
  trials: Trial[],
  { subject, whole, runs, earlierAmount }: BenchmarkOptions,
  external: boolean,
  leftMs: number,
): Bounds {
  const isCustom = trials.some(({ candidate }) => candidate.isCustom && candidate.external === external);
  const timed = trials.filter((trial) => isRunnable(trial) && trial.runs.length > 0);
  const farthest = (timed[0]?.runs[0].portion.amount ?? 0) * FARTHEST_GUESS;
  // A program needs enough to copy for its start to be a small part of its time.
  const startMs = Math.max(
    0,
    ...timed.filter((it) => it.candidate.external).map((it) => it.start?.elapsedMs ?? 0),
  );
  const forStart = external ? startMs / START_SHARE / foresee(timed[0], farthest, "elapsedMs") * farthest : 0;
  const earlier = earlierAmount(external);
  return {
    leftMs,
    runs,
    fair: Math.ceil(Math.max(subject.fairAmount, forStart)),
    leastRounds: external ? ENOUGH_RUNS : LEAST_RUNS,
    allows: (amount) => amount <= farthest && track.hasRoom(amount, isCustom),
    preparingMs: (amount) => track.preparingMs(amount, isCustom),
    earlier: earlier && Math.min(earlier, subject.whole.amount),
    fixed: whole && subject.whole.amount,
  };
}
