/**
 * Reports and converts line ends, encodings and byte-order marks.
 *
 * ```sh
 * deno run -R tools/eol.ts fixtures/notepad.txt
 * ```
 *
 * @module
 */
import { listEntries, WALK_OPTIONS } from "../lib/cli/entries.ts";
import { editInPlace } from "../lib/cli/in_place.ts";
import { forEachInput, type Input, refuseIfOutput } from "../lib/cli/input.ts";
import { fail, printJson, showName, stdout, stdoutTarget, warn } from "../lib/cli/output.ts";
import type { Given } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { noteFallback } from "../lib/cli/text.ts";
import { ENCODING_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { BinaryFileError } from "../lib/encoding/binary.ts";
import { encodingNamed } from "../lib/encoding/format.ts";
import { convert, type Survey, survey } from "../lib/tools/eol/convert.ts";
import type { Ending } from "../lib/tools/eol/line_ends.ts";
import type { WriterSync } from "../mod.ts";

const ENDINGS = ["lf", "crlf", "cr"] as const;

export const tool = defineTool({
  name: "eol",
  summary: "Report or convert how text files are saved.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "With no conversion it reports each file. A conversion changes only what it names, and goes to stdout " +
    "unless -i is given. A lone CR in a file that has LFs is counted, but is text and stays, unless --all-cr " +
    "is given. Files with a NUL are skipped, as are .git, .hg and .svn under -r.",
  ],
  options: {
    to: { value: "ENDING", choices: ENDINGS, help: "convert line ends" },
    toEncoding: { value: "LABEL", parse: encodingNamed, help: "convert the encoding; UTF-16 gets a mark" },
    bom: { value: "ACTION", choices: ["add", "remove"], help: "the byte-order mark" },
    finalNewline: { help: "end an unterminated last line" },
    inPlace: { short: "i", help: "convert the files themselves, where they need it" },
    check: { value: "ENDING", choices: ENDINGS, help: "list the files with other line ends, and fail" },
    allCr: { help: "take every lone CR for a line end" },
    json: { help: "report as JSON" },
    ...WALK_OPTIONS,
    ...ENCODING_OPTIONS,
  },
  examples: [
    ["What is in these files?", "bl-eol fixtures/notepad.txt fixtures/legacy.txt"],
    ["From Notepad to Unix", "bl-eol --to lf --to-encoding utf-8 fixtures/notepad.txt"],
    ["A check for CI", "bl-eol --check lf -r --include '*.csv' fixtures"],
  ],
});

type Flags = Options<typeof tool>;

/** In these, a changed line end breaks the repository. */
const HISTORY_FOLDERS: Given[] = [".git", ".hg", ".svn"].map((name) => ["excludeDir", name]);

function describe({ encoding, bom, lf, crlf, cr, mixed, missingFinalNewline }: Survey): string {
  const remarks = [mixed && "mixed endings", missingFinalNewline && "no final newline"].filter(Boolean);
  return [`${encoding}${bom ? " with BOM" : ""}`, `${lf} LF`, `${crlf} CRLF`, `${cr} CR`, ...remarks].join(
    ", ",
  );
}

function offends(found: Survey, wanted: Ending, finalNewline: boolean): boolean {
  const isOther = (ending: Ending) =>
    ending !== wanted && found[ending] > 0 && (ending !== "cr" || found.crEndsLine);
  return ENDINGS.some(isOther) || (finalNewline && found.missingFinalNewline);
}

async function report(input: Input, options: Flags, reports: object[]): Promise<void> {
  const found = await survey(input, options);
  if (options.check && !offends(found, options.check, options.finalNewline)) return;
  if (options.check) Deno.exitCode = 1;
  if (options.json) reports.push({ file: input.name, ...found });
  else stdout.write(`${showName(input.label)}: ${describe(found)}\n`);
}

async function convertFile(input: Input, options: Flags): Promise<void> {
  const write = (target: WriterSync) => convert(input, target, options, () => noteFallback(input.label));
  if (options.inPlace) {
    await editInPlace(input, write);
    return;
  }
  refuseIfOutput(input.name);
  await write(stdoutTarget);
}

async function main(options: Flags, operands: string[], given: Given[]): Promise<void> {
  const { check, inPlace, json, recursive } = options;
  const converts = !!(options.to || options.toEncoding || options.bom || (options.finalNewline && !check));
  if (converts && (check || json)) throw new UsageError("a conversion takes no --check or --json");
  if (inPlace && !converts) throw new UsageError("-i needs --to, --to-encoding, --bom or --final-newline");
  if (inPlace && operands.length === 0 && !recursive) throw new UsageError("-i needs a FILE");
  if (options.raw && (options.toEncoding || options.bom)) {
    throw new UsageError("--raw takes no --to-encoding or --bom");
  }

  const reports: object[] = [];
  for (
    const { name, problem } of await listEntries(operands, [...given, ...HISTORY_FOLDERS], { recursive })
  ) {
    if (problem) fail(problem);
    else {
      await forEachInput([name], async (input) => {
        try {
          await (converts ? convertFile(input, options) : report(input, options, reports));
        } catch (error) {
          if (!(error instanceof BinaryFileError)) throw error;
          // What went to stdout is not the whole file, and a script must not take it for that.
          if (converts && !inPlace) throw new Error(`${error.message}; --raw converts it anyway`);
          warn(`${input.label}: ${error.message}`);
        }
      });
    }
  }
  if (json) printJson({ files: reports });
}

if (import.meta.main) await run(tool, main);
