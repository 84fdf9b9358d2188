// The page's charts of every run, and of the buffer sizes or numbers of jobs.
import { escape } from "@std/html/entities";
import { formatBytes } from "../../text/units.ts";
import { choiceLabel, type Report, type Result } from "../results.ts";
import { type Axis, axisOf, element, line, NEUTRAL, percent, svg, text } from "./svg.ts";
import { descriptionOf, formatSpeed, hasEnoughRuns, marksOf, shortLabel, speedOf } from "./wording.ts";

/** From the Okabe-Ito palette, which people with colour blindness can tell apart, and which shows on dark too. */
const COLORS: Record<string, string> = {
  block: "#3d9bd9",
  overlapped: "#e07020",
  parallel: "#009e73",
  workers: "#3d9bd9",
  pool: "#e07020",
};

function colorOf({ strategy, external }: Result): string {
  return external ? NEUTRAL : COLORS[strategy] ?? NEUTRAL;
}

/** A row's speed in a run that took this long. */
function speedAt(ms: number, result: Result, report: Report): number {
  return speedOf(result, report) * result.medianMs / ms;
}

/** One scale for both charts. Links are on none, and a slow row that was not raced makes none logarithmic. */
export function axisFor(report: Report): Axis {
  const { results } = report;
  const speedsOf = (rows: Result[]) =>
    rows.flatMap((it) => it.samplesMs.map((ms) => speedAt(ms, it, report)));
  const copies = results.filter(({ apart }) => apart !== "link");
  const ranked = results.filter(({ apart, external }) => !apart && !external);
  return axisOf(speedsOf(copies.length > 0 ? copies : results), Math.min(...speedsOf(ranked)), report);
}

function explained(name: string, result: Result): string {
  return [name, descriptionOf(result)].filter(Boolean).join(": ");
}

function settingOf({ bufferSize, jobs }: Result): number | undefined {
  return bufferSize ?? jobs;
}

function settingLabel(setting: number, isJobs: boolean): string {
  return isJobs ? `${setting}` : formatBytes(setting).replace(/ (.)(iB)?$/, "$1");
}

/** A line for each strategy that has a buffer or a number of jobs, with its key; undefined where none has. */
export function sweepChart(report: Report, axis: Axis): string | undefined {
  const { results, settings } = report;
  const swept = results.filter(settingOf);
  if (swept.length === 0) return undefined;
  const level = results.find((result) =>
    !settingOf(result) && result.outcome === "copy" && !result.apart && !result.external
  );
  const [left, right, top, bottom] = [0.12, 0.95, 34, 300];
  const steps = [...new Set(swept.map((result) => settingOf(result)!))].sort((a, b) => a - b);
  const x = (setting: number) =>
    left + (right - left) * (steps.length > 1 ? steps.indexOf(setting) / (steps.length - 1) : 0.5);
  const y = (fraction: number) => bottom - (bottom - top) * fraction;
  const parts = [
    text(0, 12, axis.caption),
    text((left + right) / 2, bottom + 42, settings.files ? "jobs" : "buffer size", "middle"),
    ...axis.ticks.flatMap((
      { at, label },
    ) => [line(left, y(at), right, y(at)), text(left - 0.025, y(at) + 4, label, "end")]),
    ...steps.map((step) => text(x(step), bottom + 20, settingLabel(step, !!settings.files), "middle")),
  ];
  const keys: [string, string][] = [];
  for (const [strategy, rows] of Map.groupBy(swept, ({ strategy }) => strategy)) {
    const color = colorOf(rows[0]);
    const points = rows.toSorted((a, b) => settingOf(a)! - settingOf(b)!).map((result) => ({
      result,
      x: x(settingOf(result)!),
      y: y(axis.place(speedOf(result, report))),
    }));
    for (const [index, point] of points.entries()) {
      const { result } = point;
      const [low, high] = [result.intervalMs.high, result.intervalMs.low].map((ms) =>
        y(axis.place(speedAt(ms, result, report)))
      );
      const next = points[index + 1];
      if (next) parts.push(line(point.x, point.y, next.x, next.y, { stroke: color, "stroke-width": 2 }));
      const tip = element("title", {}, escape(`${choiceLabel(result)}: ${formatSpeed(result, report)}`));
      if (hasEnoughRuns(result)) {
        parts.push(line(point.x, low, point.x, high, { stroke: color, "stroke-width": 6, opacity: 0.3 }));
      }
      parts.push(
        element("circle", {
          cx: percent(point.x),
          cy: point.y,
          r: 4,
          stroke: color,
          "stroke-width": 2,
          fill: result.apart ? "var(--paper)" : color,
        }, tip),
      );
    }
    keys.push([`solid ${color}`, explained(strategy, rows[0])]);
  }
  if (level) {
    const at = y(axis.place(speedOf(level, report)));
    parts.push(line(left, at, right, at, { stroke: NEUTRAL, "stroke-width": 2, "stroke-dasharray": "5 4" }));
    keys.push([`dashed ${NEUTRAL}`, explained(choiceLabel(level), level)]);
  }
  const key = keys.map(([stroke, name]) =>
    `<span><i style="border-top: 3px ${stroke}"></i>${escape(name)}</span>`
  );
  return `${svg(bottom + 50, "Speed against the setting", parts)}\n<p class="key">${key.join(" ")}</p>`;
}

/** A row for each candidate, with a dot for each run and a tick at the median. */
export function runsChart(report: Report, results: Result[], axis: Axis): string {
  const [left, right, top, rowHeight] = [0.03, 0.96, 44, 36];
  const x = (fraction: number) => left + (right - left) * fraction;
  const parts = [
    text(0, 12, axis.caption),
    ...axis.ticks.map(({ at, label }) => text(x(at), top - 10, label, "middle")),
  ];
  for (const [index, result] of results.entries()) {
    const [y, middle] = [top + index * rowHeight + 26, x(axis.place(speedOf(result, report)))];
    parts.push(
      text(left, y - 12, shortLabel(result, 32) + marksOf(result, report)),
      text(right, y - 12, formatSpeed(result, report), "end"),
      line(left, y, right, y),
      ...axis.ticks.map(({ at }) => line(x(at), y - 4, x(at), y + 4)),
      ...result.samplesMs.map((ms) =>
        element("circle", {
          cx: percent(x(axis.place(speedAt(ms, result, report)))),
          cy: y,
          r: 3.5,
          fill: colorOf(result),
          opacity: 0.5,
        })
      ),
      line(middle, y - 7, middle, y + 7, { stroke: "currentColor", "stroke-width": 2 }),
    );
  }
  return svg(top + results.length * rowHeight + 4, "Speed of each run", parts);
}
