// Renames files: finds their new names, rehearses the job, and runs it.
import { FileError, onFile, UsageError } from "../../base/errors.ts";
import { statIfExists } from "../../os/file_identity.ts";
import { files } from "../../os/files.ts";
import { requireAccess } from "../../os/folder_prompts.ts";
import { folderOf, mayRead, mayWrite, nameOf, withoutLastSlash } from "../../os/paths.ts";
import type { Rename, RenameOptions } from "../options.ts";
import { withSettings } from "../settings.ts";
import { readMap, wishesOf } from "./by_map.ts";
import { Naming } from "./by_template.ts";
import { assertNoUnfinished, begin, catchUp, type Context, OvertakenError, reopen, runJob } from "./job.ts";
import { type Direction, Journal, realPathOf } from "./journal.ts";
import { plan, type Wish } from "./plan.ts";
import { Rehearsal } from "./rehearsal.ts";
import { isHalfTaken, type Step } from "./steps.ts";
import { type Entry, Tree } from "./tree.ts";

/** How often a run starts over because another has begun in its folder. */
const MOST_TRIES = 50;

function contextOf(options: RenameOptions, rehearsal: Rehearsal): Context {
  return { ...options, show: (path) => rehearsal.show(path) };
}

/** Each once, however often and by whatever paths it is named. */
function entriesOf(paths: readonly string[], rehearsal: Rehearsal): Entry[] {
  const entries = new Set<Entry>();
  for (const path of paths) {
    // find lists the folder that it starts from.
    if ([".", ".."].includes(nameOf(withoutLastSlash(path)))) continue;
    const entry = rehearsal.tree.entryNamed(path);
    if (entry) entries.add(entry);
    else if (path.isWellFormed() || files().isExact) rehearsal.refuse(`'${path}' is not there`);
    else rehearsal.refuse(`'${path}' is not valid UTF-8, and such a name needs FFI`);
  }
  return [...entries];
}

/** Where the marker can be: in the folder that holds all, or else in one of those that no step moves. */
function placesForMarker(folders: Entry[]): string[] {
  let common = folders[0];
  const holdsAll = ({ place }: Entry) => folders.every((folder) => folder.place.startsWith(place));
  const staying = (folder: Entry) => `${folder.path}/` === folder.place;
  while (common.parent?.parent && !(staying(common) && holdsAll(common))) common = common.parent;
  const places = [common, ...folders.filter(staying).slice(0, 1)].map(({ place }) => place);
  return mayWrite(places[0]) ? places : places.slice(-1);
}

function requireAccessFor(steps: readonly Step[], { dryRun }: RenameOptions): void {
  const paths = () => steps.flatMap(({ from, to }) => from === undefined ? [`${to}/`] : [from, to]);
  requireAccess("read", paths);
  if (!dryRun) requireAccess("write", paths);
}

function checkJournalPath(path: string, rehearsal: Rehearsal): void {
  const isInTheWay = rehearsal.steps.some(({ from, to }) =>
    to === path || (from && path.startsWith(`${from}/`))
  );
  if (onFile(path, () => statIfExists(path, Deno.lstatSync))) {
    rehearsal.refuse(`${rehearsal.show(path)} exists, and a journal replaces nothing`);
  } else if (isInTheWay) rehearsal.refuse(`the journal ${rehearsal.show(path)} is in the way of the job`);
}

async function renameAll(
  paths: readonly string[],
  wish: (rehearsal: Rehearsal) => Wish[],
  options: RenameOptions,
): Promise<Rename[]> {
  const rehearsal = new Rehearsal(options);
  const context = contextOf(options, rehearsal);
  const tree = new Tree();
  const spelled = new Set([
    ...mayRead(".") ? [""] : [],
    ...paths.map((path) => folderOf(withoutLastSlash(path))),
  ]);
  await assertNoUnfinished(new Set([...spelled].flatMap((it) => tree.folderNamed(it)?.place ?? [])), context);

  const wishes = wish(rehearsal);
  const folders = plan(rehearsal, wishes);
  const saveAs = options.journal === undefined ? undefined : realPathOf(options.journal);
  if (saveAs) checkJournalPath(saveAs, rehearsal);
  const renames = rehearsal.outcome();
  if (renames.length === 0 && (wishes.length > 0 || options.map === undefined && paths.length > 0)) {
    const reason = wishes.length > 0 ? "no name changes" : "no name matches";
    options.onWarning?.(`${reason}${saveAs ? ", so there is no journal" : ""}`);
  }
  if (options.dryRun || renames.length === 0) return renames;
  requireAccessFor(rehearsal.steps, options);
  using journal = await begin(placesForMarker(folders), rehearsal.steps, saveAs, context);
  await runJob(journal, "forward", { ...context, isNew: true });
  return renames;
}

async function replay(path: string, direction: Direction, options: RenameOptions): Promise<Rename[]> {
  const rehearsal = new Rehearsal(options);
  const context = contextOf(options, rehearsal);
  using journal = await Journal.open(path, () => options.onWarning?.(`waiting for the run that has ${path}`));
  if (!journal) throw new FileError(path, new Deno.errors.NotFound("there is no such journal"));
  requireAccessFor(journal.steps, options);
  catchUp(journal, context);
  const cutShort = journal.next();
  if (cutShort && onFile(cutShort.to, () => isHalfTaken(cutShort))) rehearsal.forget(cutShort.to);
  for (let index = 0, step; (step = journal.next(index, direction)); index++) rehearsal.replay(step);
  const renames = rehearsal.outcome();
  if (renames.length === 0) options.onWarning?.(`nothing is left to ${direction === "back" ? "undo" : "do"}`);
  if (options.dryRun) return renames;
  await reopen(journal, context);
  await runJob(journal, direction, context);
  return renames;
}

/** The options have been checked. */
export async function rename(paths: readonly string[], options: RenameOptions): Promise<Rename[]> {
  const { undo, resume, map, config = {}, ignoreCase } = options;
  if (undo !== undefined) return replay(undo, "back", options);
  if (resume !== undefined) return replay(resume, "forward", options);
  if (ignoreCase && options.match === undefined && options.config === undefined) {
    throw new UsageError("`ignoreCase` needs `match`");
  }
  const rows = map === undefined ? undefined : await readMap(map, options);
  const naming = rows
    ? undefined
    : await withSettings(config, options, (settings) => new Naming(settings, ignoreCase), ["match", "sort"]);
  const wish = (rehearsal: Rehearsal) =>
    rows ? wishesOf(rows, rehearsal, options) : naming!.wishes(entriesOf(paths, rehearsal), rehearsal);
  for (let tries = 1;; tries++) {
    try {
      return await renameAll(rows?.map(({ old }) => old) ?? paths, wish, options);
    } catch (error) {
      if (!(error instanceof OvertakenError) || tries === MOST_TRIES) throw error;
    }
  }
}
