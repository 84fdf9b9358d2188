// The contestants of our own: strategies for a file, and ways to copy a folder.
import type { CopyCounts } from "../blocks.ts";
import { Copier } from "../copier.ts";
import type { CopyOptions } from "../options.ts";
import type { Allocate, Strategy } from "../strategies.ts";

/** One contestant: a strategy with one buffer size or number of jobs, or another program. */
export interface Candidate {
  /** The strategy's name, or the program's command line. */
  strategy: string;
  bufferSize: number | null;
  jobs?: number;
  /** It is another program, so its time includes starting a process. */
  external: boolean;
  /** It is the user's own, a program or a function: it gets a private copy of the source, and is never dropped. */
  isGuest?: boolean;
  mayClone?: boolean;
  /** The largest file that it accepts. */
  sizeLimit?: number;
  /** The options of `copy` that do the same. */
  options?: CopyOptions;
  /** A line of TypeScript that does the same, where `copy` does not. */
  code?: string;
  copy(source: string, target: string, allocate: Allocate): Promise<Partial<CopyCounts> | void>;
}

function ascending(numbers: number[]): number[] {
  return [...new Set(numbers)].sort((a, b) => a - b);
}

export function strategyCandidates(strategies: readonly Strategy[], bufferSizes: number[]): Candidate[] {
  return [...new Set(strategies)].flatMap((strategy) =>
    (strategy.takesBuffer ? ascending(bufferSizes) : [null]).map((bufferSize): Candidate => ({
      strategy: strategy.name,
      bufferSize,
      external: false,
      mayClone: strategy.mayClone,
      sizeLimit: strategy.sizeLimit,
      options: { strategy: strategy.name, bufferSize: bufferSize ?? undefined },
      copy: (source, target, allocate) => strategy.copy(source, target, bufferSize ?? 0, allocate),
    }))
  );
}

function byCopier(strategy: string, options: Omit<CopyOptions, "filter">, jobs?: number): Candidate {
  async function run(source: string, target: string): Promise<void> {
    await new Copier([{ source, target }], options).run();
  }
  return {
    strategy,
    bufferSize: null,
    jobs,
    external: false,
    mayClone: options.reflink !== "never",
    options,
    copy: run,
  };
}

export function treeCandidates(jobCounts: number[]): Candidate[] {
  const several = ascending(jobCounts).filter((jobs) => jobs > 1);
  const library = { bufferSize: null, external: false, mayClone: true };
  return [
    byCopier("sequential", { concurrency: 1, reflink: "never" }),
    ...several.map((jobs) => byCopier("pool", { strategy: "native", concurrency: jobs }, jobs)),
    ...several.map((jobs) => byCopier("workers", { concurrency: jobs, reflink: "never" }, jobs)),
    {
      ...library,
      strategy: "std-copy",
      code: 'await copy(source, target); // from "@std/fs"',
      copy: async (source, target) => await (await import("@std/fs/copy")).copy(source, target),
    },
    {
      ...library,
      strategy: "cp-sync",
      code: 'cpSync(source, target, { recursive: true, verbatimSymlinks: true }); // from "node:fs"',
      copy: (source, target) =>
        Promise.resolve(
          process.getBuiltinModule("node:fs").cpSync(source, target, {
            recursive: true,
            verbatimSymlinks: true,
          }),
        ),
    },
    byCopier("clones", { reflink: "always" }),
    byCopier("hard-links", { link: true }),
  ];
}

export function guestCandidate(name: string, copy: (source: string, target: string) => unknown): Candidate {
  return {
    strategy: name,
    bufferSize: null,
    external: false,
    isGuest: true,
    mayClone: true,
    async copy(source, target) {
      await copy(source, target);
    },
  };
}

export const TREE_STRATEGIES: string[] = [...new Set(treeCandidates([2]).map(({ strategy }) => strategy))];
