// From a caller's sources to the files that they stand for.
import { FileError, UsageError } from "../base/errors.ts";
import { Listings } from "../os/listings.ts";
import { Input, type InputSettings } from "../read/input.ts";
import { isPath, nameOfStream, pathOfSource } from "../read/operands.ts";
import type { Source } from "../read/sources/source.ts";
import type { WalkOptions } from "./options.ts";
import { type Entry, type FoundFile, type Glob, globFilter, walk, type WalkRules } from "./walk.ts";

/** What is read: a source or a list of them, or what `findFiles` gives. A folder needs `recursive`. */
export type Sources = Source | readonly (Source | FoundFile)[] | IteratorObject<FoundFile>;

/** The options as rules. Of the `globs` for files, the last that matches decides. */
export async function rulesOf(
  { recursive, include = [], exclude = [], excludeDir = [], gitignore }: WalkOptions,
  globs: Glob[] = [...include.map((glob) => ({ glob, accept: true })), ...exclude.map((glob) => ({ glob }))],
): Promise<WalkRules> {
  if (gitignore && !recursive) throw new UsageError("`gitignore` needs `recursive`");
  return {
    recursive,
    listings: new Listings(),
    ignoredUnder: gitignore ? (await import("./gitignore.ts")).gitIgnoredUnder : undefined,
    acceptsFile: globFilter(globs),
    acceptsFolder: globFilter(excludeDir.map((glob) => ({ glob }))),
  };
}

export function entriesAt(name: string, rules: WalkRules): Iterable<Entry> {
  if (name !== "") return walk(name, rules);
  return [{
    name,
    isFile: false,
    problem: new FileError("''", new Deno.errors.NotFound("No such file or directory")),
  }];
}

function isFound(source: unknown): source is Entry {
  return !!(source as Entry | undefined)?.host?.notesOn;
}

export function areSeveral(sources: Sources): boolean {
  return Array.isArray(sources) && sources.length > 1;
}

export function* entriesOf(sources: Sources, rules: WalkRules): Generator<Entry> {
  const isLazy = sources instanceof Iterator;
  const list = (isLazy || Array.isArray(sources) ? sources : [sources]) as Iterable<Source | FoundFile>;
  if (Array.isArray(sources) && sources.some((source) => source instanceof Uint8Array)) {
    throw new TypeError("A list of byte arrays may be one text or several; make a Blob of each text");
  }
  for (const source of list) {
    if (isFound(source)) yield source;
    // Lines must not be taken for paths.
    else if (isLazy) throw new TypeError("An iterator is no source, unless findFiles has made it");
    else if (isPath(source as Source)) yield* entriesAt(pathOfSource(source as string | URL), rules);
    else yield { name: nameOfStream(source as Source) ?? "-", isFile: false, source: source as Source };
  }
}

export function openEntry(entry: Entry, settings: InputSettings): Input | Promise<Input> {
  const { name, host, problem } = entry;
  if (problem) throw problem;
  return host
    ? new Input(name, settings, { host })
    : Input.open("source" in entry ? entry.source! : name, settings);
}
