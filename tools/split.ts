/**
 * Cuts a file into parts that each open by themselves.
 *
 * ```sh
 * deno run -RW tools/split.ts --parts 5 fixtures/text.txt
 * ```
 *
 * @module
 */
import { utf8 } from "../lib/base/bytes.ts";
import { blame, FileError, onFile } from "../lib/base/errors.ts";
import { shellCommand } from "../lib/cli/children.ts";
import { Input, isStdin, refuseIfInput, refuseIfOutput } from "../lib/cli/input.ts";
import { noteIfMixed } from "../lib/read/mixed_text.ts";
import { showName, stdout, warn } from "../lib/cli/output.ts";
import { FORCE_OPTION, OutputFile, warningsOf } from "../lib/cli/output_file.ts";
import { expectOperands, parseValue } from "../lib/cli/parse.ts";
import { requireRun } from "../lib/cli/permissions.ts";
import { Progress } from "../lib/cli/progress.ts";
import { run } from "../lib/cli/run.ts";
import { awaitSignals, exitOnSignal } from "../lib/cli/signals.ts";
import { ENCODING_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer, size, unescaped } from "../lib/text/values.ts";
import { NameClashes } from "../lib/copy/name_clashes.ts";
import { folderOf, inFolder, isAbsolute, isWindows, nameOf } from "../lib/os/paths.ts";
import { foldedName } from "../lib/os/spellings.ts";
import { redirectedFile } from "../lib/os/standard_streams.ts";
import { formatBytes, plural } from "../lib/text/units.ts";
import { type Job, splitInto } from "../lib/split/job.ts";
import { describeSplit, pathWithin } from "../lib/split/manifest.ts";
import { PartFiles, staleParts } from "../lib/split/part_files.ts";
import {
  DEFAULT_TEMPLATE,
  LETTERS,
  parsePartTemplate,
  type PartNames,
  suffixNames,
  templateNames,
} from "../lib/split/part_names.ts";
import { filterPart } from "../lib/split/parts.ts";
import { cutsBytes, MAX_PARTS, type Mode, parseChunks } from "../lib/split/plan.ts";

function separatorByte(text: string): number {
  const bytes = utf8(unescaped(text));
  if (bytes.length !== 1) throw new RangeError(`'${text}' is not one byte`);
  return bytes[0];
}

function digitsOf(pattern: RegExp): (text: string) => string {
  return (text) => {
    if (!pattern.test(text)) throw new RangeError(`'${text}' is not a number to start from`);
    return text;
  };
}

export const tool = defineTool({
  name: "split",
  summary: "Cut a file into parts.",
  usage: ["[OPTIONS] [FILE [PREFIX]]"],
  details: [
    "The parts of text.txt are text_part1.txt and so on, padded so that they sort. With a PREFIX or a suffix " +
    "option they have GNU's names, such as xaa. They appear together at the end; from a pipe, those with " +
    "GNU's names appear one by one.",
    "CHUNKS is N for N parts of equal size, l/N for the same without breaking lines, and r/N to deal lines out " +
    "in turn. K/N, l/K/N and r/K/N print only part K.",
  ],
  numberOption: "lines",
  options: {
    parts: {
      value: "N",
      parse: integer(1, MAX_PARTS),
      group: "mode",
      help: "N parts with equally many lines",
    },
    lines: {
      short: "l",
      value: "N",
      parse: integer(1),
      group: "mode",
      help: "N lines in a part (default 1000)",
    },
    bytes: { short: "b", value: "SIZE", parse: size(1), group: "mode", help: "SIZE bytes in a part" },
    lineBytes: {
      short: "C",
      value: "SIZE",
      parse: size(1),
      group: "mode",
      help: "as many lines as fit in SIZE bytes",
    },
    number: {
      short: "n",
      value: "CHUNKS",
      parse: parseChunks,
      group: "mode",
      help: "a number of parts; see above",
    },
    separator: {
      short: "t",
      value: "CHAR",
      parse: separatorByte,
      group: "records",
      help: "lines end with CHAR; '\\0' is NUL",
    },
    csv: { group: "records", help: "keep quoted records whole, and repeat the header" },
    header: { value: "N", parse: integer(0), help: "repeat the first N lines in every part" },
    skip: {
      value: "N",
      parse: integer(0),
      help: "the header is below N rows, which only the first part gets",
    },
    delimiter: {
      value: "CHAR",
      parse: separatorByte,
      help: "what separates the fields of --csv (default: detected)",
    },
    decompress: { help: "split what a gzip or zstd input holds, as --csv and --header do" },
    elideEmptyFiles: { short: "e", help: "with -n, write no empty parts" },
    outDir: { value: "DIR", help: "write the parts here" },
    name: {
      value: "TEMPLATE",
      parse: parsePartTemplate,
      help: `name the parts with {name}, {n}, {n:03}, {ext} and {date}`,
    },
    suffixLength: { short: "a", value: "N", parse: integer(0, 200), help: "suffixes of N characters" },
    decimal: { short: "d", shortOnly: true, overrides: ["hex", "hexSuffixes"], help: "numeric suffixes" },
    numericSuffixes: {
      value: "FROM",
      bare: "",
      parse: digitsOf(/^\d{0,15}$/),
      overrides: ["hex", "hexSuffixes"],
      help: "numeric suffixes, from FROM",
    },
    hex: {
      short: "x",
      shortOnly: true,
      overrides: ["decimal", "numericSuffixes"],
      help: "hexadecimal suffixes",
    },
    hexSuffixes: {
      value: "FROM",
      bare: "",
      parse: digitsOf(/^[\da-f]{0,12}$/),
      overrides: ["decimal", "numericSuffixes"],
      help: "hexadecimal suffixes, from FROM",
    },
    additionalSuffix: { value: "TEXT", help: "end the names with TEXT" },
    gzip: { group: "sink", help: "compress each part, and add .gz" },
    filter: {
      value: "COMMAND",
      group: "sink",
      help: "pipe each part to a shell command, with its name in $FILE",
    },
    manifest: { value: "FILE", help: "save what unsplit needs to check and join the parts" },
    dryRun: { help: "list the parts, and write nothing" },
    verbose: { help: "name each part as it appears" },
    ...FORCE_OPTION,
    ...ENCODING_OPTIONS,
  },
  examples: [
    ["Five parts of ten lines", "bl-split --parts 5 fixtures/text.txt"],
    [
      "CSV parts that each have the header",
      "bl-split --csv -l 2 --out-dir parts --manifest parts/orders.json fixtures/orders.csv",
    ],
    ["GNU's names", "bl-split -b 1K -d --verbose fixtures/text.txt piece"],
  ],
  differences: [
    "Without a PREFIX or a suffix option, parts are named after the input. No file is replaced without `--force`.",
    "Empty input writes nothing, with `-n` too. `-n` also works on a pipe.",
    "`-n N` and `-n l/N` give the remainder to the last part, as coreutils 9.1 does.",
    "UTF-16 is cut between its own line ends, and each part gets the mark. `--raw` cuts at every LF byte, as GNU does.",
    "A filter that fails makes the exit code 1, not the filter's own.",
  ],
});

type Flags = Options<typeof tool>;

function modeOf(
  { parts, lines, bytes, lineBytes, number, csv, header, skip, delimiter, filter, gzip, manifest, dryRun }:
    Flags,
): Mode {
  let mode: Mode = number ?? { kind: "lines", size: lines ?? 1000 };
  if (parts) mode = { kind: "parts", count: parts };
  else if (bytes || lineBytes) mode = { kind: bytes ? "bytes" : "lineBytes", size: bytes ?? lineBytes! };
  if ((csv || header) && cutsBytes(mode)) {
    throw new UsageError("--csv and --header need a mode that cuts between lines");
  }
  if (skip !== undefined && (number || cutsBytes(mode))) {
    throw new UsageError("--skip works with -l, -C and --parts");
  }
  if (delimiter !== undefined && !csv) {
    throw new UsageError("--delimiter needs --csv; -t names what ends a line");
  }
  if (csv && number) throw new UsageError("--csv works with -l, -C and --parts");
  if (filter !== undefined && manifest !== undefined) {
    throw new UsageError("--filter and --manifest exclude each other");
  }
  if (printsOne(mode) && (filter !== undefined || manifest !== undefined || gzip || dryRun)) {
    throw new UsageError("a part that is printed takes no --filter, --manifest, --gzip or --dry-run");
  }
  return mode;
}

function printsOne(mode: Mode): boolean {
  return "only" in mode && mode.only !== undefined;
}

/** The parts' paths, and the folder that they are in. */
function namesOf(
  options: Flags,
  mode: Mode,
  source: string,
  prefix?: string,
): { names: PartNames; folder: string } {
  const { suffixLength, numericSuffixes, hexSuffixes, additionalSuffix, name } = options;
  const digits = options.decimal || numericSuffixes !== undefined
    ? "0123456789"
    : options.hex || hexSuffixes !== undefined
    ? "0123456789abcdef"
    : undefined;
  const isGnu = (prefix ?? digits ?? suffixLength ?? additionalSuffix) !== undefined;
  if (isGnu && name) throw new UsageError("--name excludes a PREFIX and the suffix options");
  const unfit = (isWindows() ? /[/\\<>:"|?*]/ : /\//).exec(additionalSuffix ?? "");
  if (unfit) throw new UsageError(`--additional-suffix cannot hold a '${unfit[0]}'`);
  const bare = parseValue("part names", "", () =>
    isGnu
      ? suffixNames({
        prefix: prefix ?? "x",
        digits: digits ?? LETTERS,
        from: numericSuffixes || hexSuffixes || undefined,
        length: suffixLength,
        count: "count" in mode ? mode.count : undefined,
        ending: additionalSuffix ?? "",
      })
      : templateNames(name ?? parsePartTemplate(DEFAULT_TEMPLATE), source));
  const outDir = isAbsolute(prefix ?? "") ? "" : options.outDir ?? "";
  const nameOf = (index: number, count: number) =>
    inFolder(outDir, bare.nameOf(index, count)) + (options.gzip ? ".gz" : "");
  return { names: { ...bare, nameOf }, folder: inFolder(outDir, folderOf(prefix ?? "")) };
}

async function runFilter(job: Job, command: string, names: PartNames, verbose: boolean): Promise<void> {
  const filter = shellCommand(command, Deno.env.get("SHELL") || undefined);
  await splitInto(job, (number) => {
    const name = names.nameOf(number, "count" in job.mode ? job.mode.count : 1);
    if (verbose) stdout.write(`executing with FILE=${showName(name)}\n`);
    stdout.flush();
    return filterPart(filter, name);
  });
}

/** Whether a file's folder would take it for one of these names. */
function isAmong(path: string, names: string[]): boolean {
  const clashes = new NameClashes(folderOf(path));
  const own = nameOf(path);
  const folded = foldedName(own);
  clashes.add(own);
  return names.some((name) => name === own || (foldedName(name) === folded && clashes.add(name)));
}

async function writeParts(
  job: Job,
  input: Input,
  options: Flags,
  names: PartNames,
  folder: string,
): Promise<void> {
  const { manifest: manifestPath, force, dryRun, outDir, gzip } = options;
  if (manifestPath !== undefined) refuseIfInput(manifestPath, input);
  exitOnSignal();
  const makeOutDir = () => outDir && onFile(outDir, () => Deno.mkdirSync(outDir, { recursive: true }));
  const savesManifest = manifestPath !== undefined && !dryRun;
  if (savesManifest) makeOutDir();
  const inManifest = savesManifest ? partsFolderFrom(manifestPath, folder) : undefined;
  using manifest = inManifest === undefined ? undefined : new OutputFile(manifestPath!, force);
  const isPipe = !(input.stat?.isFile ?? redirectedFile(0));
  const sideBySide = job.mode.kind === "roundRobin";
  using files = new PartFiles({
    names,
    folder,
    input,
    overwrite: force,
    // A pipe may never end. Anything else is all or nothing.
    placesEarly: isPipe && !(names.needsCount || force || sideBySide || manifest),
    reopens: sideBySide,
    Gzip: gzip ? (await import("../lib/split/gzip.ts")).GzipWriter : undefined,
    digests: !!manifest,
    onWarning: (path, message) => warningsOf(path)(message),
    onPlace(path) {
      if (options.verbose) stdout.write(`creating file '${showName(path)}'\n`);
    },
  });

  const outcome = await splitInto(
    { ...job, digests: !!manifest },
    (number) => {
      if (dryRun) return { write() {}, close() {} };
      if (number === 0) makeOutDir();
      return files.open(number);
    },
  );
  const { count } = outcome;
  const paths = () => Array.from({ length: count }, (_, number) => names.nameOf(number, count));
  if (dryRun) {
    paths().forEach((path) => files.checkName(path));
    for (const path of paths().concat(manifestPath ?? [])) stdout.write(`${showName(path)}\n`);
    return;
  }
  if (manifest) {
    const relative = paths().map((path) => inFolder(inManifest!, path.slice(folder.length)));
    if (isAmong(manifest.path, relative)) {
      throw new FileError(manifest.path, "is also the name of a part");
    }
    const saved = describeSplit(nameOf(input.label), job.mode, gzip, outcome, relative, files.checked);
    manifest.write(utf8(`${JSON.stringify(saved, null, 2)}\n`));
    manifest.sync();
  }
  files.placeAll(count);
  manifest?.commit();
  const stale = count > 0 ? staleParts(names, count) : [];
  if (stale.length > 0) {
    warn(`warning: ${plural(stale.length, "stale part")} from an earlier run, starting with ${stale[0]}`);
  }
}

/** The way from the manifest to the parts. */
function partsFolderFrom(manifest: string, folder: string): string {
  const path = onFile(manifest, () => pathWithin(folderOf(manifest), folder));
  if (path === undefined) {
    throw new UsageError("the manifest must be in the parts' directory, or in one above it");
  }
  return path;
}

/** The parts of orders.csv.gz are named after orders.csv. */
function contentName(source: string, decompress: boolean): string {
  if (isStdin(source)) return "stdin";
  return decompress
    ? source.replace(/(?<=[^/])\.(gz|zst)$/i, "").replace(/(?<=[^/])\.t(gz|zst)$/i, ".tar")
    : source;
}

async function main(options: Flags, operands: string[]): Promise<void> {
  expectOperands(operands, [], 2);
  const [source = "-", prefix] = operands;
  const mode = modeOf(options);
  const { csv, header, skip, delimiter, separator, encoding, raw, filter } = options;
  const decompress = options.decompress || (!raw && (csv || header !== undefined || skip !== undefined));
  const { names, folder } = namesOf(options, mode, contentName(source, decompress), prefix);
  if (options.filter !== undefined) requireRun("--filter");
  using input = new Input(source, { decompress });
  if (!decompress && !raw && !cutsBytes(mode) && input.size) {
    noteIfMixed(input.label, input.file!, input.size);
  }
  using progress = new Progress();
  const job: Job = {
    input,
    mode,
    records: {
      csv,
      headerLines: header,
      skip,
      csvSeparator: delimiter === undefined ? undefined : String.fromCharCode(delimiter),
      delimiter: separator,
      encoding,
      raw,
      onNote: warningsOf(input.label),
    },
    elidesEmpty: options.elideEmptyFiles,
    onProgress: (bytes, total) => progress.update(total && bytes / total, formatBytes(bytes)),
    async onEnd() {
      progress.clear();
      if (!input.stat?.isFile) await awaitSignals();
    },
  };
  try {
    if (printsOne(mode)) {
      refuseIfOutput(input.name);
      await splitInto(job, () => ({ write: (bytes) => stdout.write(bytes), close() {} }));
    } else if (filter !== undefined && !options.dryRun) await runFilter(job, filter, names, options.verbose);
    else await writeParts(job, input, options, names, folder);
  } catch (error) {
    throw error instanceof UsageError ? error : blame(input.label, error);
  }
}

if (import.meta.main) await run(tool, main);
