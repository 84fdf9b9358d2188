/**
 * Picks and filters the columns of delimited, CSV, tagged or fixed-width text.
 *
 * ```sh
 * deno run -R tools/fields.ts --csv --header -f item,id fixtures/orders.csv
 * ```
 *
 * @module
 */
import { LF } from "../lib/base/bytes.ts";
import { causeOf, FileError } from "../lib/base/errors.ts";
import { filterInputs, type Input } from "../lib/cli/input.ts";
import { fail, stdout } from "../lib/cli/output.ts";
import { run } from "../lib/cli/run.ts";
import { blockOptions, lineOptions, printText } from "../lib/cli/text.ts";
import { TEXT_OPTIONS, type TextFlags } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer, listOf, nonEmpty, range, unescaped } from "../lib/cli/values.ts";
import { LineBlocks } from "../lib/read/line_blocks.ts";
import { StringCursor } from "../lib/read/line_cursor.ts";
import { lineDecoder } from "../lib/read/read_lines.ts";
import { findInvalidUtf8 } from "../lib/simd/bytes.ts";
import { charactersOf, isAscii } from "../lib/text/characters.ts";
import { quoteField } from "../lib/text/csv.ts";
import { ColumnCutter } from "../lib/tools/fields/cut.ts";
import { csv, delimited, fixedWidths, type Layout, type Row, tagged } from "../lib/tools/fields/layouts.ts";
import {
  type Condition,
  indexesOf,
  resolve,
  type Selector,
  ShortRowError,
} from "../lib/tools/fields/selection.ts";
import { ParseError, readLinesSync } from "../mod.ts";

function selector(text: string): Selector {
  return /^\d*-?\d*$/.test(text) ? range(text) : { name: text };
}

function oneColumn(text: string): Selector {
  const column = selector(text);
  if ("first" in column && column.first !== column.last) throw new RangeError(`'${text}' is not one field`);
  return column;
}

function condition(text: string): Condition {
  const match = /^(.+?)(!?)=(.*)$/s.exec(text);
  if (!match) throw new RangeError(`'${text}' is not FIELD=VALUE or FIELD!=VALUE`);
  return { column: oneColumn(match[1]), isEqual: !match[2], value: match[3] };
}

export const tool = defineTool({
  name: "fields",
  summary: "Pick and filter columns.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "A field is a number from 1 or, with --header or --tagged, a name. A row that lacks a field is reported and " +
    "left out. A blank line that lacks one is left out without a word.",
  ],
  options: {
    fields: {
      short: "f",
      value: "LIST",
      parse: listOf(selector),
      repeat: true,
      help: "print these, in this order, such as 3,1,5-; by default all",
    },
    where: {
      value: "FIELD=VALUE",
      parse: condition,
      repeat: true,
      help: "keep the rows where it holds; also !=",
    },
    delimiter: {
      short: "d",
      value: "TEXT",
      parse: (text: string) => unescaped(nonEmpty(text)),
      help: "what separates fields (default tab; comma with --tagged)",
    },
    csv: { group: "layout", help: "honour quotes; comma, semicolon or tab is detected" },
    tagged: { group: "layout", help: "fields are <NAME>value" },
    widths: {
      value: "LIST",
      parse: listOf(integer(1)),
      group: "layout",
      help: "fields have these numbers of characters",
    },
    header: { help: "each file's first row names the fields; it is printed once" },
    trim: { help: "remove the blanks around each field" },
    explode: { value: "FIELD", parse: oneColumn, help: "make a column of each character of this field" },
    outputDelimiter: {
      value: "TEXT",
      parse: unescaped,
      group: "format",
      help: "what separates the output (default: as the input)",
    },
    json: { group: "format", help: "print a JSON object for each row" },
    ...TEXT_OPTIONS,
  },
  examples: [
    ["Columns by name", "bl-fields --csv --header -f item,note --where 'id!=2' fixtures/orders.csv"],
    ["Tagged values", "echo '<SYMBOL>9202.T,<SYMSTAT>2,<TIME>20:50:40' | bl-fields --tagged -f SYMBOL,TIME"],
  ],
});

type Flags = Options<typeof tool>;

function layoutOf({ delimiter, widths, maxLine, ...options }: Flags): Layout {
  if (options.csv) return csv(delimiter, maxLine);
  if (widths) return fixedWidths(widths);
  return options.tagged ? tagged(delimiter ?? ",") : delimited(delimiter ?? "\t");
}

/** The rows of one input. */
class Table {
  readonly #input: Input;
  readonly #options: Flags;
  readonly #layout: Layout;
  readonly #printsHeader: boolean;
  #selectors: Selector[];
  #conditions: Condition[];
  #exploded?: Selector;
  #header?: string[];
  /** The line on which the present row began. */
  #rowLine = 0;

  constructor(input: Input, options: Flags, printsHeader: boolean) {
    this.#input = input;
    this.#options = options;
    this.#layout = layoutOf(options);
    this.#printsHeader = printsHeader;
    this.#selectors = options.fields.length > 0 ? options.fields.flat() : [{ first: 1, last: Infinity }];
    this.#conditions = options.where;
    this.#exploded = options.explode;
  }

  push(line: string, number: number): void {
    if (!this.#layout.isOpen) this.#rowLine = number;
    const isEmpty = line === "" && !this.#layout.isOpen;
    const awaitsHeader = this.#options.header && !this.#header;
    if (isEmpty && (awaitsHeader || this.#options.csv)) return;
    const row = this.#layout.push(line);
    if (!row) return;
    if (this.#options.trim) row.cells = row.cells.map((cell) => cell.trim());
    if (awaitsHeader) return this.#takeHeader(row.cells);
    try {
      if (this.#conditions.every((condition) => holds(condition, row))) this.#print(row, this.#exploded);
    } catch (error) {
      if (!(error instanceof ShortRowError)) throw error;
      if (line.trim() !== "") this.report(this.#rowLine, error);
    }
  }

  end(): void {
    if (this.#layout.isOpen) {
      throw new ParseError(`line ${this.#rowLine}: a quote in this record is never closed`);
    }
  }

  report(line: number, error: Error): void {
    fail(new FileError(this.#input.label, `line ${line}: ${causeOf(error)}`));
  }

  #takeHeader(names: string[]): void {
    this.#selectors = this.#selectors.map((it) => resolve(it, names));
    this.#conditions = this.#conditions.map((it) => ({ ...it, column: resolve(it.column, names) }));
    this.#exploded &&= resolve(this.#exploded, names);
    if (this.#printsHeader && !this.#options.json) this.#print({ cells: names });
    this.#header = names.map((name) => name.trim());
  }

  #print({ cells, tags }: Row, exploded?: Selector): void {
    const { json, outputDelimiter = this.#layout.separator } = this.#options;
    const indexes = this.#selectors.flatMap((it) => indexesOf(it, cells.length, tags));
    const explodedIndex = exploded && indexesOf(exploded, cells.length, tags)[0];
    const values = indexes.map((index) =>
      index === explodedIndex ? charactersOf(cells[index]) : cells[index]
    );
    if (json) {
      const names = tags ?? this.#header;
      const fields = names
        ? Object.fromEntries(indexes.map((index, place) => [names[index] ?? index + 1, values[place]]))
        : values.flat();
      return stdout.write(`${JSON.stringify({ version: 1, line: this.#rowLine, fields })}\n`);
    }
    const columns = (exploded ? values.flat() : values) as string[];
    printText(
      `${
        (this.#options.csv ? columns.map((it) => quoteField(it, outputDelimiter)) : columns).join(
          outputDelimiter,
        )
      }\n`,
    );
  }
}

function holds({ column, value, isEqual }: Condition, { cells, tags }: Row): boolean {
  // Tagged rows differ in their tags, so one without this tag is simply another kind of row.
  if (tags && "name" in column && !tags.includes(column.name)) return !isEqual;
  return (cells[indexesOf(column, cells.length, tags)[0]] === value) === isEqual;
}

/** The fast way, where the options allow it. */
function cutterFor(options: Flags): ColumnCutter | undefined {
  const {
    delimiter = "\t",
    outputDelimiter = delimiter,
    fields,
    where,
    csv,
    tagged,
    widths,
    header,
    trim,
    explode,
    json,
  } = options;
  const selectors = fields.flat();
  const isByte = (text: string) => text.length === 1 && isAscii(text) && !"\r\n".includes(text);
  if (where.length > 0 || csv || tagged || widths || header || trim || explode || json) return undefined;
  if (
    !isByte(delimiter) || !isByte(outputDelimiter) || selectors.some((it) => "name" in it || it.last > 10_000)
  ) return undefined;
  const columns = selectors.flatMap((it) => indexesOf(it, Infinity));
  if (columns.length === 0 || new Set(columns).size < columns.length) return undefined;
  return new ColumnCutter({
    separator: delimiter.charCodeAt(0),
    outputSeparator: outputDelimiter.charCodeAt(0),
    columns,
    dropsCr: !options.raw,
  });
}

function cutBlocks(input: Input, options: Flags, flags: TextFlags, cutter: ColumnCutter, table: Table): void {
  const lines = new StringCursor(flags, lineDecoder(lineOptions(input, flags)));
  let number = 0;
  const onShort = (index: number, cells: number) =>
    table.report(number + index + 1, ShortRowError.lacking(cells, cutter.needed));
  for (const block of new LineBlocks(blockOptions(flags, { arena: cutter.arena })).from(input)) {
    if (block.at(-1) === LF && (options.raw || findInvalidUtf8(block) < 0)) {
      number += cutter.cut(block, stdout, onShort);
    } else {
      lines.load(block, false);
      for (let line: string | undefined; (line = lines.next()) !== undefined;) table.push(line, ++number);
    }
  }
}

function main(options: Flags, operands: string[]): Promise<void> {
  const named = [...options.fields.flat(), ...options.where.map((it) => it.column), options.explode].find((
    it,
  ) => it && "name" in it);
  if (named && !options.header && !options.tagged) {
    throw new UsageError("a field by name needs --header or --tagged");
  }
  if (options.header && options.tagged) throw new UsageError("--header and --tagged exclude each other");
  if (options.widths && options.delimiter) {
    throw new UsageError("--widths and --delimiter exclude each other");
  }
  const { encoding, raw, maxLine } = options;
  const flags: TextFlags = { encoding, raw, maxLine, loneCr: options.csv ? "beforeLf" : undefined };
  const cutter = cutterFor(options);
  let count = 0;
  return filterInputs(operands, (input) => {
    const table = new Table(input, options, count++ === 0);
    if (cutter) cutBlocks(input, options, flags, cutter, table);
    else {readLinesSync(input, lineOptions(input, flags)).forEach((line, index) =>
        table.push(line, index + 1)
      );}
    table.end();
  });
}

if (import.meta.main) await run(tool, main);
