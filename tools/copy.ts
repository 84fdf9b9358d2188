/**
 * Copies files and folders, as cp does, without ever leaving a file half written.
 *
 * ```sh
 * deno run -RW --allow-ffi tools/copy.ts -r fixtures backup
 * ```
 *
 * @module
 */
import { KIB } from "../lib/base/bytes.ts";
import { blame, causeOf, FileError, onFile } from "../lib/base/errors.ts";
import { fail, printJson, showName, stdout, warn } from "../lib/cli/output.ts";
import { FORCE_OPTION } from "../lib/cli/output_file.ts";
import { expectOperands } from "../lib/cli/parse.ts";
import { Progress } from "../lib/cli/progress.ts";
import { run } from "../lib/cli/run.ts";
import { exitOnSignal } from "../lib/cli/signals.ts";
import { printText } from "../lib/cli/text.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer, size } from "../lib/text/values.ts";
import { copyPairs } from "../lib/copy/copier.ts";
import type { CopyOptions, CopyProgress, CopySummary } from "../lib/copy/options.ts";
import { findStrategy, MAX_BUFFER_SIZE } from "../lib/copy/strategies.ts";
import { isUnfinishedCopy, type Pair } from "../lib/copy/tree.ts";
import { statIfExists } from "../lib/os/file_identity.ts";
import { hasLibc, whyNoLibc } from "../lib/os/libc.ts";
import { inFolder, isWindows, nameOf, withoutLastSlash } from "../lib/os/paths.ts";
import { globFilter } from "../lib/scan/walk.ts";
import { formatBytes, formatDuration, plural } from "../lib/text/units.ts";

const WHEN = ["auto", "always", "never"] as const;

export const tool = defineTool({
  name: "copy",
  summary: "Copy files and folders.",
  usage: ["[OPTIONS] SOURCE TARGET", "[OPTIONS] SOURCE... FOLDER", "[OPTIONS] -t FOLDER SOURCE..."],
  firstFile: () => 0,
  details: [
    "By itself it clones where the file system can, keeps holes, and uses threads where they pay. Each file appears " +
    "whole or not at all. After an interruption, the same command with -n or -u finishes the job.",
  ],
  options: {
    recursive: { short: "rR", help: "copy folders" },
    archive: {
      short: "a",
      overrides: ["dereference"],
      help: "as -rPp, and keep hard links and extended attributes",
    },
    p: { short: "p", shortOnly: true, help: "keep modes, times, owners and ACLs" },
    noClobber: { short: "n", help: "leave the files that exist" },
    update: { short: "u", help: "replace only the files that are older than their source" },
    ...FORCE_OPTION,
    dereference: { short: "L", overrides: ["noDereference"], help: "follow all symlinks" },
    noDereference: { short: "P", overrides: ["dereference"], help: "copy symlinks as symlinks" },
    link: { short: "l", help: "make hard links instead" },
    targetDirectory: { short: "t", value: "FOLDER", group: "target", help: "copy all operands into FOLDER" },
    noTargetDirectory: {
      short: "T",
      group: "target",
      help: "TARGET is the copy itself, even where it is a folder",
    },
    exclude: { value: "GLOB", repeat: true, help: "leave out the files and folders whose name matches" },
    reflink: { value: "WHEN", bare: "always", choices: WHEN, default: "auto", help: "clone files" },
    sparse: { value: "WHEN", choices: WHEN, default: "auto", help: "keep holes, or make them of all zeros" },
    strategy: { value: "NAME", parse: findStrategy, help: "copy each file by this strategy of cptest" },
    buffer: {
      value: "SIZE",
      parse: size(1, MAX_BUFFER_SIZE),
      help: "the buffer size, where one is used (default 256K)",
    },
    jobs: {
      short: "j",
      value: "N",
      parse: integer(1, 256),
      help: "use N threads or, with --strategy, copy N files at once",
    },
    verify: { help: "compare each file with its source before it appears" },
    sync: { help: "wait until all is on the disk" },
    dryRun: { help: "list what would be copied, and write nothing" },
    verbose: { short: "v", help: "list what is copied" },
    json: { help: "print the summary as JSON" },
  },
  examples: [
    ["A backup that keeps everything", "bl-copy -a fixtures backup"],
    ["Bring it up to date", "bl-copy -auT --exclude '*.gz' fixtures backup"],
  ],
  differences: [
    "Nothing is replaced without `--force` or `-u`, and a replaced file is a new one: other hard links keep the old content.",
    "A symlink inside the target is never written through. FIFOs, sockets and devices are reported, and not copied.",
    "A file that changes while it is copied is reported, and not copied.",
    "Where a group cannot be kept, its rights do not pass to another group.",
    "It ends with a line on what it did. `-v` does not quote names.",
  ],
});

type Flags = Options<typeof tool>;

/** Each source with the path of its copy. */
function pairsOf(options: Flags, operands: string[]): Pair[] {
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

function existingOf({ noClobber, update, force }: Flags): CopyOptions["existing"] {
  if (noClobber) return "skip";
  if (update) return "update";
  return force ? "replace" : "fail";
}

function dereferenceOf(
  { dereference, noDereference, archive, recursive, link }: Flags,
): CopyOptions["dereference"] {
  if (dereference) return "always";
  return noDereference || archive || (recursive && !link) ? "never" : "always";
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

function settingsOf(options: Flags): CopyOptions {
  const { archive, link, reflink, sparse, strategy, verify, sync, dryRun } = options;
  if (strategy && (link || reflink !== "auto" || sparse !== "auto")) {
    throw new UsageError("--strategy takes no -l, --reflink or --sparse");
  }
  if (reflink === "always" && sparse !== "auto") throw new UsageError("--reflink takes only --sparse=auto");
  const preserve = archive ? "all" : undefined;
  return {
    ...{ link, reflink, sparse, verify, sync, dryRun },
    existing: existingOf(options),
    preserve: preserve ?? (options.p ? "access" : undefined),
    dereference: dereferenceOf(options),
    strategy: strategy?.name,
    bufferSize: options.buffer,
    concurrency: options.jobs,
    filter: globFilter(options.exclude.map((glob) => ({ glob, accept: false }))),
  };
}

async function main(options: Flags, operands: string[]): Promise<void> {
  const settings = settingsOf(options);
  const all = pairsOf(options, operands);
  const pairs = soundPairs(all, settings, options.recursive || options.archive);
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
    const summary = await copyPairs(pairs, {
      ...settings,
      signal: stopper.signal,
      onProgress: progress.isShown
        ? (now) => progress.update(...describeProgress(now, performance.now() - began))
        : undefined,
      onCopy: lists
        ? (source, target) =>
          progress.above(() => printText(`'${showName(source)}' -> '${showName(target)}'\n`))
        : undefined,
      onError: (path, error) => fail(blame(path, error)),
      onWarning: (path, message) => losses.add(path, message),
    });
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

if (import.meta.main) await run(tool, main);
