// Reads each of fields' operands in its layout, and prints what is picked.
import { UsageError } from "../../base/errors.ts";
import { parseValue } from "../../base/options.ts";
import { forEachText } from "../../cli/input.ts";
import { warn } from "../../cli/output.ts";
import type { Input } from "../../read/input.ts";
import {
  CSV_SAMPLE_LINES,
  CSV_SAMPLE_SIZE,
  describeRivalHeaders,
  detectCsvShape,
} from "../../text/csv_shape.ts";
import { csv, delimited, fixedWidths, type Layout, tagged } from "./layouts.ts";
import { RowFeed } from "./row_feed.ts";
import { oneColumnOf, selectorsOf } from "./selection.ts";
import { type FirstInput, Table, type TableOptions } from "./table.ts";

export interface FieldsFlags extends TableOptions {
  delimiter?: string;
  skip?: number;
  encoding?: string;
  maxLine: number;
}

function layoutOf({ delimiter, widths, ...options }: FieldsFlags): Layout {
  if (widths) return fixedWidths(widths);
  return options.tagged ? tagged(delimiter ?? ",") : delimited(delimiter ?? "\t");
}

/** As many lines as the shape of a CSV is judged on. With nothing to guess, a live pipe waits for only one. */
function sampleOf(feed: RowFeed, { delimiter, header, skip }: FieldsFlags): string[] {
  const wanted = delimiter && (!header || skip !== undefined) ? 1 : CSV_SAMPLE_LINES;
  const sample: string[] = [];
  for (let size = 0; sample.length < wanted && size < CSV_SAMPLE_SIZE;) {
    const line = feed.lookAhead();
    if (line === undefined) break;
    sample.push(line);
    size += line.length + 1;
  }
  return sample;
}

function printCsv(input: Input, options: FieldsFlags, firstInput: FirstInput): void {
  const feed = new RowFeed(input, options);
  const shape = detectCsvShape(sampleOf(feed, options), {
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
  feed.feed(table, shape.isDeclared);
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
  const firstInput: FirstInput = {};
  return forEachText(operands, options, (input) => {
    if (options.csv) return printCsv(input, options, firstInput);
    const table = new Table(input.label, options, layoutOf(options), firstInput, options.skip ?? 0);
    new RowFeed(input, options).feed(table);
  });
}
