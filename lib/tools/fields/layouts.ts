// The ways in which lines hold columns.
import { ParseError } from "../../../mod.ts";
import { CsvRecords, MOST_FIELDS, type QuoteFlaw, tooManyFields } from "../../text/csv.ts";
import { ColumnNames } from "../../text/column_names.ts";

export interface Row {
  cells: string[];
  /** The cells' names, where each row brings its own. */
  tags?: ColumnNames;
  flaw?: QuoteFlaw;
}

export interface Layout {
  /** What separates cells in the output, unless the user says otherwise. */
  readonly separator: string;
  /** The row that this line completes, if any. */
  push(line: string, ending?: string): Row | undefined;
  /** A row has been begun and not finished. */
  readonly isOpen?: boolean;
}

function bounded(cells: string[]): string[] {
  if (cells.length > MOST_FIELDS) throw tooManyFields();
  return cells;
}

export function delimited(separator: string): Layout {
  return { separator, push: (line) => ({ cells: bounded(line.split(separator, MOST_FIELDS + 1)) }) };
}

/** Widths count characters. The last column that a line reaches may be short, since editors trim lines. */
export function fixedWidths(widths: number[]): Layout {
  return {
    separator: "\t",
    push(line) {
      const cells: string[] = [];
      for (let at = 0; at < line.length && cells.length < widths.length;) {
        const start = at;
        for (let left = widths[cells.length]; left > 0 && at < line.length; left--) {
          at += line.codePointAt(at)! > 0xffff ? 2 : 1;
        }
        cells.push(line.slice(start, at));
      }
      return { cells };
    },
  };
}

/**
 * `<TAG>value,<TAG>value`. A separator that no tag follows belongs to the value. Text before the first tag, such as
 * a log's time, is a field without a name.
 */
export function tagged(separator: string): Layout {
  const boundary = new RegExp(`(?:^|${RegExp.escape(separator)})\\s*<([^<>]+)>`);
  const trimmed = (text: string) => text.endsWith(separator) ? text.slice(0, -separator.length) : text;
  let names = new ColumnNames([]);
  return {
    separator,
    push(line) {
      const start = line.search(/<[^<>]+>/);
      const pieces = start < 0
        ? []
        : trimmed(line).slice(start).split(boundary, 2 * MOST_FIELDS + 3).slice(1);
      const lead = start > 0 ? trimmed(line.slice(0, start).trimEnd()) : "";
      if (lead !== "") pieces.unshift("", lead);
      const tags = pieces.filter((_, index) => index % 2 === 0);
      // Most rows have the tags of the one before, which are indexed already.
      if (tags.length !== names.all.length || tags.some((tag, index) => tag !== names.all[index])) {
        names = new ColumnNames(tags);
      }
      return { tags: names, cells: bounded(pieces.filter((_, index) => index % 2 === 1)) };
    },
  };
}

/** A field may have up to `limit` characters. */
export function csv(separator: string, limit: number, skipsBlanks = false): Layout {
  const records = new CsvRecords(separator, { skipsBlanks });
  return {
    separator,
    get isOpen() {
      return records.openLength !== undefined;
    },
    push(line, ending) {
      const cells = records.push(line, ending);
      if ((records.openLength ?? 0) > limit) throw new ParseError("a quoted field is longer than --max-line");
      return cells && { cells, flaw: records.flaw };
    },
  };
}
