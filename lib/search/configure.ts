// From grep's flags to what a search is given.
import { namesHighBytes } from "../regex/perl.ts";
import type { GrepConfig } from "./config.ts";

type Switch =
  | "extendedRegexp"
  | "fixedStrings"
  | "perlRegexp"
  | "ignoreCase"
  | "invertMatch"
  | "wordRegexp"
  | "lineRegexp"
  | "count"
  | "countMatches"
  | "total"
  | "filesWithMatches"
  | "filesWithoutMatch"
  | "onlyMatching"
  | "quiet"
  | "lineNumber"
  | "byteOffset"
  | "withFilename"
  | "noFilename"
  | "initialTab"
  | "null"
  | "noGroupSeparator"
  | "json"
  | "text"
  | "skipBinary"
  | "nullData"
  | "raw"
  | "decompress";

export interface GrepFlags extends Partial<Record<Switch, boolean>> {
  maxCount?: number;
  afterContext?: number;
  beforeContext?: number;
  context?: number;
  label?: string;
  groupSeparator?: string;
  binaryFiles?: GrepConfig["binaryFiles"];
  encoding?: string;
  maxLine?: number;
}

/** Each line of a pattern is a pattern. */
export function patternsOf(typed: readonly string[], filed: readonly string[] = []): string[] {
  return typed.flatMap((pattern) => pattern.split("\n")).concat(filed);
}

/** No line can be selected, so nothing need be read. */
export function selectsNothing({ maxCount, patterns, invert }: GrepConfig): boolean {
  return maxCount === 0 || (patterns.length === 0 && !invert);
}

/** What `-P` may be taken to mean, and does not. */
export function noteOnPatterns({ syntax, raw, patterns }: GrepConfig): string | undefined {
  if (syntax !== "perl" || raw || !patterns.some(namesHighBytes)) return undefined;
  return "\\x80 to \\xff are the characters U+0080 to U+00FF here; --raw makes them bytes, as LC_ALL=C does elsewhere";
}

function outputOf(options: GrepFlags): GrepConfig["output"] {
  if (options.quiet || options.filesWithMatches || options.filesWithoutMatch) return "presence";
  if (options.countMatches && !options.invertMatch) return "matchCount";
  if (options.count || options.countMatches || options.total) return "lineCount";
  return options.json ? "json" : "lines";
}

function syntaxOf(options: GrepFlags): GrepConfig["syntax"] {
  if (options.extendedRegexp) return "extended";
  if (options.fixedStrings) return "fixed";
  return options.perlRegexp ? "perl" : "basic";
}

function extentOf(options: GrepFlags): GrepConfig["extent"] {
  if (options.lineRegexp) return "line";
  return options.wordRegexp ? "word" : "anywhere";
}

function binaryFilesOf(options: GrepFlags): GrepConfig["binaryFiles"] {
  if (options.text) return "text";
  if (options.skipBinary) return "without-match";
  return options.binaryFiles ?? "binary";
}

function namesOf(options: GrepFlags, operands: string[], recursive: boolean): GrepConfig["names"] {
  if (options.noFilename) return "never";
  if (options.withFilename || operands.length > 1) return "always";
  return recursive ? "nested" : "never";
}

/** The output is plain, until the caller asks for colour or escaped names. */
export function configure(
  options: GrepFlags,
  patterns: string[],
  operands: string[] = [],
  recursive = false,
): GrepConfig {
  const before = options.beforeContext ?? options.context;
  const after = options.afterContext ?? options.context;

  return {
    patterns,
    syntax: syntaxOf(options),
    foldCase: !!options.ignoreCase,
    extent: extentOf(options),
    invert: !!options.invertMatch,
    output: outputOf(options),
    binaryFiles: binaryFilesOf(options),
    maxCount: (options.maxCount ?? -1) < 0 ? Infinity : options.maxCount!,
    before: before ?? 0,
    after: after ?? 0,
    label: options.label ?? "(standard input)",
    initialTab: !!options.initialTab,
    groupSeparator: (before ?? after) === undefined || options.noGroupSeparator
      ? undefined
      : options.groupSeparator,
    onlyMatching: !!options.onlyMatching,
    names: namesOf(options, operands, recursive),
    soleOperand: operands[0],
    nullAfterName: !!options.null,
    escapeNames: false,
    lineNumbers: !!options.lineNumber,
    byteOffsets: !!options.byteOffset,
    color: false,
    delimiter: options.nullData ? 0 : undefined,
    encoding: options.encoding,
    raw: options.raw,
    maxLineBytes: options.maxLine,
    decompress: options.decompress,
  };
}
