// Copies what copy's operands name, and tells how that goes.
import { KIB } from "../../base/bytes.ts";
import { blame, causeOf, FileError } from "../../base/errors.ts";
import { takeArguments } from "../../cli/arguments.ts";
import { fail, FILES_UNWRITTEN, printJson, program, stdout, warn } from "../../cli/output.ts";
import { Progress } from "../../cli/progress.ts";
import { exitOnSignal } from "../../cli/signals.ts";
import { Copier } from "../../copy/copier.ts";
import type { CopyProgress, CopySummary } from "../../copy/options.ts";
import { type Attribute, ATTRIBUTES, type CopySettings, type Operand } from "../../copy/settings.ts";
import { findStrategy } from "../../copy/strategies.ts";
import { files } from "../../os/files.ts";
import { hasLibc, whyNoLibc } from "../../os/libc.ts";
import { isWindows } from "../../os/paths.ts";
import { shellCommandLine } from "../../text/escape.ts";
import { formatBytes, formatDuration, plural } from "../../text/units.ts";
import { confirmReplacing } from "./confirm.ts";
import { excluding } from "./exclude.ts";
import { place, type Placing } from "./placing.ts";

export { type CopySettings, keeping, USUAL_ATTRIBUTES } from "../../copy/settings.ts";

export interface CopyFlags extends Placing {
  recursive: boolean;
  interactive: boolean;
  exclude: string[];
  dryRun: boolean;
  verbose: boolean;
  quiet: boolean;
  json: boolean;
}

/** A command with more words than this is not worth repeating. */
const LONGEST_COMMAND = 40;

export function strategyName(text: string): string {
  return findStrategy(text).name;
}

/** The list of --preserve, in which a name may be cut short. */
export function attributeList(text: string): Attribute[] {
  return text.split(",").flatMap((word) => {
    const names = [...ATTRIBUTES, "all" as const];
    const name = names.find((name) => word !== "" && name.startsWith(word));
    if (!name) throw new RangeError(`'${word}' is not one of ${names.join(", ")}`);
    return name === "all" ? ATTRIBUTES : name;
  });
}

/** What to run after this run has been cut short. Only a run that would refuse what is there now needs -n. */
function howToFinish([first]: Operand[], { existing }: CopySettings, options: Placing): string {
  const letters = (existing === "fail" ? "n" : "") +
    (first.isRenamed && !options.noTargetDirectory ? "T" : "");
  const command = ["bl-copy", ...letters ? [`-${letters}`] : [], ...takeArguments()];
  if (command.length <= LONGEST_COMMAND) return `to finish the copy, run: ${shellCommandLine(command)}`;
  return `to finish the copy, run the same command${letters && ` with -${letters}`}`;
}

/** Reports the operands that cannot be copied, and gives the others. */
function copyableOperands(
  operands: Operand[],
  { dereference }: CopySettings,
  isRecursive: boolean,
): Operand[] {
  const taken = new Set<string>();
  return operands.filter(({ source, target }) => {
    try {
      const { isDirectory } = dereference === "never" ? files().lstat(source) : files().stat(source);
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
  words: string[],
  settings: CopySettings,
  options: CopyFlags,
): Promise<void> {
  const all = place(words, options);
  const operands = copyableOperands(all, settings, options.recursive);
  if ((settings.keep?.mode || settings.keep?.xattr) && !hasLibc() && !isWindows()) {
    warn(`ACLs and extended attributes cannot be seen, and are not kept: ${whyNoLibc()}`);
  }

  const filter = excluding(options.exclude, options.parents);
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
  let isWorthRepeating = false;
  try {
    program.undone = options.dryRun ? undefined : FILES_UNWRITTEN;
    const copier = new Copier(operands, {
      ...settings,
      marksUnfinished: true,
      filter,
      confirm: options.interactive ? (target) => confirmReplacing(target, stopper.signal) : undefined,
      signal: stopper.signal,
      onProgress: progress.isShown && !options.interactive && !options.quiet
        ? (now) => progress.update(...describeProgress(now, performance.now() - began))
        : undefined,
      onCopy: lists
        ? (source, target) =>
          progress.above(() => stdout.write(`'${stdout.showName(source)}' -> '${stdout.showName(target)}'\n`))
        : undefined,
      onError(path, error) {
        // -n would only hide such a failure.
        isWorthRepeating ||= error.name !== "AlreadyExists";
        fail(blame(path, error));
      },
      onWarning: (path, message) => losses.add(path, message),
    });
    const summary = await copier.run();
    program.undone = undefined;
    summary.failed += all.length - operands.length;
    progress.clear();
    losses.tellRest();
    if (options.json) printJson({ ...summary, dryRun: options.dryRun });
    else if (!options.quiet) stdout.write(describeSummary(summary, options.dryRun));
    if (copier.isUnfinished && isWorthRepeating && !options.dryRun) {
      warn(`fix what failed; then, ${howToFinish(all, settings, options)}`);
    }
  } catch (error) {
    if (error instanceof FileError && (error.cause as Error).name === "NotCapable") throw error;
    const message = `${causeOf(error)}; ${howToFinish(all, settings, options)}`;
    if (stopper.signal.aborted) warn(message);
    else fail(message);
  } finally {
    stopped.resolve();
  }
}
