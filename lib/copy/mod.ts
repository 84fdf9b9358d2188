/**
 * Copies files and folders fast, never leaves a file half written, and finds the fastest way to copy.
 *
 * @module
 */
import type { CopyOptions, CopySummary, CopySyncOptions } from "./options.ts";
import { copierFor, forCopyCaller } from "./public_copy.ts";
import { STRATEGIES as ALL_STRATEGIES } from "./strategies.ts";

export type { Environment } from "../benchmark/environment.ts";
export { type BenchmarkCopyOptions, COPYBENCH_OPTIONS } from "../benchmark/options.ts";
export type { Mount } from "../os/mounts.ts";
export type {
  Choice,
  Comparison,
  Limits,
  Recommendation,
  Report,
  Result,
  Samples,
  Settings,
} from "../benchmark/results.ts";
export type { Interval } from "../benchmark/statistics.ts";
export { benchmarkCopy, formatBenchmark, type FormatBenchmarkOptions } from "../benchmark/benchmark_copy.ts";
export type { CopyOptions, CopyProgress, CopySummary, CopySyncOptions } from "./options.ts";
export type { Outcome } from "./outcome.ts";
export { timeCopy, type TimeCopyOptions, type TimedCopy } from "./time_copy.ts";

/** The ways to copy one file, in the order of their numbers, which start at 1. */
export const STRATEGIES: readonly { readonly name: string; readonly description: string }[] = ALL_STRATEGIES;

/**
 * Copies a file, a symlink or a whole folder to the path `target`. It needs only the permissions to read and write.
 * Where FFI is granted too it is faster, clones more files, and takes names that are not UTF-8.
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
  try {
    return await copierFor(source, target, options).run();
  } catch (error) {
    throw forCopyCaller(error);
  }
}

/**
 * Does what {@linkcode copy} does, on the calling thread.
 *
 * @example
 * ```ts
 * import { copySync } from "@byteline/byteline/copy";
 * import { assertEquals } from "@std/assert";
 *
 * const folder = Deno.makeTempDirSync();
 * assertEquals(copySync("fixtures/text.txt", `${folder}/text.txt`).failed, 0);
 * Deno.removeSync(folder, { recursive: true });
 * ```
 */
export function copySync(
  source: string | URL,
  target: string | URL,
  options: CopySyncOptions = {},
): CopySummary {
  try {
    return copierFor(source, target, options, { isSync: true }).runSync();
  } catch (error) {
    throw forCopyCaller(error);
  }
}
