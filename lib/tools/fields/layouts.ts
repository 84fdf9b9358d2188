// The ways in which lines hold columns.
import { ParseError } from "../../../mod.ts";
import { CsvRecords, MOST_FIELDS, tooManyFields } from "../../text/csv.ts";

export interface Row {
  cells: string[];
  /** The cells' names, where each row brings its own. */
  tags?: string[];
  hasTextAfterQuote?: boolean;
}

export interface Layout {
  /** What separates cells in the output, unless the user says otherwise. */
  readonly separator: string;
  /** The row that this line completes, if any. */
  push(line: string): Row | undefined;
  /** A row has been begun and not finished. */
  readonly isOpen?: boolean;
}

function bounded(cells: string[]): string[] {
  if (cells.length > MOST_FIELDS) throw tooManyFields();
  return cells;
}

export function delimited(separator: string): Layout {
  // A limit slows every split, and only a long line needs one.
  const split = (line: string) =>
    line.length < MOST_FIELDS ? line.split(separator) : bounded(line.split(separator, MOST_FIELDS + 1));
  return { separator, push: (line) => ({ cells: split(line) }) };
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

/** `<TAG>value,<TAG>value`. A separator that no tag follows belongs to the value. */
export function tagged(separator: string): Layout {
  const boundary = new RegExp(`(?:^|${RegExp.escape(separator)})\\s*<([^<>]+)>`);
  return {
    separator,
    push(line) {
      const text = line.endsWith(separator) ? line.slice(0, -separator.length) : line;
      const pieces = text.split(boundary, 2 * MOST_FIELDS + 3).slice(1);
      return {
        tags: pieces.filter((_, index) => index % 2 === 0),
        cells: bounded(pieces.filter((_, index) => index % 2 === 1)),
      };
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
    push(line) {
      const cells = records.push(line);
      if ((records.openLength ?? 0) > limit) throw new ParseError("a quoted field is longer than --max-line");
      return cells && { cells, hasTextAfterQuote: records.hasTextAfterQuote };
    },
  };
}
