// The report for a terminal.
import { escapeControls } from "../../../text/escape.ts";
import { fill } from "../../../text/fill.ts";
import { isSameChoice, rateOf, type Report, type Result } from "../results.ts";
import { usage, USAGE_LEAD, verdict } from "./verdict.ts";
import {
  type Column,
  columns,
  descriptionOf,
  groupsOf,
  marksOf,
  notes,
  rank,
  shortLabel,
  warnings,
  whatWasMeasured,
} from "./wording.ts";

const [MIN_BAR, MAX_BAR] = [8, 24];
const LONGEST_LABEL = 32;
/** How many of the optional columns are shown without `all`. */
const USUAL_COLUMNS = 3;

export interface TableOptions {
  width: number;
  color: boolean;
  /** Shows every row, and not only the best of each strategy, and every column that fits. */
  all?: boolean;
}

function bar(fraction: number, width: number): string {
  const eighths = Math.max(1, Math.round(Math.min(1, fraction) * width * 8));
  return ("█".repeat(eighths >> 3) + (eighths % 8 ? "▏▎▍▌▋▊▉"[eighths % 8 - 1] : "")).padEnd(width);
}

function aligned(cells: string[], side: "padStart" | "padEnd"): string[] {
  const width = Math.max(...cells.map((cell) => cell.length));
  return cells.map((cell) => cell[side](width));
}

function bestOfEach({ results, recommendation: { buffer } }: Report): Result[] {
  return results.filter((result) =>
    result.external || result.change?.beyondNoise || (buffer && isSameChoice(result, buffer)) ||
    result === results.find(({ strategy }) => strategy === result.strategy)
  );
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

/** A command that is too long for a line still pastes, with `joint` at each break. */
function codeLines(text: string, width: number, joint: string): string[] {
  const [code, comment] = text.split(" // ");
  return [
    ...comment ? [`// ${comment}`] : [],
    ...fill(code, width - 4 - joint.length).map((line, index, all) =>
      (index > 0 ? "  " : "") + line + (index < all.length - 1 ? joint : "")
    ),
  ]
    .map((line) => `  ${line}`);
}

/** The ranking with bars, for a window `width` columns wide. */
export function formatTable(report: Report, { width, color, all }: TableOptions): string {
  const results = all ? report.results : bestOfEach(report);
  const paint = (code: string, text: string) => color ? `\x1b[${code}m${text}\x1b[0m` : text;
  const cellsOf = ({ title, cell }: Column) => aligned([title, ...results.map(cell)], "padStart");
  const widthOf = (grid: string[][]) => grid.reduce((sum, cells) => sum + cells[0].length + 2, 0);

  const ranks = aligned(["#", ...results.map((result) => rank(result, report))], "padStart");
  const right = columns(report).filter(({ optional }) => !optional).map(cellsOf);
  const labelRoom = Math.min(LONGEST_LABEL, width - widthOf([ranks, ...right]) - MIN_BAR - 2);
  const labels = aligned([
    "strategy",
    ...results.map((result) => {
      const marks = marksOf(result, report);
      return shortLabel(result, labelRoom - marks.length) + marks;
    }),
  ], "padEnd");
  const room = () => width - widthOf([ranks, labels, ...right]);
  const optional = columns(report).filter(({ optional }) => optional);
  for (const cells of optional.slice(0, all ? undefined : USUAL_COLUMNS).map(cellsOf)) {
    if (room() - widthOf([cells]) < MIN_BAR + 2) break;
    right.push(cells);
  }
  const barWidth = Math.max(MIN_BAR, Math.min(MAX_BAR, room()));
  // A clone would leave no room to tell the real copies apart.
  const full = results.find(({ outcome }) => outcome === "copy") ?? results[0];
  const bars = results.map((it) =>
    paint(it.tiedWithBest ? "32" : "36", bar(rateOf(it) / rateOf(full), barWidth))
  );
  const grid = [ranks, labels, [" ".repeat(barWidth), ...bars], ...right];
  const rowAt = (index: number) => grid.map((cells) => cells[index]).join("  ");

  const prose = (lines: string[]) =>
    lines.flatMap((line) => fill(escapeControls(line), Math.min(width, 100)));
  const rows = groupsOf(report, results).flatMap(([heading, group]) => [
    ...heading ? prose([heading]).map((line) => paint("2", line)) : [],
    ...group.map((result) => rowAt(results.indexOf(result) + 1)),
  ]);
  const hidden = report.results.length - results.length;
  const use = usage(report);
  return [
    prose(whatWasMeasured(report)),
    results.length > 0 ? [paint("1", rowAt(0)), ...rows] : [],
    legend(results, width).map((line) => paint("2", line)),
    prose([
      ...hidden > 0 ? [`The best row of each strategy is shown; --all shows ${hidden} more.`] : [],
      ...notes(report, results),
    ]),
    [
      ...prose(warnings(report)).map((line) => paint("33", line)),
      ...prose(verdict(report)).map((line) => paint("1", line)),
    ],
    use.length > 0
      ? [
        USAGE_LEAD,
        ...use.flatMap((line) => codeLines(line, width, line.startsWith("bl-") ? " \\" : "")),
      ]
      : [],
  ].filter((lines) => lines.length > 0).map((lines) => lines.join("\n")).join("\n\n") + "\n";
}
