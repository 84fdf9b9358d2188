// Tells a CSV's separator, and where its header is, from its first lines. docs/reading-text.md gives the rules.
import { KIB } from "../base/bytes.ts";
import { CsvRecords } from "./csv.ts";

/** The sample is this many lines, as far as they fit in this many characters. */
export const CSV_SAMPLE_LINES = 50;
export const CSV_SAMPLE_SIZE = 64 * KIB;

/** Where the evidence is even, the one that is least often part of a value comes first. */
const SEPARATORS = ["\t", ";", ",", "|"];
/** These are too often part of a value to be taken unasked, and get a note. */
const UNUSUAL_SEPARATORS = ["#", "^", "~", ":", " "];
/** Such a separator has to fit nearly every row, and clearly more of them than the chosen one does. */
const [UNUSUAL_LEAST_FIT, UNUSUAL_LEAD] = [0.9, 0.1];
/** A row of the usual width scores 1. One of another width still shows the separator. */
const OTHER_WIDTH_POINTS = 0.6;
/** Fits that are this close are equal. */
const ROUNDING = 0.001;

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
  /** A note says that the separator may be another. */
  hasRivalSeparator: boolean;
  /** The number of rows above another that may well be the header. */
  rivalSkip?: number;
  /** The header has numbers where the rows have them. */
  looksHeadless: boolean;
}

interface Trial {
  separator: string;
  rows: string[][];
  /** The commonest number of fields above one. */
  width: number;
  /** The share of rows that have it, less that of rows with quotes in wrong places. -Infinity for a single column. */
  fit: number;
  /** Every row has the separator, and no quote is misplaced. */
  isEverywhere: boolean;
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
    if (records.flaw || hasOtherOpening) faults++;
  }
  const filled = rows.filter((cells) => cells.length > 1 || !isBlankRow(cells));
  if (!makesColumns(filled)) return { separator, rows, width: 1, fit: -Infinity, isEverywhere: false };
  const widths = filled.map((cells) => cells.length);
  const width = commonest(widths.filter((count) => count > 1));
  const points = widths.reduce(
    (sum, count) => sum + (count === width ? 1 : count > 1 ? OTHER_WIDTH_POINTS : 0),
    0,
  );
  const isEverywhere = faults === 0 && !widths.includes(1);
  return { separator, rows, width, fit: (points - faults) / widths.length, isEverywhere };
}

/** A character that a few values of a single column hold separates nothing. Titles may stand above the columns. */
function makesColumns(rows: string[][]): boolean {
  const widths = rows.map((cells) => cells.length);
  const startsTable = (width: number, index: number) =>
    width > 1 && widths.slice(index, index + 3).every((below) => below === width) &&
    index + 1 < widths.length;
  const cut = widths.filter((width) => width > 1).length;
  return widths[0] > 1 || widths.some(startsTable) || (cut > 0 && cut * 2 >= widths.length);
}

/** Commas that only ever stand in numbers, or before a space, are part of the values. */
function areCommasText(lines: string[]): boolean {
  return !lines.some((line) => /(?<!\d),(?! )|,(?![\d ])/.test(line));
}

function shown(separator: string): string {
  return separator === "\t" ? "'\\t'" : `'${separator}'`;
}

/** It stands only at the ends of rows, as after statements. */
function onlyEndsRows({ rows }: Trial): boolean {
  return rows.every((cells) => isBlankRow(cells.slice(1)));
}

/** The separators that fit, the likeliest first. */
function likelySeparators(lines: string[]): Trial[] {
  let trials = SEPARATORS.map((separator) => attempt(lines, separator)).filter(({ width }) => width > 1);
  if (!trials.every(onlyEndsRows)) trials = trials.filter((trial) => !onlyEndsRows(trial));
  const others = trials.filter(({ separator }) => separator !== ",");
  const fit = Math.max(...trials.map((trial) => trial.fit));
  const isBest = (trial: Trial) => trial.fit >= fit - ROUNDING;
  if (areCommasText(lines) && others.some((trial) => isBest(trial) || trial.isEverywhere)) trials = others;
  if (trials[0]?.separator === "\t" && isBest(trials[0]) && trials[0].isEverywhere) return [trials[0]];
  trials.sort((a, b) =>
    Number(isBest(b)) - Number(isBest(a)) || (isBest(a) ? b.width - a.width : b.fit - a.fit) ||
    Number(b.separator === ",") - Number(a.separator === ",")
  );
  return trials.filter((trial, index) => index === 0 || isBest(trial) || trial.isEverywhere);
}

/** Another character that cuts all rows alike, and better than the chosen one does. */
function unusualSeparator(lines: string[], chosen: Trial): string | undefined {
  return UNUSUAL_SEPARATORS.find((separator) => {
    const evened = separator === " " ? lines.map((line) => line.trim().replace(/ +/g, " ")) : lines;
    const { rows, width, fit } = attempt(evened, separator);
    const isCommonInValues = ": ".includes(separator);
    return rows.length > 1 && fit >= UNUSUAL_LEAST_FIT && rows[0].length > 1 &&
      (fit > chosen.fit + UNUSUAL_LEAD || (!isCommonInValues && fit >= chosen.fit && width > chosen.width));
  });
}

function chooseSeparator(lines: string[], notes: string[]): string {
  const likely = likelySeparators(lines);
  const chosen = likely[0] ?? attempt(lines, ",");
  const rivals = [...likely.slice(1).map(({ separator }) => separator), unusualSeparator(lines, chosen) ?? []]
    .flat();
  if (rivals.length > 0) {
    const choices = [chosen.separator, ...rivals].map(shown).join(" or ");
    notes.push(`the separator may be ${choices}, and is taken to be the first; --delimiter names it`);
  }
  return chosen.separator;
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

/** In some column, this row has a name and the rows below it have figures. */
function headsFigures(rows: string[][], index: number): boolean {
  return rows[index].some((name, column) => {
    const below = rows.slice(index + 1).map((cells) => cells[column] ?? "").filter((cell) =>
      cell.trim() !== ""
    );
    return name.trim() !== "" && below.filter(isFigure).length * 2 > below.length;
  });
}

/** Its commas are those of a sentence, and the next row's are not. */
function isProse(cells: string[], next: string[]): boolean {
  const isSpaced = (cell: string) => cell.startsWith(" ");
  return cells.slice(1).every(isSpaced) && !next.some(isSpaced);
}

/** A later header below what is as wide as the table: a sentence, comments, or lines such as `Account,123`. */
function rivalOf(rows: string[][], first: number, isFull: (cells: string[]) => boolean): number | undefined {
  const isHeader = (index: number) => index > 0 && areNames(rows[index]) && headsFigures(rows, index);
  const firstFull = (fits: (index: number) => boolean) =>
    rows.findIndex((cells, index) => index > first && isFull(cells) && fits(index));
  const next = firstFull(() => true);
  if (isHeader(next) && isProse(rows[first], rows[next])) return next;
  const uncommented = firstFull((index) => !rows[index][0].startsWith("#"));
  if (rows[first][0].startsWith("#") && isHeader(uncommented)) return uncommented;
  const setOff = firstFull((index) => isBlankRow(rows[index - 1]));
  if (!isHeader(setOff)) return undefined;
  const headsOwnTable = areNames(rows[first]) && headsFigures(rows.slice(0, setOff), first);
  return headsOwnTable ? undefined : setOff;
}

/** The first row is the header unless the evidence against it is strong. Where that is mixed, it has a rival. */
function findHeader({ rows, fit }: Trial): { skip: number; rivalSkip?: number; hasTitles?: boolean } {
  const first = Math.max(0, rows.findIndex((cells) => !isBlankRow(cells)));
  if (fit === -Infinity) return { skip: first };
  const lengths = rows.map((cells) => cells.findLastIndex((cell) => cell.trim() !== "") + 1);
  const width = commonest(lengths.filter((count) => count > 1));
  // The column of row labels often has no name.
  const isFull = (cells: string[]) =>
    filledIn(cells.slice(1, width)) * 2 >= width - 1 && !!cells[width - 1]?.trim();
  const full = rows.findIndex(isFull);
  if (full === first) return { skip: first, rivalSkip: rivalOf(rows, first, isFull) };
  if (full < first || !areNames(rows[full])) return { skip: first };
  const signs = [
    rows.slice(first, full).every((cells) => filledIn(cells) <= Math.max(1, width / 2)),
    isBlankRow(rows[full - 1]),
    headsFigures(rows, full),
  ];
  return signs.filter(Boolean).length >= 2
    ? { skip: full, hasTitles: true }
    : { skip: first, rivalSkip: full };
}

export function describeRivalHeaders({ skip, rivalSkip }: CsvShape): string {
  return `the header may be row ${skip + 1} or row ${rivalSkip! + 1}`;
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
  const separator = known ?? chooseSeparator(body.slice(hints.skip), notes);
  const hasRivalSeparator = notes.length > 0;
  const trial = attempt(body, separator);
  const { rows } = trial;
  const { skip, rivalSkip, hasTitles } = hints.findsHeader && hints.skip === undefined
    ? findHeader(trial)
    : { skip: hints.skip ?? 0 } as ReturnType<typeof findHeader>;
  if (hasTitles) {
    const row = skip + 1;
    notes.push(
      `row ${row} is taken for the header, and those above it for titles; --skip N says how many they are`,
    );
  }
  const [header, next] = rows.slice(skip);
  if (!known && hints.findsHeader && header?.length === 1) {
    // What the header lacks separates nothing, so one is taken that cuts no row.
    const cutsNothing = (it: string) =>
      attempt(body, it).rows.slice(skip).every((cells) => cells.length === 1);
    const unused = [",", ...SEPARATORS].find(cutsNothing);
    if (unused && unused !== separator) {
      return { ...detectCsvShape(lines, { ...hints, separator: unused }), rivalSkip };
    }
  }
  const looksHeadless = !!next && !areNames(header) &&
    header.every((cell, index) => isFigure(cell) === isFigure(next[index] ?? ""));
  return { separator, isDeclared: !!declared, skip, hasRivalSeparator, rivalSkip, notes, looksHeadless };
}
