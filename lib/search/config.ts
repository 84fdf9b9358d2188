// What a search is given, and what it gives back.
import { UsageError } from "../base/errors.ts";
import type { PatternOptions } from "../regex/pattern_set.ts";
import { perlSourceOf } from "../regex/perl.ts";
import type { ScanConfig, Summary } from "../scan/scanner.ts";
import type { PrintMatchesOptions, SearchOptions } from "./options.ts";

/** The options, with what follows from them. */
export interface GrepConfig extends Omit<PrintMatchesOptions, "maxLine">, ScanConfig, PatternOptions {
  patterns: string[];
  /** `presence` stops at the first selected line. `rows` are the lines as values. */
  output: "lines" | "json" | "rows" | "lineCount" | "matchCount" | "presence";
  binaryFiles: "binary" | "text" | "without-match";
  maxCount: number;
  before: number;
  after: number;
}

export interface GrepSummary extends Summary {
  /** Selected lines. */
  selected: number;
  /** Matches in them, where those are counted. */
  matches: number;
  /** A line was selected and not printed, since the file is binary. */
  matchedBinary: boolean;
}

export type Pattern = string | readonly string[] | RegExp;

export function printsLines({ output }: GrepConfig): boolean {
  return output === "lines" || output === "json" || output === "rows";
}

/** Whether each line comes with its number, its offset and its matches. */
export function describesLines({ output }: GrepConfig): boolean {
  return output === "json" || output === "rows";
}

/** Whether it has to know where in a line the matches are. */
export function needsSpans(config: GrepConfig): boolean {
  const { output, onlyMatching, color } = config;
  return describesLines(config) || output === "matchCount" ||
    (output === "lines" && !!(onlyMatching || color));
}

function outputOf(options: PrintMatchesOptions): GrepConfig["output"] {
  if (options.quiet || options.filesWithMatches || options.filesWithoutMatch) return "presence";
  if (options.countMatches && !options.invertMatch) return "matchCount";
  if (options.count || options.countMatches || options.total) return "lineCount";
  return options.json ? "json" : "lines";
}

function syntaxOf(options: SearchOptions): GrepConfig["syntax"] {
  if (options.extendedRegexp) return "extended";
  if (options.fixedStrings) return "fixed";
  return options.perlRegexp ? "perl" : "basic";
}

/** The options have been read. Each line of a pattern is a pattern. */
export function configure(pattern: Pattern, options: PrintMatchesOptions): GrepConfig {
  if (pattern instanceof RegExp) {
    const unknown = /[vy]/.exec(pattern.flags)?.[0];
    if (unknown) throw new RangeError(`A search cannot take a RegExp with the flag ${unknown}`);
    if (options.extendedRegexp || options.fixedStrings) {
      throw new UsageError("a RegExp and another syntax exclude each other");
    }
    return configure(perlSourceOf(pattern), {
      ...options,
      perlRegexp: true,
      ignoreCase: options.ignoreCase || pattern.ignoreCase,
    });
  }
  const typed = [pattern].flat();
  if (typed.some((text) => typeof text !== "string")) {
    throw new TypeError("A pattern is a string, a list of strings or a RegExp");
  }
  const { maxCount = -1, groupSeparator = "--" } = options;
  const [before, after] = [options.beforeContext ?? options.context, options.afterContext ?? options.context];
  return {
    ...options as Omit<typeof options, "maxLine">,
    patterns: typed.flatMap((text) => text.includes("\n") ? text.split("\n") : text),
    syntax: syntaxOf(options),
    foldCase: !!options.ignoreCase,
    extent: options.lineRegexp ? "line" : options.wordRegexp ? "word" : "anywhere",
    output: outputOf(options),
    binaryFiles: options.text ? "text" : options.binaryFiles ?? "binary",
    maxCount: maxCount < 0 || maxCount === Number.MAX_SAFE_INTEGER ? Infinity : maxCount,
    before: before ?? 0,
    after: after ?? 0,
    groupSeparator: (before ?? after) === undefined || options.noGroupSeparator ? undefined : groupSeparator,
    delimiter: options.nullData ? 0 : undefined,
  };
}
