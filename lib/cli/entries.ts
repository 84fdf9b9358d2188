// From operands and walking options to the files that they stand for.
import { FileError, UsageError } from "../base/errors.ts";
import { Listings } from "../os/listings.ts";
import { isStdin } from "../read/named_input.ts";
import { type Entry, globFilter, walk, type WalkOptions } from "../scan/walk.ts";
import { fail, program } from "./output.ts";
import type { Given } from "./parse.ts";

export const WALK_OPTIONS = {
  recursive: { short: "r", help: "read the files in directories, without following symlinks" },
  include: { value: "GLOB", repeat: true, help: "read only files whose name matches" },
  exclude: { value: "GLOB", repeat: true, help: "skip files whose name matches" },
  excludeDir: { value: "GLOB", repeat: true, help: "skip directories whose name matches" },
  gitignore: { help: "in directories, skip .git and what .gitignore and .git/info/exclude name" },
  decompress: { since: 2, help: "read gzip and zstd files in directories too, as is done for operands" },
} as const;

/** The files that the operands stand for. With none, that is stdin or, recursively, the current folder. */
export async function listEntries(
  operands: string[],
  given: Given[],
  options: Omit<WalkOptions, "listings">,
): Promise<Iterable<Entry>> {
  const rules = (...keys: string[]) =>
    given.filter(([key]) => keys.includes(key)).map(([key, glob]) => ({ glob, accept: key === "include" }));
  const usesGit = given.some(([key]) => key === "gitignore");
  if (usesGit && !options.recursive) throw new UsageError("--gitignore needs -r");
  const listings = new Listings();
  program.lastCheck = async () => {
    for await (const failure of listings.failures()) fail(failure);
  };
  const settings = {
    ...options,
    listings,
    ignoredUnder: usesGit ? (await import("../scan/gitignore.ts")).gitIgnoredUnder : undefined,
    acceptsFile: globFilter(rules("include", "exclude")),
    acceptsFolder: globFilter(rules("excludeDir")),
  };
  if (operands.length === 0) return options.recursive ? walk("", settings) : [{ name: "-", isFile: false }];
  return operands.values().flatMap((name): Iterable<Entry> => {
    if (name === "") {
      return [{ name, isFile: false, problem: new FileError("''", "No such file or directory") }];
    }
    return isStdin(name) ? [{ name, isFile: false }] : walk(name, settings);
  });
}
