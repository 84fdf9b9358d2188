// Runs the candidates. docs/copy-benchmark.md describes the method.
import { median, shuffle } from "simple-statistics";
import { KIB, MIB } from "../../base/bytes.ts";
import { causeOf } from "../../base/errors.ts";
import { firstDifference, measureCopy, type Measurement } from "../../copy/measure.ts";
import { findStrategy } from "../../copy/strategies.ts";
import { breathe } from "../../os/breathe.ts";
import { removeQuietly } from "../../os/file_identity.ts";
import { evict } from "../../os/page_cache.ts";
import { type Candidate, strategyCandidates } from "./candidates.ts";
import type { Subject, Workspace } from "./workspace.ts";

export interface BenchmarkOptions {
  subject: Subject;
  workspace: Workspace;
  budgetMs: number;
  /** By default, as many rounds as the budget has room for. */
  runs?: number;
  sync: boolean;
  /** Evicts the source from this cache before each run. */
  coldCache: boolean;
  onProgress(fraction: number, stage: string, candidate: Candidate): void;
}

/** A candidate's timed runs, all on the same number of bytes. */
export interface Trial {
  candidate: Candidate;
  bytes: number;
  runs: Measurement[];
  /** Why it is out of the race. */
  error?: string;
}

/** Six samples are the fewest that give a 95% interval for a median. */
export const MIN_ROUNDS = 6;
const PLANNED_ROUNDS = 7;
const MAX_ROUNDS = 30;
/** A candidate gets a shorter prefix only when it takes this many times its share of the budget. */
const SLOW_FACTOR = 2;
const FIRST_PROBE = 4 * KIB;

export function runBenchmark(candidates: Candidate[], options: BenchmarkOptions): Promise<Trial[]> {
  return new Benchmark(options).run(candidates);
}

class Benchmark {
  readonly #options: BenchmarkOptions;
  readonly #start = performance.now();

  constructor(options: BenchmarkOptions) {
    this.#options = options;
  }

  async run(candidates: Candidate[]): Promise<Trial[]> {
    const { budgetMs, runs } = this.#options;
    // Sizing, warming up and verifying cost about four more runs of each.
    const shareMs = budgetMs / candidates.length / ((runs ?? PLANNED_ROUNDS) + 4);
    const commonSize = await this.#commonSize(shareMs);
    const trials: Trial[] = candidates.map((candidate) => ({ candidate, bytes: 0, runs: [] }));
    await this.#each(trials, 0, "warming up", (trial) => this.#warmUp(trial, commonSize, shareMs));
    for (let round = 1, roundMs = 0; this.#hasRoomFor(round, roundMs); round++) {
      const before = performance.now();
      await this.#each(shuffle(trials), round, `round ${round}`, async (trial) => {
        trial.runs.push(await this.#copy(trial.candidate, trial.bytes));
      });
      roundMs = performance.now() - before;
    }
    return trials;
  }

  #hasRoomFor(round: number, roundMs: number): boolean {
    const { budgetMs, runs } = this.#options;
    if (runs !== undefined) return round <= runs;
    return round <= MIN_ROUNDS ||
      (round <= MAX_ROUNDS && performance.now() - this.#start + roundMs <= budgetMs);
  }

  async #each(
    trials: Trial[],
    round: number,
    stage: string,
    step: (trial: Trial) => Promise<void>,
  ): Promise<void> {
    const { budgetMs, runs, onProgress } = this.#options;
    for (const [index, trial] of trials.entries()) {
      if (trial.error) continue;
      const rounds = round + index / trials.length;
      const byTime = Math.max((performance.now() - this.#start) / budgetMs, rounds / (MAX_ROUNDS + 1));
      onProgress(
        runs ? rounds / (runs + 1) : Math.min(byTime, rounds / (MIN_ROUNDS + 1)),
        stage,
        trial.candidate,
      );
      try {
        await step(trial);
      } catch (error) {
        if (!(error instanceof CandidateError)) throw error;
        trial.error = error.message;
      }
    }
  }

  /** The whole subject or, where a plain copy of it would overrun the budget, the prefix that all contenders get. */
  async #commonSize(shareMs: number): Promise<number> {
    const { size } = this.#options.subject;
    const sample = Math.min(size, 16 * MIB);
    const [plain] = strategyCandidates([findStrategy("block")], [256 * KIB]);
    const times: number[] = [];
    while (times.length < 3) times.push((await this.#copy(plain, sample)).elapsedMs);
    const fitting = sample * shareMs / median(times);
    return size <= fitting ? size : Math.min(size, Math.max(MIB, powerOfTwoBelow(fitting)));
  }

  /** Tries ever longer prefixes while they stay affordable. The last try is the warm-up, and is verified. */
  async #warmUp(trial: Trial, commonSize: number, shareMs: number): Promise<void> {
    const { candidate } = trial;
    const largest = Math.min(commonSize, candidate.sizeLimit);
    // A single byte shows the fixed cost, such as starting workers, which no shorter prefix would save.
    const fixedMs = (await this.#copy(candidate, trial.bytes = 1)).elapsedMs;
    const copyingMs = async (verify: boolean) =>
      (await this.#copy(candidate, trial.bytes, verify)).elapsedMs - fixedMs;
    // Below the fixed cost, a time is mostly that cost's noise.
    const enoughMs = Math.max(shareMs / 2, fixedMs);
    const isSlow = (ms: number) => ms / trial.bytes * largest > shareMs * SLOW_FACTOR;
    // A prefix shorter than the buffer would not measure that buffer.
    for (let next = Math.max(FIRST_PROBE, 2 * (candidate.bufferSize ?? 0));;) {
      trial.bytes = Math.min(largest, next);
      let ms = Math.max(await copyingMs(true), 0.01);
      if (trial.bytes === largest) return;
      // One stall must not pass for slowness.
      if (isSlow(ms) && ms > enoughMs) ms = Math.max(Math.min(ms, await copyingMs(false)), 0.01);
      if (isSlow(ms) && ms > enoughMs) return;
      const affordable = isSlow(ms) ? powerOfTwoBelow(trial.bytes * 2 * enoughMs / ms) : largest;
      next = Math.min(trial.bytes * 64, Math.max(affordable, trial.bytes * 2));
    }
  }

  async #copy(candidate: Candidate, bytes: number, verify = false): Promise<Measurement> {
    const { subject, workspace, sync, coldCache } = this.#options;
    const { target } = workspace;
    // Another program never sees the user's file: its arguments might be the wrong way round.
    const usesOriginal = bytes === subject.size && !candidate.external;
    const source = (usesOriginal ? subject.path : undefined) ?? await workspace.prefix(subject, bytes);
    workspace.requireSpace(bytes);
    if (coldCache) evict(source);
    await breathe(true);
    try {
      const run = await measureCopy(() => candidate.copy(source, target), target, sync);
      if (run.bytes !== bytes) throw new CandidateError(`copied ${run.bytes} of ${bytes} bytes`);
      const offset = verify ? await firstDifference(source, target) : undefined;
      if (offset !== undefined) throw new CandidateError(`the copy differs at byte ${offset}`);
      return run;
    } catch (error) {
      const isItsOwnFault = candidate.external && !(error instanceof Deno.errors.NotCapable);
      throw isItsOwnFault ? new CandidateError(causeOf(error)) : error;
    } finally {
      removeQuietly(target);
    }
  }
}

/** A failure of one candidate, which leaves the others in the race. */
class CandidateError extends Error {}

function powerOfTwoBelow(value: number): number {
  return 2 ** Math.floor(Math.log2(Math.max(1, value)));
}
