// Takes the rows of each input through the header, the conditions and the selection to the output.
import { ParseError } from "../../../mod.ts";
import { causeOf, FileError } from "../../base/errors.ts";
import { fail, stdout, warn } from "../../cli/output.ts";
import { charactersOf, isAscii } from "../../text/characters.ts";
import { align, ColumnNames } from "../../text/column_names.ts";
import { MOST_FIELDS, quoteField, type QuoteFlaw, tooManyFields } from "../../text/csv.ts";
import { isBlankRow } from "../../text/csv_shape.ts";
import { plural } from "../../text/units.ts";
import { ColumnCutter } from "./cut.ts";
import type { Layout, Row } from "./layouts.ts";
import {
  type Condition,
  indexesOf,
  oneColumnOf,
  resolve,
  type Selector,
  selectorsOf,
  ShortRowError,
  uniqueKeys,
} from "./selection.ts";

export interface TableOptions {
  /** Lists, as they were typed. */
  fields: string[];
  where: Condition[];
  explode?: string;
  header: boolean;
  csv: boolean;
  trim: boolean;
  json: boolean;
  outputDelimiter?: string;
  tagged: boolean;
  widths?: number[];
  raw: boolean;
}

/** What the first input settles for all. */
export interface FirstInput {
  separator?: string;
  names?: string[];
}

const FLAWS: Record<QuoteFlaw, string> = {
  "blank beside quote":
    "a blank stands outside a field's quotes, so they may not work as meant; --trim drops such blanks",
  "text after quote": "text follows a closing quote, and is added to the field",
};

/** A range that goes further, such as `3-`, is not listed column by column. */
const LAST_CUT_COLUMN = 10_000;

/** The rows of one input. */
export class Table {
  readonly #label: string;
  readonly #options: TableOptions;
  readonly #layout: Layout;
  readonly #firstInput: FirstInput;
  #rowsToSkip: number;
  #selectors: Selector[] = [];
  #conditions: { column: Selector; value: string; isEqual: boolean }[] = [];
  #exploded?: Selector;
  /** In the order of the first input. */
  #header?: ColumnNames;
  #ownWidth = Infinity;
  #keys: string[] = [];
  /** Where this input has each column of the header, or -1. Absent where the order is the same. */
  #order?: number[];
  /** The line on which the present row began. */
  #rowLine = 0;
  /** The causes that have had their one warning. */
  readonly #warned = new Set<string>();
  #shortRows = 0;
  #cutter?: ColumnCutter;

  constructor(
    label: string,
    options: TableOptions,
    layout: Layout,
    firstInput: FirstInput,
    rowsToSkip: number,
  ) {
    this.#label = label;
    this.#options = options;
    this.#layout = layout;
    this.#firstInput = firstInput;
    this.#rowsToSkip = rowsToSkip;
    if (!options.header) this.#select(new ColumnNames([]));
  }

  /** A row has been begun and not finished. */
  get isInRow(): boolean {
    return !!this.#layout.isOpen;
  }

  /** The fast way, where the options allow it, and once the rows above the first record have passed. */
  get cutter(): ColumnCutter | undefined {
    const { where, csv, tagged, widths, header, trim, explode, json, raw } = this.#options;
    if (this.#cutter || where.length > 0 || tagged || widths || trim || explode || json || (csv && raw)) {
      return this.#cutter;
    }
    if (this.#rowsToSkip > 0 || (header && !this.#header) || this.#order) return undefined;
    const separators = [this.#layout.separator, this.#outputSeparator];
    if (!separators.every((text) => text.length === 1 && isAscii(text) && !'\r\n"'.includes(text))) {
      return undefined;
    }
    if (this.#selectors.some((it) => "name" in it || it.last > LAST_CUT_COLUMN)) return undefined;
    const columns = this.#selectors.flatMap((it) => indexesOf(it, Infinity));
    if (new Set(columns).size < columns.length) return undefined;
    const [separator, outputSeparator] = separators.map((text) => text.charCodeAt(0));
    const widest = Math.min(this.#ownWidth, csv ? MOST_FIELDS : Infinity);
    return this.#cutter = new ColumnCutter({ separator, outputSeparator, columns, widest, isCsv: csv });
  }

  get #outputSeparator(): string {
    return this.#options.outputDelimiter ?? (this.#firstInput.separator ??= this.#layout.separator);
  }

  push(line: string, number: number, ending?: string): void {
    if (!this.#layout.isOpen) this.#rowLine = number;
    const isEmpty = line === "" && !this.#layout.isOpen;
    const row = this.#layout.push(line, ending);
    if (!row) return;
    if (this.#rowsToSkip > 0) {
      this.#rowsToSkip--;
      return;
    }
    const awaitsHeader = this.#options.header && !this.#header;
    if (isEmpty && (awaitsHeader || this.#options.csv)) return;
    if (row.flaw) this.#warn(row.flaw, FLAWS[row.flaw]);
    if (this.#options.trim) row.cells = row.cells.map((cell) => cell.trim());
    if (awaitsHeader) return this.#takeHeader(row.cells);
    if (row.cells.length > this.#ownWidth && !row.flaw && !isBlankRow(row.cells.slice(this.#ownWidth))) {
      const remedy = "if the separator or the header is another, --delimiter or --skip names it";
      this.#warn(
        "wide row",
        `it has ${row.cells.length} fields, and the header ${this.#ownWidth}; ${remedy}`,
      );
    }
    try {
      if (this.#order) row.cells = this.#reordered(row.cells, this.#order);
      if (this.#conditions.every((condition) => holds(condition, row))) this.#print(row, this.#exploded);
    } catch (error) {
      if (!(error instanceof ShortRowError)) throw error;
      if (line.trim() !== "") this.#report(this.#rowLine, error);
    }
  }

  end(): void {
    if (this.#shortRows > 1) {
      warn(`${this.#label}: ${this.#shortRows} rows in all lack a field, and are left out`);
    }
    if (this.#layout.isOpen) {
      throw new ParseError(`line ${this.#rowLine}: a quote in this record is never closed`);
    }
  }

  /** Reports the first row that lacks a field, and counts the others. */
  #report(line: number, error: Error): void {
    if (++this.#shortRows === 1) fail(new FileError(this.#label, `line ${line}: ${causeOf(error)}`));
  }

  /** For what a note on the file's shape has explained already. */
  skipWarning(cause: "wide row"): void {
    this.#warned.add(cause);
  }

  #warn(cause: string, message: string = cause): void {
    if (!this.#warned.has(cause)) warn(`${this.#label}: line ${this.#rowLine}: warning: ${message}`);
    this.#warned.add(cause);
  }

  #select(names: ColumnNames): void {
    const { fields, where, explode, header } = this.#options;
    const settle = (selector: Selector) => header ? resolve(selector, names) : selector;
    this.#selectors =
      (fields.length > 0
        ? fields.flatMap((list) => selectorsOf(list, names))
        : [{ first: 1, last: Infinity }]).map(settle);
    this.#conditions = where.map((it) => ({ ...it, column: settle(oneColumnOf(it.column, names)) }));
    this.#exploded = explode === undefined ? undefined : settle(oneColumnOf(explode, names));
  }

  #takeHeader(cells: string[]): void {
    const own = cells.map((name) => name.trim());
    const first = this.#firstInput.names;
    this.#ownWidth = own.length;
    const order = first ? align(first, own) : [...own.keys()];
    const taken = new Set(order);
    const extras = [...own.keys()].filter((index) => !taken.has(index));
    const header = new ColumnNames([...first ?? own, ...extras.map((index) => own[index])]);
    this.#select(header);
    this.#header = header;
    this.#firstInput.names ??= own;
    if (!first && !this.#options.json) this.#print({ cells });
    if (order.every((from, to) => from === to) && extras.length === 0) return;
    this.#order = [...order, ...extras];
    this.#checkAlignment(header, order.length);
  }

  /** Columns from `shared` on are not in the first input, so the printed header has no place for them. */
  #checkAlignment(header: ColumnNames, shared: number): void {
    const [picked, needed] = [new Set<number>(), new Set<number>()];
    for (const { first, last } of this.#selectors.map((it) => resolve(it, header))) {
      for (let index = first - 1; index < Math.min(last, header.all.length); index++) {
        picked.add(index);
        if (last < Infinity) needed.add(index);
      }
    }
    for (const { column } of this.#conditions) needed.add(resolve(column, header).first - 1);
    for (const [index, name] of header.all.entries()) {
      const isMissing = this.#order![index] < 0;
      if (isMissing && needed.has(index)) throw new ShortRowError(`there is no field '${name}'`);
      if (!picked.has(index) || this.#options.json) continue;
      if (isMissing) this.#warn(`there is no field '${name}', so it is left empty`);
      if (index >= shared) {
        throw new RangeError(`the first file has no field '${name}'; pick fields with -f, or use --json`);
      }
    }
  }

  #reordered(cells: string[], order: number[]): string[] {
    const lacking = order.findIndex((from) => from >= cells.length);
    // A short row is still whole up to the first column that it lacks.
    const reaches = lacking >= 0 && order.slice(lacking).some((from) => from >= 0 && from < cells.length);
    const known = lacking < 0 || reaches ? order : order.slice(0, lacking);
    if (reaches) {
      this.#warn("short row", `it has ${plural(cells.length, "field")}, and the others are left empty`);
    }
    return known.map((from) => cells[from] ?? "").concat(cells.slice(this.#ownWidth));
  }

  #print({ cells, tags }: Row, exploded?: Selector): void {
    const { json, csv } = this.#options;
    const outputDelimiter = this.#outputSeparator;
    let indexes = this.#selectors.flatMap((it) => indexesOf(it, cells.length, tags));
    if (json && this.#order) indexes = indexes.filter((index) => this.#order![index] !== -1);
    const explodedIndex = exploded && indexesOf(exploded, cells.length, tags)[0];
    const values = indexes.map((index) => index === explodedIndex ? exploding(cells[index]) : cells[index]);
    if (json) {
      const names = tags ?? this.#header;
      if (names && (tags || this.#keys.length < cells.length)) {
        this.#keys = uniqueKeys(names.all, cells.length);
      }
      const fields = names
        ? Object.fromEntries(indexes.map((index, place) => [this.#keys[index], values[place]]))
        : values.flat();
      return stdout.write(`${JSON.stringify({ version: 1, line: this.#rowLine, fields })}\n`);
    }
    const columns = (exploded ? values.flat() : values) as string[];
    const spelled = csv ? columns.map((it) => quoteField(it, outputDelimiter)) : columns;
    // A blank line is no row of CSV.
    stdout.write(`${spelled.join(outputDelimiter) || (csv ? '""' : "")}\n`);
  }
}

function exploding(cell: string): string[] {
  const characters = charactersOf(cell).take(MOST_FIELDS + 1).toArray();
  if (characters.length > MOST_FIELDS) throw tooManyFields();
  return characters;
}

function holds(
  { column, value, isEqual }: { column: Selector; value: string; isEqual: boolean },
  { cells, tags }: Row,
): boolean {
  // Tagged rows differ in their tags, so one without this tag is simply another kind of row.
  if (tags && "name" in column && !tags.has(column.name)) return !isEqual;
  return (cells[indexesOf(column, cells.length, tags)[0]] === value) === isEqual;
}
