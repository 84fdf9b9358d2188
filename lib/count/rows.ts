// The counts of each line: as rows for a caller, or printed as a table or as JSON.
import type { Report, Row } from "../scan/scanner.ts";
import { escapeControls } from "../text/escape.ts";
import type { Total, WordConfig } from "./words.ts";

/** What is printed before the rows. */
export function headOfRows(
  { json, withFilename, ignoreCase = false, substring = false, words = [] }: WordConfig,
): string {
  if (json) return `${JSON.stringify({ version: 1, ignoreCase, substring, words }).slice(0, -1)},"rows":[`;
  return `${withFilename ? "file\t" : ""}line\t${words.map(escapeControls).join("\t")}\n`;
}

/** What is printed after them. There are no totals where nothing could be read. */
export function endOfRows({ json, withFilename }: WordConfig, totals: Total[]): string {
  if (totals.length === 0) return json ? "\n]}\n" : "";
  if (json) return `\n],"totals":${JSON.stringify(totals)}}\n`;
  return `total\t${withFilename ? "\t" : ""}${totals.map(({ count }) => count).join("\t")}\n`;
}

/** The rows of one part. */
export class Rows {
  lines = 0;
  readonly #config: WordConfig;
  readonly #file?: { file: string };
  readonly #report: Report;
  readonly #columns: number[];
  readonly #counts: number[];
  readonly #head: string;
  /** The rest of a printed row without hits. */
  readonly #zeros: string;
  #hasHits = false;

  constructor(config: WordConfig, name: string, columns: number[], report: Report) {
    const { json, withFilename } = this.#config = config;
    this.#file = withFilename ? { file: name } : undefined;
    this.#report = report;
    this.#columns = columns;
    this.#counts = columns.map(() => 0);
    if (json) this.#head = `\n{${withFilename ? `"file":${JSON.stringify(name)},` : ""}"line":`;
    else this.#head = withFilename ? `${escapeControls(name)}\t` : "";
    this.#zeros = config.hits ? "" : this.#cells();
  }

  add(index: number): void {
    this.#counts[index]++;
    this.#hasHits = true;
  }

  endLine(): void {
    const line = ++this.lines;
    const { hits, rows, json } = this.#config;
    if (hits && !this.#hasHits) return;
    const report = this.#report;
    if (rows === "given") report.add({ ...this.#file, line, counts: this.#row() } as Row);
    else {
      if (json) report.separate(",");
      report.write(this.#head);
      report.writeLineNumber(line);
      report.write(this.#hasHits ? this.#cells() : this.#zeros);
    }
    if (this.#hasHits) this.#counts.fill(0);
    this.#hasHits = false;
  }

  #row(): number[] {
    return this.#columns.map((index) => this.#counts[index]);
  }

  #cells(): string {
    return this.#config.json ? `,"counts":[${this.#row().join(",")}]}` : `\t${this.#row().join("\t")}\n`;
  }
}
