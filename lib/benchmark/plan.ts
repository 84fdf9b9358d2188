// Chooses from the pilot who races, and on how much.
import { sum } from "simple-statistics";
import { AUTO, type Candidate } from "./candidates.ts";
import { amountOf } from "./results.ts";
import type { Run } from "./runner.ts";
import { ENOUGH_RUNS, LEAST_RUNS } from "./statistics.ts";

/** A candidate's timed runs, all on the same portion. */
export interface Trial {
  candidate: Candidate;
  runs: Run[];
  /** Its quickest run on a smaller portion, which shows what starting takes. */
  start?: Run;
  /** It races whatever the pilot showed. */
  isRequired?: boolean;
  /** It was not in the race, or not to its end. */
  isDropped?: boolean;
  /** Why it was not run. */
  skipped?: string;
  /** How it went wrong. */
  error?: string;
}

/** What a race has to fit into. */
export interface Bounds {
  leftMs: number;
  /** A part is at least this large, if fewer rounds and rivals make room for it. */
  fair: number;
  /** The fewest rounds that will do. */
  leastRounds: number;
  /** What the disks have room for, and what can be foreseen from the pilot. */
  allows(amount: number): boolean;
  /** What it takes to make this amount, or to bring it into the page cache. */
  preparingMs(amount: number): number;
  /** By default, as many rounds as there is time for. */
  runs?: number;
  /** What earlier results raced on. */
  earlier?: number;
  /** The amount is settled. */
  fixed?: number;
}

/** A candidate that takes this many times as long as the best in the pilot has lost. */
const CLEAR_LOSS = 3;
/** How many rivals there are to be, and how many on a slow disk. */
const USUAL_RIVALS = 4;
export const LEAST_RIVALS = 2;
/** With this many rounds, a candidate that is 30% slower is found in nine races of ten. */
const PLANNED_ROUNDS = 12;
const NEAR = 4;

export function isRunnable({ skipped, error }: Trial): boolean {
  return !skipped && !error;
}

/** What a trial would take for an amount, on the line through its start and its best run. A stall only slows a run. */
export function foresee({ runs, start }: Trial, amount: number, time: "elapsedMs" | "costMs"): number {
  const ms = Math.min(...runs.map((run) => run[time]));
  const tried = amountOf(runs[0].portion);
  const span = tried - (start ? amountOf(start.portion) : 0);
  const slope = Math.max(0, ms - (start?.[time] ?? 0)) / Math.max(1, span);
  return Math.max(ms * Math.min(1, amount / tried), ms + slope * (amount - tried));
}

/** Starting took most of its time, so its runs tell little about its pace. */
export function isUnclear({ runs: [run], start }: Trial): boolean {
  return (start?.elapsedMs ?? 0) > run.elapsedMs / 2;
}

/** Plans with the timed trials, of which one is the plain copier's. */
export class Planner {
  readonly #all: Trial[];
  readonly #whole: number;

  constructor(trials: Trial[], whole: number) {
    this.#all = trials;
    this.#whole = whole;
  }

  get #trials(): Trial[] {
    return this.#all.filter(isRunnable);
  }

  get #auto(): Trial | undefined {
    return this.#trials.find(({ candidate }) => candidate.strategy === AUTO);
  }

  /** The time of one round, with the checks and the cleaning up. */
  roundMs(field: Trial[], amount: number): number {
    return sum(field.map((trial) => this.#expect(trial, amount, "costMs")));
  }

  /** The least that a race of the programs, or of the others, takes on this amount. */
  leastMs(external: boolean, amount: number): number {
    return this.roundMs(this.#fieldOf(external, amount, LEAST_RIVALS), amount) * LEAST_RUNS;
  }

  /** The most that leaves time for the best few, and then as many more candidates as there is time for. */
  plan(external: boolean, bounds: Bounds): { field: Trial[]; amount: number } {
    const whole = this.#whole;
    const { leftMs, fair, leastRounds, runs, earlier, fixed, allows, preparingMs } = bounds;
    const hasTime = (field: Trial[], amount: number, rounds: number) =>
      preparingMs(amount) + this.roundMs(field, amount) * (runs ?? rounds) <= leftMs;
    const fits = (amount: number, rivals: number, rounds: number) =>
      allows(amount) && hasTime(this.#fieldOf(external, amount, rivals), amount, rounds);
    const largest = (most: number, rivals: number, rounds: number) =>
      fits(most, rivals, rounds) ? most : partsBelow(most).find((it) => fits(it, rivals, rounds)) ?? 0;

    const chooseAmount = () => {
      if (earlier && allows(earlier) && (runs || fits(earlier, 0, 2))) return earlier;
      // A part that is nearly the whole is not worth making.
      const isNear = whole <= NEAR * fair && fits(whole, LEAST_RIVALS, leastRounds);
      if (isNear || fits(whole, USUAL_RIVALS, ENOUGH_RUNS)) return whole;
      const tried = this.#fieldOf(external, whole, 1).map(({ runs: [run] }) => run.portion.amount);
      return Math.max(
        largest(whole, USUAL_RIVALS, PLANNED_ROUNDS),
        largest(Math.min(whole, fair), LEAST_RIVALS, leastRounds),
      ) || Math.min(whole, ...tried);
    };

    const amount = fixed ?? chooseAmount();
    const least = runs ? Infinity : fits(amount, USUAL_RIVALS, LEAST_RUNS - 1) ? USUAL_RIVALS : LEAST_RIVALS;
    const field = this.#fieldOf(external, amount, least);
    for (const trial of runs ? this.#optional(external, amount) : this.#rivals(external, amount)) {
      if (!field.includes(trial) && hasTime([...field, trial], amount, PLANNED_ROUNDS)) field.push(trial);
    }
    return { field, amount };
  }

  /**
   * An unclear one is taken at its worst. Only workers and programs are known to start slowly, and can be ended, so
   * they are trusted to be like the plain copier.
   */
  #expect(trial: Trial, amount: number, time: "elapsedMs" | "costMs"): number {
    const own = foresee(trial, amount, time);
    if (!isUnclear(trial) || amount <= trial.runs[0].portion.amount) return own;
    const atWorst = foresee({ ...trial, start: undefined }, amount, time);
    const { startsWorkers, external } = trial.candidate;
    if (!this.#auto || !(startsWorkers || external)) return atWorst;
    return Math.max(own, Math.min(atWorst, foresee(this.#auto, amount, time)));
  }

  #fieldOf(external: boolean, amount: number, rivals: number): Trial[] {
    const required = this.#trials.filter((it) => it.isRequired && it.candidate.external === external);
    return [...required, ...this.#rivals(external, amount).slice(0, rivals)];
  }

  /** Fastest first. A part says nothing about a buffer that it does not fill twice. */
  #optional(external: boolean, amount: number): Trial[] {
    return this.#trials.filter(({ candidate, isRequired }) =>
      !isRequired && candidate.external === external && !candidate.isLesson &&
      (amount === this.#whole || 2 * (candidate.bufferSize ?? 0) <= amount)
    ).sort((a, b) => this.#expect(a, amount, "elapsedMs") - this.#expect(b, amount, "elapsedMs"));
  }

  /** Those that have not lost, fastest first. The best with a buffer is among the first, for the advice on that. */
  #rivals(external: boolean, amount: number): Trial[] {
    const paceOf = (trial: Trial) => this.#expect(trial, amount, "elapsedMs");
    // Clones and links set no pace for real copies.
    const pacers = this.#trials.filter(({ candidate, runs: [run] }) =>
      !candidate.isCustom && !candidate.isLesson && run.outcome === "copy" && !run.isUnsure
    );
    const limit = Math.min(...pacers.map(paceOf)) * CLEAR_LOSS;
    const copying = this.#optional(external, amount).filter(({ runs }) => runs[0].outcome !== "link");
    const close = copying.filter((trial) => paceOf(trial) < limit);
    const buffered = copying.filter(({ candidate }) => candidate.bufferSize !== null).slice(0, 1);
    return [...new Set([...close.slice(0, LEAST_RIVALS - 1), ...buffered, ...close])];
  }
}

/** Round amounts, largest first: four to each doubling. */
function partsBelow(most: number): number[] {
  const parts: number[] = [];
  for (let power = 2 ** Math.floor(Math.log2(most)); power >= 2 ** 16; power /= 2) {
    parts.push(...[1.75, 1.5, 1.25, 1].map((factor) => factor * power).filter((part) => part < most));
  }
  return parts;
}
