/**
 * Copies files and folders fast, never leaves a file half written, and finds the fastest way to copy.
 *
 * @module
 */
import { checkChoice, checkInteger, checkOptions } from "../base/checks.ts";
import { statIfExists } from "../os/file_identity.ts";
import { alreadyExists } from "../os/files.ts";
import { folderOf, toPath, withoutLastSlash } from "../os/paths.ts";
import { copyPairs } from "./copier.ts";
import type { CopyOptions, CopySummary } from "./options.ts";
import { findStrategy, STRATEGIES as ALL_STRATEGIES } from "./strategies.ts";

export type { Recommendation } from "./benchmark/advice.ts";
export type { Environment } from "./benchmark/environment.ts";
export type { Choice, Report, Result, Samples, Settings } from "./benchmark/results.ts";
export type { Interval } from "./benchmark/statistics.ts";
export {
  benchmarkCopy,
  type BenchmarkCopyOptions,
  formatBenchmark,
  type FormatBenchmarkOptions,
} from "./benchmark_copy.ts";
export type { CopyOptions, CopyProgress, CopySummary } from "./options.ts";
export type { Outcome } from "./outcome.ts";
export { timeCopy, type TimeCopyOptions, type TimedCopy } from "./time_copy.ts";

/** The ways to copy one file, in the order of their numbers, which start at 1. */
export const STRATEGIES: readonly { readonly name: string; readonly description: string }[] = ALL_STRATEGIES;

/**
 * Copies a file, a symlink or a whole folder to the path `target`. It needs only the permissions to read and write.
 * Where FFI is granted too it is faster, clones where the file system can, and takes names that are not UTF-8.
 *
 * @example
 * ```ts
 * import { copy } from "@byteline/byteline/copy";
 * import { assertEquals } from "@std/assert";
 *
 * const folder = Deno.makeTempDirSync();
 * const { copied } = await copy("fixtures/formats/split-1", `${folder}/parts`, { preserveTimestamps: true });
 * assertEquals(copied, 6);
 * Deno.removeSync(folder, { recursive: true });
 * ```
 */
export async function copy(
  source: string | URL,
  target: string | URL,
  options: CopyOptions = {},
): Promise<CopySummary> {
  const pair = { source: toPath(source), target: toPath(target) };
  const { overwrite, existing, dryRun, filter } = options;
  checkCopyOptions(options);
  const { isDirectory } = Deno.lstatSync(pair.source);
  if (!overwrite && !existing && statIfExists(pair.target, Deno.lstatSync)) throw alreadyExists(pair.target);
  const parent = folderOf(withoutLastSlash(pair.target));
  if (isDirectory && parent && !dryRun && !statIfExists(parent)) Deno.mkdirSync(parent, { recursive: true });
  return await copyPairs([pair], { ...options, filter: filter && ((path) => answerOf(filter(path))) });
}

function checkCopyOptions(options: CopyOptions): void {
  checkOptions(options, ["overwrite", "preserveTimestamps", "link", "verify", "sync", "dryRun"]);
  if (options.strategy !== undefined) findStrategy(options.strategy);
  checkInteger("concurrency", options.concurrency, 1);
  checkInteger("bufferSize", options.bufferSize, 1);
  checkChoice("existing", options.existing, ["fail", "skip", "update", "replace"]);
  checkChoice("preserve", options.preserve, ["access", "all"]);
  checkChoice("dereference", options.dereference, ["never", "source", "always"]);
  checkChoice("reflink", options.reflink, ["auto", "always", "never"]);
  checkChoice("sparse", options.sparse, ["auto", "always", "never"]);
}

/** A promise, or the null of a failed `match`, would otherwise let everything through. */
function answerOf(answer: unknown): boolean {
  if (answer instanceof Promise) throw new TypeError("`filter` answers at once, and not with a promise");
  return answer === undefined || !!answer;
}
