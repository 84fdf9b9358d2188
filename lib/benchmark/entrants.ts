// Turns the options into the list of candidates, and refuses those that cannot apply.
import { KIB } from "../base/bytes.ts";
import { UsageError } from "../base/errors.ts";
import { parseValue, readOptions } from "../base/options.ts";
import { findStrategy, STRATEGIES } from "../copy/strategies.ts";
import {
  AUTO,
  type Candidate,
  customCandidate,
  fileCandidates,
  resized,
  TREE_STRATEGIES,
  treeCandidates,
} from "./candidates.ts";
import { externalCandidate, parseCommand } from "./external.ts";
import { type BenchmarkCopyOptions, COPYBENCH_OPTIONS } from "./options.ts";

/** From 1 KiB to 16 MiB, each four times the last. */
const USUAL_BUFFERS = Array.from({ length: 8 }, (_, power) => KIB * 4 ** power);
const USUAL_JOBS = [2, 4, 8, 16];

export interface Entrants {
  /** In order of promise, which is known only once the disks have been timed. */
  inOrder(hasSlowCalls: boolean): Candidate[];
  hasCustom: boolean;
  warnings: string[];
}

export function entrantsOf(options: BenchmarkCopyOptions, isFolder: boolean, timeoutMs: number): Entrants {
  const { vs = [], candidates = {}, signal } = options;
  const strategyOf = (name: string) => TREE_STRATEGIES.includes(name) ? name : findStrategy(name).name;
  const strategies = options.strategies?.map((name) => parseValue("`strategies`", `${name}`, strategyOf));
  // They may come from earlier results.
  const lists = { jobs: options.jobs, buffers: options.buffers };
  const { jobs, buffers } = readOptions<object, Record<string, number[] | undefined>>(
    lists,
    COPYBENCH_OPTIONS,
    {},
  );
  if (isFolder && buffers) throw new UsageError("`buffers` is for a file, and not for a folder");
  if (!isFolder && jobs) throw new UsageError("`jobs` is for a folder, and not for a file");
  const names = isFolder ? TREE_STRATEGIES : [AUTO, ...STRATEGIES.map(({ name }) => name)];
  const misfit = strategies?.find((name) => !names.includes(name));
  if (misfit) {
    throw new UsageError(`\`strategies\`: '${misfit}' is not for a ${isFolder ? "folder" : "file"}`);
  }

  const programs = vs.map((text) =>
    externalCandidate(parseValue("`vs`", text, parseCommand), timeoutMs, signal)
  );
  const functions = Object.entries(candidates).map(([name, copy]) => {
    if (typeof copy !== "function") throw new TypeError(`The candidate '${name}' is not a function`);
    if (names.includes(name)) throw new RangeError(`'${name}' is the name of a strategy`);
    return customCandidate(name, copy);
  });
  const ownOf = (hasSlowCalls: boolean) =>
    (isFolder ? treeCandidates(jobs ?? USUAL_JOBS, hasSlowCalls) : fileCandidates(buffers ?? USUAL_BUFFERS))
      .filter(({ strategy }) => strategy === AUTO || (strategies?.includes(strategy) ?? true))
      .flatMap((it) =>
        it.strategy === "direct" && strategies && buffers ? resized(it.strategy, buffers) : it
      );
  const isUsed = ownOf(false).some(({ bufferSize, jobs }) => bufferSize ?? jobs);
  return {
    inOrder: (hasSlowCalls) => [...ownOf(hasSlowCalls), ...programs, ...functions],
    hasCustom: programs.length + functions.length > 0,
    warnings: (buffers ?? jobs) && !isUsed
      ? [`None of these strategies takes ${buffers ? "--buffers" : "--jobs"}, so that had no effect.`]
      : [],
  };
}
