// CSV as spreadsheets write it. A quote opens a field only at the field's start; elsewhere it is text.
// @std/csv cannot say on which line a record began, and reads only whole texts or asynchronous streams.

const SEPARATORS = [",", ";", "\t"];

/** The separator that Excel's optional first line, such as `sep=;`, declares. */
export function declaredSeparator(head: string): string | undefined {
  return /^sep=([\t -~])(?:[\r\n]|$)/.exec(head)?.[1];
}

/** Comma, semicolon or tab: whichever the first record has most of. */
export function detectSeparator(head: string): string {
  const [record] = head.trimStart().replace(/(?<=^|[,;\t])(?:"[^"]*(?:"|$))+/g, "").split(/[\r\n]/, 1);
  const uses = (separator: string) => record.split(separator).length;
  return declaredSeparator(head) ??
    SEPARATORS.reduce((best, other) => uses(other) > uses(best) ? other : best);
}

/** Puts records together from lines. */
export class CsvRecords {
  readonly #separator: string;
  #fields: string[] = [];
  /** The quoted field that the last line left open. */
  #open?: string;

  constructor(separator: string) {
    this.#separator = separator;
  }

  /** How many characters an unfinished field has so far, or undefined between records. */
  get openLength(): number | undefined {
    return this.#open?.length;
  }

  /** The record that this line completes, if it does. */
  push(line: string): string[] | undefined {
    for (let at = 0;;) {
      let field = "";
      if (this.#open !== undefined || line[at] === '"') {
        const start = this.#open === undefined ? at + 1 : at;
        let close = line.indexOf('"', start);
        while (close >= 0 && line[close + 1] === '"') close = line.indexOf('"', close + 2);
        field = (this.#open ?? "") + line.slice(start, close < 0 ? undefined : close).replaceAll('""', '"');
        this.#open = close < 0 ? `${field}\n` : undefined;
        if (close < 0) return undefined;
        at = close + 1;
      }
      const end = line.indexOf(this.#separator, at);
      this.#fields.push(field + line.slice(at, end < 0 ? undefined : end));
      if (end < 0) return this.#fields.splice(0);
      at = end + this.#separator.length;
    }
  }
}

export function quoteField(field: string, separator: string): string {
  return field.includes(separator) || /["\r\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field;
}
