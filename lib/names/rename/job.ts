// Runs a journal's steps, and leaves a marker until they are all taken, so that the next run finds a job that stopped.
import { attempt, blame, causeOf, FileError, isExternal, onFile } from "../../base/errors.ts";
import { hasCode, isOutOfReach } from "../../os/error_codes.ts";
import { isYieldDue, yieldToEventLoop } from "../../os/event_loop.ts";
import { files } from "../../os/files.ts";
import { folderOf, isWindows, mayRead } from "../../os/paths.ts";
import { shellQuote } from "../../text/escape.ts";
import { removeIfThere } from "../../write/temporary.ts";
import type { RenameOptions } from "../options.ts";
import { CutShortError, type Direction, Journal, MARKER } from "./journal.ts";
import { dropHalfStep, isHalfTaken, isTaken, isThere, type Step, take } from "./steps.ts";

/** What a job tells its user with. */
export interface Context
  extends Pick<RenameOptions, "signal" | "onProgress" | "onWarning" | "dryRun" | "lenient"> {
  show(path: string): string;
  /** The journal was written by this run. */
  isNew?: boolean;
}

function waysOut(journal: Journal, { show }: Context): string {
  const shown = show(journal.path);
  const path = isWindows() ? `"${shown}"` : shellQuote(shown);
  return `to finish it, run: bl-rename --resume ${path}; to take it back, run: bl-rename --undo ${path}`;
}

/** The job whose marker is in a folder, once no run is at it. What is left of one that never began is removed. */
async function unfinishedIn(folder: string, context: Context): Promise<Journal | undefined> {
  const marker = folder + MARKER;
  const isMarked = () =>
    marker.isWellFormed() && mayRead(marker) && !!attempt(() => Deno.lstatSync(marker), isOutOfReach);
  if (!isMarked()) return undefined;
  const onWait = () => context.onWarning?.(`waiting for another run in ${context.show(folder)}`);
  const journal = await Journal.open(marker, onWait).catch((error) => {
    if (!(error.cause instanceof CutShortError)) throw error;
    if (!context.dryRun) removeIfThere(error.path);
  });
  if (journal && isMarked()) return journal;
  if (journal) journal[Symbol.dispose]();
  else if (!context.dryRun) removeIfThere(marker);
  return undefined;
}

function unfinishedError(journal: Journal, context: Context): Error {
  const [folder, marker] = [journal.folder, journal.folder + MARKER].map(context.show);
  return new Error(
    `an earlier job in ${folder} is unfinished; ${
      waysOut(journal, context)
    }; to leave it so, delete ${marker}`,
  );
}

/** Fails where a job that stopped has to do with one of these real folders. */
export async function assertNoUnfinished(folders: ReadonlySet<string>, context: Context): Promise<void> {
  const above = new Set(folders);
  for (const folder of above) {
    if (/[^/]\/./.test(folder) || /^\/[^/]/.test(folder)) above.add(folderOf(folder.slice(0, -1)));
  }
  for (const folder of above) {
    using journal = await unfinishedIn(folder, context).catch((error) =>
      // Somebody else's, higher up.
      !folders.has(folder) && isOutOfReach(error.cause) ? undefined : Promise.reject(error)
    );
    const touches = (path?: string) =>
      path !== undefined && (folders.has(folderOf(path)) || above.has(`${path}/`));
    if (
      journal && (folders.has(folder) || journal.steps.some(({ from, to }) => touches(from) || touches(to)))
    ) {
      throw unfinishedError(journal, context);
    }
  }
}

/** Another run has put its marker there since this one looked. */
export class OvertakenError extends Error {}

/** Writes the journal of a new job, in the first of `folders` that takes its marker. */
export async function begin(
  folders: string[],
  steps: Step[],
  saveAs: string | undefined,
  context: Context,
): Promise<Journal> {
  const [folder, ...others] = folders;
  const marker = folder + MARKER;
  try {
    if (saveAs === undefined) return await Journal.create(marker, folder, steps);
    await Journal.point(marker, saveAs);
  } catch (error) {
    if (others.length > 0 && (isOutOfReach(error) || hasCode(error, "EROFS"))) {
      return begin(others, steps, saveAs, context);
    }
    if (!isExternal(error) || error instanceof Deno.errors.NotCapable) throw error;
    if (!(error instanceof Deno.errors.AlreadyExists)) {
      throw new Error(
        `nothing was renamed, since the job cannot be noted in ${context.show(marker)}: ${causeOf(error)}`,
        { cause: error },
      );
    }
    using other = await unfinishedIn(folder, context);
    throw other
      ? unfinishedError(other, context)
      : new OvertakenError(`${context.show(marker)} is in the way`);
  }
  return await Journal.create(saveAs, folder, steps).catch((error) => {
    removeIfThere(marker);
    throw new FileError(context.show(saveAs), new Error(causeOf(error), { cause: error }));
  });
}

/** Puts the marker back for a saved journal, unless its job has never ended. */
export async function reopen(journal: Journal, context: Context): Promise<void> {
  const marker = journal.folder + MARKER;
  if (journal.path === marker || onFile(marker, () => Journal.namedBy(marker)) === journal.path) return;
  using other = await unfinishedIn(journal.folder, context);
  if (other) throw unfinishedError(other, context);
  await Journal.point(marker, journal.path).catch((error) =>
    Promise.reject(blame(context.show(marker), error))
  );
}

/** Notes the steps that a run took and could not note any more. */
export function catchUp(journal: Journal, { dryRun: isDry }: Context): void {
  for (let step = journal.next(); step && onFile(step.to, () => isTaken(step!)); step = journal.next()) {
    journal.advance({ isDry });
  }
}

function takeNext(step: Step, { show, lenient }: Context): void {
  try {
    if (!lenient || step.from === undefined || isThere(step.from)) take(step);
  } catch (cause) {
    dropHalfStep(step);
    if (!isExternal(cause)) throw cause;
    const what = step.from === undefined
      ? show(step.to)
      : `${show(step.from)} cannot become ${show(step.to)}`;
    throw new Error(`${what}: ${causeOf(cause)}`, { cause });
  }
}

/** Takes all steps that are left in a direction. */
export async function runJob(journal: Journal, direction: Direction, context: Context): Promise<void> {
  const { signal, onProgress, onWarning } = context;
  const marker = journal.folder + MARKER;
  const totalSteps = direction === "forward" ? journal.steps.length - journal.done : journal.done;
  try {
    // Until the turn is noted, the journal still tells of the step that was cut short.
    const cutShort = journal.next();
    if (cutShort && isHalfTaken(cutShort)) onFile(cutShort.to, () => files().remove(cutShort.to));
    journal.turn(direction);
    for (let steps = 1, step = journal.next(); step; steps++, step = journal.next()) {
      if (isYieldDue()) await yieldToEventLoop();
      signal?.throwIfAborted();
      takeNext(step, context);
      journal.advance();
      // After a power cut, a circle that is complete would otherwise look like one that has not begun.
      if (step.action === "park" && journal.next()?.action !== "park") journal.sync();
      onProgress?.({ steps, totalSteps });
    }
    if (journal.path !== marker) journal.sync();
    onFile(context.show(marker), () => files().remove(marker));
  } catch (error) {
    const first = journal.next();
    const isUntouched = direction === "forward" && journal.done === 0 &&
      attempt(
        () => first!.from === undefined ? !isTaken(first!) : isThere(first!.from) && !isHalfTaken(first!),
        isExternal,
      );
    if (isUntouched) {
      [journal.path, marker].filter((path) => path === marker || context.isNew).forEach(removeIfThere);
    }
    onWarning?.(isUntouched ? "nothing was renamed" : `the job is unfinished; ${waysOut(journal, context)}`);
    throw error;
  }
}
