// The contestants of our own: strategies for a file, and ways to copy a folder.
import { KIB } from "../../base/bytes.ts";
import { FileError } from "../../base/errors.ts";
import type { CopyCounts } from "../blocks.ts";
import { Copier } from "../copier.ts";
import type { CopyOptions } from "../options.ts";
import { STRATEGIES, type Strategy } from "../strategies.ts";

/** The options of `copy` that choose a way to copy. */
export type Way = Pick<CopyOptions, "strategy" | "bufferSize" | "concurrency" | "reflink" | "link">;

/** One contestant: a strategy with one buffer size or number of jobs, or another program. */
export interface Candidate {
  /** The strategy's name, or the program's command line. */
  strategy: string;
  bufferSize: number | null;
  jobs?: number;
  /** It is another program, so its time includes starting a process. */
  external: boolean;
  /** It is the user's own, a program or a function: it gets a private copy of the source, and is never dropped. */
  isCustom?: boolean;
  /** It is the command that the report advises, as a program. */
  isAdvised?: boolean;
  mayClone?: boolean;
  /** The bytes that it gets with each read, where it makes those itself. */
  readSize?: number;
  /** The largest file that it accepts. */
  sizeLimit?: number;
  /** The options of `copy` that do the same. */
  options?: Way;
  /** A line of TypeScript that does the same, where `copy` does not. */
  code?: string;
  copy(source: string, target: string): Promise<Partial<CopyCounts> | void>;
}

/** The copier with no options. */
export const AUTO = "auto";
const USUAL_BUFFER_SIZE = 256 * KIB;

/** It goes through the copier, so that its time is what the options give a user. */
function byCopier(strategy: string, options: Way, jobs?: number): Candidate {
  async function copy(source: string, target: string): Promise<Partial<CopyCounts>> {
    let counts = {};
    const onCounts = (given: CopyCounts) => counts = given;
    await new Copier([{ source, target }], { ...options, onCounts }).run().catch((error) =>
      Promise.reject(error instanceof FileError ? error.cause : error)
    );
    return counts;
  }
  const mayClone = options.reflink !== "never";
  return { strategy, bufferSize: options.bufferSize ?? null, jobs, external: false, mayClone, options, copy };
}

export function strategyCandidate({ name, mayClone, sizeLimit }: Strategy, bufferSize?: number): Candidate {
  const readSize = name === "raw-byte" ? 1 : bufferSize;
  return { ...byCopier(name, { strategy: name, bufferSize }), mayClone, sizeLimit, readSize };
}

/** In order of promise: the usual winners first, and unusual buffer sizes last. */
export function fileCandidates(bufferSizes: number[]): Candidate[] {
  const distance = (size: number) => Math.abs(Math.log(size / USUAL_BUFFER_SIZE));
  const [usual, ...others] = [...new Set(bufferSizes)].sort((a, b) => distance(a) - distance(b));
  const withBuffer = (size: number) =>
    STRATEGIES.filter(({ takesBuffer }) => takesBuffer).map((strategy) => strategyCandidate(strategy, size));
  const withoutBuffer = STRATEGIES.filter((it) => !it.takesBuffer).map((it) => strategyCandidate(it));
  const all = [...withoutBuffer, ...withBuffer(usual), ...others.flatMap(withBuffer)];
  const first = ["native", "block", "sendfile", "copy-file-range"].map((name) =>
    all.find(({ strategy }) => strategy === name)!
  );
  return [...new Set([byCopier(AUTO, {}), ...first, ...all])];
}

export const SEQUENTIAL: Candidate = byCopier("sequential", { concurrency: 1, reflink: "never" });

/** In order of promise too. */
export function treeCandidates(jobCounts: number[]): Candidate[] {
  const [fewest, ...others] = [...new Set(jobCounts)].sort((a, b) => a - b);
  const withJobs = (jobs: number) => [
    byCopier("workers", { concurrency: jobs, reflink: "never" }, jobs),
    byCopier("pool", { strategy: "native", concurrency: jobs }, jobs),
  ];
  const library = { bufferSize: null, external: false, mayClone: true };
  return [
    byCopier(AUTO, {}),
    SEQUENTIAL,
    ...withJobs(fewest),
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
    ...others.flatMap(withJobs),
  ];
}

export function customCandidate(name: string, copy: (source: string, target: string) => unknown): Candidate {
  return {
    strategy: name,
    bufferSize: null,
    external: false,
    isCustom: true,
    mayClone: true,
    async copy(source, target) {
      await copy(source, target);
    },
  };
}

export const TREE_STRATEGIES: string[] = [...new Set(treeCandidates([2]).map(({ strategy }) => strategy))];
