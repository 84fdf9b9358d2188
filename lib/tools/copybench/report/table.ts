// The report for a terminal.
import { escapeControls } from "../../../text/escape.ts";
import { fill } from "../../../text/fill.ts";
import type { Report } from "../results.ts";
import { columns, markedLabel, notes, rank, recommendation, whatWasMeasured } from "./wording.ts";

const MIN_BAR = 10;
const MAX_BAR = 24;

function bar(fraction: number, width: number): string {
  const eighths = Math.max(1, Math.round(fraction * width * 8));
  return ("█".repeat(eighths >> 3) + (eighths % 8 ? "▏▎▍▌▋▊▉"[eighths % 8 - 1] : "")).padEnd(width);
}

function aligned(cells: string[], side: "padStart" | "padEnd"): string[] {
  const width = Math.max(...cells.map((cell) => cell.length));
  return cells.map((cell) => cell[side](width));
}

/** The ranking with bars, for a window `width` columns wide. */
export function formatTable(report: Report, { width, color }: { width: number; color: boolean }): string {
  const { results } = report;
  const paint = (code: string, text: string) => color ? `\x1b[${code}m${text}\x1b[0m` : text;
  const left = [
    aligned(["#", ...results.map((result) => rank(result, report))], "padStart"),
    aligned(["strategy", ...results.map((result) => escapeControls(markedLabel(result, report)))], "padEnd"),
  ];
  let room = width - left[0][0].length - left[1][0].length - 4;
  const right: string[][] = [];
  for (const { title, cell, optional } of columns(report)) {
    const cells = aligned([title, ...results.map(cell)], "padStart");
    if (optional && room - cells[0].length - 2 < MIN_BAR) break;
    room -= cells[0].length + 2;
    right.push(cells);
  }
  const barWidth = Math.max(MIN_BAR, Math.min(MAX_BAR, room));
  const bars = results.map(({ tiedWithBest, bytesPerSecond }) =>
    paint(tiedWithBest ? "32" : "36", bar(bytesPerSecond / results[0].bytesPerSecond, barWidth))
  );
  const grid = [...left, [" ".repeat(barWidth), ...bars], ...right];
  const [head, ...rows] = left[0].map((_, row) => grid.map((cells) => cells[row]).join("  "));
  const prose = (lines: string[]) =>
    lines.flatMap((line) => fill(escapeControls(line), Math.min(width, 100)));
  return [
    prose(whatWasMeasured(report)),
    [paint("1", head), ...rows],
    prose(notes(report)),
    prose(recommendation(report)).map((line) => paint("1", line)),
  ].filter((lines) => lines.length > 0).map((lines) => lines.join("\n")).join("\n\n") + "\n";
}
