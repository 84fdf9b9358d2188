/**
 * Prints the lines that match a pattern, in whatever encoding they were saved.
 *
 * ```sh
 * deno run -R tools/grep.ts -n 'noir$' fixtures/notepad.txt
 * ```
 *
 * @module
 */
import {
  defineTool,
  type Given,
  type Options,
  run,
  TEXT_OPTIONS,
  UsageError,
  values,
} from "@byteline/byteline/cli";
import { configOf, SCAN_OPTIONS, searchFiles, WALK_OPTIONS } from "../lib/tools/grep/search_files.ts";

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
    perlRegexp: { short: "P", group: "syntax", help: "Perl's regular expressions" },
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
    noMessages: {
      short: "s",
      help: "do not report unreadable files, or guessed encodings in directories",
    },
    maxCount: {
      short: "m",
      value: "N",
      parse: values.integer(-1),
      help: "stop a file after N selected lines",
    },
    lineNumber: { short: "n", help: "print line numbers" },
    byteOffset: { short: "b", help: "print byte offsets" },
    withFilename: { short: "H", overrides: ["noFilename"], help: "print file names" },
    noFilename: { short: "h", overrides: ["withFilename"], help: "print no file names" },
    label: { value: "NAME", default: "(standard input)", help: "the name of stdin" },
    initialTab: { short: "T", help: "start lines at a tab stop after their names and numbers" },
    null: { short: "Z", help: "end file names with NUL" },
    afterContext: {
      short: "A",
      value: "N",
      parse: values.integer(0),
      help: "print N lines after a selected line",
    },
    beforeContext: { short: "B", value: "N", parse: values.integer(0), help: "print N lines before it" },
    context: {
      short: "C",
      value: "N",
      parse: values.integer(0),
      help: "print N lines on both sides; also -N",
    },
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
    lineBuffered: { help: "has no effect: output is always flushed before waiting for input" },
    ...WALK_OPTIONS,
    excludeFrom: {
      since: 2,
      value: "FILE",
      repeat: true,
      help: "skip files whose name matches a glob in FILE",
    },
    dereferenceRecursive: { short: "R", help: "as -r, and follow symlinks" },
    directories: {
      since: 2,
      short: "d",
      value: "ACTION",
      choices: ["read", "skip", "recurse"],
      overrides: ["recursive"],
      help: "what to do with a directory",
    },
    devices: {
      since: 2,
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
      help: "skip binary files",
    },
    binaryFiles: {
      value: "TYPE",
      choices: ["binary", "text", "without-match"],
      overrides: ["text", "skipBinary"],
      help: "how to treat a file that has a NUL",
    },
    binary: { since: 3, short: "U", help: "has no effect, as in GNU grep on Unix" },
    nullData: { short: "z", help: "lines end with NUL" },
    ...TEXT_OPTIONS,
    ...SCAN_OPTIONS,
  },
  examples: [
    ["Find a word in UTF-16 and in Windows-1252", "bl-grep -n café fixtures/notepad.txt fixtures/legacy.txt"],
    [
      "Count every match in a tree",
      "bl-grep -r --include '*.txt' --count-matches --total -wE 'rail|rope' fixtures",
    ],
  ],
  differences: [
    "Patterns do not see the CR of a CRLF, unless they name a CR. In `-P`, `\\r`, `[\\r\\n]`, `[^\\r]` and `[\\0-\\x1f]` name one, while `\\s`, `.`, `\\R`, named classes and `[^\\0-\\x1f]` do not. A printed line keeps its CR.",
    "Invalid UTF-8 does not make a file binary: such a line is read, and printed, as Windows-1252 turned into UTF-8.",
    "A NUL after the first 96 KiB makes a file binary from that line on. In GNU grep the place depends on its read buffer. With `-I`, the matches before that line count, while GNU sets the count to 0.",
    "A match in a binary file is not a group of context, so no `--` is printed after it.",
    "`-P` refuses recursion, conditionals, branch resets, verbs such as `(*SKIP)`, `\\G`, `\\X` and a few rarer forms, with an error that names them. It also accepts JavaScript's `\\uXXXX`, `[^]` and lookbehind of any length.",
    "In `-P`, `\\s` includes Unicode's spaces, `-w` knows the letters of all scripts, `\\v` is the vertical tab alone, `{,N}` is `{0,N}` as from PCRE2 10.43 on, `-i` folds `\\p{Lu}` and similar classes too, and an iteration of a repeated group that matches nothing is skipped.",
    "`-P` takes several patterns, and the first that matches wins, as in `A|B`.",
    "Within the groups of an alternative that has a back-reference, the first choice that matches wins instead of the longest, and a group that took no part matches the empty string.",
    "With `-i`, an ASCII letter in a pattern matches only ASCII: `s` does not match `ſ`.",
    "`-r` goes through a directory in order of name. `--color` is `auto` by default, and `GREP_COLORS` is not read.",
    "A glob's `{a,b}` also matches `a` and `b`.",
    "`-b` counts bytes of the file for UTF-8, UTF-16 and Windows-1252, and bytes of the UTF-8 text for other encodings and compressed files.",
    "Cases and classes are Unicode's. Unlike in glibc, `-i` does not match `ı` with `I` but does match `ẞ` with `ß`, `[:alpha:]` holds no digits of other scripts, and `[:punct:]` holds symbols but no combining or invisible characters.",
    "The locale is not read. In `-P`, `\\x80` to `\\xff` are characters, with a note; under `--raw` they are bytes, as with `LC_ALL=C`.",
    "gzip and zstd are decompressed. xz, bzip2 and zip are an error, except under `-a` and `-I`.",
  ],
  permissions: ["read"],
  optionPermissions: [{
    options: ["recursive", "dereferenceRecursive", "directories=recurse"],
    permissions: ["ffi"],
  }, { options: ["maxCount"], permissions: ["ffi"] }],
});

async function main(options: Options<typeof tool>, operands: string[], given: Given[]): Promise<void> {
  const hasPatterns = options.regexp.length + options.file.length > 0;
  if (!hasPatterns && operands.length === 0) throw new UsageError("missing PATTERN");
  const [typed, files] = hasPatterns ? [options.regexp, operands] : [operands.slice(0, 1), operands.slice(1)];
  const found = await searchFiles(configOf(options, typed, files), options, files, given);
  Deno.exitCode = found && options.quiet ? 0 : Deno.exitCode || (found ? 0 : 1);
}

if (import.meta.main) await run(tool, main);
