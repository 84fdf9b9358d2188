// Where the trials run: it prepares what they read, keeps their runs or failures, and tells the progress.
import { hasCode } from "../os/error_codes.ts";
import type { Candidate } from "./candidates.ts";
import { msOfSides } from "./limits.ts";
import { isRunnable, type Trial } from "./plan.ts";
import { choiceLabel, type Limits } from "./results.ts";
import { CandidateError, type Conditions, type Course, CutOff, runOnce } from "./runner.ts";

export interface TrackOptions extends Course, Pick<Conditions, "sync" | "cache"> {
  limits: Limits;
  /** The time of which the steps before the race take their shares. */
  totalMs: number;
  /** By `performance.now()`. */
  deadline: number;
  /** By default, as many rounds as there is time for. */
  runs?: number;
  onProgress(label: string, round: number): void;
}

export class Track {
  readonly options: TrackOptions;
  readonly #auto: Candidate;
  /** The user's source has been read through. */
  #isWarm: boolean;

  constructor(options: TrackOptions, auto: Candidate) {
    this.options = options;
    this.#auto = auto;
    this.#isWarm = options.cache === "cold" || options.limits.cachesReads === false;
  }

  hasRoom(amount: number, isCustom = false): boolean {
    return !this.options.sources.lackOfRoom(amount, isCustom);
  }

  /** What it will take to make a part, or to bring the source into the page cache. */
  preparingMs(amount: number, isCustom = false): number {
    const { sources, subject: { whole }, limits } = this.options;
    const makingMs = sources.makeMsPerAmount * amount;
    if (!sources.isOriginal(amount, isCustom)) return sources.amounts.includes(amount) ? 0 : makingMs;
    if (this.#isWarm) return 0;
    // Threads share the waits for a folder's files.
    return limits.readBytesPerSecond === null ? makingMs : msOfSides(limits, { bytes: whole.bytes }).source;
  }

  /** Adds a run to a trial, or ends that with the reason. */
  async time(
    trial: Trial,
    amount: number,
    stage: string,
    conditions: Pick<Conditions, "thoroughMs" | "cutOffMs"> = {},
  ): Promise<void> {
    const { candidate } = trial;
    const { sources, sync, cache, onProgress } = this.options;
    if (!isRunnable(trial)) return;
    onProgress(`${stage}: ${choiceLabel(candidate)}`, stage.startsWith("round") ? trial.runs.length : 0);
    try {
      if (!this.#isWarm && sources.isOriginal(amount, candidate.isCustom)) {
        this.#isWarm = true;
        await runOnce(this.options, this.#auto, amount, { sync: false, cache });
      }
      trial.runs.push(await runOnce(this.options, candidate, amount, { sync, cache, ...conditions }));
    } catch (error) {
      if (!(error instanceof CandidateError)) throw error;
      const isRefused = (error.cause as Error).name === "UnsupportedError" || error.cause instanceof CutOff ||
        (candidate.options?.link && hasCode(error.cause, "EXDEV"));
      if (isRefused) trial.skipped = error.message;
      else trial.error = error.message;
    }
  }
}
