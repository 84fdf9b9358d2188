// Reports or converts each of eol's operands.
import { EncodingError } from "../../../mod.ts";
import { NO_BYTES } from "../../base/bytes.ts";
import { FileError } from "../../base/errors.ts";
import { findFiles } from "../../cli/find_files.ts";
import { editInPlace, editText } from "../../cli/in_place.ts";
import { forEachName, notesOn, openOperand } from "../../cli/input.ts";
import { printJson, stdout, warn } from "../../cli/output.ts";
import type { Given } from "../../cli/parse.ts";
import { BinaryFileError } from "../../encoding/binary.ts";
import { PLAIN, unitSize } from "../../encoding/format.ts";
import { type EncodingSurvey, surveyEncoding, Utf8Check } from "../../read/bytes/encoding_survey.ts";
import { RawText } from "../../read/bytes/raw_text.ts";
import type { Input, TextFlags } from "../../read/input.ts";
import { doubtError, guess } from "../../read/notes.ts";
import { labelOf } from "../../read/operands.ts";
import type { WalkOptions } from "../../scan/options.ts";
import { decompresses, type Entry } from "../../scan/walk.ts";
import { type Conversion, convert, type Survey, survey } from "./convert.ts";
import type { Ending } from "./line_ends.ts";

export { charsetNamed } from "../../encoding/charsets.ts";

export const ENDINGS = ["lf", "crlf", "cr"] as const;

export interface EolFlags extends Conversion, TextFlags, WalkOptions {
  finalNewline: boolean;
  inPlace: boolean;
  check?: Ending;
  force: boolean;
  allCr: boolean;
  json: boolean;
}

/** In these, a changed line end breaks the repository. */
const HISTORY_FOLDERS = [".git", ".hg", ".svn"];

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

async function report(input: Input, options: EolFlags, reports: object[]): Promise<void> {
  const found = await survey(input, options, guess);
  if (options.check && !offends(found, options.check, options.finalNewline)) return;
  if (options.check) Deno.exitCode = 1;
  if (options.json) reports.push({ file: input.name, ...found });
  else stdout.write(`${stdout.showName(input.label)}: ${describe(found)}\n`);
}

/** A conversion that is run twice would make `cafÃ©` of `café`. */
function isConvertedAlready(
  { format, content }: Omit<EncodingSurvey, "guess">,
  { toEncoding, force }: EolFlags,
): boolean {
  return !!toEncoding && !force && content === "utf-8" && unitSize(format) === 1 &&
    format.encoding !== "utf-8";
}

const ALREADY_UTF8 = "it is valid UTF-8 already";

/** The options, without an `--encoding` that the file shows to be wrong. */
function corrected(options: EolFlags, found: EncodingSurvey, label: string): EolFlags {
  if (!isConvertedAlready(found, options)) return options;
  const remedy = `--force reads it as ${options.encoding} anyway`;
  if (options.toEncoding?.encoding !== "utf-8") {
    throw new EncodingError(`${ALREADY_UTF8}; leave out --encoding, or ${remedy}`);
  }
  warn(`${label}: ${ALREADY_UTF8}, so its encoding is left alone; ${remedy}`);
  return { ...options, encoding: undefined };
}

async function convertInPlace(name: string, options: EolFlags): Promise<void> {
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
let pendingEnd = NO_BYTES;

/** Of what has been printed so far. */
let printedEncoding: string | undefined;

/** Stdout is one text, so it has one encoding, and a BOM only at its start. Gives whether this is the start. */
function beginPrinting(encoding: string): boolean {
  const isFirst = printedEncoding === undefined;
  printedEncoding ??= encoding;
  if (encoding === printedEncoding) return isFirst;
  throw new EncodingError(
    `it is ${encoding}, and cannot follow text in ${printedEncoding}; add --to-encoding`,
  );
}

function printAfterPendingEnd(bytes: Uint8Array): number {
  stdout.write(pendingEnd);
  pendingEnd = NO_BYTES;
  stdout.write(bytes);
  return bytes.length;
}

/** What is printed ends up in a file, so an unclear encoding is refused here too. */
async function convertToStdout(input: Input, options: EolFlags): Promise<void> {
  stdout.refuseIfSame(input.name);
  const { label, file, size } = input;
  let legacyEncoding: string | undefined;
  if (options.toEncoding && file && size) {
    const found = await surveyEncoding(await RawText.open(input, options), options, guess);
    if (found.guess && !found.guess.encoding) throw doubtError(found.guess);
    legacyEncoding = found.guess?.encoding;
    if (legacyEncoding) notesOn(label).fallback(legacyEncoding);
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
  await convert(reader, { writeSync: printAfterPendingEnd }, {
    ...options,
    readsAhead: true,
    legacyEncoding,
    detectEncoding: legacyEncoding ? undefined : notesOn(label).detector({ isStrict: true }),
    onFallback: () => notesOn(label).fallback(),
    onBegin: beginPrinting,
    onWritten: (end) => missingEnd = end,
  }).finally(() => pendingEnd = missingEnd ?? pendingEnd);
  const format = { ...PLAIN, encoding: options.encoding ?? "utf-8" };
  if (!size && isConvertedAlready({ format, content: utf8.content }, options)) {
    throw new EncodingError(`${ALREADY_UTF8}, so the output is most likely wrong; --force accepts it`);
  }
}

export async function visitFiles(
  converts: boolean,
  options: EolFlags,
  operands: string[],
  given: Given[],
): Promise<void> {
  const { inPlace, json } = options;
  const reports: object[] = [];
  async function handle(entry: Entry): Promise<void> {
    if (entry.problem) throw entry.problem;
    try {
      if (inPlace) return await convertInPlace(entry.name, options);
      using input = openOperand(entry.name, {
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
  const excludeDir = [...options.excludeDir ?? [], ...HISTORY_FOLDERS];
  for (const entry of await findFiles(operands, { ...options, excludeDir }, given) as Iterable<Entry>) {
    await forEachName([entry.name], () => handle(entry));
  }
  if (json) printJson({ files: reports });
}
