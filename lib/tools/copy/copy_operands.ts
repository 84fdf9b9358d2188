// Copies what copy's operands name, and tells how that goes.
import { KIB } from "../../base/bytes.ts";
import { blame, causeOf, FileError, onFile } from "../../base/errors.ts";
import { fail, printJson, program, stdout, warn } from "../../cli/output.ts";
import { expectOperands } from "../../cli/parse.ts";
import { Progress } from "../../cli/progress.ts";
import { exitOnSignal } from "../../cli/signals.ts";
import { copyPairs } from "../../copy/copier.ts";
import type { CopyOptions, CopyProgress, CopySummary } from "../../copy/options.ts";
import { findStrategy } from "../../copy/strategies.ts";
import { isUnfinishedCopy, type Pair } from "../../copy/tree.ts";
import { statIfExists } from "../../os/file_identity.ts";
import { hasLibc, whyNoLibc } from "../../os/libc.ts";
import { inFolder, isWindows, nameOf, withoutLastSlash } from "../../os/paths.ts";
import { globFilter } from "../../scan/walk.ts";
import { formatBytes, formatDuration, plural } from "../../text/units.ts";

export interface Placing {
  targetDirectory?: string;
  noTargetDirectory: boolean;
}

export interface CopyFlags extends Placing {
  recursive: boolean;
  exclude: string[];
  dryRun: boolean;
  verbose: boolean;
  json: boolean;
}

export function strategyName(text: string): string {
  return findStrategy(text).name;
}

/** Each source with the path of its copy. */
function pairsOf(options: Placing, operands: string[]): Pair[] {
  const { targetDirectory, noTargetDirectory } = options;
  expectOperands(
    operands,
    targetDirectory ? ["SOURCE"] : ["SOURCE", "TARGET"],
    noTargetDirectory ? 0 : Infinity,
  );
  const sources = targetDirectory ? operands : operands.slice(0, -1);
  const target = targetDirectory ?? operands.at(-1)!;
  const isFolder = onFile(target, () => statIfExists(target))?.isDirectory;
  const mayBeCopy = !targetDirectory && sources.length === 1;
  // The folder that an interrupted run made must not take the next run's copy inside it.
  if (mayBeCopy && (noTargetDirectory || !isFolder || isUnfinishedCopy(target, sources[0]))) {
    return [{ source: sources[0], target }];
  }
  if (!isFolder) throw new FileError(target, "Not a directory");
  return sources.map((source) => {
    const name = nameOf(withoutLastSlash(source));
    return { source, target: name === "." || name === ".." ? target : inFolder(target, name) };
  });
}

/** Reports the pairs that cannot be copied, and gives the others. */
function soundPairs(pairs: Pair[], { dereference }: CopyOptions, isRecursive: boolean): Pair[] {
  const taken = new Set<string>();
  return pairs.filter(({ source, target }) => {
    try {
      const { isDirectory } = dereference === "never" ? Deno.lstatSync(source) : Deno.statSync(source);
      if (isDirectory && !isRecursive) throw new Error("Is a directory; -r copies it");
      if (!isDirectory && taken.has(target)) {
        throw new Error(`it would replace ${target}, which was just copied`);
      }
      taken.add(target);
      return true;
    } catch (error) {
      fail(blame(source, error));
      return false;
    }
  });
}

function describeProgress(
  { files, bytes, totalFiles, totalBytes }: CopyProgress,
  elapsedMs: number,
): [number | undefined, string] {
  if (!totalFiles || totalBytes === undefined) {
    return [undefined, `${plural(files, "file")}, ${formatBytes(bytes)}`];
  }
  // A file costs about as much as this many of its bytes.
  const weight = 32 * KIB;
  const fraction = (bytes + files * weight) / (totalBytes + totalFiles * weight);
  const left = fraction > 0 ? `, ${formatDuration(elapsedMs * Math.max(0, 1 / fraction - 1))} left` : "";
  return [fraction, `${files}/${totalFiles} files, ${formatBytes(bytes)}/${formatBytes(totalBytes)}${left}`];
}

function describeSummary(
  { copied, cloned, linked, skipped, failed, bytes }: CopySummary,
  dryRun: boolean,
): string {
  const counts = [
    `${copied} copied`,
    `${cloned} cloned`,
    ...linked > 0 ? [`${linked} linked`] : [],
    `${skipped} skipped`,
    `${failed} failed`,
  ];
  return `${dryRun ? "Would be: " : ""}${counts.join(", ")}; ${formatBytes(bytes)}\n`;
}

/** The same loss is told once, and then counted. */
class Losses {
  readonly #counts = new Map<string, number>();

  add(path: string, message: string): void {
    if (!this.#counts.has(message)) warn(`${path}: ${message}`);
    this.#counts.set(message, (this.#counts.get(message) ?? -1) + 1);
  }

  tellRest(): void {
    for (const [message, count] of this.#counts) if (count > 0) warn(`and ${count} more: ${message}`);
  }
}

export async function copyOperands(
  operands: string[],
  settings: CopyOptions,
  options: CopyFlags,
): Promise<void> {
  const all = pairsOf(options, operands);
  const pairs = soundPairs(all, settings, options.recursive);
  if (settings.preserve && !hasLibc() && !isWindows()) {
    warn(`ACLs and extended attributes cannot be seen, and are not kept: ${whyNoLibc()}`);
  }

  const stopper = new AbortController();
  const stopped = Promise.withResolvers<void>();
  exitOnSignal(() => {
    stopper.abort(new Error("interrupted"));
    return stopped.promise;
  });
  using progress = new Progress();
  const losses = new Losses();
  const began = performance.now();
  const lists = (options.verbose || options.dryRun) && !options.json;
  try {
    program.isWritingFiles = !options.dryRun;
    const summary = await copyPairs(pairs, {
      ...settings,
      filter: globFilter(options.exclude.map((glob) => ({ glob, accept: false }))),
      signal: stopper.signal,
      onProgress: progress.isShown
        ? (now) => progress.update(...describeProgress(now, performance.now() - began))
        : undefined,
      onCopy: lists
        ? (source, target) =>
          progress.above(() => stdout.write(`'${stdout.showName(source)}' -> '${stdout.showName(target)}'\n`))
        : undefined,
      onError: (path, error) => fail(blame(path, error)),
      onWarning: (path, message) => losses.add(path, message),
    });
    program.isWritingFiles = false;
    summary.failed += all.length - pairs.length;
    progress.clear();
    losses.tellRest();
    if (options.json) printJson({ ...summary, dryRun: options.dryRun });
    else stdout.write(describeSummary(summary, options.dryRun));
  } catch (error) {
    if (error instanceof FileError && (error.cause as Error).name === "NotCapable") throw error;
    const message = `${causeOf(error)}; the same command with -n or -u finishes the copy`;
    if (stopper.signal.aborted) warn(message);
    else fail(message);
  } finally {
    stopped.resolve();
  }
}
