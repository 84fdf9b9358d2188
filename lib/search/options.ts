// What a search can be asked for, and what it gives.
import type { FlagTable } from "../base/options.ts";
import { SCAN_OPTIONS, type ScanOptions } from "../scan/options.ts";
import { TEXT_OPTIONS } from "../text/text_options.ts";
import { integer } from "../text/values.ts";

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

/** Options for {@linkcode printMatches}. */
export interface PrintMatchesOptions extends SearchOptions {
  /** Prints each file's number of selected lines. */
  count?: boolean;
  /** Prints each file's number of matches. */
  countMatches?: boolean;
  /** Prints one count for all the files. */
  total?: boolean;
  /** Prints the files that have a selected line. */
  filesWithMatches?: boolean;
  /** Prints the files that have none. */
  filesWithoutMatch?: boolean;
  /** Prints only the matches. */
  onlyMatching?: boolean;
  /** Prints nothing, and stops at the first selected line. */
  quiet?: boolean;
  /** `onWarning` hears nothing of the files in folders. */
  noMessages?: boolean;
  /** Prints line numbers. */
  lineNumber?: boolean;
  /** Prints byte offsets. */
  byteOffset?: boolean;
  /** Prints file names. By default it does for several sources, and for the files in folders. */
  withFilename?: boolean;
  /** Prints no file names. */
  noFilename?: boolean;
  /** Starts lines at a tab stop after their names and numbers. */
  initialTab?: boolean;
  /** Ends file names with NUL. */
  null?: boolean;
  /** What stands between groups of lines: by default `--`. */
  groupSeparator?: string;
  /** Prints nothing between them. */
  noGroupSeparator?: boolean;
  /** Prints a JSON object for each line or file. */
  json?: boolean;
  /** Uses GNU grep's colours. */
  color?: boolean;
  /** Spells out the control characters in file names, as a terminal needs. */
  escapeNames?: boolean;
}

const MATCHING = {
  extendedRegexp: { short: "E", group: "syntax", help: "extended regular expressions" },
  fixedStrings: { short: "F", group: "syntax", help: "plain strings" },
  perlRegexp: { short: "P", group: "syntax", help: "Perl's regular expressions" },
  ignoreCase: { short: "i", help: "ignore case" },
  invertMatch: { short: "v", help: "select the lines that do not match" },
  wordRegexp: { short: "w", help: "match whole words only" },
  lineRegexp: { short: "x", help: "match whole lines only" },
  maxCount: { short: "m", value: "N", parse: integer(-1), help: "stop a file after N selected lines" },
} as const;

const CONTEXT = {
  afterContext: { short: "A", value: "N", parse: integer(0), help: "print N lines after a selected line" },
  beforeContext: { short: "B", value: "N", parse: integer(0), help: "print N lines before it" },
  context: { short: "C", value: "N", parse: integer(0), help: "print N lines on both sides; also -N" },
} as const;

const READING = {
  label: { value: "NAME", default: "(standard input)", help: "the name of stdin" },
  text: { short: "a", overrides: ["skipBinary", "binaryFiles"], help: "read binary files as text" },
  binaryFiles: {
    value: "TYPE",
    choices: ["binary", "text", "without-match"],
    overrides: ["text", "skipBinary"],
    help: "how to treat a file that has a NUL",
  },
  nullData: { short: "z", help: "lines end with NUL" },
  maxLine: TEXT_OPTIONS.maxLine,
  ...SCAN_OPTIONS,
} as const;

export const SEARCH_OPTIONS: FlagTable<SearchOptions> = { ...MATCHING, ...CONTEXT, ...READING };

/** The options of {@linkcode printMatches} as a script's flags. */
export const GREP_OPTIONS: FlagTable<Omit<PrintMatchesOptions, "color" | "escapeNames">> = {
  ...MATCHING,
  count: { short: "c", help: "print each file's number of selected lines" },
  countMatches: { help: "print each file's number of matches" },
  total: { help: "print one count for all the files" },
  filesWithMatches: {
    short: "l",
    overrides: ["filesWithoutMatch"],
    help: "print the files that have a selected line",
  },
  filesWithoutMatch: { short: "L", overrides: ["filesWithMatches"], help: "print the files that have none" },
  onlyMatching: { short: "o", help: "print only the matches" },
  quiet: { short: "q", alias: "silent", help: "print nothing, and stop at the first selected line" },
  noMessages: { short: "s", help: "do not report unreadable files, or guessed encodings in directories" },
  lineNumber: { short: "n", help: "print line numbers" },
  byteOffset: { short: "b", help: "print byte offsets" },
  withFilename: { short: "H", overrides: ["noFilename"], help: "print file names" },
  noFilename: { short: "h", overrides: ["withFilename"], help: "print no file names" },
  initialTab: { short: "T", help: "start lines at a tab stop after their names and numbers" },
  null: { short: "Z", help: "end file names with NUL" },
  ...CONTEXT,
  groupSeparator: {
    value: "TEXT",
    default: "--",
    overrides: ["noGroupSeparator"],
    help: "what stands between groups of lines",
  },
  noGroupSeparator: { help: "print nothing between them" },
  json: { help: "print a JSON object for each line or file" },
  ...READING,
};
