// Takes the matching lines to the runs of lines that are selected, or are their context.
import { LF } from "../base/bytes.ts";
import type { Arena } from "../simd/arena.ts";
import { Fields } from "../simd/fields.ts";
import { type GrepConfig, printsLines } from "./config.ts";
import { type Matcher, MOST_FOUND } from "./matcher.ts";
import { Runs } from "./runs.ts";

/** A matching line makes at most three runs: itself, and its context on each side. */
const MOST_RUNS = 3 * (MOST_FOUND + 1);

/** Positions are addresses in the arena. */
export class Selection {
  readonly #arena: Arena;
  readonly #matcher: Matcher;
  readonly #runs: Runs;
  readonly #job;

  constructor(arena: Arena, matcher: Matcher, config: GrepConfig) {
    this.#arena = arena;
    this.#matcher = matcher;
    this.#runs = new Runs(arena, MOST_RUNS);
    this.#job = new Fields(arena, {
      delimiter: config.delimiter ?? LF,
      inverts: !!config.invertMatch,
      before: printsLines(config) ? config.before : 0,
      after: printsLines(config) ? config.after : 0,
      selected: 0,
      limit: 0,
      afterLeft: 0,
      untaken: 0,
      lastSelectedEnd: 0,
    });
  }

  get lastSelectedEnd(): number {
    return this.#job.get("lastSelectedEnd");
  }

  /** Some of the context after the last selected line is still to come. */
  get hasContextLeft(): boolean {
    return this.#job.get("afterLeft") > 0;
  }

  beginText(): void {
    this.#job.set("afterLeft", 0);
  }

  /** Selects up to `limit` of a block's lines, and gives how many. `onRuns` gets their runs, some at a time. */
  select(start: number, end: number, limit: number, onRuns?: (runs: Runs) => void): number {
    const [job, matcher] = [this.#job, this.#matcher];
    job.set("selected", 0);
    job.set("limit", limit);
    job.set("untaken", start);
    let at = start;
    while (at < end && job.get("selected") < limit) {
      const matching = matcher.searchPiece(at, end);
      this.#findRuns(at, matcher.searchedTo, matching);
      onRuns?.(this.#runs);
      at = matcher.searchedTo;
    }
    if (at < end && this.hasContextLeft) {
      this.#findRuns(at, end, 0);
      onRuns?.(this.#runs);
    }
    return job.get("selected");
  }

  /** The start of the lines that would be context before a line at `at`, and are in no run. */
  contextStart(at: number): number {
    return this.#arena.kernels.findContextStart(this.#job.address, at);
  }

  #findRuns(start: number, end: number, matching: number): void {
    const [job, lineEnds, runs] = [this.#job.address, this.#matcher.found.address, this.#runs];
    runs.count = runs.runAt(
      this.#arena.kernels.selectRuns(job, start, end, lineEnds, matching, runs.addressOf(0)),
    );
  }
}
