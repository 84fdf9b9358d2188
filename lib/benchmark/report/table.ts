// The report for a terminal: on one screen, or in full.
import { fill } from "../../text/fill.ts";
import { plural } from "../../text/units.ts";
import { AUTO } from "../candidates.ts";
import { rateOf, type Report, type Result } from "../results.ts";
import {
  aligned,
  bar,
  BOLD,
  codeLines,
  CYAN,
  DIM,
  GREEN,
  joined,
  limitLines,
  MAX_BAR,
  MIN_BAR,
  paint,
  prose,
  type Terminal,
  widthOf,
  YELLOW,
} from "./terminal.ts";
import { asides, usage, USAGE_LEAD, verdict } from "./verdict.ts";
import {
  type Column,
  columns,
  descriptionOf,
  failures,
  groupsOf,
  howItRaced,
  isLesson,
  marksOf,
  notes,
  rank,
  shortLabel,
  skips,
  warnings,
  whatWasCopied,
  whatWasMeasured,
} from "./wording.ts";

/** With the prompt that follows, this fills a window of 24 lines. */
const SCREEN_LINES = 23;
const LONGEST_LABEL = 36;
/** How many of the best rows one screen shows, as far as there is room. */
const [MOST_ROWS, USUAL_ROWS] = [5, 3];

export interface TableOptions extends Terminal {
  /** Shows every row and note, and every column that fits. */
  all?: boolean;
}

/** The ranking with bars. Its first line is the heading, and the others are those of `results`. */
function ranking(report: Report, results: Result[], { all, ...terminal }: TableOptions): string[] {
  if (results.length === 0) return [];
  const { width } = terminal;
  const cellsOf = ({ title, cell }: Column) => aligned([title, ...results.map(cell)], "padStart");
  const ranks = aligned(["#", ...results.map((result) => rank(result, report))], "padStart");
  const right = columns(report).filter(({ optional }) => !optional).map(cellsOf);
  const labelRoom = Math.min(LONGEST_LABEL, width - widthOf([ranks, ...right]) - MIN_BAR - 2);
  const labels = aligned([
    "strategy",
    ...results.map((result) => {
      const marks = marksOf(result, report);
      const method = `: ${result.method}`;
      const hasMethod = !all && result.method && AUTO.length + method.length + marks.length <= labelRoom;
      return shortLabel(result, labelRoom - marks.length) + (hasMethod ? method : "") + marks;
    }),
  ], "padEnd");
  const room = () => width - widthOf([ranks, labels, ...right]);
  for (
    const cells of columns(report).filter(({ optional }) => optional).slice(0, all ? undefined : 1).map(
      cellsOf,
    )
  ) {
    if (room() - widthOf([cells]) < MIN_BAR + 2) break;
    right.push(cells);
  }
  const barWidth = Math.max(MIN_BAR, Math.min(MAX_BAR, room()));
  // A clone would leave no room to tell the real copies apart.
  const full = results.find(({ outcome }) => outcome === "copy") ?? results[0];
  const bars = results.map((it) =>
    paint(terminal, it.tiedWithBest ? GREEN : CYAN, bar(rateOf(it) / rateOf(full), barWidth))
  );
  const grid = [ranks, labels, [" ".repeat(barWidth), ...bars], ...right];
  const [heading, ...rows] = ranks.map((_, index) => grid.map((cells) => cells[index]).join("  "));
  return [paint(terminal, BOLD, heading), ...rows];
}

/** The ranking, with a heading above each group that `isHeaded`. */
function grouped(
  report: Report,
  results: Result[],
  options: TableOptions,
  isHeaded = (_: Result) => true,
): string[] {
  const [heading, ...rows] = ranking(report, results, options);
  return heading === undefined ? [] : [
    heading,
    ...groupsOf(report, results).flatMap(([title, group]) => [
      ...title && isHeaded(group[0]) ? prose(options, [title], DIM) : [],
      ...group.map((result) => rows[results.indexOf(result)]),
    ]),
  ];
}

/** What each strategy does. */
function legend(results: Result[], width: number): string[] {
  const described = new Map(results.filter(descriptionOf).map((it) => [it.strategy, descriptionOf(it)!]));
  const names = aligned([...described.keys()], "padEnd");
  return [...described.values()].flatMap((description, index) =>
    fill(description, width - names[index].length - 2).map((line, row) =>
      `${row === 0 ? names[index] : " ".repeat(names[index].length)}  ${line}`
    )
  );
}

function inFull(report: Report, options: TableOptions): string {
  const use = usage(report).flatMap((line) => codeLines(line, options.width));
  return joined([
    prose(options, whatWasMeasured(report)),
    limitLines(report, options),
    grouped(report, report.results, options),
    legend(report.results, options.width).map((line) => paint(options, DIM, line)),
    prose(options, notes(report)),
    [
      ...prose(options, warnings(report), YELLOW),
      ...prose(options, [...verdict(report), ...asides(report)], BOLD),
    ],
    use.length > 0 ? [USAGE_LEAD, ...use] : [],
  ]);
}

/** The first `count` strategies, each at its best, and the rows that the reader will look for. */
function chosenRows({ results, settings, recommendation: { faster } }: Report, count: number): Result[] {
  const isFirstOfKind = (result: Result) =>
    result === results.find(({ strategy }) => strategy === result.strategy);
  const rivals = results.filter((it) =>
    !it.external && it.strategy !== AUTO && it.outcome !== "link" && !isLesson(it)
  );
  const best = rivals.filter((it) => isFirstOfKind(it) || (it.jobs && !it.apart)).slice(0, count);
  const moved = results.filter(({ change }) => change?.beyondNoise).slice(0, count);
  const isPlainLoop = ({ strategy }: Result) => strategy === "sequential" && !!settings.files;
  return results.filter((it) =>
    best.includes(it) || moved.includes(it) || it.external || it.strategy === AUTO || isLesson(it) ||
    isPlainLoop(it) ||
    (it.strategy === faster?.strategy && isFirstOfKind(it))
  );
}

function key(report: Report, shown: Result[]): string[] {
  const hidden = report.results.length - shown.length;
  const parts = [
    shown.some((it) => rank(it, report) === "=1") && "=1 is a tie",
    shown.some((it) => marksOf(it, report).endsWith("*")) && "* ran on a smaller part",
    `--all ${hidden > 0 ? `adds ${plural(hidden, "row")} and explains each` : "explains each row"}`,
  ];
  return [`${parts.filter(Boolean).join("; ")}.`];
}

/** Gives up rows, asides and blank lines in turn. Warnings and failures always stay. */
function onOneScreen(report: Report, options: TableOptions): string {
  const { command } = report.recommendation;
  const layOut = (rowCount: number, asideCount: number, gap?: string) => {
    const shown = chosenRows(report, rowCount);
    const isHeaded = ({ apart }: Result) => apart !== "dropped";
    return joined([
      [...prose(options, [whatWasCopied(report)]), ...limitLines(report, options)],
      [
        ...prose(options, [howItRaced(report)]),
        ...grouped(report, shown, options, isHeaded),
        ...prose(options, key(report, shown), DIM),
        ...prose(options, [...report.settings.options?.strategies ? skips(report) : [], ...failures(report)]),
      ],
      [
        ...prose(options, warnings(report), YELLOW),
        ...prose(options, verdict(report), BOLD),
        ...prose(options, asides(report).slice(0, asideCount)),
        ...command ? codeLines(command, options.width) : [],
      ],
    ], gap);
  };
  const layouts = [
    ...[MOST_ROWS, MOST_ROWS - 1, USUAL_ROWS].map((count) => layOut(count, Infinity)),
    ...[1, 0].map((count) => layOut(USUAL_ROWS, count)),
    ...[2, 1].flatMap((count) => [layOut(count, 0), layOut(count, 0, "\n")]),
  ];
  return layouts.find((text) => text.split("\n").length - 1 <= SCREEN_LINES) ?? layouts.at(-1)!;
}

export function formatTable(report: Report, options: TableOptions): string {
  return (options.all ? inFull : onOneScreen)(report, options);
}
