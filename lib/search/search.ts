// The search of grep, as a function.
import { MIB } from "../base/bytes.ts";
import {
  checkChoice,
  checkExclusive,
  checkInteger,
  type OptionTypes,
  parseOption,
  typesOf,
} from "../base/checks.ts";
import { EncodingError } from "../base/errors.ts";
import { type AsyncSequence, sequenceOf } from "../read/lines/async_lines.ts";
import type { Source } from "../read/sources/source.ts";
import { perlSourceOf } from "../regex/perl.ts";
import type { BlockScanner } from "../scan/scanner.ts";
import { size } from "../text/values.ts";
import type { GrepConfig, GrepSummary } from "./config.ts";
import { configure, type GrepFlags, noteOnPatterns, patternsOf, selectsNothing } from "./configure.ts";
import { fileName } from "./printer.ts";
import { createSearcher } from "./searcher.ts";
import {
  checkScanOptions,
  listOfSources,
  PrintedText,
  SCAN_TYPES,
  type ScanOptions,
  scanSource,
} from "./sources.ts";

/** Options for {@linkcode search}. */
export interface SearchOptions extends ScanOptions {
  /** A string is an extended regular expression, and not a basic one. */
  extendedRegexp?: boolean;
  /** A string is plain text. */
  fixedStrings?: boolean;
  /** A string is read as by `grep -P`. A RegExp always is. */
  perlRegexp?: boolean;
  /** Ignores case. */
  ignoreCase?: boolean;
  /** Selects the lines that do not match. */
  invertMatch?: boolean;
  /** Matches whole words only. */
  wordRegexp?: boolean;
  /** Matches whole lines only. */
  lineRegexp?: boolean;
  /** Stops a source after this many selected lines. */
  maxCount?: number;
  /** Also gives this many lines after a selected one. */
  afterContext?: number;
  /** Also gives this many lines before it. */
  beforeContext?: number;
  /** Also gives this many lines on both sides. */
  context?: number;
  /**
   * The `file` of lines from a source that has no name.
   * @default {"(standard input)"}
   */
  label?: string;
  /** Reads a source with a NUL as text. */
  text?: boolean;
  /**
   * What a source with a NUL is. A match in a `binary` one is an {@linkcode EncodingError}.
   * @default {"binary"}
   */
  binaryFiles?: "binary" | "text" | "without-match";
  /** Lines end with NUL. */
  nullData?: boolean;
  /** A line of more bytes is a {@linkcode LineTooLongError}. By default that is 256 MiB. */
  maxLine?: number | string;
}

/** A line that {@linkcode search} gives, and `grep --json` prints. */
export interface FoundLine {
  /** Of the format. */
  version: 1;
  /** Whether it was selected, or stands near a line that was. */
  type: "match" | "context";
  /** The source's path, or the `label`. */
  file: string;
  /** Its number, from 1. */
  line: number;
  /** The bytes before it, as `grep -b` counts them. */
  offset: number;
  /** Without its ending. */
  text: string;
  /** Each match in it, with its own offset in the source. */
  matches: { offset: number; text: string }[];
}

const TYPES: OptionTypes<SearchOptions> = {
  ...SCAN_TYPES,
  ...typesOf("boolean", "extendedRegexp", "fixedStrings", "perlRegexp", "ignoreCase", "invertMatch"),
  ...typesOf("boolean", "wordRegexp", "lineRegexp", "text", "nullData"),
  ...typesOf("number", "maxCount", "afterContext", "beforeContext", "context"),
  ...typesOf("string", "label", "binaryFiles"),
  maxLine: "number|string",
};

/**
 * The lines that match a pattern, or any of several, with their numbers. It reads as `grep` does: any encoding, gzip
 * and zstd. A string is a basic regular expression unless the options say otherwise.
 *
 * @example
 * ```ts
 * import { search } from "@byteline/byteline/search";
 * import { assertEquals } from "@std/assert";
 *
 * const found = search("fixtures/notepad.txt", /CAFÉ \w+$/i).map(({ line, text }) => `${line}: ${text}`);
 * assertEquals(await found.toArray(), ["3: café noir"]);
 * ```
 */
export function search(
  source: Source | readonly Source[],
  pattern: string | readonly string[] | RegExp,
  options: SearchOptions = {},
): AsyncSequence<FoundLine> {
  const config = configOf(pattern, options);
  const searcher = createSearcher(config);
  const note = noteOnPatterns(config);
  if (note) options.onWarning?.(note);
  return sequenceOf(
    foundLines(selectsNothing(config) ? [] : listOfSources(source), searcher, config, options),
  );
}

function flagsOf({ flags }: RegExp, options: SearchOptions): GrepFlags {
  const unknown = /[vy]/.exec(flags)?.[0];
  if (unknown) throw new RangeError(`A search cannot take a RegExp with the flag ${unknown}`);
  return { perlRegexp: true, ignoreCase: options.ignoreCase || flags.includes("i") };
}

function configOf(pattern: string | readonly string[] | RegExp, options: SearchOptions): GrepConfig {
  checkScanOptions(options, TYPES);
  checkChoice("binaryFiles", options.binaryFiles, ["binary", "text", "without-match"]);
  checkInteger("maxCount", options.maxCount, -1, Infinity);
  for (const key of ["afterContext", "beforeContext", "context"] as const) checkInteger(key, options[key], 0);
  const typed = pattern instanceof RegExp ? [perlSourceOf(pattern)] : [pattern].flat();
  if (typed.some((text) => typeof text !== "string")) {
    throw new TypeError("A pattern is a string, a list of strings or a RegExp");
  }
  const flags = {
    ...options,
    ...pattern instanceof RegExp && flagsOf(pattern, options),
    maxLine: parseOption(options, "maxLine", size(1, 1024 * MIB)),
    json: true,
  };
  checkExclusive(flags, "extendedRegexp", "fixedStrings", "perlRegexp");
  return configure(flags, patternsOf(typed));
}

async function* foundLines(
  sources: readonly Source[],
  searcher: BlockScanner<GrepSummary>,
  config: GrepConfig,
  options: SearchOptions,
): AsyncGenerator<FoundLine, void> {
  const printed = new PrintedText();
  const settings = { ...options, passesArchives: config.binaryFiles !== "binary" };
  for (const source of sources) {
    const steps = scanSource(source, searcher, printed.report, settings);
    try {
      let step = await steps.next();
      for (; !step.done; step = await steps.next()) {
        for (const json of printed.take().split("\n").slice(0, -1)) {
          options.signal?.throwIfAborted();
          yield JSON.parse(json);
        }
      }
      if (step.value.summary.matchedBinary) {
        throw new EncodingError(
          `${fileName(config, step.value.name)}: binary file matches; \`text\` gives its lines`,
        );
      }
    } finally {
      await steps.return(undefined!);
    }
  }
}
