// What a split can be asked for, and the mode and the names that come of it.
import { utf8 } from "../base/bytes.ts";
import {
  checkExclusive,
  checkTypes,
  type OptionTypes,
  parseOption,
  parseValue,
  typesOf,
} from "../base/checks.ts";
import { UsageError } from "../base/errors.ts";
import { encodingNamed } from "../encoding/decoders.ts";
import { folderOf, inFolder, isAbsolute, isWindows } from "../os/paths.ts";
import { integer, nonEmpty, size } from "../text/values.ts";
import type { WriterSync } from "../write/buffered_writer.ts";
import {
  DEFAULT_TEMPLATE,
  LETTERS,
  parsePartTemplate,
  type PartNames,
  suffixNames,
  templateNames,
} from "./part_names.ts";
import { cutsBytes, MAX_PARTS, type Mode, parseChunks } from "./plan.ts";
import type { RecordOptions } from "./records.ts";

/** How far a split or a join has come. */
export interface SplitProgress {
  /** Of the text, so after any decompression. */
  bytes: number;
  /** Unknown for a stream. */
  totalBytes?: number;
}

/** Options for {@linkcode splitFile}. Without a mode, a part has 1,000 lines. */
export interface SplitOptions {
  /** Makes this many parts, with equally many lines. */
  parts?: number;
  /** The lines in a part. */
  lines?: number;
  /** The bytes in a part: a number, or a size such as `"64M"`. */
  bytes?: number | string;
  /** A part has as many lines as fit in this size. */
  lineBytes?: number | string;
  /**
   * `N` parts of equal size, `"l/N"` for the same without breaking lines, or `"r/N"` to distribute the lines round-robin.
   * `"K/N"`, `"l/K/N"` and `"r/K/N"` write only part K, to `output`.
   */
  number?: number | string;
  /** Where the one part goes that `number` picks. */
  output?: WriterSync;
  /** The character that ends a line, in place of LF. */
  separator?: string;
  /** Keeps quoted records whole, and repeats the header. */
  csv?: boolean;
  /** Repeats this many first lines in every part. */
  header?: number;
  /** The header is below this many rows, which only the first part gets. */
  skip?: number;
  /** What separates the fields of `csv`. By default it is detected. */
  delimiter?: string;
  /** Splits what a gzip or zstd source holds, as `csv` and `header` do. */
  decompress?: boolean;
  /** With `number`, writes no empty parts. */
  elideEmptyFiles?: boolean;
  /** The folder of the parts. By default it is the current one. */
  outDir?: string;
  /**
   * A template for the parts' names, with `{name}`, `{n}`, `{n:03}`, `{ext}` and `{date}`.
   * @default {"{name}_part{n}{ext}"}
   */
  name?: string;
  /** What the names start with. With this or a suffix option they are GNU's, such as `xaa`. */
  prefix?: string;
  /** The number of characters in a suffix. */
  suffixLength?: number;
  /** Decimal suffixes, from 0 or from this one. */
  numericSuffixes?: boolean | number | string;
  /** Hexadecimal suffixes, from 0 or from these digits. */
  hexSuffixes?: boolean | string;
  /** What GNU's names end with. */
  additionalSuffix?: string;
  /** Compresses each part, and adds `.gz`. */
  gzip?: boolean;
  /** A shell command that each part is piped to, with its name in `$FILE`, in place of being written. */
  filter?: string;
  /** The path at which to save what {@linkcode joinParts} needs. */
  manifest?: string;
  /** Tells the parts, and writes nothing. */
  dryRun?: boolean;
  /** Replaces files that exist. */
  force?: boolean;
  /** The encoding of text without a BOM. */
  encoding?: string;
  /** Detects nothing: LF is the only line end. */
  raw?: boolean;
  /** Stops the split, which then rejects with the signal's reason. No part is left half written. */
  signal?: AbortSignal;
  /** Called after each read. */
  onProgress?: (progress: SplitProgress) => void;
  /** Called just before a part appears, or its filter starts. */
  onPart?: (path: string) => void;
  /** Hears of guesses, and of parts that an earlier run has left. */
  onWarning?: (message: string) => void;
}

const TYPES: OptionTypes<SplitOptions> = {
  ...typesOf("boolean", "csv", "decompress", "elideEmptyFiles", "gzip", "dryRun", "force", "raw"),
  ...typesOf("number", "parts", "lines", "header", "skip", "suffixLength"),
  ...typesOf("number|string", "bytes", "lineBytes", "number"),
  ...typesOf("string", "separator", "delimiter", "outDir", "name", "prefix", "additionalSuffix"),
  ...typesOf("string", "filter", "manifest", "encoding"),
  ...typesOf("function", "onProgress", "onPart", "onWarning"),
  ...typesOf("object", "output", "signal"),
  numericSuffixes: "boolean|number|string",
  hexSuffixes: "boolean|string",
};

export function checkSplitOptions(options: SplitOptions): void {
  checkTypes(options, TYPES);
  checkExclusive(options, "parts", "lines", "bytes", "lineBytes", "number");
  checkExclusive(options, "separator", "csv");
  checkExclusive(options, "gzip", "filter");
  checkExclusive(options, "filter", "manifest");
  checkExclusive(options, "numericSuffixes", "hexSuffixes");
  checkExclusive(options, "encoding", "raw");
  parseOption(options, "manifest", nonEmpty);
  parseOption(options, "header", integer(0));
  parseOption(options, "skip", integer(0));
  parseOption(options, "encoding", encodingNamed);
}

function oneByte(text: string): number {
  const bytes = utf8(text);
  if (bytes.length !== 1) throw new RangeError(`'${text}' is not one byte`);
  return bytes[0];
}

export function recordOptionsOf(options: SplitOptions): RecordOptions {
  const { csv = false, header, skip, delimiter, raw } = options;
  parseOption(options, "delimiter", oneByte);
  return {
    ...{ csv, skip, raw },
    headerLines: header,
    csvSeparator: delimiter,
    delimiter: parseOption(options, "separator", oneByte),
  };
}

function chosenMode(options: SplitOptions): Mode {
  const count = parseOption(options, "parts", integer(1, MAX_PARTS));
  if (count) return { kind: "parts", count };
  for (const kind of ["bytes", "lineBytes"] as const) {
    const bytes = parseOption(options, kind, size(1));
    if (bytes) return { kind, size: bytes };
  }
  return parseOption(options, "number", parseChunks) ??
    { kind: "lines", size: parseOption(options, "lines", integer(1)) ?? 1000 };
}

export function modeOf(options: SplitOptions): Mode {
  const { number, csv, header, skip, delimiter, filter, gzip, manifest, dryRun } = options;
  const mode = chosenMode(options);
  if ((csv || header) && cutsBytes(mode)) {
    throw new UsageError("--csv and --header need a mode that cuts between lines");
  }
  if (skip !== undefined && (number || cutsBytes(mode))) {
    throw new UsageError("--skip works with --lines, --line-bytes and --parts");
  }
  if (delimiter !== undefined && !csv) {
    throw new UsageError("--delimiter needs --csv; --separator names what ends a line");
  }
  if (csv && number) throw new UsageError("--csv works with --lines, --line-bytes and --parts");
  if (printsOne(mode) && (filter !== undefined || manifest !== undefined || gzip || dryRun)) {
    throw new UsageError("a part that is printed takes no --filter, --manifest, --gzip or --dry-run");
  }
  if (printsOne(mode) && !options.output) {
    throw new UsageError("the one part that --number picks needs `output`");
  }
  return mode;
}

export function printsOne(mode: Mode): boolean {
  return "only" in mode && mode.only !== undefined;
}

function firstSuffix(
  options: SplitOptions,
  key: "numericSuffixes" | "hexSuffixes",
  digits: RegExp,
): string | undefined {
  if (typeof options[key] === "boolean") return undefined;
  return parseOption(options, key, (text) => {
    if (!digits.test(text)) throw new RangeError(`'${text}' is not a number to start from`);
    return text || undefined;
  });
}

function digitsOf({ numericSuffixes = false, hexSuffixes = false }: SplitOptions): string | undefined {
  if (numericSuffixes !== false) return "0123456789";
  return hexSuffixes === false ? undefined : "0123456789abcdef";
}

/** The parts' paths, and the folder that they are in. */
export function namesOf(
  options: SplitOptions,
  mode: Mode,
  source: string,
): { names: PartNames; folder: string } {
  const { prefix, additionalSuffix } = options;
  const suffixLength = parseOption(options, "suffixLength", integer(0, 200));
  const name = parseOption(options, "name", parsePartTemplate);
  const from = firstSuffix(options, "numericSuffixes", /^\d{0,15}$/) ??
    firstSuffix(options, "hexSuffixes", /^[\da-f]{0,12}$/);
  const digits = digitsOf(options);
  const isGnu = (prefix ?? digits ?? suffixLength ?? additionalSuffix) !== undefined;
  if (isGnu && name) throw new UsageError("--name excludes a PREFIX and the suffix options");
  const unfit = (isWindows() ? /[/\\<>:"|?*]/ : /\//).exec(additionalSuffix ?? "");
  if (unfit) throw new UsageError(`--additional-suffix cannot hold a '${unfit[0]}'`);
  const bare = parseValue("part names", "", () =>
    isGnu
      ? suffixNames({
        prefix: prefix ?? "x",
        digits: digits ?? LETTERS,
        from,
        length: suffixLength,
        count: "count" in mode ? mode.count : undefined,
        ending: additionalSuffix ?? "",
      })
      : templateNames(name ?? parsePartTemplate(DEFAULT_TEMPLATE), source));
  const outDir = isAbsolute(prefix ?? "") ? "" : options.outDir ?? "";
  const ending = options.gzip && !/\.t?gz$/i.test(options.name ?? additionalSuffix ?? "") ? ".gz" : "";
  const nameOf = (index: number, count: number) => inFolder(outDir, bare.nameOf(index, count)) + ending;
  return { names: { ...bare, nameOf }, folder: inFolder(outDir, folderOf(prefix ?? "")) };
}
