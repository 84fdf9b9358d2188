// Finds a row's key in its fields.
import { NO_BYTES, resized } from "../base/bytes.ts";
import { ParseError, UsageError } from "../base/errors.ts";
import { decodeLossless, encodeLossless } from "../base/lossless.ts";
import { parseValue } from "../base/options.ts";
import { ColumnNames } from "../text/column_names.ts";
import { MOST_FIELDS } from "../text/csv.ts";
import { didYouMean } from "../text/suggest.ts";
import type { Field, Finding, KeyFinder } from "./finder.ts";
import { plainHead } from "./head.ts";
import { JsonField, parseJsonPath } from "./json_path.ts";
import { hasJsonKey, type RecordRules } from "./options.ts";
import type { RowIndex } from "./row_index.ts";

const [SPACE, TAB, QUOTE] = [0x20, 0x09, 0x22];

class Column implements Field {
  readonly value = { bytes: NO_BYTES, start: 0, end: 0 };
  readonly #rows: RowIndex;
  readonly #index: number;
  readonly #isCsv: boolean;
  readonly #isWord: boolean;
  #unquoted: Uint8Array = NO_BYTES;

  constructor(rows: RowIndex, index: number, { csv = false, delimiter }: RecordRules) {
    this.#rows = rows;
    this.#index = index;
    this.#isCsv = csv;
    this.#isWord = !csv && delimiter === undefined;
  }

  find(row: number): Finding {
    const [rows, value] = [this.#rows, this.value];
    if (this.#index >= rows.widthOf(row)) return "absent";
    const bytes = value.bytes = rows.bytes;
    let start = rows.cellStart(row, this.#index);
    const end = value.end = rows.cellEnd(row, this.#index);
    if (this.#isWord) {
      while (start < end && (bytes[start] === SPACE || bytes[start] === TAB)) start++;
      if (start === end) return "absent";
    }
    value.start = start;
    if (this.#isCsv && bytes[start] === QUOTE && start < end) this.#unquote(bytes, start, end);
    return "found";
  }

  /** What follows the closing quote is text, as it is to spreadsheets. */
  #unquote(bytes: Uint8Array, start: number, end: number): void {
    if (end - start > this.#unquoted.length) this.#unquoted = new Uint8Array(2 * (end - start));
    const text = this.#unquoted;
    let length = 0;
    for (let at = start + 1, isInside = true; at < end; at++) {
      if (!isInside || bytes[at] !== QUOTE) text[length++] = bytes[at];
      else if (bytes[at + 1] === QUOTE) text[length++] = bytes[++at];
      else isInside = false;
    }
    this.value.bytes = text;
    this.value.start = 0;
    this.value.end = length;
  }
}

/** The names in a header's row. */
export function namesIn(rows: RowIndex, row: number, rules: RecordRules): string[] {
  return Array.from({ length: rows.widthOf(row) }, (_, index) => {
    const column = new Column(rows, index, rules);
    const isNamed = column.find(row) === "found";
    const { bytes, start, end } = column.value;
    return isNamed ? decodeLossless(bytes.subarray(start, end)) : "";
  });
}

function numberOf(field: string): number | undefined {
  return /^[1-9]\d*$/.test(field) && Number(field) <= MOST_FIELDS ? Number(field) : undefined;
}

/** Fails on a key that no input could have. */
export function checkKey(rules: RecordRules): void {
  const { key = [], csv, header = csv ? 1 : plainHead(rules).header } = rules;
  const arePaths = hasJsonKey(rules);
  for (const field of key.map(String)) {
    if (arePaths) {
      if (!field.startsWith(".")) throw new UsageError(`\`key\`: '${field}' is no path, as the others are`);
      parseValue("`key`", field, parseJsonPath);
    } else if (header === 0 && !numberOf(field)) {
      const remedy = /^\d+(,\d+)+$/.test(field)
        ? "give it once for each field"
        : "a name needs the header of `csv` or `header`, and a path in JSON starts with a dot";
      throw new UsageError(`\`key\`: '${field}' is not a field's number from 1; ${remedy}`);
    }
  }
}

/** A name in the header wins over a number that is spelled the same. */
function columnOf(field: string, header: ColumnNames[]): number {
  const row = header.find((names) => names.numberOf(field) > 0);
  const number = row?.numberOf(field) ?? numberOf(field);
  if (row?.isRepeated(number!)) {
    throw new ParseError(`several columns are named '${field}'; give the number of one`);
  }
  if (number) return number - 1;
  const names = header.flatMap(({ all }) => all);
  const listed = `; the header has ${names.slice(0, 20).join(", ")}${names.length > 20 ? " and more" : ""}`;
  throw new ParseError(`there is no column '${field}'${didYouMean(field, names) || listed}`);
}

/** In a key of several fields, a NUL stands between them. So NUL and this byte are each spelled with this byte before. */
const ESCAPE = 1;

/** The `width` fields of a key. A single one is as it was found. */
export function fieldsOfKey(key: Uint8Array, width: number): string[] {
  if (width === 0) return [];
  const text = decodeLossless(key);
  if (width === 1) return [text];
  return text.split("\0").map((field) => field.replaceAll("\x01\x01", "\0").replaceAll("\x01\x02", "\x01"));
}

export function keyOfFields(fields: readonly string[]): Uint8Array {
  const escaped = (field: string) => field.replaceAll("\x01", "\x01\x02").replaceAll("\0", "\x01\x01");
  return encodeLossless(fields.length === 1 ? fields[0] : fields.map(escaped).join("\0"));
}

function joined(fields: Field[]): KeyFinder {
  let key: Uint8Array = new Uint8Array(256);
  return {
    find(row, onKey) {
      let length = 0;
      for (const field of fields) {
        const finding = field.find(row);
        if (finding !== "found") return finding;
        const { bytes, start, end } = field.value;
        if (length + 2 * (end - start) >= key.length) key = resized(key, 2 * (length + end - start + 1));
        for (let at = start; at < end; at++) {
          const byte = bytes[at];
          if (byte <= ESCAPE) key[length++] = ESCAPE;
          key[length++] = byte <= ESCAPE ? byte + 1 : byte;
        }
        key[length++] = 0;
      }
      onKey(key, 0, length - 1);
      return "found";
    },
  };
}

/** For a `key` of columns. `header` has the names in each of the header's rows. */
export function columnFinder(rows: RowIndex, rules: RecordRules, header: string[][]): KeyFinder {
  const names = header.map((row) => new ColumnNames(row));
  return finderOf(rules.key!.map((field) => new Column(rows, columnOf(`${field}`, names), rules)));
}

export function jsonFinder(rows: RowIndex, { key }: RecordRules): KeyFinder {
  return finderOf(key!.map((path) => new JsonField(rows, parseJsonPath(`${path}`))));
}

function finderOf(fields: Field[]): KeyFinder {
  if (fields.length > 1) return joined(fields);
  const [field] = fields;
  const { value } = field;
  return {
    find(row, onKey) {
      const finding = field.find(row);
      if (finding === "found") onKey(value.bytes, value.start, value.end);
      return finding;
    },
  };
}

export function lineFinder(rows: RowIndex): KeyFinder {
  return {
    find(row, onKey) {
      onKey(rows.bytes, rows.startOf(row), rows.endOf(row));
      return "found";
    },
  };
}
