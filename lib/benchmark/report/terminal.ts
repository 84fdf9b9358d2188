// The pieces that the terminal's two reports share.
import { escapeControls } from "../../text/escape.ts";
import { fill } from "../../text/fill.ts";
import type { Report } from "../results.ts";
import { limitRows } from "./limits.ts";
import { formatPerSecond } from "./wording.ts";

export interface Terminal {
  width: number;
  color: boolean;
}

export const [BOLD, DIM, GREEN, YELLOW, CYAN] = ["1", "2", "32", "33", "36"];
export const [MIN_BAR, MAX_BAR] = [8, 24];
const LONGEST_LINE = 100;

export function paint({ color }: Terminal, code: string, text: string): string {
  return color ? `\x1b[${code}m${text}\x1b[0m` : text;
}

/** Each sentence starts a line. */
export function prose(terminal: Terminal, sentences: string[], code?: string): string[] {
  const lines = sentences.flatMap((it) => fill(escapeControls(it), Math.min(terminal.width, LONGEST_LINE)));
  return code ? lines.map((line) => paint(terminal, code, line)) : lines;
}

export function bar(fraction: number, width: number): string {
  const eighths = Math.max(1, Math.round(Math.min(1, fraction) * width * 8));
  return ("█".repeat(eighths >> 3) + (eighths % 8 ? "▏▎▍▌▋▊▉"[eighths % 8 - 1] : "")).padEnd(width);
}

export function aligned(cells: string[], side: "padStart" | "padEnd"): string[] {
  const width = Math.max(...cells.map((cell) => cell.length));
  return cells.map((cell) => cell[side](width));
}

/** Of columns with two spaces after each. */
export function widthOf(columns: string[][]): number {
  return columns.reduce((sum, cells) => sum + cells[0].length + 2, 0);
}

/** A command that is too long for a line still pastes. */
export function codeLines(text: string, width: number): string[] {
  const joint = text.startsWith("bl-") ? " \\" : "";
  const [code, comment] = text.split(" // ");
  return [
    ...comment ? [`// ${comment}`] : [],
    ...fill(code, width - 4 - joint.length).map((line, index, all) =>
      (index > 0 ? "  " : "") + line + (index < all.length - 1 ? joint : "")
    ),
  ].map((line) => `  ${line}`);
}

export function limitLines(report: Report, terminal: Terminal): string[] {
  const rows = limitRows(report);
  if (rows.length === 0) return [];
  const labels = aligned(rows.map(({ label }) => label), "padEnd");
  const speeds = aligned(rows.map(({ speed }) => formatPerSecond(speed, report)), "padStart");
  const room = terminal.width - 2 - widthOf([labels, speeds]);
  const noteWidth = Math.max(...rows.map(({ note }) => note.length)) + 2;
  const hasNotes = room - noteWidth >= MIN_BAR;
  const barWidth = Math.max(1, Math.min(MAX_BAR, room - (hasNotes ? noteWidth : 0)));
  const most = Math.max(...rows.map(({ speed }) => speed));
  return rows.map(({ side, speed, note }, index) => {
    const drawn = paint(terminal, side === report.limits!.side ? YELLOW : CYAN, bar(speed / most, barWidth));
    return ["", labels[index], drawn, speeds[index], ...hasNotes ? [paint(terminal, DIM, note)] : []].join(
      "  ",
    );
  });
}

export function joined(blocks: string[][], gap = "\n\n"): string {
  return blocks.filter((lines) => lines.length > 0).map((lines) => lines.join("\n")).join(gap) + "\n";
}
