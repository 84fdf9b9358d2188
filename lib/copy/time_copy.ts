// The timed copy of cptest, as a function.
import { KIB } from "../base/bytes.ts";
import { blame, FileError, forCaller, onFile, UsageError } from "../base/errors.ts";
import { parseOption, readOptions } from "../base/options.ts";
import { sleep } from "../os/event_loop.ts";
import { statIfExists } from "../os/file_identity.ts";
import { UnsupportedError } from "../os/kernel_copy.ts";
import { inFolder, nameOf, toPath } from "../os/paths.ts";
import { runWork } from "../os/work.ts";
import { Input } from "../read/input.ts";
import { isStdin, refuseIfInput } from "../read/operands.ts";
import type { Source } from "../read/sources/source.ts";
import { formatBytes } from "../text/units.ts";
import { size } from "../text/values.ts";
import { setReadOnly } from "../write/access.ts";
import { StagedFile } from "../write/staged_file.ts";
import { type Outcome, outcomeOf } from "./outcome.ts";
import { asRegularFile } from "./regular_file.ts";
import { bufferFor, findStrategy, MAX_BUFFER_SIZE, type Strategy } from "./strategies.ts";
import { checkStrategyCopy, syncFile } from "./verify.ts";

/** Options for {@linkcode timeCopy}. */
export interface TimeCopyOptions {
  /**
   * One of {@linkcode STRATEGIES}, by its name or its number from 1.
   * @default {"block"}
   */
  strategy?: string | number;
  /**
   * For the strategies that take a buffer. `direct` rounds it up to whole blocks, and by default has 4 MiB.
   * @default {1024}
   */
  bufferSize?: number | string;
  /** Compares the copy with the source, outside the timing. */
  verify?: boolean;
  /** Flushes the copy to the disk, inside the timing. */
  sync?: boolean;
  /** Replaces a file that exists. */
  force?: boolean;
  /** Stops the copy, which then rejects with the signal's reason. `native`, `whole` and `parallel` finish first. */
  signal?: AbortSignal;
  /** Hears of what a replaced file had, and the copy lacks. */
  onWarning?: (message: string) => void;
}

/** What {@linkcode timeCopy} gives, and `cptest --json` prints. */
export interface TimedCopy {
  /** Of the format. */
  version: 1;
  /** Its path. */
  source: string;
  /** The copy's path. */
  target: string;
  /** Its name. */
  strategy: string;
  /** Null where the strategy takes none. */
  bufferSize: number | null;
  /** How many were copied. */
  bytes: number;
  /** The time of day at the start, since 1970. */
  before: { seconds: number; microseconds: number };
  /** The same at the end. */
  after: { seconds: number; microseconds: number };
  /** Of opening, copying and closing. */
  elapsedMs: number;
  /** The throughput. */
  bytesPerSecond: number;
  /** The calls that read, where they can be counted. */
  reads: number | null;
  /** The calls that wrote, likewise. */
  writes: number | null;
  /** What the copy is on the disk. */
  outcome: Outcome;
  /** What it takes there that the source did not take already, where the system tells. */
  diskBytes: number | null;
  /** As it was asked. */
  synced: boolean;
  /** As it was asked. */
  verified: boolean;
}

const TYPES = {
  strategy: "number|string",
  bufferSize: "number|string",
  verify: "boolean",
  sync: "boolean",
  force: "boolean",
  signal: "object",
  onWarning: "function",
};

function targetPath(input: Input, outfile: string): string {
  if (!onFile(outfile, () => statIfExists(outfile))?.isDirectory) return outfile;
  if (isStdin(input.name) || input.stream) {
    throw new UsageError(`${input.label} has no name to give a copy in a directory`);
  }
  return inFolder(outfile, nameOf(input.name));
}

function wallClockMicroseconds(): number {
  return Math.round((performance.timeOrigin + performance.now()) * 1000);
}

function splitSeconds(microseconds: number): { seconds: number; microseconds: number } {
  return { seconds: Math.floor(microseconds / 1e6), microseconds: microseconds % 1e6 };
}

/**
 * Copies a file once, by one strategy, and times that. The target may be a folder. Any other source than a regular
 * file is saved to a temporary one first, outside the timing.
 *
 * @example
 * ```ts
 * import { timeCopy } from "@byteline/byteline/copy";
 * import { assertEquals } from "@std/assert";
 *
 * const folder = Deno.makeTempDirSync();
 * const { bytes, writes } = await timeCopy("fixtures/text.txt", folder, { strategy: "block", bufferSize: 1 });
 * assertEquals(writes, bytes);
 * Deno.removeSync(folder, { recursive: true });
 * ```
 */
export async function timeCopy(
  source: Source,
  target: string | URL,
  options: TimeCopyOptions = {},
): Promise<TimedCopy> {
  readOptions(options, {}, TYPES);
  const strategy = parseOption(options, "strategy", findStrategy) ?? findStrategy("block");
  const chosenSize = parseOption(options, "bufferSize", size(1, MAX_BUFFER_SIZE));
  try {
    using input = await Input.open(source, { signal: options.signal });
    return await copyOnce(input, targetPath(input, toPath(target)), strategy, chosenSize, options);
  } catch (error) {
    throw forCaller(error, options.signal);
  }
}

async function copyOnce(
  input: Input,
  target: string,
  strategy: Strategy,
  chosenSize: number | undefined,
  { verify = false, sync = false, force = false, signal, onWarning }: TimeCopyOptions,
): Promise<TimedCopy> {
  const bufferSize = bufferFor(strategy, chosenSize, KIB);
  refuseIfInput(target, input);
  using staged = onFile(target, () => StagedFile.forOutput(target, force));
  const copy = staged.temporaryPath;
  // The strategy makes the file, since the kernel can clone only to a new one. This shows at once that it can.
  const usualMode = onFile(target, () => staged.tryOut());
  // Set-id bits are left out: the copy has another owner.
  const sourceMode = input.stat?.isFile && input.stat.mode !== null ? input.stat.mode & 0o777 : undefined;
  const mode = sourceMode ?? (staged.replaced ? undefined : usualMode);
  using source = await asRegularFile(input, target);
  if (source.size > (strategy.sizeLimit ?? Infinity)) {
    const limit = formatBytes(strategy.sizeLimit!);
    throw new FileError(
      input.label,
      `larger than the ${limit} that '${strategy.name}' holds in memory; use 'block'`,
    );
  }

  try {
    const [before, start] = [wallClockMicroseconds(), performance.now()];
    const { bytes, reads = null, writes = null } = await strategy.copy(source.path, copy, bufferSize, signal);
    setReadOnly(copy, false);
    if (sync) await syncFile(copy);
    const [elapsedMs, after] = [performance.now() - start, wallClockMicroseconds()];
    if (staged.replaced && !sync) await syncFile(copy);
    await runWork(checkStrategyCopy(strategy, source.path, staged, bytes, verify));
    const { outcome, diskBytes } = outcomeOf(source.path, copy);
    // A strategy may have kept a signal from arriving.
    if (signal && staged.replaced) await sleep(10);
    signal?.throwIfAborted();
    staged.commit({ mode, onWarning: (message) => onWarning?.(`${target}: ${message}`) });
    return {
      version: 1,
      source: input.name,
      target,
      strategy: strategy.name,
      bufferSize: strategy.takesBuffer || (strategy.ownBuffer && chosenSize) ? bufferSize : null,
      bytes,
      before: splitSeconds(before),
      after: splitSeconds(after),
      elapsedMs,
      bytesPerSecond: bytes / elapsedMs * 1000,
      reads,
      writes,
      outcome,
      diskBytes,
      synced: sync,
      verified: verify,
    };
  } catch (error) {
    throw error instanceof UnsupportedError
      ? new Error(`${strategy.name}: ${error.message}`)
      : blame(target, error);
  }
}
