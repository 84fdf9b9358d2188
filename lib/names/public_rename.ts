// Checks what renameFiles is given. The rest is loaded only then, so that making names starts without it.
import { forCaller, UsageError } from "../base/errors.ts";
import { HOOKS, readOptions } from "../base/options.ts";
import { type Rename, RENAME_OPTIONS, type RenameOptions } from "./options.ts";

const FOR_TEMPLATES = [
  "template",
  "match",
  "ignoreCase",
  "sort",
  "start",
  "step",
  "width",
  "dir",
  "set",
] as const;

function checkCombination(paths: readonly string[], options: RenameOptions): void {
  const isGiven = (key: keyof RenameOptions) => [options[key] ?? []].flat().some((value) => value !== false);
  const job = (["map", "undo", "resume"] as const).find(isGiven);
  if (!job && !isGiven("template") && !isGiven("config")) {
    throw new UsageError("missing `template`, `config` or `map`");
  }
  if (options.lenient && job !== "undo" && job !== "resume") {
    throw new UsageError("`lenient` needs `undo` or `resume`");
  }
  if (!job) return;
  const other = [...FOR_TEMPLATES, ...job === "map" ? [] : ["journal" as const]].find(isGiven);
  if (other) throw new UsageError(`\`${job}\` and \`${other}\` exclude each other`);
  if (paths.length > 0) throw new UsageError(`\`${job}\` names its own files, and takes no others`);
}

/**
 * Renames files and folders by a template, a config or a map, and gives the names that changed. The whole job is checked
 * first: it rejects with an `AggregateError` of all conflicts, and has then changed nothing. No file is ever replaced,
 * and a job that stops can be finished with `resume` or taken back with `undo`.
 *
 * @example
 * ```ts
 * import { renameFiles } from "@byteline/byteline/names";
 * import { assertEquals } from "@std/assert";
 *
 * const renames = await renameFiles(["fixtures/hello.c"], { template: "{n:02}_{stem:upper}{ext}", dryRun: true });
 * assertEquals(renames, [{ from: "fixtures/hello.c", to: "fixtures/01_HELLO.c" }]);
 * ```
 */
export async function renameFiles(paths: readonly string[], options: RenameOptions): Promise<Rename[]> {
  if (!Array.isArray(paths) || paths.some((path) => typeof path !== "string")) {
    throw new TypeError("`paths` is an array of strings");
  }
  readOptions(options, RENAME_OPTIONS, HOOKS);
  checkCombination(paths, options);
  try {
    options.signal?.throwIfAborted();
    return await (await import("./rename/rename_files.ts")).rename(paths, options);
  } catch (error) {
    throw forCaller(error, options.signal);
  }
}
