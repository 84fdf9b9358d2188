// CSV as spreadsheets write it. A quote opens a field only at the field's start; elsewhere it is text.
// @std/csv cannot say on which line a record began, and reads only whole texts or asynchronous streams.
import { ParseError } from "../base/errors.ts";

/** Each field is a string of its own, so a record's memory is bounded by their number. */
export const MOST_FIELDS = 1_000_000;

export function tooManyFields(): Error {
  return new ParseError(`a row has more than ${MOST_FIELDS} fields`);
}

export type QuoteFlaw = "blank beside quote" | "text after quote";

/** Puts records together from lines. */
export class CsvRecords {
  /** What is amiss with the last record's quotes. */
  flaw?: QuoteFlaw;
  readonly #separator: string;
  readonly #skipsBlanks: boolean;
  #fields: string[] = [];
  /** The quoted field that the last line left open: in flat batches, since each piece costs more than a short line. */
  #open?: { batches: string[]; pieces: string[]; length: number };

  /** With `skipsBlanks`, blanks around a field's quotes are dropped. */
  constructor(separator: string, { skipsBlanks = false } = {}) {
    this.#separator = separator;
    this.#skipsBlanks = skipsBlanks;
  }

  /** How many characters an unfinished field has so far, or undefined between records. */
  get openLength(): number | undefined {
    return this.#open?.length;
  }

  /** The record that this line completes, if it does. Its `ending` counts only inside quotes. */
  push(line: string, ending = "\n"): string[] | undefined {
    if (this.#open === undefined) this.flaw = undefined;
    for (let at = 0;;) {
      let field = "";
      const opening = this.#afterBlanks(line, at);
      const isQuoted = this.#open !== undefined || line[opening] === '"';
      if (isQuoted) {
        const start = this.#open === undefined ? opening + 1 : at;
        let close = line.indexOf('"', start);
        while (close >= 0 && line[close + 1] === '"') close = line.indexOf('"', close + 2);
        field = line.slice(start, close < 0 ? undefined : close).replaceAll('""', '"');
        if (close < 0) return this.#keepOpen(field + ending);
        if (this.#open) field = [...this.#open.batches, ...this.#open.pieces, field].join("");
        this.#open = undefined;
        at = this.#afterBlanks(line, close + 1);
      }
      const end = line.indexOf(this.#separator, at);
      const rest = line.slice(at, end < 0 ? undefined : end);
      if (isQuoted && rest !== "") {
        this.flaw ??= rest.trim() === "" ? "blank beside quote" : "text after quote";
      } else if (rest[0] === " " && /^ +"/.test(rest)) this.flaw = "blank beside quote";
      if (this.#fields.push(field + rest) > MOST_FIELDS) throw tooManyFields();
      if (end < 0) return this.#fields.splice(0);
      at = end + this.#separator.length;
    }
  }

  #keepOpen(piece: string): undefined {
    const open = this.#open ??= { batches: [], pieces: [], length: 0 };
    open.length += piece.length;
    if (open.pieces.push(piece) === 4096) open.batches.push(open.pieces.splice(0).join(""));
  }

  #afterBlanks(line: string, at: number): number {
    if (!this.#skipsBlanks) return at;
    while ((line[at] === " " || line[at] === "\t") && !line.startsWith(this.#separator, at)) at++;
    return at;
  }
}

export function quoteField(field: string, separator: string): string {
  return field.includes(separator) || /["\r\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field;
}
