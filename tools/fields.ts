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
import { filterTexts, type Input } from "../lib/cli/input.ts";
import { stdout, warn } from "../lib/cli/output.ts";
import { parseValue } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { blockOptions, lineOptions } from "../lib/cli/text.ts";
import { TEXT_OPTIONS, type TextFlags } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer, listOf, nonEmpty, unescaped } from "../lib/text/values.ts";
import { LineBlocks } from "../lib/read/line_blocks.ts";
import { StringCursor } from "../lib/read/line_cursor.ts";
import { lineDecoder } from "../lib/read/line_options.ts";
import { findInvalidUtf8 } from "../lib/simd/bytes.ts";
import { isAscii } from "../lib/text/characters.ts";
import {
  CSV_SAMPLE_LINES,
  CSV_SAMPLE_SIZE,
  describeRivalHeaders,
  detectCsvShape,
} from "../lib/text/csv_shape.ts";
import { ColumnCutter } from "../lib/tools/fields/cut.ts";
import { csv, delimited, fixedWidths, type Layout, tagged } from "../lib/tools/fields/layouts.ts";
import {
  type Condition,
  indexesOf,
  oneColumnOf,
  selectorsOf,
  ShortRowError,
} from "../lib/tools/fields/selection.ts";
import { type Precedent, Table } from "../lib/tools/fields/table.ts";
import { readLinesSync } from "../mod.ts";

function condition(text: string): Condition {
  const match = /^(.+?)(!?)=(.*)$/s.exec(text);
  if (!match) throw new RangeError(`'${text}' is not FIELD=VALUE or FIELD!=VALUE`);
  return { column: match[1], isEqual: !match[2], value: match[3] };
}

export const tool = defineTool({
  name: "fields",
  summary: "Pick and filter columns.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "A field is a number from 1 or, with --header or --tagged, a name. Rows that lack a field are left out, and " +
    "are an error that gives the first and their number. A blank line that lacks one is left out without a word. A row may have up to a million fields.",
    "With --header, a name wins over a number, and the columns of later files are put in the order of the first.",
    "With --tagged, text before a line's first tag is a field without a name.",
  ],
  options: {
    fields: {
      short: "f",
      value: "LIST",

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
    csv: { group: "layout", help: "honour quotes; comma, semicolon, tab or pipe is detected" },
    tagged: { group: "layout", help: "fields are <NAME>value" },
    widths: {
      value: "LIST",
      parse: listOf(integer(1)),
      group: "layout",
      help: "fields have these numbers of characters",
    },
    header: { help: "each file's first row, below any titles in CSV, names the fields; it is printed once" },
    skip: {
      value: "N",
      parse: integer(0),
      help: "leave out each file's first N rows, such as those above the header",
    },
    trim: { help: "remove the blanks around each field" },
    explode: { value: "FIELD", help: "make a column of each character of this field" },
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

function layoutOf({ delimiter, widths, ...options }: Flags): Layout {
  if (widths) return fixedWidths(widths);
  return options.tagged ? tagged(delimiter ?? ",") : delimited(delimiter ?? "\t");
}

/** As many lines as the shape of a CSV is judged on. With nothing to guess, a live pipe waits for only one. */
function sampleOf(lines: Iterator<string>, { delimiter, header, skip }: Flags): string[] {
  const wanted = delimiter && (!header || skip !== undefined) ? 1 : CSV_SAMPLE_LINES;
  const sample: string[] = [];
  for (let size = 0; sample.length < wanted && size < CSV_SAMPLE_SIZE;) {
    const { done, value } = lines.next();
    if (done) break;
    sample.push(value);
    size += value.length + 1;
  }
  return sample;
}

function printCsv(input: Input, options: Flags, precedent: Precedent): void {
  using lines = readLinesSync(
    input,
    lineOptions(input, { ...options, delimiter: undefined, loneCr: "beforeLf" }),
  );
  const sample = sampleOf(lines, options);
  const shape = detectCsvShape(sample, {
    separator: options.delimiter,
    skip: options.skip,
    findsHeader: options.header,
  });
  for (const note of shape.notes) warn(`${input.label}: ${note}`);
  if (shape.rivalSkip !== undefined) {
    warn(
      `${input.label}: ${
        describeRivalHeaders(shape)
      }, and is taken to be the first; --skip ${shape.rivalSkip} picks the other`,
    );
  }
  const table = new Table(
    input.label,
    options,
    csv(shape.separator, options.maxLine, options.trim),
    precedent,
    shape.skip,
  );
  if (shape.rivalSkip !== undefined || shape.hasRivalSeparator) table.excuse("wide row");
  sample.forEach((line, index) => (index > 0 || !shape.isDeclared) && table.push(line, index + 1));
  lines.forEach((line, index) => table.push(line, sample.length + index + 1));
  table.end();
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
    skip,
  } = options;
  if (where.length > 0 || csv || tagged || widths || header || trim || explode || json || skip) {
    return undefined;
  }
  const selectors = fields.flatMap((list) => selectorsOf(list));
  const isByte = (text: string) => text.length === 1 && isAscii(text) && !"\r\n".includes(text);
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
  for (const block of new LineBlocks(blockOptions(input, flags, { arena: cutter.arena })).from(input)) {
    if (block.at(-1) === LF && (options.raw || findInvalidUtf8(block) < 0)) {
      number += cutter.cut(block, stdout, onShort);
    } else {
      lines.load(block, false);
      for (let line: string | undefined; (line = lines.next()) !== undefined;) table.push(line, ++number);
    }
  }
}

/** With a header, what a field means is known only once that has been read. */
function checkFields({ fields, where, explode, header, tagged }: Flags): void {
  if (header) return;
  const selectors = [
    ...fields.flatMap((list) => parseValue("--fields", list, selectorsOf)),
    ...where.map(({ column }) => parseValue("--where", column, oneColumnOf)),
    ...explode === undefined ? [] : [parseValue("--explode", explode, oneColumnOf)],
  ];
  if (!tagged && selectors.some((it) => "name" in it)) {
    throw new UsageError("a field by name needs --header or --tagged");
  }
}

function main(options: Flags, operands: string[]): Promise<void> {
  checkFields(options);
  if (options.header && options.tagged) throw new UsageError("--header and --tagged exclude each other");
  if (options.widths && options.delimiter) {
    throw new UsageError("--widths and --delimiter exclude each other");
  }
  const { encoding, raw, maxLine } = options;
  const flags: TextFlags = { encoding, raw, maxLine };
  const cutter = cutterFor(options);
  const precedent: Precedent = {};
  return filterTexts(operands, flags, (input) => {
    if (options.csv) return printCsv(input, options, precedent);
    const table = new Table(input.label, options, layoutOf(options), precedent, options.skip ?? 0);
    if (cutter) cutBlocks(input, options, flags, cutter, table);
    else {readLinesSync(input, lineOptions(input, flags)).forEach((line, index) =>
        table.push(line, index + 1)
      );}
    table.end();
  });
}

if (import.meta.main) await run(tool, main);
