/**
 * Renames files by a template, a config or a table, and never replaces one.
 *
 * ```sh
 * deno run -R tools/rename.ts --dry-run --template '{n:02}_{stem}{ext}' fixtures/sales.csv fixtures/orders.csv
 * ```
 *
 * @module
 */
import {
  defineTool,
  interruptSignal,
  loadTextWidth,
  openInput,
  type Options,
  Progress,
  readAllLines,
  run,
  stdout,
  type Tool,
  UsageError,
  warn,
} from "@byteline/byteline/cli";
import { type Rename, RENAME_OPTIONS, renameFiles } from "@byteline/byteline/names";

const definition = defineTool({
  name: "rename",
  summary: "Rename files by a template or a table.",
  usage: [
    "[OPTIONS] --template TEMPLATE [PATH...]",
    "[OPTIONS] --config FILE [PATH...]",
    "[OPTIONS] --map FILE",
    "[OPTIONS] --undo FILE",
  ],
  firstFile: () => 0,
  details: [
    "A template has {stem}, {ext}, {parent}, {modified}, {n}, {date}, the groups of --match and the variables of " +
    "--set. Each can have a format: {n:03}, {modified:%Y-%m-%d}, {stem:lower}, {stem:upper} or {stem:slug}. A new " +
    "name is relative to its file's folder, and folders are made as needed. Without PATH, the names come from stdin.",
    "The whole job is checked first. If there are conflicts, all are listed and nothing is changed. No file is ever " +
    "replaced. A job that stops midway can be finished or undone, and the next run names the commands.",
  ],
  options: {
    ...RENAME_OPTIONS,
    null: { short: "0", help: "the names on stdin end with NUL" },
    verbose: { short: "v", group: "format", help: "print old and new names" },
    json: { group: "format", help: "print old and new names as JSON" },
  },
  examples: [
    [
      "Number files by their dates",
      "bl-rename -n --sort time --template '{modified:%F}_{n:03}{ext}' fixtures/*.csv",
    ],
    [
      "Sort files into folders",
      "bl-rename -n --match '\\.(csv|log)$' --template '{1}/{stem}{ext}' fixtures/*",
    ],
  ],
  writes({ dryRun, dir, journal, undo, resume }, paths) {
    const folders = paths.length > 0 ? paths.map((path) => `${path}/..`) : ["."];
    return dryRun ? [] : [...folders, dir, journal, undo, resume];
  },
  permissions: ["read", "write", "env=HOME,USERPROFILE", "ffi"],
});

type Flags = Options<typeof definition>;

const [RED, GREEN] = [31, 32];
/** A longer old name does not push all new ones to the right. */
const WIDEST_COLUMN = 60;

/** Colours what is left between the start and the end that it shares with the other name. */
function withChange(name: string, other: string, color: number): string {
  const [own, others] = [[...name], [...other]];
  const most = Math.min(own.length, others.length);
  let [start, end] = [0, 0];
  while (start < most && own[start] === others[start]) start++;
  while (start + end < most && own.at(-1 - end) === others.at(-1 - end)) end++;
  const change = own.splice(start, own.length - start - end).join("");
  return own.toSpliced(start, 0, `\x1b[1;${color}m${change}\x1b[0m`).join("");
}

async function printSideBySide(renames: Rename[]): Promise<void> {
  const rows = renames.map(({ from, to }) => [stdout.showName(from), stdout.showName(to)]);
  const isAscii = rows.every(([from]) => /^[ -~]*$/.test(from));
  const widthOf = isAscii ? (text: string) => text.length : await loadTextWidth();
  const widths = rows.map(([from]) => widthOf(from));
  const column = widths.reduce((most, width) => width > WIDEST_COLUMN ? most : Math.max(most, width), 0);
  for (const [index, [from, to]] of rows.entries()) {
    const [old, fresh] = stdout.usesColor
      ? [withChange(from, to, RED), withChange(to, from, GREEN)]
      : [from, to];
    stdout.write(`${old}${" ".repeat(Math.max(0, column - widths[index]))} -> ${fresh}\n`);
  }
}

async function pathsOf(operands: string[], options: Flags): Promise<string[]> {
  const takesFiles = (options.template ?? options.config) !== undefined &&
    (options.map ?? options.undo ?? options.resume) === undefined;
  if (!takesFiles || operands.length > 0) return operands;
  if (Deno.stdin.isTerminal() || options.config === "-") throw new UsageError("missing PATH");
  const names = await readAllLines("-", { raw: options.null, endsWithNul: options.null });
  return names.filter((name) => name !== "");
}

async function main(options: Flags, operands: string[]): Promise<void> {
  const { null: _, verbose, json, ...same } = options;
  const paths = await pathsOf(operands, options);
  using config = options.config === undefined ? undefined : openInput(options.config as string);
  using map = options.map === undefined ? undefined : openInput(options.map as string);
  using progress = new Progress();
  const renames = await renameFiles(paths, {
    ...same,
    config,
    map,
    signal: options.dryRun ? undefined : interruptSignal(),
    onWarning: warn,
    onProgress: progress.isShown
      ? ({ steps, totalSteps }) => progress.update(steps / totalSteps, `${steps} of ${totalSteps}`)
      : undefined,
  });
  progress.clear();
  if (json) stdout.write(`${JSON.stringify({ version: 1, renames })}\n`);
  else if (verbose || options.dryRun) await printSideBySide(renames);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
