// What stands above a text's first record.
import { ParseError } from "../base/errors.ts";
import { describeRivalHeaders, detectCsvShape } from "../text/csv_shape.ts";
import type { RecordOptions } from "./options.ts";

/** The numbers are of rows, in the order in which those come. */
export interface Head {
  /** Of CSV. */
  separator?: string;
  /** Excel's `sep=;`. */
  declared: number;
  titles: number;
  header: number;
  /** What was a guess, with the flag that settles it. */
  notes: string[];
  /** A row that looks like data has been taken for the header unasked. */
  looksHeadless?: boolean;
}

/** For a text that is not CSV. */
export function plainHead({ header, skip }: RecordOptions): Head {
  return { declared: 0, titles: skip ?? 0, header: header ?? (skip === undefined ? 0 : 1), notes: [] };
}

/** `lines` are the first of the text, without their endings. */
export function csvHead(lines: string[], { delimiter, skip, header }: RecordOptions): Head {
  const shape = detectCsvShape(lines, { separator: delimiter, skip, findsHeader: header === undefined });
  if (shape.rivalSkip !== undefined) {
    throw new ParseError(
      `${describeRivalHeaders(shape)}; choose with \`skip\` ${shape.skip} or \`skip\` ${shape.rivalSkip}`,
    );
  }
  return {
    separator: shape.separator,
    // A number of lines that the user gives counts from the top.
    declared: shape.isDeclared && (header === undefined || skip !== undefined) ? 1 : 0,
    titles: shape.skip,
    header: header ?? 1,
    notes: shape.notes,
    looksHeadless: shape.looksHeadless && header === undefined,
  };
}
