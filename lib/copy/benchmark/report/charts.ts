// The two SVG charts of the HTML report. Across, all is in percent, so text keeps its size on any screen.
import { escape } from "@std/html/entities";
import { MIB } from "../../../base/bytes.ts";
import { formatBytes } from "../../../text/units.ts";
import { amountOf, choiceLabel, rateOf, rates, type Report, type Result } from "../results.ts";
import { descriptionOf, formatSpeed, hasEnoughRuns, marksOf, shortLabel } from "./wording.ts";

/** From the Okabe-Ito palette, which people with colour blindness can tell apart, and which shows on dark too. */
const COLORS: Record<string, string> = {
  block: "#3d9bd9",
  overlapped: "#e07020",
  parallel: "#009e73",
  workers: "#3d9bd9",
  pool: "#e07020",
};
const NEUTRAL = "#888";
/** Rows that lie further apart than this get a logarithmic axis. */
const ORDERS_APART = 30;

function colorOf({ strategy, external }: Result): string {
  return external ? NEUTRAL : COLORS[strategy] ?? NEUTRAL;
}

function element(name: string, attributes: Record<string, string | number>, content = ""): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    ` ${key}="${typeof value === "number" ? Number(value.toFixed(1)) : escape(value)}"`
  );
  return `<${name}${pairs.join("")}>${content}</${name}>`;
}

function percent(fraction: number): string {
  return `${(fraction * 100).toFixed(2)}%`;
}

function text(x: number, y: number, content: string, anchor = "start"): string {
  return element("text", { x: percent(x), y, "text-anchor": anchor }, escape(content));
}

function line(
  x1: number,
  y1: number,
  x2: number,
  y2: number,
  style: Record<string, string | number> = { class: "grid" },
): string {
  return element("line", { x1: percent(x1), y1, x2: percent(x2), y2, ...style });
}

function svg(height: number, title: string, parts: string[]): string {
  return element(
    "svg",
    { width: "100%", height, role: "img" },
    [element("title", {}, title), ...parts].join("\n"),
  );
}

export interface Axis {
  /** From 0 to 1. */
  place(rate: number): number;
  ticks: { at: number; label: string }[];
  caption: string;
}

/** One scale for all charts. Links are on none, and a slow row that was not raced makes none logarithmic. */
export function axisFor(results: Result[]): Axis {
  const [unit, name] = results[0].files ? [1, "files/s"] : [MIB, "MiB/s"];
  const valuesOf = (rows: Result[]) => rows.flatMap(rates).map((rate) => rate / unit);
  const copies = results.filter(({ apart }) => apart !== "link");
  const values = valuesOf(copies.length > 0 ? copies : results);
  const leastRanked = Math.min(...valuesOf(results.filter(({ apart, external }) => !apart && !external)));
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const labelOf = (value: number) =>
    value >= 1e6 ? `${value / 1e6}M` : value >= 1000 ? `${value / 1000}k` : `${Number(value.toPrecision(3))}`;
  if (most > leastRanked * ORDERS_APART) {
    const [low, high] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
    const ticks = Array.from(
      { length: high - low + 1 },
      (_, index) => ({ at: index / (high - low), label: labelOf(10 ** (low + index)) }),
    );
    return {
      place: (rate) => (Math.log10(rate / unit) - low) / (high - low),
      ticks,
      caption: `${name}, logarithmic`,
    };
  }
  const magnitude = 10 ** Math.floor(Math.log10(most / 5));
  const step = [1, 2, 5, 10].map((factor) => factor * magnitude).find((size) => most / size <= 6)!;
  const count = Math.ceil(most / step);
  const ticks = Array.from(
    { length: count + 1 },
    (_, index) => ({ at: index / count, label: labelOf(index * step) }),
  );
  return { place: (rate) => rate / unit / step / count, ticks, caption: name };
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
export function sweepChart({ results, settings }: Report, axis: Axis): string | undefined {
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
      y: y(axis.place(rateOf(result))),
    }));
    for (const [index, point] of points.entries()) {
      const { result } = point;
      const [low, high] = [result.intervalMs.high, result.intervalMs.low].map((ms) =>
        y(axis.place(amountOf(result) / ms * 1000))
      );
      const next = points[index + 1];
      if (next) parts.push(line(point.x, point.y, next.x, next.y, { stroke: color, "stroke-width": 2 }));
      const tip = element("title", {}, escape(`${choiceLabel(result)}: ${formatSpeed(result)}`));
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
    const at = y(axis.place(rateOf(level)));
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
    const [y, middle] = [top + index * rowHeight + 26, x(axis.place(rateOf(result)))];
    parts.push(
      text(left, y - 12, shortLabel(result, 32) + marksOf(result, report)),
      text(right, y - 12, formatSpeed(result), "end"),
      line(left, y, right, y),
      ...axis.ticks.map(({ at }) => line(x(at), y - 4, x(at), y + 4)),
      ...rates(result).map((rate) =>
        element("circle", {
          cx: percent(x(axis.place(rate))),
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
