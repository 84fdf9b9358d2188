// Makes a series of names, and can create the files.
import { FileError, forCaller, onFile, UsageError } from "../base/errors.ts";
import { HOOKS, readOptions } from "../base/options.ts";
import { isYieldDue, yieldToEventLoop } from "../os/event_loop.ts";
import type { Source } from "../read/sources/source.ts";
import { checkDistinct, isForbiddenOnWindows } from "../text/name_check.ts";
import { plural } from "../text/units.ts";
import { claim, createNew, isFree } from "./claims.ts";
import { type FileNames, type FileNamesOptions, type NameConfig, NAMES_OPTIONS } from "./options.ts";
import { MAX_NAMES } from "./ranges.ts";
import { Series } from "./series.ts";
import { withSettings } from "./settings.ts";

/**
 * The names that a config stands for: an object, or a file of names, `key=value` lines, JSON or TOML. All are checked
 * before one is given or created.
 *
 * @example
 * ```ts
 * import { fileNames } from "@byteline/byteline/names";
 * import { assertEquals } from "@std/assert";
 *
 * const sweep = await fileNames({ template: "lr{rate}.csv", rate: [0.1, 0.01] });
 * assertEquals(sweep.names, ["lr0.1.csv", "lr0.01.csv"]);
 * assertEquals((await fileNames("fixtures/run.conf", { count: 2 })).names, ["run0.txt", "run1.txt"]);
 * ```
 */
export async function fileNames(
  config: Source | NameConfig,
  options: FileNamesOptions = {},
): Promise<FileNames> {
  readOptions(options, NAMES_OPTIONS, HOOKS);
  const { create, next, afterLast, signal } = options;
  if (afterLast && !next) throw new UsageError("`afterLast` needs `next`");
  try {
    signal?.throwIfAborted();
    const series = await withSettings(config, options, (settings) => new Series(settings));
    const result = next ? claimNext(series, options) : listAll(series, options);
    if (create) await createAll(result.names, options);
    return result;
  } catch (error) {
    throw forCaller(error, signal);
  }
}

function warnOfWindows(names: string[], { onWarning }: FileNamesOptions): void {
  const forbidden = names.filter(isForbiddenOnWindows);
  if (forbidden.length === 0) return;
  onWarning?.(`warning: Windows forbids ${plural(forbidden.length, "name")}, such as '${forbidden[0]}'`);
}

function claimNext(series: Series, options: FileNamesOptions): FileNames {
  const { afterLast, onWarning } = options;
  if (series.isOpen && series.size > series.count) {
    onWarning?.("warning: only the first value of each list has an effect, since there is no count");
  }
  const choice = claim(series, options);
  if (choice) {
    const path = series.pathOf(choice);
    warnOfWindows([series.partsOf(choice)[1]], options);
    return { version: 1, names: [path], entries: [{ path, variables: series.variablesOf(choice) }] };
  }
  throw new RangeError(
    afterLast ? "no name comes after the last that exists" : `all ${plural(series.size, "name")} are taken`,
  );
}

function listAll(series: Series, options: FileNamesOptions): FileNames {
  if (series.size > MAX_NAMES) {
    throw new RangeError(`that would be ${series.size} names; the most is ${MAX_NAMES}`);
  }
  const bare: string[] = [];
  const paths = Array.from(series.all(), (choice) => series.pathOf(choice, (name) => bare.push(name)));
  checkDistinct(paths);
  warnOfWindows(bare, options);
  let entries: FileNames["entries"] | undefined;
  return {
    version: 1,
    names: [...paths],
    // Most callers never ask, and would pay several times the names' memory.
    get entries() {
      return entries ??= Array.from(
        series.all(),
        (choice, index) => ({ path: paths[index], variables: series.variablesOf(choice) }),
      );
    },
  };
}

function assertFolder(path: string): void {
  if (onFile(path, () => Deno.statSync(path.slice(0, -1))).isDirectory) return;
  throw new FileError(path, new Error("Not a directory"));
}

async function createAll(
  paths: string[],
  { dryRun, signal, onProgress, onWarning }: FileNamesOptions,
): Promise<void> {
  let existing = 0;
  for (const [index, path] of paths.entries()) {
    if (isYieldDue()) await yieldToEventLoop();
    signal?.throwIfAborted();
    const isNew = dryRun ? isFree(path) : createNew(path);
    if (!isNew) existing++;
    if (!isNew && path.endsWith("/")) assertFolder(path);
    onProgress?.({ files: index + 1, totalFiles: paths.length });
  }
  if (existing > 0) onWarning?.(`left ${plural(existing, "existing file")} unchanged`);
}
