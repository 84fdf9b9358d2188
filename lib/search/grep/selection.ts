// Takes the matching lines to the runs of lines that are selected, or are their context.
import { LF } from "../../base/bytes.ts";
import type { Arena } from "../../simd/arena.ts";
import { Fields } from "../../simd/fields.ts";
import type { GrepConfig } from "./config.ts";
import { MOST_FOUND } from "./matcher.ts";

/** A run is three integers: its start, its end, and whether its lines are selected. */
export const RUN_SIZE = 12;

/** Positions are addresses in the arena. */
export class Selection {
  /** The runs of the last {@linkcode take}. */
  readonly firstRun: number;
  runsEnd = 0;
  readonly #arena: Arena;
  readonly #job;

  constructor(arena: Arena, config: GrepConfig) {
    const hasContext = config.output === "lines" || config.output === "json";
    this.#arena = arena;
    this.firstRun = arena.reserve(3 * RUN_SIZE * (MOST_FOUND + 1));
    this.#job = new Fields(arena, {
      delimiter: config.delimiter ?? LF,
      inverts: config.invert,
      before: hasContext ? config.before : 0,
      after: hasContext ? config.after : 0,
      selected: 0,
      limit: 0,
      afterLeft: 0,
      untaken: 0,
      lastSelectedEnd: 0,
    });
  }

  /** How many lines have been selected. */
  get count(): number {
    return this.#job.get("selected");
  }

  get lastSelectedEnd(): number {
    return this.#job.get("lastSelectedEnd");
  }

  get hasContextLeft(): boolean {
    return this.#job.get("afterLeft") > 0;
  }

  beginText(): void {
    this.#job.set("selected", 0);
    this.#job.set("afterLeft", 0);
  }

  /** `limit` is for all of the text's selected lines. */
  beginBlock(start: number, limit: number): void {
    this.#job.set("untaken", start);
    this.#job.set("limit", limit);
  }

  /** Goes through the lines `start..end`, of which `count` match and end at the addresses at `ends`. */
  take(start: number, end: number, ends: number, count: number): void {
    this.runsEnd = this.#arena.kernels.selectRuns(this.#job.address, start, end, ends, count, this.firstRun);
  }

  /** The start of the lines that would be context before a line at `at`, and are in no run. */
  contextStart(at: number): number {
    return this.#arena.kernels.findContextStart(this.#job.address, at);
  }
}
