/**
 * Picks and filters the columns of delimited, CSV, tagged or fixed-width text.
 *
 * ```sh
 * deno run -R tools/fields.ts --csv --header -f item,id fixtures/orders.csv
 * ```
 *
 * @module
 */
import {
  defineTool,
  type Options,
  run,
  TEXT_OPTIONS,
  type Tool,
  UsageError,
  values,
} from "@byteline/byteline/cli";
import { printFields } from "../lib/tools/fields/print_fields.ts";

function condition(text: string): { column: string; isEqual: boolean; value: string } {
  const match = /^(.+?)(!?)=(.*)$/s.exec(text);
  if (!match) throw new RangeError(`'${text}' is not FIELD=VALUE or FIELD!=VALUE`);
  return { column: match[1], isEqual: !match[2], value: match[3] };
}

const definition = defineTool({
  name: "fields",
  summary: "Pick and filter columns.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "A field is a number, counted from 1. With --header or --tagged it can also be a name. Rows that lack " +
    "a field are left out, and an error names the first of them and says how many there were. Blank " +
    "lines are left out silently. A row may have up to a million fields.",
    "With --header, a column's name takes priority over a number, and the columns of later files are put " +
    "in the order of the first file's.",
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
      help: "keep the rows in which FIELD is VALUE, or with != is not",
    },
    delimiter: {
      short: "d",
      value: "TEXT",
      parse: (text: string) => values.unescaped(values.nonEmpty(text)),
      help: "what separates fields (default tab; comma with --tagged)",
    },
    csv: { group: "layout", help: "honour quotes; comma, semicolon, tab or pipe is detected" },
    tagged: { group: "layout", help: "fields are <NAME>value" },
    widths: {
      value: "LIST",
      parse: values.listOf(values.integer(1)),
      group: "layout",
      help: "fields have these numbers of characters",
    },
    header: { help: "each file's first row, below any titles in CSV, names the fields; it is printed once" },
    skip: {
      value: "N",
      parse: values.integer(0),
      help: "leave out each file's first N rows, such as those above the header",
    },
    trim: { help: "remove the blanks around each field" },
    explode: { value: "FIELD", help: "make a column of each character of this field" },
    outputDelimiter: {
      value: "TEXT",
      parse: values.unescaped,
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
  permissions: ["read"],
});

function main(options: Options<typeof definition>, operands: string[]): Promise<void> {
  if (options.header && options.tagged) throw new UsageError("--header and --tagged exclude each other");
  if (options.widths && options.delimiter) {
    throw new UsageError("--widths and --delimiter exclude each other");
  }
  return printFields(operands, options);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
