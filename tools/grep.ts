/**
 * Prints the lines that match a pattern, in whatever encoding they were saved.
 *
 * ```sh
 * deno run -R tools/grep.ts -n 'noir$' fixtures/notepad.txt
 * ```
 *
 * @module
 */
import { listEntries, WALK_OPTIONS } from "../lib/cli/entries.ts";
import { isTerminalOutput, printJson, stdout, usesColor, warn } from "../lib/cli/output.ts";
import type { Given } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { JOBS_OPTION, reportProblem, scanEntries } from "../lib/cli/scan.ts";
import { readAllLines } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer } from "../lib/text/values.ts";
import { namesHighBytes } from "../lib/regex/javascript.ts";
import { LoopError } from "../lib/scan/walk.ts";
import type { GrepConfig, GrepSummary } from "../lib/search/grep/config.ts";
import { leavingStdin } from "../lib/tools/grep/leave_stdin.ts";
import { fileName, namePrefix, nameWith } from "../lib/search/grep/printer.ts";
import { createSearcher, printsLines, SEARCHER_WORKER } from "../lib/search/grep/searcher.ts";

export const tool = defineTool({
  name: "grep",
  summary: "Print the lines that match a pattern.",
  usage: ["[OPTIONS] PATTERN [FILE...]", "[OPTIONS] -e PATTERN... [FILE...]"],
  details: ["The exit code is 0 if a line was selected, 1 if none was, and 2 after an error."],
  failureCode: 2,
  numberOption: "context",
  firstFile: (isGiven) => isGiven("regexp", "file") ? 0 : 1,
  textOperands: { which: "first", unless: ["regexp", "file"] },
  options: {
    basicRegexp: { short: "G", group: "syntax", help: "basic regular expressions (the default)" },
    extendedRegexp: { short: "E", group: "syntax", help: "extended regular expressions" },
    fixedStrings: { short: "F", group: "syntax", help: "plain strings" },
    perlRegexp: { short: "P", group: "syntax", help: "JavaScript's regular expressions" },
    regexp: { short: "e", value: "PATTERN", repeat: true, help: "search for PATTERN" },
    file: { short: "f", value: "FILE", repeat: true, help: "take patterns from FILE, one a line" },
    ignoreCase: { short: "i", help: "ignore case" },
    noIgnoreCase: { overrides: ["ignoreCase"], help: "undo an earlier -i" },
    invertMatch: { short: "v", help: "select the lines that do not match" },
    wordRegexp: { short: "w", help: "match whole words only" },
    lineRegexp: { short: "x", help: "match whole lines only" },
    count: { short: "c", help: "print each file's number of selected lines" },
    countMatches: { help: "print each file's number of matches" },
    total: { help: "print one count for all the files" },
    filesWithMatches: {
      short: "l",
      overrides: ["filesWithoutMatch"],
      help: "print the files that have a selected line",
    },
    filesWithoutMatch: {
      short: "L",
      overrides: ["filesWithMatches"],
      help: "print the files that have none",
    },
    onlyMatching: { short: "o", help: "print only the matches" },
    quiet: { short: "q", alias: "silent", help: "print nothing, and stop at the first selected line" },
    noMessages: { short: "s", help: "say nothing of files that cannot be read" },
    maxCount: { short: "m", value: "N", parse: integer(-1), help: "stop a file after N selected lines" },
    lineNumber: { short: "n", help: "print line numbers" },
    byteOffset: { short: "b", help: "print byte offsets" },
    withFilename: { short: "H", overrides: ["noFilename"], help: "print file names" },
    noFilename: { short: "h", overrides: ["withFilename"], help: "print no file names" },
    label: { value: "NAME", default: "(standard input)", help: "the name of stdin" },
    initialTab: { short: "T", help: "start lines at a tab stop after their names and numbers" },
    null: { short: "Z", help: "end file names with NUL" },
    afterContext: { short: "A", value: "N", parse: integer(0), help: "print N lines after a selected line" },
    beforeContext: { short: "B", value: "N", parse: integer(0), help: "print N lines before it" },
    context: { short: "C", value: "N", parse: integer(0), help: "print N lines on both sides; also -N" },
    groupSeparator: {
      value: "TEXT",
      default: "--",
      overrides: ["noGroupSeparator"],
      help: "what stands between groups of lines",
    },
    noGroupSeparator: { help: "print nothing between them" },
    color: {
      alias: "colour",
      value: "WHEN",
      bare: "auto",
      choices: ["auto", "always", "never"],
      default: "auto",
      help: "colour the output",
    },
    json: { help: "print a JSON object for each line or file" },
    lineBuffered: { help: "flush before waiting for input, as is always done" },
    ...WALK_OPTIONS,
    excludeFrom: { value: "FILE", repeat: true, help: "skip files whose name matches a glob in FILE" },
    dereferenceRecursive: { short: "R", help: "as -r, and follow symlinks" },
    directories: {
      short: "d",
      value: "ACTION",
      choices: ["read", "skip", "recurse"],
      overrides: ["recursive"],
      help: "what to do with a directory",
    },
    devices: {
      short: "D",
      value: "ACTION",
      choices: ["read", "skip"],
      help: "what to do with a device, FIFO or socket",
    },
    text: { short: "a", overrides: ["skipBinary", "binaryFiles"], help: "read binary files as text" },
    skipBinary: {
      short: "I",
      shortOnly: true,
      overrides: ["text", "binaryFiles"],
      help: "take binary files not to match",
    },
    binaryFiles: {
      value: "TYPE",
      choices: ["binary", "text", "without-match"],
      overrides: ["text", "skipBinary"],
      help: "what a file with NUL is",
    },
    binary: { short: "U", help: "change nothing, as in GNU grep on Unix" },
    nullData: { short: "z", help: "lines end with NUL" },
    ...TEXT_OPTIONS,
    ...JOBS_OPTION,
  },
  examples: [
    ["Find a word in UTF-16 and in Windows-1252", "bl-grep -n café fixtures/notepad.txt fixtures/legacy.txt"],
    [
      "Count every match in a tree",
      "bl-grep -r --include '*.txt' --count-matches --total -wE 'rail|rope' fixtures",
    ],
  ],
  differences: [
    "The CR of a CRLF is no part of the line, unless a pattern holds a CR, as `\\r`, `[\\r\\n]`, `[^\\r]` and `[\\0-\\x1f]` do in `-P`, and `\\s`, `.` and `[^\\0-\\x1f]` do not. A printed line keeps it.",
    "Invalid UTF-8 does not make a file binary: such a line is read, and printed, as Windows-1252 turned into UTF-8.",
    "A NUL after the first 96 KiB makes a file binary from its own line on, where GNU goes by its read buffer.",
    "`-P` is JavaScript's syntax with the `u` flag, not Perl's: no `\\K`, and `(?i:…)` in place of `(?i)`.",
    "`-P` takes several patterns, and the first that matches wins, as in `A|B`.",
    "Within the groups of an alternative that has a back-reference, the first choice that matches wins instead of the longest, and a group that took no part matches the empty string.",
    "With `-i`, an ASCII letter in a pattern matches only ASCII: `s` does not match `ſ`.",
    "`-r` goes through a directory in order of name. `--color` is `auto` by default, and `GREP_COLORS` is not read.",
    "A glob's `{a,b}` also matches `a` and `b`.",
    "`-b` counts bytes of the file for UTF-8, UTF-16 and Windows-1252, and bytes of the UTF-8 text for other encodings and compressed files.",
    "Cases and classes are Unicode's. Unlike glibc's, `ı` is no form of `I`, `ẞ` is one of `ß`, `[:alpha:]` holds no digits of other scripts, and `[:punct:]` holds symbols but no combining or invisible characters.",
    "The locale is not read. In `-P`, `\\x80` to `\\xff` are characters, with a note; under `--raw` they are bytes, as with `LC_ALL=C`.",
    "gzip and zstd are decompressed. xz, bzip2 and zip are an error, except under `-a` and `-I`.",
  ],
});

type Flags = Options<typeof tool>;

/** Each thread builds its own tables, so more patterns than this are left to one. */
const MOST_SHARED_PATTERNS = 50_000;

export function readPatterns(options: Flags, operands: string[]): string[] {
  const typed = options.regexp.length + options.file.length > 0 ? options.regexp : operands.splice(0, 1);
  if (typed.length + options.file.length === 0) throw new UsageError("missing PATTERN");
  const filed = options.file.flatMap((name) => readAllLines(name, { raw: options.raw }));
  return [...new Set([...typed.flatMap((pattern) => pattern.split("\n")), ...filed])];
}

function outputOf(options: Flags): GrepConfig["output"] {
  if (options.quiet || options.filesWithMatches || options.filesWithoutMatch) return "presence";
  if (options.countMatches && !options.invertMatch) return "matchCount";
  if (options.count || options.countMatches || options.total) return "lineCount";
  return options.json ? "json" : "lines";
}

function syntaxOf(options: Flags): GrepConfig["syntax"] {
  if (options.extendedRegexp) return "extended";
  if (options.fixedStrings) return "fixed";
  return options.perlRegexp ? "javascript" : "basic";
}

function extentOf(options: Flags): GrepConfig["extent"] {
  if (options.lineRegexp) return "line";
  return options.wordRegexp ? "word" : "anywhere";
}

function binaryFilesOf(options: Flags): GrepConfig["binaryFiles"] {
  if (options.text) return "text";
  if (options.skipBinary) return "without-match";
  return options.binaryFiles ?? "binary";
}

function namesOf(options: Flags, operands: string[], recursive: boolean): GrepConfig["names"] {
  if (options.noFilename) return "never";
  if (options.withFilename || operands.length > 1) return "always";
  return recursive ? "nested" : "never";
}

export function configure(
  options: Flags,
  patterns: string[],
  operands: string[],
  recursive: boolean,
): GrepConfig {
  const before = options.beforeContext ?? options.context;
  const after = options.afterContext ?? options.context;

  return {
    patterns,
    syntax: syntaxOf(options),
    foldCase: options.ignoreCase,
    extent: extentOf(options),
    invert: options.invertMatch,
    output: outputOf(options),
    binaryFiles: binaryFilesOf(options),
    maxCount: (options.maxCount ?? -1) < 0 ? Infinity : options.maxCount!,
    before: before ?? 0,
    after: after ?? 0,
    label: options.label,
    initialTab: options.initialTab,
    groupSeparator: (before ?? after) === undefined || options.noGroupSeparator
      ? undefined
      : options.groupSeparator,
    onlyMatching: options.onlyMatching,
    names: namesOf(options, operands, recursive),
    soleOperand: operands[0],
    nullAfterName: options.null,
    escapeNames: isTerminalOutput(),
    lineNumbers: options.lineNumber,
    byteOffsets: options.byteOffset,
    color: options.color === "always" || (options.color === "auto" && usesColor()),
    delimiter: options.nullData ? 0 : undefined,
    encoding: options.encoding,
    raw: options.raw,
    maxLineBytes: options.maxLine,
    decompress: options.decompress,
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
function printOutcome(options: Flags, config: GrepConfig, name: string, count: number): void {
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

async function main(options: Flags, operands: string[], given: Given[]): Promise<void> {
  const patterns = readPatterns(options, operands);
  const recursive = options.recursive || options.dereferenceRecursive || options.directories === "recurse";
  const config = configure(options, patterns, operands, recursive);
  const searcher = createSearcher(config);
  const scanner = config.maxCount < Infinity ? leavingStdin(searcher) : searcher;
  if (options.perlRegexp && !options.raw && patterns.some(namesHighBytes)) {
    warn(
      "\\x80 to \\xff are the characters U+0080 to U+00FF here; --raw makes them bytes, as LC_ALL=C does elsewhere",
    );
  }
  const rules = given.flatMap(([key, text]): Given[] =>
    key === "excludeFrom"
      ? readAllLines(text).filter(Boolean).map((glob) => ["exclude", glob.trimEnd()])
      : [[key, text]]
  );
  const selectsNothing = config.maxCount === 0 || (patterns.length === 0 && !config.invert);
  if (selectsNothing && !options.filesWithoutMatch) {
    Deno.exitCode = 1;
    return;
  }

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
      jobs: options.jobs ?? (patterns.length > MOST_SHARED_PATTERNS ? 1 : undefined),
      prints: printsLines(config),
      passesArchives: config.binaryFiles !== "binary",
      merge,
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
  Deno.exitCode = found && options.quiet ? 0 : Deno.exitCode || (found ? 0 : 1);
}

if (import.meta.main) await run(tool, main);
