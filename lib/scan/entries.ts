// From a caller's sources to the files that they stand for.
import { UsageError } from "../base/errors.ts";
import { Listings } from "../os/listings.ts";
import { Input, type InputSettings } from "../read/input.ts";
import { isPath, nameOfStream, pathOfSource } from "../read/operands.ts";
import { lineEndsOf } from "../read/sources/own_lines.ts";
import type { Source } from "../read/sources/source.ts";
import type { WalkOptions } from "./options.ts";
import { type Entry, type FoundFile, type Glob, globFilter, walk, type WalkRules } from "./walk.ts";

/** What is read: a source or a list of them, or what `findFiles` gives. A folder needs `recursive`. */
export type Sources = Source | readonly (Source | FoundFile)[] | IteratorObject<FoundFile>;

/** The options as rules. Of the globs for files the last that matches decides, and some may have been `typed` in an order. */
export async function rulesOf(
  { recursive, include = [], exclude = [], excludeDir = [], gitignore }: WalkOptions,
  typed: Glob[] = [],
): Promise<WalkRules> {
  function untyped(globs: readonly string[], accept: boolean): Glob[] {
    const known = new Set(typed.filter((it) => it.accept === accept).map((it) => it.glob));
    return globs.filter((glob) => !known.has(glob)).map((glob) => ({ glob, accept }));
  }
  if (gitignore && !recursive) throw new UsageError("`gitignore` needs `recursive`");
  return {
    recursive,
    listings: new Listings(),
    ignoredUnder: gitignore ? (await import("./gitignore.ts")).gitIgnoredUnder : undefined,
    acceptsFile: globFilter([...untyped(include, true), ...typed, ...untyped(exclude, false)]),
    acceptsFolder: globFilter(excludeDir.map((glob) => ({ glob }))),
  };
}

function isFound(source: unknown): source is Entry {
  return !!(source as Entry | undefined)?.host?.notesOn;
}

/** `findFiles` says so of its own. */
export function areSeveral(sources: Sources): boolean {
  return Array.isArray(sources) ? sources.length > 1 : !!(sources as { areSeveral?: boolean })?.areSeveral;
}

export function* entriesOf(sources: Sources, rules: WalkRules): Generator<Entry> {
  const isLazy = sources instanceof Iterator && !lineEndsOf(sources);
  const list = (isLazy || Array.isArray(sources) ? sources : [sources]) as Iterable<Source | FoundFile>;
  if (Array.isArray(sources) && sources.some((source) => source instanceof Uint8Array)) {
    throw new TypeError("A list of byte arrays may be one text or several; make a Blob of each text");
  }
  for (const source of list) {
    if (isFound(source)) yield source;
    // Lines must not be taken for paths.
    else if (isLazy) {
      throw new TypeError("An iterator is no source, unless findFiles or readLinesSync has made it");
    } else if (source === "") {
      // A walk would take it for the current folder.
      yield { name: source, isFile: false };
    } else if (isPath(source as Source)) yield* walk(pathOfSource(source as string | URL), rules);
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
