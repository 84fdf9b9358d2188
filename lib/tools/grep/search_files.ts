// Searches grep's operands, and prints what it finds.
import { listEntries } from "../../cli/entries.ts";
import { printJson, stdout, warn } from "../../cli/output.ts";
import type { Given } from "../../cli/parse.ts";
import { reportProblem, scanEntries } from "../../cli/scan.ts";
import { readAllLines } from "../../cli/text.ts";
import { LoopError } from "../../scan/walk.ts";
import { type GrepConfig, type GrepSummary, printsLines } from "../../search/config.ts";
import {
  configure,
  type GrepFlags,
  noteOnPatterns,
  patternsOf,
  selectsNothing,
} from "../../search/configure.ts";
import { fileName, namePrefix, nameWith } from "../../search/printer.ts";
import { createSearcher, SEARCHER_WORKER } from "../../search/searcher.ts";
import { leavingStdin } from "./leave_stdin.ts";

export { WALK_OPTIONS } from "../../cli/entries.ts";
export { SCAN_OPTIONS } from "../../cli/scan.ts";

export interface SearchFlags extends GrepFlags {
  regexp: string[];
  file: string[];
  color: "auto" | "always" | "never";
  noMessages: boolean;
  recursive: boolean;
  dereferenceRecursive: boolean;
  directories?: "read" | "skip" | "recurse";
  devices?: "read" | "skip";
  jobs?: number;
}

/** Each thread builds its own tables, so more patterns than this are left to one. */
const MOST_SHARED_PATTERNS = 50_000;

function isRecursive({ recursive, dereferenceRecursive, directories }: SearchFlags): boolean {
  return recursive || dereferenceRecursive || directories === "recurse";
}

/** `typed` are the patterns that the command line holds itself. */
export function configOf(options: SearchFlags, typed: string[], files: string[]): GrepConfig {
  const filed = options.file.reduce<string[]>(
    (all, name) => all.concat(readAllLines(name, { raw: options.raw })),
    [],
  );
  return {
    ...configure(options, patternsOf(typed, filed), files, isRecursive(options)),
    escapeNames: stdout.isTerminal,
    color: options.color === "always" || (options.color === "auto" && stdout.usesColor),
  };
}

function merge(earlier: GrepSummary, later: GrepSummary): GrepSummary {
  return {
    ...later,
    selected: earlier.selected + later.selected,
    matches: earlier.matches + later.matches,
    usedFallback: earlier.usedFallback || later.usedFallback,
  };
}

/** What is printed of a file once it has been searched: its name or its count. */
function printOutcome(options: SearchFlags, config: GrepConfig, name: string, count: number): void {
  if (config.output === "presence") {
    const isListed = options.filesWithMatches ? count > 0 : count === 0;
    if (!isListed) return;
    if (options.json) printJson({ file: fileName(config, name) });
    else stdout.write(nameWith(config, name, "\n"));
  } else if (!options.total) {
    if (options.json) printJson({ file: fileName(config, name), count });
    else stdout.write(`${namePrefix(config, name, ":")}${count}\n`);
  }
}

/** Gives whether a line was selected. */
export async function searchFiles(
  config: GrepConfig,
  options: SearchFlags,
  operands: string[],
  given: Given[],
): Promise<boolean> {
  const recursive = isRecursive(options);
  const searcher = createSearcher(config);
  const scanner = config.maxCount < Infinity ? leavingStdin(searcher) : searcher;
  const note = noteOnPatterns(config);
  if (note) warn(note);
  const rules = given.flatMap(([key, text]): Given[] =>
    key === "excludeFrom"
      ? readAllLines(text).filter(Boolean).map((glob) => ["exclude", glob.trimEnd()])
      : [[key, text]]
  );
  if (selectsNothing(config) && !options.filesWithoutMatch) return false;

  let found = false;
  let total = 0;
  await scanEntries(
    await listEntries(operands, rules, {
      recursive,
      followLinks: options.dereferenceRecursive,
      skipsFolders: options.directories === "skip",
      devices: options.devices,
    }),
    {
      scanner,
      config,
      workerUrl: SEARCHER_WORKER,
      jobs: options.jobs ?? (config.patterns.length > MOST_SHARED_PATTERNS ? 1 : undefined),
      prints: printsLines(config),
      passesArchives: config.binaryFiles !== "binary",
      merge,
      noteFlags: options,
      onFile(name, { selected, matches, matchedBinary }) {
        const count = config.output === "matchCount" ? matches : selected;
        found ||= selected > 0;
        total += count;
        if (options.quiet) return found;
        if (matchedBinary) warn(`${fileName(config, name)}: binary file matches`);
        if (!printsLines(config)) printOutcome(options, config, name, count);
      },
      onProblem(problem) {
        if (!options.noMessages) reportProblem(problem);
        else if (!(problem.cause instanceof LoopError)) Deno.exitCode = 2;
      },
    },
  );
  if (options.total && config.output !== "presence") {
    if (options.json) printJson({ total });
    else stdout.write(`${total}\n`);
  }
  return found;
}
