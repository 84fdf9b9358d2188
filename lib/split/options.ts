// What a split can be asked for.
import type { FlagTable } from "../base/options.ts";
import { oneByte, RECORD_OPTIONS, type RecordOptions } from "../records/options.ts";
import { TEXT_OPTIONS } from "../text/text_options.ts";
import { integer, listOf, size } from "../text/values.ts";
import type { WriterSync } from "../write/buffered_writer.ts";

/** How far a split or a join has come. */
export interface SplitProgress {
  /** Of the text, so after any decompression. */
  bytes: number;
  /** Unknown for a stream. */
  totalBytes?: number;
}

/**
 * Options for {@linkcode splitFile}. With `key` or `match` there is a part for each key, and otherwise a part has 1,000
 * records unless an option says so. Every part gets the header.
 */
export interface SplitOptions extends RecordOptions {
  /** Makes this many parts, with equally many records. */
  parts?: number;
  /** The records in a part. */
  lines?: number;
  /** The bytes in a part: a number, or a size such as `"64M"`. */
  bytes?: number | string;
  /** A part has as many records as fit in this size, before `gzip`, and no more than `lines`. */
  lineBytes?: number | string;
  /**
   * `N` parts of equal size, `"l/N"` for the same without breaking records, or `"r/N"` to distribute them round-robin.
   * `"K/N"`, `"l/K/N"` and `"r/K/N"` write only part K, to `output`.
   */
  number?: number | string;
  /** Deals the records at random into parts with these shares, such as `[80, 10, 10]`. Those with one key stay together. */
  ratio?: readonly number[];
  /**
   * The same seed deals the same records alike.
   * @default {0}
   */
  seed?: number;
  /** Where the one part goes that `number` picks. */
  output?: WriterSync;
  /** The character that ends a line, in place of LF. */
  separator?: string;
  /** Splits what a gzip or zstd source holds, as the options for records and keys do. */
  decompress?: boolean;
  /** With `number`, writes no empty parts. */
  elideEmptyFiles?: boolean;
  /** The folder of the parts. By default it is the current one. */
  outDir?: string;
  /**
   * A template for the parts' names, with `{name}`, `{n}`, `{n:03}`, `{ext}`, `{date}` and `{key}`.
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

export const MAX_PARTS = 1_000_000;

/** `--by country` is short for `--bytes country`. */
function partSize(text: string): number {
  if (/^\.?\p{L}{2}/u.test(text)) {
    throw new RangeError(`'${text}' is not a size; \`key\` makes a part for each value of a field`);
  }
  return size(1)(text);
}

function share(text: string): number {
  if (/^(\d{1,15}\.?\d*|\.\d+)%?$/.test(text) && parseFloat(text) > 0) return parseFloat(text);
  throw new RangeError(`'${text}' is not a share above 0, as in 80,10,10`);
}

/** The options of {@linkcode splitFile} as a script's flags. */
export const SPLIT_OPTIONS: FlagTable<Omit<SplitOptions, "prefix">> = {
  parts: {
    value: "N",
    parse: integer(1, MAX_PARTS),
    group: "mode",
    help: "N parts with equally many records",
  },
  lines: { short: "l", value: "N", parse: integer(1), help: "N records in a part (default 1000)" },
  bytes: {
    short: "b",
    value: "SIZE",
    parse: partSize,
    group: "mode",
    help: "SIZE bytes in a part, before --gzip",
  },
  lineBytes: {
    short: "C",
    value: "SIZE",
    parse: size(1),
    group: "mode",
    help: "as many records as fit in SIZE bytes, before --gzip",
  },
  number: {
    short: "n",
    value: "CHUNKS",
    takes: "number|string",
    group: "mode",
    help: "a number of parts; see above",
  },
  ratio: {
    since: 4,
    value: "LIST",
    parse: listOf(share),
    group: "mode",
    help: "deal the records at random into parts with these shares, such as 80,10,10",
  },
  seed: { since: 4, value: "N", parse: integer(0, 2 ** 32 - 1), help: "the seed of --ratio (default 0)" },
  ...RECORD_OPTIONS,
  key: {
    ...RECORD_OPTIONS.key,
    help: "a part for each value of this field: a number, a column's name, or a .path in JSON",
  },
  match: {
    ...RECORD_OPTIONS.match,
    help: "a part for each value of the first group of REGEX, or of all its match",
  },
  separator: {
    short: "t",
    value: "CHAR",
    parse: oneByte,
    group: "records",
    help: "lines end with CHAR; '\\0' is NUL",
  },
  csv: { group: "records", help: "keep quoted records whole, and repeat the header" },
  header: { value: "N", parse: integer(0), help: "repeat the first N lines in every part" },
  skip: { value: "N", parse: integer(0), help: "the header is below N rows, which only the first part gets" },
  delimiter: { ...RECORD_OPTIONS.delimiter, since: 2 },
  decompress: {
    since: 2,
    help: "split what a gzip or zstd input holds, as the options for records and keys do",
  },
  elideEmptyFiles: { short: "e", help: "with -n, write no empty parts" },
  outDir: { value: "DIR", help: "write the parts here" },
  name: { value: "TEMPLATE", help: "name the parts with {name}, {n}, {n:03}, {ext}, {date} and {key}" },
  gzip: { group: "sink", help: "compress each part, and add .gz" },
  filter: {
    value: "COMMAND",
    group: "sink",
    help: "pipe each part to a shell command, with its name in $FILE",
  },
  manifest: { value: "FILE", help: "save what unsplit needs to check and join the parts" },
  dryRun: { help: "list the parts, and write nothing" },
  force: { help: "replace files that exist" },
  encoding: TEXT_OPTIONS.encoding,
  raw: TEXT_OPTIONS.raw,
  additionalSuffix: { value: "TEXT", help: "end the names with TEXT" },
  suffixLength: { short: "a", value: "N", parse: integer(0, 200), help: "suffixes of N characters" },
  numericSuffixes: {
    value: "FROM",
    bare: "",
    takes: "boolean|number|string",
    group: "digits",
    overrides: ["hex", "hexSuffixes"],
    help: "numeric suffixes, from FROM",
  },
  hexSuffixes: {
    value: "FROM",
    bare: "",
    takes: "boolean|string",
    group: "digits",
    overrides: ["decimal", "numericSuffixes"],
    help: "hexadecimal suffixes, from FROM",
  },
};
