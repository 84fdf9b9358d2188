// Runs the race: a screening, a heat, and a final. docs/copy-benchmark.md describes the method.
import { median, shuffle } from "simple-statistics";
import { hasCode } from "../../os/error_codes.ts";
import { formatBytes } from "../../text/units.ts";
import type { Candidate } from "./candidates.ts";
import { CandidateError, type Run, Runner, type RunnerOptions } from "./runner.ts";

export interface BenchmarkOptions extends RunnerOptions {
  budgetMs: number;
  /** By default, as many rounds as the budget has room for. */
  runs?: number;
  /** From earlier results: the amount of their final, and who was in it. */
  precedent?: { amount: number; wasFinalist(candidate: Candidate): boolean };
  onProgress(fraction: number, stage: string, candidate: Candidate): void;
}

/** A candidate's timed runs, all on the same portion. */
export interface Trial {
  candidate: Candidate;
  runs: Run[];
  /** The untimed run that was checked in full. */
  warmUp?: Run;
  /** What it takes however little it copies, such as starting workers. */
  fixedMs: number;
  /** It lost clearly, and was not run to the end. */
  isDropped?: boolean;
  /** Why it cannot be run here. */
  skipped?: string;
  /** How it went wrong. */
  error?: string;
}

/** Six samples are the fewest that give a 95% interval for a median. */
export const MIN_ROUNDS = 6;
const MAX_ROUNDS = 40;
/** The share of the budget that one round of the heat may take. */
const HEAT_SHARE = 0.12;
/** A candidate that would take this many times its share never gets the heat's portion. */
const HOPELESS = 4;
/** One whose best run is this much slower than the leader's worst is dropped: after one run, two, and four or more. */
const CLEAR_LOSS = [2.5, 1.5, 1.5, 1.25];

export function runBenchmark(candidates: Candidate[], options: BenchmarkOptions): Promise<Trial[]> {
  return new Race(candidates, options).run();
}

/** The times of a trial's runs, in which a part of the subject bears only its share of the fixed cost. */
export function fairTimes({ fixedMs, runs }: Trial, wholeAmount: number): number[] {
  const share = runs[0].portion.amount / wholeAmount;
  // What is left must not be mostly the noise of the fixed cost.
  const fixed = Math.min(fixedMs, 0.6 * Math.min(...runs.map((run) => run.elapsedMs)));
  return runs.map(({ elapsedMs }) => elapsedMs - fixed * (1 - share));
}

/** To three binary digits. */
function roundedDown(value: number): number {
  const unit = 2 ** Math.max(0, Math.floor(Math.log2(Math.max(1, value))) - 2);
  return Math.floor(value / unit) * unit;
}

class Race {
  readonly #options: BenchmarkOptions;
  readonly #runner: Runner;
  readonly #trials: Trial[];
  readonly #whole: number;
  readonly #start = performance.now();

  constructor(candidates: Candidate[], options: BenchmarkOptions) {
    this.#options = options;
    this.#runner = new Runner(options, candidates);
    this.#trials = candidates.map((candidate) => ({ candidate, runs: [], fixedMs: 0 }));
    this.#whole = options.subject.whole.amount;
  }

  async run(): Promise<Trial[]> {
    const { budgetMs, runs, precedent } = this.#options;
    const shareMs = budgetMs / this.#trials.length * (runs ? 1 / (runs + 4) : HEAT_SHARE);
    const { amount: affordable, referenceMs } = await this.#affordable(shareMs);
    const pinned = precedent && Math.min(precedent.amount, this.#whole);
    const heat = runs && pinned ? pinned : Math.min(affordable, pinned ?? Infinity);
    await this.#each(
      "screening",
      (trial) => this.#screen(trial, heat, Math.max(shareMs, referenceMs * heat / affordable)),
    );
    await this.#warmUp(heat);
    if (runs) {
      for (let round = 1; round <= runs; round++) await this.#round(`round ${round}`, heat);
      return this.#trials;
    }
    for (let round = 1; round <= 2; round++) {
      await this.#round("heat", heat);
      this.#dropClearLosers();
    }
    await this.#final(pinned ?? this.#planFinal(heat), heat);
    return this.#trials;
  }

  get #contenders(): Trial[] {
    return this.#trials.filter(({ isDropped, skipped, error }) => !isDropped && !skipped && !error);
  }

  get #leftMs(): number {
    return this.#options.budgetMs - (performance.now() - this.#start);
  }

  async #each(stage: string, step: (trial: Trial) => Promise<void>): Promise<void> {
    const { budgetMs, runs, onProgress } = this.#options;
    for (const trial of shuffle(this.#contenders)) {
      const byRounds = trial.runs.length / (runs ?? MAX_ROUNDS);
      onProgress(runs ? byRounds : Math.max(byRounds, 1 - this.#leftMs / budgetMs), stage, trial.candidate);
      try {
        await step(trial);
      } catch (error) {
        if (!(error instanceof CandidateError)) throw error;
        const isRefused = (error.cause as Error).name === "UnsupportedError" ||
          (trial.candidate.options?.link && hasCode(error.cause, "EXDEV"));
        if (isRefused) trial.skipped = error.message;
        else trial.error = error.message;
      }
    }
  }

  /** The whole subject, or as much of it as a plain copy gets done in one share. */
  async #affordable(shareMs: number): Promise<{ amount: number; referenceMs: number }> {
    const { reference, leastAmount } = this.#options.subject;
    const sample = Math.min(this.#whole, leastAmount * (this.#options.subject.whole.files ? 2 : 16));
    const runs: Run[] = [];
    while (runs.length < 3) runs.push(await this.#runner.run(reference, sample));
    const msPerUnit = median(runs.map((run) => run.elapsedMs)) / sample;
    const fitting = shareMs / msPerUnit / (this.#options.subject.whole.files ? 3 : 1.5);
    const amount = this.#whole <= fitting * 1.3
      ? this.#whole
      : Math.min(this.#whole, Math.max(leastAmount, roundedDown(fitting)));
    return { amount, referenceMs: msPerUnit * amount };
  }

  /** Tries ever larger portions, and leaves a hopeless candidate on the one that shows it to be so. */
  async #screen(trial: Trial, heat: number, shareMs: number): Promise<void> {
    const { candidate } = trial;
    const { subject, runs = 3 } = this.#options;
    if (subject.whole.bytes > (candidate.sizeLimit ?? Infinity)) {
      trial.skipped = `it takes files of up to ${formatBytes(candidate.sizeLimit!)}`;
      return;
    }
    const timeOf = async (amount: number) => (await this.#runner.run(candidate, amount)).elapsedMs;
    // The first run also loads the code.
    const least = Math.min(2, heat);
    trial.fixedMs = Math.min(await timeOf(least), await timeOf(least));
    // No way of copying a folder is slower than another by orders.
    if (subject.whole.files || this.#isProtected(trial)) return;
    for (let amount = subject.probeAmount; amount * 4 <= heat; amount *= 8) {
      const isHopeless = (ms: number) =>
        ms - trial.fixedMs > Math.max(20, trial.fixedMs) &&
        (ms - trial.fixedMs) * heat / amount > shareMs * HOPELESS;
      // One stall must not pass for slowness.
      if (!isHopeless(await timeOf(amount)) || !isHopeless(await timeOf(amount))) continue;
      trial.isDropped = true;
      while (trial.runs.length < runs) trial.runs.push(await this.#runner.run(candidate, amount, true));
      return;
    }
  }

  #isProtected({ candidate }: Trial): boolean {
    return !!this.#options.precedent?.wasFinalist(candidate);
  }

  #warmUp(amount: number): Promise<void> {
    return this.#each("warming up", async (trial) => {
      trial.warmUp = await this.#runner.run(trial.candidate, amount, true);
    });
  }

  #round(stage: string, amount: number): Promise<void> {
    return this.#each(stage, async (trial) => {
      trial.runs.push(await this.#runner.run(trial.candidate, amount));
    });
  }

  #timesOf(trial: Trial): number[] {
    return fairTimes(trial, this.#whole);
  }

  /** For each rival that may be dropped, its best time over the usual one of the leader. */
  #lags(): [Trial, number][] {
    // Guests stay, since the user asked for them. Clones and links set no pace for real copies.
    const rivals = this.#contenders.filter(({ candidate, runs }) =>
      !candidate.isGuest && runs[0].outcome === "copy" && !runs[0].isUnsure
    );
    const paceOf = (trials: Trial[]) =>
      Math.min(
        ...trials.map((trial) =>
          trial.runs.length > 2 ? median(this.#timesOf(trial)) : Math.max(...this.#timesOf(trial))
        ),
      );
    // Those with a buffer race among themselves, so that there is advice on the buffer.
    const buffered = rivals.filter(({ candidate }) => candidate.bufferSize !== null);
    // On a small part, a large fixed cost hides how fast the rest is.
    const isVeiled = ({ fixedMs, runs }: Trial) =>
      runs[0].portion.amount < this.#whole && fixedMs > runs[0].elapsedMs / 3;
    const bestOfKind = (trial: Trial) =>
      rivals.every((other) =>
        other.candidate.strategy !== trial.candidate.strategy || paceOf([other]) >= paceOf([trial])
      );
    return rivals.filter((trial) => !this.#isProtected(trial) && !(isVeiled(trial) && bestOfKind(trial)))
      .map((
        trial,
      ) => [trial, Math.min(...this.#timesOf(trial)) / paceOf(buffered.includes(trial) ? buffered : rivals)]);
  }

  #dropClearLosers(): void {
    for (const [trial, lag] of this.#lags()) {
      if (lag > CLEAR_LOSS[Math.min(trial.runs.length, CLEAR_LOSS.length) - 1]) trial.isDropped = true;
    }
  }

  /** The whole subject if the budget has room, if need be for fewer finalists. Otherwise the largest part. */
  #planFinal(heat: number): number {
    const fitting = () => {
      const fixedMs = this.#contenders.reduce((sum, trial) => sum + trial.fixedMs, 0);
      const roundMs = this.#contenders.reduce(
        (sum, { runs }) => sum + Math.min(...runs.map((run) => run.costMs)),
        0,
      );
      // Making the portion and the checked warm-up cost about three more rounds.
      return heat * (this.#leftMs / (MIN_ROUNDS + 3) - fixedMs) / Math.max(1, roundMs - fixedMs);
    };
    if (heat === this.#whole || fitting() >= this.#whole) return this.#whole;
    // Links are not ranked, so their time is better spent on the others.
    for (const trial of this.#contenders) trial.isDropped = trial.runs[0].outcome === "link";
    const byStrategy = Map.groupBy(
      this.#lags().sort(([, a], [, b]) => a - b),
      ([{ candidate }]) => candidate.strategy,
    );
    for (const lags of byStrategy.values()) {
      for (const [place, [trial, lag]] of lags.entries()) {
        if (place >= 2 || lag > 1.25) trial.isDropped = true;
      }
    }
    return fitting() >= this.#whole ? this.#whole : Math.max(heat, roundedDown(fitting()));
  }

  async #final(amount: number, heat: number): Promise<void> {
    // The runs that chose the finalists would flatter them.
    for (const trial of this.#contenders) trial.runs = [];
    if (amount !== heat) await this.#warmUp(amount);
    for (
      let round = 1, roundMs = 0;
      round <= MIN_ROUNDS || (round <= MAX_ROUNDS && roundMs <= this.#leftMs);
      round++
    ) {
      const before = performance.now();
      await this.#round(`round ${round}`, amount);
      roundMs = performance.now() - before;
      if (round >= MIN_ROUNDS) this.#dropClearLosers();
    }
  }
}
