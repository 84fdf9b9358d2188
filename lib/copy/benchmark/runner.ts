// Times one run of one candidate, and checks what it made.
import { causeOf } from "../../base/errors.ts";
import { yieldToEventLoop } from "../../os/event_loop.ts";
import type { CopyCounts } from "../blocks.ts";
import { syncFile } from "../verify.ts";
import type { Footprint } from "../outcome.ts";
import { hasCode } from "../../os/error_codes.ts";
import { removeQuietly } from "../../os/file_identity.ts";
import { evict } from "../../os/page_cache.ts";
import type { Candidate } from "./candidates.ts";
import { mayClone } from "./environment.ts";
import type { Portion, Subject } from "./subject.ts";
import { requireSpace, type Workspace } from "./workspace.ts";

export interface RunnerOptions {
  subject: Subject;
  workspace: Workspace;
  sync: boolean;
  /** Evicts the source from the page cache before each run. */
  coldCache: boolean;
}

export interface Run extends Partial<CopyCounts>, Footprint {
  elapsedMs: number;
  /** User and system time of this process. */
  cpuMs: number;
  /** With the work around it, which the budget pays for too. */
  costMs: number;
  portion: Portion;
}

/** A failure of one candidate, which leaves the others in the race. */
export class CandidateError extends Error {}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export class Runner {
  readonly #options: RunnerOptions;
  readonly #anyCustom: boolean;
  readonly #mayClone: boolean;

  constructor(options: RunnerOptions, candidates: Candidate[]) {
    this.#options = options;
    this.#anyCustom = candidates.some(({ isCustom }) => isCustom);
    this.#mayClone = mayClone(options.subject.whole.path, options.workspace.folder);
  }

  async run(candidate: Candidate, amount: number, isThorough = false): Promise<Run> {
    const { subject, workspace, coldCache } = this.#options;
    const portion = await workspace.portion(subject, amount, {
      isCustom: !!candidate.isCustom,
      anyCustom: this.#anyCustom,
    });
    const began = performance.now();
    requireSpace(workspace.folder, portion.bytes);
    for (const path of coldCache ? subject.filesOf(portion) : []) evict(portion.path + path);
    await yieldToEventLoop();
    let run: Omit<Run, "costMs">;
    try {
      const timed = await this.#time(candidate, portion);
      workspace.assertUntouched(subject, portion);
      const footprint = await subject.check(portion, workspace.target, isThorough);
      const isUnsure = footprint.isUnsure && footprint.outcome === "copy" && candidate.mayClone &&
        this.#mayClone;
      run = { ...timed, ...footprint, portion, isUnsure, diskBytes: isUnsure ? null : footprint.diskBytes };
    } catch (error) {
      const isEveryones = error instanceof Deno.errors.NotCapable ||
        (!candidate.isCustom && hasCode(error, "ENOSPC"));
      throw isEveryones ? error : new CandidateError(causeOf(error), { cause: error });
    } finally {
      removeQuietly(workspace.target);
    }
    return { ...run, costMs: performance.now() - began };
  }

  async #time(
    candidate: Candidate,
    portion: Portion,
  ): Promise<Partial<CopyCounts> & { elapsedMs: number; cpuMs: number }> {
    const { subject, workspace: { target }, sync } = this.#options;
    const [cpuBefore, start] = [cpuMs(), performance.now()];
    const counts = await candidate.copy(portion.path, target);
    for (const path of sync ? subject.filesOf(portion) : []) await syncFile(target + path);
    return { ...counts, elapsedMs: performance.now() - start, cpuMs: cpuMs() - cpuBefore };
  }
}
