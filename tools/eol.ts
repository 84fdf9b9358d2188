/**
 * Reports and converts line ends, encodings and byte-order marks.
 *
 * ```sh
 * deno run -R tools/eol.ts fixtures/notepad.txt
 * ```
 *
 * @module
 */
import { NO_BYTES } from "../lib/base/bytes.ts";
import { FileError } from "../lib/base/errors.ts";
import { detectorFor, doubtError, guess, noteFallback } from "../lib/cli/encodings.ts";
import { listEntries, WALK_OPTIONS } from "../lib/cli/entries.ts";
import { editInPlace, editText } from "../lib/cli/in_place.ts";
import { forEachName, Input, labelOf, refuseIfOutput } from "../lib/cli/input.ts";
import { printJson, showName, stdout, warn } from "../lib/cli/output.ts";
import type { Given } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { ENCODING_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { BinaryFileError } from "../lib/encoding/binary.ts";
import { encodingNamed } from "../lib/encoding/decoders.ts";
import { PLAIN, unitSize } from "../lib/encoding/format.ts";
import { type EncodingSurvey, surveyEncoding, Utf8Check } from "../lib/read/encoding_survey.ts";
import { RawText } from "../lib/read/raw_text.ts";
import { decompresses, type Entry } from "../lib/scan/walk.ts";
import { convert, type Survey, survey } from "../lib/tools/eol/convert.ts";
import type { Ending } from "../lib/tools/eol/line_ends.ts";
import { EncodingError } from "../mod.ts";

const ENDINGS = ["lf", "crlf", "cr"] as const;

export const tool = defineTool({
  name: "eol",
  summary: "Report or convert how text files are saved.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "With no conversion it reports each file. A conversion changes only what it names, and goes to stdout " +
    "unless -i is given. A lone CR in a file that has LFs is counted, but is text and stays, unless --all-cr " +
    "is given. Files with a NUL and binary formats such as PDF are skipped, as are .git, .hg and .svn under -r.",
    "Several files that go to stdout make one text: only the first keeps its mark, and UTF-16 is not mixed with other text.",
  ],
  options: {
    to: { value: "ENDING", choices: ENDINGS, help: "convert line ends" },
    toEncoding: {
      value: "LABEL",
      parse: encodingNamed,
      help: "convert the encoding; UTF-16 and UTF-32 get a BOM",
    },
    bom: { value: "ACTION", choices: ["add", "remove"], help: "the byte-order mark" },
    finalNewline: { help: "end an unterminated last line" },
    inPlace: { short: "i", help: "convert the files themselves, where they need it" },
    check: { value: "ENDING", choices: ENDINGS, help: "list the files with other line ends, and fail" },
    force: { help: "believe --encoding even where the file is valid UTF-8" },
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

function describe({ encoding, candidates, bom, lf, crlf, cr, mixed, missingFinalNewline }: Survey): string {
  const remarks = [mixed && "mixed endings", missingFinalNewline && "no final newline"].filter(Boolean);
  const doubt = candidates ? ` (${candidates.join(" or ") || "no candidate"}; --encoding names it)` : "";
  return [`${encoding}${doubt}${bom ? " with BOM" : ""}`, `${lf} LF`, `${crlf} CRLF`, `${cr} CR`, ...remarks]
    .join(
      ", ",
    );
}

function offends(found: Survey, wanted: Ending, finalNewline: boolean): boolean {
  const isOther = (ending: Ending) =>
    ending !== wanted && found[ending] > 0 && (ending !== "cr" || found.crEndsLine);
  return ENDINGS.some(isOther) || (finalNewline && found.missingFinalNewline);
}

async function report(input: Input, options: Flags, reports: object[]): Promise<void> {
  const found = await survey(input, options, guess);
  if (options.check && !offends(found, options.check, options.finalNewline)) return;
  if (options.check) Deno.exitCode = 1;
  if (options.json) reports.push({ file: input.name, ...found });
  else stdout.write(`${showName(input.label)}: ${describe(found)}\n`);
}

/** A conversion that is run twice would make `cafÃ©` of `café`. */
function isConvertedAlready(
  { format, content }: Omit<EncodingSurvey, "guess">,
  { toEncoding, force }: Flags,
): boolean {
  return !!toEncoding && !force && content === "utf-8" && unitSize(format) === 1 &&
    format.encoding !== "utf-8";
}

const ALREADY_UTF8 = "it is valid UTF-8 already";

/** The options, without an `--encoding` that the file shows to be wrong. */
function corrected(options: Flags, found: EncodingSurvey, label: string): Flags {
  if (!isConvertedAlready(found, options)) return options;
  const remedy = `--force reads it as ${options.encoding} anyway`;
  if (options.toEncoding !== "utf-8") {
    throw new EncodingError(`${ALREADY_UTF8}; leave out --encoding, or ${remedy}`);
  }
  warn(`${label}: ${ALREADY_UTF8}, so its encoding is left alone; ${remedy}`);
  return { ...options, encoding: undefined };
}

async function convertInPlace(name: string, options: Flags): Promise<void> {
  const onFallback = () => {};
  if (!options.toEncoding) {
    return editInPlace(
      name,
      (original, target) => convert(original.open(), target, { ...options, onFallback }),
    );
  }
  await editText(name, options, (original, target, reading) => {
    const { legacyEncoding } = reading;
    return convert(original.open(), target, {
      ...corrected(options, reading, name),
      legacyEncoding,
      onFallback,
    });
  });
}

/** What the last file's last line lacks. It is printed only if more follows. */
let owedEnd = NO_BYTES;

/** Of what has been printed so far. */
let printedEncoding: string | undefined;

/** Stdout is one text, so it has one encoding, and a mark only at its start. Gives whether this is the start. */
function beginPrinting(encoding: string): boolean {
  const isFirst = printedEncoding === undefined;
  printedEncoding ??= encoding;
  if (encoding === printedEncoding) return isFirst;
  throw new EncodingError(
    `it is ${encoding}, and cannot follow text in ${printedEncoding}; add --to-encoding`,
  );
}

function printAfterOwedEnd(bytes: Uint8Array): number {
  stdout.write(owedEnd);
  owedEnd = NO_BYTES;
  stdout.write(bytes);
  return bytes.length;
}

/** What is printed ends up in a file, so an unclear encoding is refused here too. */
async function convertToStdout(input: Input, options: Flags): Promise<void> {
  refuseIfOutput(input.name);
  const { label, file, size } = input;
  let legacyEncoding: string | undefined;
  if (options.toEncoding && file && size) {
    const found = await surveyEncoding(await RawText.open(input, options), options, guess);
    if (found.guess && !found.guess.encoding) throw doubtError(found.guess);
    legacyEncoding = found.guess?.encoding;
    if (legacyEncoding) noteFallback(label, legacyEncoding);
    options = corrected(options, found, label);
    file.seekSync(0, Deno.SeekMode.Start);
  }
  const utf8 = new Utf8Check();
  const reader = {
    async read(buffer: Uint8Array): Promise<number | null> {
      const count = await input.read(buffer);
      if (count && options.encoding) utf8.add(buffer.subarray(0, count));
      return count;
    },
  };
  let missingEnd: Uint8Array | undefined;
  await convert(reader, { writeSync: printAfterOwedEnd }, {
    ...options,
    readsAhead: true,
    legacyEncoding,
    detectEncoding: legacyEncoding ? undefined : detectorFor(label, { isStrict: true }),
    onFallback: () => noteFallback(label),
    onBegin: beginPrinting,
    onWritten: (end) => missingEnd = end,
  }).finally(() => owedEnd = missingEnd ?? owedEnd);
  const format = { ...PLAIN, encoding: options.encoding ?? "utf-8" };
  if (!size && isConvertedAlready({ format, content: utf8.content }, options)) {
    throw new EncodingError(`${ALREADY_UTF8}, so the output is most likely wrong; --force accepts it`);
  }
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
  async function handle(entry: Entry): Promise<void> {
    if (entry.problem) throw entry.problem;
    try {
      if (inPlace) return await convertInPlace(entry.name, options);
      using input = new Input(entry.name, {
        decompress: decompresses(entry, options),
        passesArchives: !converts,
      });
      await (converts ? convertToStdout(input, options) : report(input, options, reports));
    } catch (error) {
      const cause = error instanceof FileError ? error.cause : error;
      if (!(cause instanceof BinaryFileError)) throw error;
      // What went to stdout is not the whole file, and a script must not take it for that.
      if (converts && !inPlace) throw new Error(`${cause.message}; --raw converts it anyway`);
      warn(`${labelOf(entry.name)}: ${cause.message}`);
    }
  }
  const rules = recursive ? [...given, ...HISTORY_FOLDERS] : given;
  for (const entry of await listEntries(operands, rules, { recursive })) {
    await forEachName([entry.name], () => handle(entry));
  }
  if (json) printJson({ files: reports });
}

if (import.meta.main) await run(tool, main);
