// Runs the benchmark: a pilot, and then equal rounds. docs/copy-benchmark.md describes the method.
import { shuffle } from "simple-statistics";
import { hasCode } from "../../os/error_codes.ts";
import { formatBytes } from "../../text/units.ts";
import type { Candidate } from "./candidates.ts";
import { costOf, isRequired, isRunnable, type PlanOptions, planRace, type Trial } from "./plan.ts";
import { CandidateError, type Run, Runner, type RunnerOptions } from "./runner.ts";

export interface BenchmarkOptions extends RunnerOptions, PlanOptions {
  /** By `performance.now()`. */
  deadline: number;
  /** Gives the command that these trials advise, to race against the user's programs. */
  advisedCommand?(trials: Trial[]): Candidate;
  onProgress(fraction: number, stage: string, candidate: Candidate): void;
}

/** The part of the time that the pilot may take, and how often it times each candidate. */
const [PILOT_SHARE, PILOT_RUNS] = [1 / 3, 2];
/** In the pilot no candidate makes more reads than this, so that one with a tiny buffer does not use up the time. */
const PILOT_READS = 2048;
const MAX_ROUNDS = 40;

export function runBenchmark(candidates: Candidate[], options: BenchmarkOptions): Promise<Trial[]> {
  return new Benchmark(candidates, options).run();
}

class Benchmark {
  readonly #options: BenchmarkOptions;
  readonly #runner: Runner;
  readonly #trials: Trial[];
  readonly #whole: number;
  readonly #start = performance.now();

  constructor(candidates: Candidate[], options: BenchmarkOptions) {
    this.#options = options;
    this.#runner = new Runner(options, candidates);
    this.#trials = candidates.map((candidate) => ({ candidate, runs: [] }));
    this.#whole = options.subject.whole.amount;
  }

  async run(): Promise<Trial[]> {
    const { deadline, runs, advisedCommand } = this.#options;
    const pilotEnd = this.#start + this.#leftMs * PILOT_SHARE;
    const sample = await this.#sample(pilotEnd);
    await this.#pilot(sample.portion.amount, runs ? Infinity : pilotEnd);
    const { field, amount } = planRace(this.#trials, sample, this.#leftMs, this.#options);
    for (const trial of this.#trials) trial.isDropped = !field.includes(trial);

    // With no time for even one round, the pilot's runs are all that there is.
    const hasRaced = field.every(({ runs: [run] }) => run.portion.amount === amount);
    if (!runs && hasRaced && costOf(field) * amount > this.#leftMs) return this.#trials;

    const programs = field.filter(({ candidate }) => candidate.external);
    const programsMs = this.#leftMs * costOf(programs) / costOf(field);
    await this.#race(field.filter((trial) => !programs.includes(trial)), amount, deadline - programsMs);
    const own = programs.find(({ candidate }) => candidate.isAdvised);
    if (own) own.candidate = advisedCommand!(this.#trials.filter(({ candidate }) => !candidate.external));
    await this.#race(programs, amount, deadline);
    for (const trial of this.#trials.filter(({ isDropped }) => isDropped && runs)) {
      while (isRunnable(trial) && trial.runs.length < runs!) {
        await this.#time(trial, trial.runs[0].portion.amount, "pilot");
      }
    }
    return this.#trials;
  }

  get #leftMs(): number {
    return this.#options.deadline - performance.now();
  }

  /** A plain copy of as much as every candidate can copy in the pilot. */
  async #sample(pilotEnd: number): Promise<Run> {
    const { reference, leastAmount } = this.#options.subject;
    // Each candidate also runs once untimed, and the usual one takes twice as long as a plain copy.
    const affordableMs = (pilotEnd - this.#start) / this.#trials.length / (PILOT_RUNS + 1) / 2;
    const first = await this.#runner.run(reference, Math.min(leastAmount, this.#whole));
    if (performance.now() > pilotEnd) return first;
    let costPerUnit = Infinity;
    for (let amount = leastAmount;; amount *= 2) {
      const run = await this.#runner.run(reference, Math.min(amount, this.#whole));
      // The best so far, so that one stall does not keep the sample small.
      costPerUnit = Math.min(costPerUnit, run.costMs / amount);
      const isDoubleAffordable = 2 * amount * costPerUnit < affordableMs &&
        2 * run.portion.makeMs < affordableMs * this.#trials.length && performance.now() < pilotEnd;
      if (amount >= this.#whole || !isDoubleAffordable) return run;
    }
  }

  /** The candidates come in order of promise, and those that the time does not reach are left out. */
  async #pilot(amount: number, end: number): Promise<void> {
    const { subject, runs = PILOT_RUNS } = this.#options;
    for (let pass = 0; pass < Math.min(runs, PILOT_RUNS); pass++) {
      for (const [index, trial] of this.#trials.entries()) {
        const { sizeLimit = Infinity, readSize = Infinity } = trial.candidate;
        // The plain copier comes first, and always has a rival.
        const isLate = performance.now() > end &&
          (pass > 0 || (index > 1 && !isRequired(trial, this.#options)));
        if (subject.whole.bytes > sizeLimit) {
          trial.skipped = `it takes files of up to ${formatBytes(sizeLimit)}`;
        } else if (isLate && pass === 0) trial.skipped = "there was no time left; raise --time";
        if (isLate) continue;
        const own = Math.min(amount, readSize * PILOT_READS);
        const warmsUp = pass === 0 && performance.now() < end;
        if (warmsUp) {
          // This run loads the code, and does not count.
          await this.#time(trial, Math.min(own, subject.leastAmount), "pilot", true);
          trial.runs = [];
        }
        await this.#time(trial, own, "pilot", pass === 0 && !warmsUp);
      }
    }
  }

  /** Rounds in random order, so that a change in the machine's load falls on all alike. */
  async #race(field: Trial[], amount: number, end: number): Promise<void> {
    const { subject, runs } = this.#options;
    if (field.length === 0) return;
    // This brings the source into the page cache.
    await this.#runner.run(subject.reference, amount);
    // The runs that chose the field would flatter it.
    for (const trial of field) trial.runs = [];
    for (let round = 1; round <= (runs ?? MAX_ROUNDS); round++) {
      const before = performance.now();
      for (const trial of shuffle(field)) await this.#time(trial, amount, `round ${round}`, round === 1);
      const now = performance.now();
      if (!runs && now + (now - before) > end) break;
    }
  }

  /** Adds a run to a trial, or ends that with the reason. */
  async #time(trial: Trial, amount: number, stage: string, isThorough = false): Promise<void> {
    const { deadline, runs, onProgress } = this.#options;
    if (!isRunnable(trial)) return;
    const byTime = 1 - this.#leftMs / (deadline - this.#start);
    const byRounds = stage === "pilot" ? 0 : trial.runs.length / (runs ?? MAX_ROUNDS);
    onProgress(runs ? byRounds : Math.min(1, Math.max(byTime, 0)), stage, trial.candidate);
    try {
      trial.runs.push(await this.#runner.run(trial.candidate, amount, isThorough));
    } catch (error) {
      if (!(error instanceof CandidateError)) throw error;
      const isRefused = (error.cause as Error).name === "UnsupportedError" ||
        (trial.candidate.options?.link && hasCode(error.cause, "EXDEV"));
      if (isRefused) trial.skipped = error.message;
      else trial.error = error.message;
    }
  }
}
