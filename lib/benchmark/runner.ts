// Times one run of one candidate, and checks what it made.
import { causeOf } from "../base/errors.ts";
import { hasCode } from "../os/error_codes.ts";
import { yieldToEventLoop } from "../os/event_loop.ts";
import { removeQuietly } from "../os/file_identity.ts";
import { evict } from "../os/page_cache.ts";
import type { Footprint } from "../copy/outcome.ts";
import { syncFile } from "../copy/verify.ts";
import type { Candidate, Telling } from "./candidates.ts";
import type { Portion, Subject } from "./subject.ts";
import type { Sources } from "./workspace.ts";

/** What is copied, from where and to where. */
export interface Course {
  subject: Subject;
  sources: Sources;
  /** The free path for each copy. */
  target: string;
  mayClone: boolean;
  signal?: AbortSignal;
}

export interface Conditions {
  sync: boolean;
  /** Whether the source is evicted from the page cache first. */
  cache: "warm" | "cold";
  /** Compares all bytes, as far as this time allows, and not only samples. */
  thoroughMs?: number;
  /** Ends the copy after this long, where it can be ended. */
  cutOffMs?: number;
}

export interface Run extends Telling, Footprint {
  elapsedMs: number;
  /** User and system time of this process. */
  cpuMs: number;
  /** With the work around it, which the budget pays for too. */
  costMs: number;
  portion: Portion;
}

/** A failure of one candidate, which leaves the others in the race. */
export class CandidateError extends Error {}

/** The cause of a {@linkcode CandidateError} for a run that was ended. */
export class CutOff extends Error {}

/** The share of a run's time that comparing samples may take again. */
const CHECKING_SHARE = 0.1;

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export async function runOnce(
  course: Course,
  candidate: Candidate,
  amount: number,
  conditions: Conditions,
): Promise<Run> {
  const { subject, sources, target, mayClone } = course;
  const portion = await sources.portion(amount, candidate.isCustom);
  const began = performance.now();
  if (conditions.cache === "cold" && !subject.filesOf(portion).every((path) => evict(portion.path + path))) {
    throw new Error("the source stays in memory when it is evicted, as on tmpfs; use a real disk");
  }
  await yieldToEventLoop();
  let run: Omit<Run, "costMs">;
  try {
    const timed = await time(course, candidate, portion, conditions);
    sources.assertUntouched(portion);
    const footprint = await subject.check(portion, target, {
      isThorough: conditions.thoroughMs !== undefined,
      withinMs: conditions.thoroughMs ?? timed.elapsedMs * CHECKING_SHARE,
    });
    const isUnsure = footprint.isUnsure && footprint.outcome === "copy" && candidate.mayClone && mayClone;
    run = { ...timed, ...footprint, portion, isUnsure, diskBytes: isUnsure ? null : footprint.diskBytes };
  } catch (error) {
    const isEveryones = error instanceof Deno.errors.NotCapable ||
      (!candidate.isCustom && hasCode(error, "ENOSPC"));
    throw isEveryones ? error : new CandidateError(causeOf(error), { cause: error });
  } finally {
    removeQuietly(target);
  }
  return { ...run, costMs: performance.now() - began };
}

async function time(
  { subject, target, signal }: Course,
  candidate: Candidate,
  portion: Portion,
  { sync, cutOffMs }: Conditions,
): Promise<Telling & { elapsedMs: number; cpuMs: number }> {
  const stop = new AbortController();
  const timer = cutOffMs &&
    setTimeout(() => stop.abort(new CutOff("cut off, as it had plainly lost")), cutOffMs);
  try {
    const [cpuBefore, start] = [cpuMs(), performance.now()];
    const telling = await candidate.copy(
      portion.path,
      target,
      signal ? AbortSignal.any([signal, stop.signal]) : stop.signal,
    );
    for (const path of sync ? subject.filesOf(portion) : []) await syncFile(target + path);
    return { ...telling, elapsedMs: performance.now() - start, cpuMs: cpuMs() - cpuBefore };
  } finally {
    if (timer) clearTimeout(timer);
  }
}
