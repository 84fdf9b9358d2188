/**
 * Reports and converts line ends, encodings and BOMs.
 *
 * ```sh
 * deno run -R tools/eol.ts fixtures/notepad.txt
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
  type Tool,
  UsageError,
  WALK_OPTIONS,
} from "@byteline/byteline/cli";
import { charsetNamed, ENDINGS, visitFiles } from "../lib/tools/eol/visit_files.ts";

const definition = defineTool({
  name: "eol",
  summary: "Report or convert how text files are saved.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "Without a conversion option, it reports each file's encoding and line ends. A conversion changes " +
    "only what you ask for, and goes to stdout unless -i is given. A lone CR in a file that has LFs is " +
    "counted but not converted, unless --all-cr is given. Files with a NUL and binary formats such as PDF " +
    "are skipped, as are .git, .hg and .svn under -r.",
    "If several files are converted to stdout, only the first keeps its BOM, and UTF-16 cannot be mixed " +
    "with other encodings.",
  ],
  options: {
    to: { value: "ENDING", choices: ENDINGS, help: "convert line ends" },
    toEncoding: {
      value: "LABEL",
      parse: charsetNamed,
      help: "convert to what iconv means by LABEL; UTF-16 and UTF-32 get a BOM",
    },
    bom: { value: "ACTION", choices: ["add", "remove"], help: "change the byte-order mark (BOM)" },
    finalNewline: { help: "end an unterminated last line" },
    inPlace: { short: "i", help: "convert the files themselves, where they need it" },
    check: { value: "ENDING", choices: ENDINGS, help: "list the files with other line ends, and fail" },
    force: { since: 2, help: "use --encoding even if the file is valid UTF-8" },
    allCr: { help: "take every lone CR for a line end" },
    json: { help: "report as JSON" },
    ...WALK_OPTIONS,
    encoding: TEXT_OPTIONS.encoding,
    raw: TEXT_OPTIONS.raw,
  },
  examples: [
    ["What is in these files?", "bl-eol fixtures/notepad.txt fixtures/legacy.txt"],
    ["From Notepad to Unix", "bl-eol --to lf --to-encoding utf-8 fixtures/notepad.txt"],
    ["A check for CI", "bl-eol --check lf -r --include '*.csv' fixtures"],
  ],
  writes: ({ inPlace }, files) => !inPlace ? [] : files.length > 0 ? files : ["."],
  permissions: ["read", "write"],
  optionPermissions: [{ options: ["inPlace"], permissions: ["ffi"] }, {
    options: ["recursive"],
    permissions: ["ffi"],
  }],
});

function main(options: Options<typeof definition>, operands: string[], given: Given[]): Promise<void> {
  const { check, inPlace, json, recursive } = options;
  const converts = !!(options.to || options.toEncoding || options.bom || (options.finalNewline && !check));
  if (converts && (check || json)) throw new UsageError("a conversion takes no --check or --json");
  if (inPlace && !converts) throw new UsageError("-i needs --to, --to-encoding, --bom or --final-newline");
  if (inPlace && operands.length === 0 && !recursive) throw new UsageError("-i needs a FILE");
  if (options.raw && (options.toEncoding || options.bom)) {
    throw new UsageError("--raw takes no --to-encoding or --bom");
  }
  return visitFiles(converts, options, operands, given);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
