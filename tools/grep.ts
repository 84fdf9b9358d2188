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
  fail,
  findFiles,
  type Given,
  type Options,
  readAllLines,
  run,
  stdout,
  type Tool,
  UsageError,
  warn,
} from "@byteline/byteline/cli";
import { GREP_OPTIONS, printMatches } from "@byteline/byteline/search";

const definition = defineTool({
  name: "grep",
  summary: "Print the lines that match a pattern.",
  usage: ["[OPTIONS] PATTERN [FILE...]", "[OPTIONS] -e PATTERN... [FILE...]"],
  details: ["The exit code is 0 if a line was selected, 1 if none was, and 2 after an error."],
  failureCode: 2,
  numberOption: "context",
  firstFile: (isGiven) => isGiven("regexp", "file") ? 0 : 1,
  textOperands: { which: "first", unless: ["regexp", "file"] },
  options: {
    regexp: { short: "e", value: "PATTERN", repeat: true, help: "search for PATTERN" },
    file: { short: "f", value: "FILE", repeat: true, help: "take patterns from FILE, one a line" },
    basicRegexp: { short: "G", group: "syntax", help: "basic regular expressions (the default)" },
    ...GREP_OPTIONS,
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
    color: {
      alias: "colour",
      value: "WHEN",
      bare: "auto",
      choices: ["auto", "always", "never"],
      default: "auto",
      help: "colour the output",
    },
    skipBinary: {
      short: "I",
      shortOnly: true,
      overrides: ["text", "binaryFiles"],
      help: "skip binary files",
    },
    noIgnoreCase: { overrides: ["ignoreCase"], help: "undo an earlier -i" },
    lineBuffered: { help: "has no effect: output is always flushed before waiting for input" },
    binary: { since: 3, short: "U", help: "has no effect, as in GNU grep on Unix" },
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

/** The options as typed, with each glob of --exclude-from in the place of that option. */
async function withFiledGlobs(given: Given[]): Promise<Given[]> {
  const lists: Given[][] = [];
  for (const [key, text] of given) {
    const globs = key === "excludeFrom" && (await readAllLines(text)).filter(Boolean);
    lists.push(globs ? globs.map((glob) => ["exclude", glob.trimEnd()]) : [[key, text]]);
  }
  return lists.flat();
}

async function main(options: Options<typeof definition>, operands: string[], given: Given[]): Promise<void> {
  const { regexp, file, color, skipBinary } = options;
  const hasPatterns = regexp.length + file.length > 0;
  if (!hasPatterns && operands.length === 0) throw new UsageError("missing PATTERN");
  let [patterns, names] = hasPatterns ? [regexp, operands] : [operands.slice(0, 1), operands.slice(1)];
  for (const path of file) patterns = patterns.concat(await readAllLines(path, { raw: options.raw }));

  const files = await findFiles(names, options, await withFiledGlobs(given));

  const found = await printMatches(files, patterns, stdout, {
    ...Object.fromEntries(Object.entries(options).filter(([key]) => key in GREP_OPTIONS)),
    binaryFiles: skipBinary ? "without-match" : options.binaryFiles,
    withFilename: options.withFilename || names.length > 1,
    color: color === "always" || (color === "auto" && stdout.usesColor),
    escapeNames: stdout.isTerminal,
    onError: (path, error) => options.noMessages ? Deno.exitCode = 2 : fail(error, path),
    onWarning: warn,
  });
  Deno.exitCode = found && options.quiet ? 0 : Deno.exitCode || (found ? 0 : 1);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
