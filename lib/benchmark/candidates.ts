// The contestants of our own: strategies for a file, and ways to copy a folder.
import { KIB } from "../base/bytes.ts";
import { FileError } from "../base/errors.ts";
import { formatBytes } from "../text/units.ts";
import type { CopyCounts } from "../copy/blocks.ts";
import { Copier } from "../copy/copier.ts";
import type { CopyOptions } from "../copy/options.ts";
import { findStrategy, STRATEGIES, type Strategy } from "../copy/strategies.ts";

/** The options of `copy` that choose a way to copy. */
export type Way = Pick<CopyOptions, "strategy" | "bufferSize" | "concurrency" | "reflink" | "link">;

/** What a candidate can tell of one copy. */
export interface Telling extends Partial<CopyCounts> {
  /** How the plain copier chose to copy. */
  method?: string;
  threads?: number;
}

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
  /** It shows what not to do, so it is timed briefly, and never raced. */
  isLesson?: boolean;
  /** It starts workers for however little, so a small part shows nothing else of it. */
  startsWorkers?: boolean;
  mayClone?: boolean;
  /** The bytes that it gets with each read, where it makes those itself. */
  readSize?: number;
  /** It goes through Deno's own functions, which refuse other names. */
  needsUtf8?: boolean;
  /** The largest file that it accepts. */
  sizeLimit?: number;
  /** The options of `copy` that do the same. */
  options?: Way;
  /** A line of TypeScript that does the same, where `copy` does not. */
  code?: string;
  /** Those that go through the copier stop at the signal, after the present file or step. */
  copy(source: string, target: string, signal?: AbortSignal): Promise<Telling | void>;
}

/** The copier with no options. */
export const AUTO = "auto";
const USUAL_BUFFER_SIZE = 256 * KIB;
/** The strategies that copy a byte at a time. */
export const LESSONS = ["buffered-byte", "raw-byte"];

const WAYS = {
  clone: "clone",
  holes: "skipping holes",
  range: "copy_file_range",
  buffer: `${formatBytes(USUAL_BUFFER_SIZE)} buffer`,
};

function describe({ way, threads = 1, atOnce = 1 }: Copier["method"]): string {
  const crowd = threads > 1 ? `, ${threads} threads` : atOnce > 1 ? `, ${atOnce} at once` : "";
  return (way ? WAYS[way] : "Deno.copyFile") + crowd;
}

/** It goes through the copier, so that its time is what the options give a user. */
function byCopier(strategy: string, options: Way, jobs?: number): Candidate {
  async function copy(source: string, target: string, signal?: AbortSignal): Promise<Telling> {
    let counts = {};
    const copier = new Copier([{ source, target }], { ...options, signal, onCounts: (it) => counts = it });
    await copier.run().catch((error) => Promise.reject(error instanceof FileError ? error.cause : error));
    const { method } = copier;
    return { ...counts, threads: method.threads, method: strategy === AUTO ? describe(method) : undefined };
  }
  const mayClone = options.reflink !== "never";
  return { strategy, bufferSize: options.bufferSize ?? null, jobs, external: false, mayClone, options, copy };
}

function strategyCandidate({ name, mayClone, sizeLimit }: Strategy, bufferSize?: number): Candidate {
  const readSize = name === "raw-byte" ? 1 : bufferSize;
  const isLesson = LESSONS.includes(name);
  return { ...byCopier(name, { strategy: name, bufferSize }), mayClone, sizeLimit, readSize, isLesson };
}

/** A strategy with a buffer of its own, in each of these sizes instead. */
export function resized(name: string, bufferSizes: number[]): Candidate[] {
  const strategy = findStrategy(name);
  const sizes = new Set(bufferSizes.map(strategy.ownBuffer!.nearest));
  return [...sizes].map((size) => strategyCandidate(strategy, size));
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

/** In order of promise too, which depends on the disk: the more its calls wait, the more jobs pay. */
export function treeCandidates(jobCounts: number[], hasSlowCalls = false): Candidate[] {
  const distance = (jobs: number) => Math.abs(Math.log(jobs / (hasSlowCalls ? 12 : 2)));
  const [likeliest, ...others] = [...new Set(jobCounts)].sort((a, b) => distance(a) - distance(b));
  const workers = (jobs: number) => ({
    ...byCopier("workers", { concurrency: jobs, reflink: "never" }, jobs),
    startsWorkers: true,
  });
  const pool = (jobs: number) => ({
    ...byCopier("pool", { strategy: "native", concurrency: jobs }, jobs),
    needsUtf8: true,
  });
  const library = { bufferSize: null, external: false, mayClone: true, needsUtf8: true };
  return [
    byCopier(AUTO, {}),
    workers(likeliest),
    byCopier("sequential", { concurrency: 1, reflink: "never" }),
    pool(likeliest),
    ...others.map(workers),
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
    ...others.map(pool),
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

/** Whether flags of the copier can choose this strategy. */
export function hasFlags(name: string): boolean {
  return STRATEGIES.some((it) => it.name === name) ||
    treeCandidates([2]).some(({ strategy, options }) => strategy === name && options);
}
