// From a script's operands to the files that they stand for.
import { FileError } from "../base/errors.ts";
import { redirectedFile } from "../os/standard_streams.ts";
import { isStdin } from "../read/operands.ts";
import { rulesOf } from "../scan/entries.ts";
import type { WalkOptions } from "../scan/options.ts";
import { type Entry, type FoundFile, walk, type WalkRules } from "../scan/walk.ts";
import { COMMAND } from "./input.ts";
import { fail, program } from "./output.ts";
import type { Given } from "./parse.ts";

/** The parsed {@linkcode WALK_OPTIONS}, and those that grep adds to them. */
export interface FindOptions extends WalkOptions {
  /** As `recursive`, and follows symlinks in folders. */
  dereferenceRecursive?: boolean;
  /** What becomes of a folder among the operands. */
  directories?: "read" | "skip" | "recurse";
  /** By default devices, FIFOs and sockets are read as operands, and skipped in folders. */
  devices?: "read" | "skip";
}

function stdinEntry(name: string): Entry {
  return {
    name,
    isFile: false,
    // It is slow to find out.
    get size() {
      return redirectedFile(0)?.size;
    },
  };
}

function entriesAt(name: string, rules: WalkRules): Iterable<Entry> {
  if (name !== "") return isStdin(name) ? [stdinEntry(name)] : walk(name, rules);
  const problem = new FileError("''", new Deno.errors.NotFound("No such file or directory"));
  return [{ name, isFile: false, problem }];
}

/**
 * The files that the operands stand for, found as they are asked for. With no operand that is stdin or, recursively,
 * the current folder. `given` tells the order of `--include` and `--exclude`, of which the last that matches decides.
 * They are the script's own, so a function that has no `onWarning` prints its notes on them.
 */
export async function findFiles(
  operands: string[],
  options: FindOptions = {},
  given: Given[] = [],
): Promise<IteratorObject<FoundFile>> {
  const { dereferenceRecursive: followLinks, directories, devices } = options;
  const recursive = options.recursive || followLinks || directories === "recurse";
  const globs = given.filter(([key]) => key === "include" || key === "exclude").map(([key, glob]) => ({
    glob,
    accept: key === "include",
  }));
  const rules = {
    ...await rulesOf({ ...options, recursive }, globs),
    followLinks,
    devices,
    skipsFolders: directories === "skip",
  };
  program.lastCheck = async () => {
    for await (const failure of rules.listings.failures()) fail(failure);
  };
  const entries = operands.length === 0 && recursive
    ? walk("", rules)
    : (operands.length > 0 ? operands : ["-"]).values().flatMap((name) => entriesAt(name, rules));
  const found = entries.map((entry) => Object.assign(entry, { host: COMMAND }));
  return Object.assign(found, { areSeveral: operands.length > 1 || recursive });
}
