// What a record is, and what its key is.
import { utf8 } from "../base/bytes.ts";
import { UsageError } from "../base/errors.ts";
import type { FlagTable } from "../base/options.ts";
import { integer, nonEmpty, unescaped } from "../text/values.ts";

/** What a record is, and what its key is. By default a record is a line. */
export interface RecordOptions {
  /** A record is a row of CSV, below its header. */
  csv?: boolean;
  /** A record is this many lines. */
  recordLines?: number;
  /** A record starts at each line that matches this pattern, in the syntax of `grep -P`. */
  recordStart?: string;
  /**
   * The key is these fields of a record's first line. Each is a number from 1, a column's name in the header, or a path
   * in a line of JSON, such as `".user.id"`.
   */
  key?: readonly (string | number)[];
  /** The key is the first group of this pattern, or all of its match where it has none. */
  match?: string;
  /** The character between fields. By default it is detected in CSV, and is any run of blanks otherwise. */
  delimiter?: string;
  /** This many first lines are the header, and no records. CSV has one by default. */
  header?: number;
  /** The header is below this many rows. */
  skip?: number;
}

export function oneByte(text: string): string {
  const character = unescaped(text);
  if (utf8(character).length !== 1) throw new RangeError(`'${character}' is not one byte`);
  return character;
}

export const RECORD_OPTIONS: FlagTable<RecordOptions> = {
  csv: { since: 4, group: "records", help: "a record is a row of CSV, below its header" },
  recordLines: { since: 4, value: "N", parse: integer(1), group: "records", help: "a record is N lines" },
  recordStart: {
    since: 4,
    value: "REGEX",
    parse: nonEmpty,
    group: "records",
    help: "a record starts at each line that matches, as in grep -P",
  },
  key: {
    since: 4,
    value: "FIELD",
    repeat: true,
    group: "key",
    help: "the key is this field: a number, a column's name, or a .path in JSON",
  },
  match: {
    since: 4,
    value: "REGEX",
    parse: nonEmpty,
    group: "key",
    help: "the key is the first group of REGEX, or all of its match",
  },
  delimiter: {
    since: 4,
    value: "CHAR",
    parse: oneByte,
    help: "what separates fields (default: blanks; detected with --csv)",
  },
  header: { since: 4, value: "N", parse: integer(0), help: "the first N lines are the header" },
  skip: { since: 4, value: "N", parse: integer(0), help: "the header is below N rows" },
};

/** The options, with what their function adds. */
export interface RecordRules extends RecordOptions {
  /** The key is the whole of a record's first line. */
  isLineKey?: boolean;
  /** Each match in a record is a key of it, and not only the first. */
  takesAllMatches?: boolean;
  ignoreCase?: boolean;
  /** The byte that ends a line in place of LF and CRLF. */
  lineEnd?: number;
  raw?: boolean;
  maxLine?: number;
}

/** The options for records, out of those of a function, which cannot all travel to a worker. */
export function recordOptionsOf(options: RecordOptions): RecordOptions {
  return Object.fromEntries(Object.entries(options).filter(([key]) => key in RECORD_OPTIONS));
}

export function hasKey({ key, match, isLineKey }: RecordRules): boolean {
  return !!key?.length || match !== undefined || !!isLineKey;
}

/** Whether records are made of several lines, by a rule other than CSV's. */
export function groupsLines({ recordLines, recordStart }: RecordOptions): boolean {
  return recordLines !== undefined || recordStart !== undefined;
}

/** In CSV, a column's name may start with a dot. */
export function hasJsonKey({ key = [], csv }: RecordOptions): boolean {
  return !csv && key.some((field) => `${field}`.startsWith("."));
}

/** Fails where the options do not go together. */
export function checkRecordOptions(options: RecordOptions): void {
  const { key = [], csv, delimiter } = options;
  if (key.some((field) => typeof field !== "string" && typeof field !== "number")) {
    throw new TypeError("`key` is a list of strings and numbers");
  }
  if (delimiter !== undefined && !csv && (key.length === 0 || hasJsonKey(options))) {
    throw new UsageError("`delimiter` needs `csv`, or a `key` that is a field");
  }
}
