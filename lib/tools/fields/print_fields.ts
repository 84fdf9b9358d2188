// Reads each of fields' operands in its layout, and prints what is picked.
import { LF } from "../../base/bytes.ts";
import { UsageError } from "../../base/errors.ts";
import { parseValue } from "../../base/options.ts";
import { forEachText } from "../../cli/input.ts";
import { stdout, warn } from "../../cli/output.ts";
import type { Input } from "../../read/input.ts";
import { StringCursor } from "../../read/lines/line_cursor.ts";
import { lineDecoder } from "../../read/lines/line_options.ts";
import { findInvalidUtf8 } from "../../simd/bytes.ts";
import { isAscii } from "../../text/characters.ts";
import {
  CSV_SAMPLE_LINES,
  CSV_SAMPLE_SIZE,
  describeRivalHeaders,
  detectCsvShape,
} from "../../text/csv_shape.ts";
import { ColumnCutter } from "./cut.ts";
import { csv, delimited, fixedWidths, type Layout, tagged } from "./layouts.ts";
import { indexesOf, oneColumnOf, selectorsOf, ShortRowError } from "./selection.ts";
import { type FirstInput, Table, type TableOptions } from "./table.ts";

export interface FieldsFlags extends TableOptions {
  delimiter?: string;
  tagged: boolean;
  widths?: number[];
  skip?: number;
  encoding?: string;
  raw: boolean;
  maxLine: number;
}

function layoutOf({ delimiter, widths, ...options }: FieldsFlags): Layout {
  if (widths) return fixedWidths(widths);
  return options.tagged ? tagged(delimiter ?? ",") : delimited(delimiter ?? "\t");
}

/** As many lines as the shape of a CSV is judged on. With nothing to guess, a live pipe waits for only one. */
function sampleOf(lines: Iterator<string>, { delimiter, header, skip }: FieldsFlags): string[] {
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

function endingOf(line: string, raw: boolean): string {
  if (line.endsWith("\n")) return !raw && line.endsWith("\r\n") ? "\r\n" : "\n";
  return !raw && line.endsWith("\r") ? "\r" : "";
}

function printCsv(input: Input, options: FieldsFlags, firstInput: FirstInput): void {
  using lines = input.lines({ loneCr: "beforeLf", keepEnds: true });
  const sample = sampleOf(lines, options);
  const textOf = (line: string, ending = endingOf(line, options.raw)) =>
    line.slice(0, line.length - ending.length);
  const shape = detectCsvShape(sample.map((line) => textOf(line)), {
    separator: options.delimiter,
    skip: options.skip,
    findsHeader: options.header,
  });
  for (const note of shape.notes) warn(`${input.label}: ${note}`);
  if (shape.rivalSkip !== undefined) {
    const doubt = describeRivalHeaders(shape);
    warn(`${input.label}: ${doubt}, and is taken to be the first; --skip ${shape.rivalSkip} picks the other`);
  }
  const table = new Table(
    input.label,
    options,
    csv(shape.separator, options.maxLine, options.trim),
    firstInput,
    shape.skip,
  );
  if (shape.rivalSkip !== undefined || shape.hasRivalSeparator) table.skipWarning("wide row");
  function push(line: string, number: number): void {
    const ending = endingOf(line, options.raw);
    table.push(textOf(line, ending), number, ending);
  }
  sample.forEach((line, index) => (index > 0 || !shape.isDeclared) && push(line, index + 1));
  lines.forEach((line, index) => push(line, sample.length + index + 1));
  table.end();
}

/** A range that goes further, such as `3-`, is not listed column by column. */
const LAST_CUT_COLUMN = 10_000;

/** The fast way, where the options allow it. */
function cutterFor(options: FieldsFlags): ColumnCutter | undefined {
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
  if (!isByte(delimiter) || !isByte(outputDelimiter)) return undefined;
  if (selectors.some((it) => "name" in it || it.last > LAST_CUT_COLUMN)) return undefined;
  const columns = selectors.flatMap((it) => indexesOf(it, Infinity));
  if (columns.length === 0 || new Set(columns).size < columns.length) return undefined;
  return new ColumnCutter({
    separator: delimiter.charCodeAt(0),
    outputSeparator: outputDelimiter.charCodeAt(0),
    columns,
    dropsCr: !options.raw,
  });
}

function cutBlocks(input: Input, { raw }: FieldsFlags, cutter: ColumnCutter, table: Table): void {
  const lines = new StringCursor({ raw }, lineDecoder(input.lineOptions));
  let number = 0;
  const onShort = (index: number, cells: number) =>
    table.report(number + index + 1, ShortRowError.lacking(cells, cutter.needed));
  for (const block of input.lineBlocks({ arena: cutter.arena })) {
    if (block.at(-1) === LF && (raw || findInvalidUtf8(block) < 0)) {
      number += cutter.cut(block, stdout, onShort);
    } else {
      lines.load(block, false);
      for (let line = lines.next(); line !== undefined; line = lines.next()) table.push(line, ++number);
    }
  }
}

/** With a header, what a field means is known only once that has been read. */
function checkFields({ fields, where, explode, header, tagged }: FieldsFlags): void {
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

export function printFields(operands: string[], options: FieldsFlags): Promise<void> {
  checkFields(options);
  const cutter = cutterFor(options);
  const firstInput: FirstInput = {};
  return forEachText(operands, options, (input) => {
    if (options.csv) return printCsv(input, options, firstInput);
    const table = new Table(input.label, options, layoutOf(options), firstInput, options.skip ?? 0);
    if (cutter) cutBlocks(input, options, cutter, table);
    else input.lines().forEach((line, index) => table.push(line, index + 1));
    table.end();
  });
}
