// Tells a CSV's separator, and where its header is, from its first lines. docs/reading-text.md gives the rules.
import { KIB } from "../base/bytes.ts";
import { CsvRecords } from "./csv.ts";

/** The sample is this many lines, as far as they fit in this many characters. */
export const CSV_SAMPLE_LINES = 50;
export const CSV_SAMPLE_SIZE = 64 * KIB;

/** Where the evidence is even, the one that is least often part of a value comes first. */
const SEPARATORS = ["\t", ";", ",", "|"];

export interface CsvHints {
  separator?: string;
  /** How many rows stand above the header. */
  skip?: number;
  findsHeader: boolean;
}

export interface CsvShape {
  separator: string;
  /** The first line is Excel's `sep=;`, and no row. */
  isDeclared: boolean;
  /** How many rows stand between that and the header. */
  skip: number;
  /** What was a guess, with the flag that settles it. */
  notes: string[];
  /** The header has numbers where the rows have them. */
  looksHeadless: boolean;
}

interface Trial {
  separator: string;
  rows: string[][];
  /** The commonest number of fields above one. */
  width: number;
  /** The share of rows that have it, less that of rows with quotes in wrong places. */
  fit: number;
}

export function isBlankRow(cells: string[]): boolean {
  return cells.every((cell) => cell.trim() === "");
}

function commonest(numbers: number[]): number {
  const groups = [...Map.groupBy(numbers, (number) => number)];
  return groups.sort(([a, those], [b, these]) => these.length - those.length || b - a)[0]?.[0] ?? 1;
}

function attempt(lines: string[], separator: string): Trial {
  const records = new CsvRecords(separator, { skipsBlanks: true });
  const rows: string[][] = [];
  let faults = 0;
  for (const line of lines) {
    const cells = records.push(line);
    if (!cells) continue;
    rows.push(cells);
    const hasOtherOpening = !line.includes('""') && cells.some((cell) => /[,;|\t] *"/.test(cell));
    if (records.hasTextAfterQuote || hasOtherOpening) faults++;
  }
  const widths = rows.filter((cells) => cells.length > 1 || !isBlankRow(cells)).map((cells) => cells.length);
  const width = commonest(widths.filter((count) => count > 1));
  if (width === 1) return { separator, rows, width, fit: -Infinity };
  // Rows of another width still show the separator.
  const points = widths.reduce((sum, count) => sum + (count === width ? 1 : count > 1 ? 0.6 : 0), 0);
  return { separator, rows, width, fit: (points - faults) / widths.length };
}

/** Commas that only ever stand in numbers, or before a space, are part of the values. */
function areCommasText(lines: string[]): boolean {
  return !lines.some((line) => /(?<!\d),(?! )|,(?![\d ])/.test(line));
}

function shown(separator: string): string {
  return separator === "\t" ? "'\\t'" : `'${separator}'`;
}

function chooseSeparator(lines: string[], notes: string[]): Trial {
  const trials = SEPARATORS.map((separator) => attempt(lines, separator));
  const fit = Math.max(...trials.map((trial) => trial.fit));
  if (fit === -Infinity) return trials[SEPARATORS.indexOf(",")];
  let best = trials.filter((trial) => trial.fit >= fit - 0.001);
  if (best.length > 1 && areCommasText(lines)) best = best.filter((trial) => trial.separator !== ",");
  if (best.length === 1 || best[0].separator === "\t") return best[0];
  best.sort((a, b) => b.width - a.width || Number(b.separator === ",") - Number(a.separator === ","));
  notes.push(
    `the separator may be ${
      best.map((it) => shown(it.separator)).join(" or ")
    }, and is taken to be the first; --delimiter names it`,
  );
  return best[0];
}

function isFigure(cell: string): boolean {
  return /^[-+($€£]*\d[\d.,:/ T-]*[%)$€£Z]?$/.test(cell.trim());
}

/** Years and dates name columns too. */
function areNames(cells: string[]): boolean {
  return !cells.some((cell) => isFigure(cell) && !/^\s*(19|20)\d\d([-/]\d\d){0,2}\s*$/.test(cell));
}

function filledIn(cells: string[]): number {
  return cells.filter((cell) => cell.trim() !== "").length;
}

/** The number of rows above the header. */
function findHeader(rows: string[][], notes: string[]): number {
  const first = rows.findIndex((cells) => !isBlankRow(cells));
  if (first < 0) return 0;
  const width = commonest(
    rows.slice(first).map((cells) => cells.findLastIndex((cell) => cell.trim() !== "") + 1).filter((count) =>
      count > 1
    ),
  );
  // The column of row labels often has no name.
  const isFull = (cells: string[]) =>
    filledIn(cells.slice(1, width)) * 2 >= width - 1 && !!cells[width - 1]?.trim();
  const full = rows.findIndex(isFull);
  if (full <= first || !areNames(rows[full])) return first;
  const areTitles = rows.slice(first, full).every((cells) => filledIn(cells) <= Math.max(1, width / 2));
  const hasFiguresBelow = rows.slice(full + 1).some((cells) => cells.some(isFigure));
  const isSetOff = isBlankRow(rows[full - 1]) || (width > 2 && filledIn(rows[first]) === 1);
  const isClear = (areTitles && (hasFiguresBelow || isSetOff)) || (hasFiguresBelow && isSetOff);
  notes.push(
    isClear
      ? `row ${
        full + 1
      } is taken for the header, and those above it for titles; --skip N says how many they are`
      : `the header may be row ${first + 1} or row ${
        full + 1
      }, and is taken to be the first; --skip ${full} picks the other`,
  );
  return isClear ? full : first;
}

/** `lines` are the first of the text, without their endings. */
export function detectCsvShape(lines: string[], hints: CsvHints): CsvShape {
  let room = CSV_SAMPLE_SIZE;
  const sample: string[] = [];
  for (const line of lines.slice(0, CSV_SAMPLE_LINES)) {
    if (line.length > room && sample.length > 0) break;
    sample.push(line.slice(0, room));
    room -= line.length + 1;
  }
  const declared = /^("?)sep=([\t -~])\1[,;\t|]*$/i.exec(sample[0] ?? "")?.[2];
  const body = declared ? sample.slice(1) : sample;
  const notes: string[] = [];
  const known = hints.separator ?? declared;
  const { separator } = known ? { separator: known } : chooseSeparator(body.slice(hints.skip), notes);
  const { rows } = attempt(body, separator);
  const skip = hints.skip ?? (hints.findsHeader ? findHeader(rows, notes) : 0);
  const [header, next] = rows.slice(skip);
  const looksHeadless = !!next && !areNames(header) &&
    header.every((cell, index) => isFigure(cell) === isFigure(next[index] ?? ""));
  return { separator, isDeclared: !!declared, skip, notes, looksHeadless };
}
