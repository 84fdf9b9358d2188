// The ways in which lines hold columns.
import { ParseError } from "../../../mod.ts";
import { CsvRecords, declaredSeparator, detectSeparator } from "../../text/csv.ts";

export interface Row {
  cells: string[];
  /** The cells' names, where each row brings its own. */
  tags?: string[];
}

export interface Layout {
  /** What separates cells in the output, unless the user says otherwise. */
  readonly separator: string;
  /** The row that this line completes, if any. */
  push(line: string): Row | undefined;
  /** A row has been begun and not finished. */
  readonly isOpen?: boolean;
}

export function delimited(separator: string): Layout {
  return { separator, push: (line) => ({ cells: line.split(separator) }) };
}

/** Widths count characters. The last column that a line reaches may be short, since editors trim lines. */
export function fixedWidths(widths: number[]): Layout {
  return {
    separator: "\t",
    push(line) {
      const characters = [...line];
      const cells: string[] = [];
      for (const width of widths) if (characters.length > 0) cells.push(characters.splice(0, width).join(""));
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
      const pieces = (line.endsWith(separator) ? line.slice(0, -separator.length) : line).split(boundary)
        .slice(1);
      return {
        tags: pieces.filter((_, index) => index % 2 === 0),
        cells: pieces.filter((_, index) => index % 2 === 1),
      };
    },
  };
}

/** Without a separator, the first line shows which it is. A field may have up to `limit` characters. */
export function csv(separator: string | undefined, limit: number): Layout {
  let records: CsvRecords | undefined;
  return {
    get separator() {
      return separator ?? ",";
    },
    get isOpen() {
      return records?.openLength !== undefined;
    },
    push(line) {
      if (!records) {
        records = new CsvRecords(separator ??= detectSeparator(line));
        if (declaredSeparator(line)) return undefined;
      }
      const cells = records.push(line);
      if ((records.openLength ?? 0) > limit) throw new ParseError("a quoted field is longer than --max-line");
      return cells && { cells };
    },
  };
}
