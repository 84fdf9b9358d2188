// The two SVG charts of the HTML report.
import { escape } from "@std/html/entities";
import { MIB } from "../../../base/bytes.ts";
import { formatBytes, formatRate } from "../../../text/units.ts";
import { labelOf, rates, type Report, type Result } from "../results.ts";
import { markedLabel } from "./wording.ts";

const WIDTH = 860;
/** From the Okabe-Ito palette, which people with colour blindness can tell apart. */
const COLORS: Record<string, string> = { block: "#0072b2", overlapped: "#d55e00", parallel: "#009e73" };
const NEUTRAL = "#666";

function colorOf({ strategy, bufferSize }: Result): string {
  return bufferSize === null ? NEUTRAL : COLORS[strategy] ?? NEUTRAL;
}

function element(name: string, attributes: Record<string, string | number>, content = ""): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    ` ${key}="${typeof value === "number" ? Number(value.toFixed(2)) : escape(value)}"`
  );
  return `<${name}${pairs.join("")}>${content}</${name}>`;
}

function text(x: number, y: number, content: string, anchor = "start", fill = "#333"): string {
  return element(
    "text",
    { x, y, fill, "text-anchor": anchor, "dominant-baseline": "middle" },
    escape(content),
  );
}

function line(x1: number, y1: number, x2: number, y2: number, style: Record<string, string> = {}): string {
  return element("line", { x1, y1, x2, y2, stroke: "#e4e4e4", ...style });
}

function svg(height: number, title: string, parts: string[]): string {
  const attributes = { xmlns: "http://www.w3.org/2000/svg", viewBox: `0 0 ${WIDTH} ${height}`, role: "img" };
  const background = element("rect", { width: WIDTH, height, fill: "#fff" });
  const content = [element("title", {}, title), background, ...parts].join("\n");
  return element("svg", { ...attributes, "font-family": "system-ui, sans-serif", "font-size": 13 }, content);
}

function shortened(label: string): string {
  return label.length > 24 ? `${label.slice(0, 21)}…${label.slice(-2)}` : label;
}

/** Round numbers of MiB/s from 0 to above every run. */
function rateTicks({ results }: Report): number[] {
  const most = Math.max(...results.flatMap(rates)) / MIB;
  const magnitude = 10 ** Math.floor(Math.log10(most / 6));
  const step = [1, 2, 5, 10].map((factor) => factor * magnitude).find((candidate) => most / candidate <= 7)!;
  return Array.from(
    { length: Math.ceil(most / step) + 1 },
    (_, index) => Number((index * step).toPrecision(6)),
  );
}

/** Moves labels apart, upwards from `bottom`, so that none covers another. */
function spreadOut<Label extends { y: number }>(labels: Label[], bottom: number): Label[] {
  let limit = bottom;
  return labels.toSorted((a, b) => b.y - a.y).map((label) => {
    const y = Math.min(label.y, limit);
    limit = y - 15;
    return { ...label, y };
  });
}

/** A line for each strategy that has a buffer, in a band of its confidence interval; a level for each other. */
export function bufferChart(report: Report): string {
  const [left, right, top, bottom] = [60, WIDTH - 180, 34, 370];
  const ticks = rateTicks(report);
  const sizes = [...new Set(report.results.flatMap((result) => result.bufferSize ?? []))].sort((a, b) =>
    a - b
  );
  const span = Math.log2(sizes.at(-1)! / sizes[0]);
  const x = (size: number) => left + (right - left) * (span ? Math.log2(size / sizes[0]) / span : 0.5);
  const y = (rate: number) => bottom - (bottom - top) * rate / MIB / ticks.at(-1)!;
  const parts = [
    text(left - 8, 12, "MiB/s", "end"),
    text((left + right) / 2, bottom + 42, "buffer size", "middle"),
  ];
  for (const tick of ticks) {
    parts.push(
      line(left, y(tick * MIB), right, y(tick * MIB)),
      text(left - 8, y(tick * MIB), `${tick}`, "end"),
    );
  }
  for (const size of sizes) parts.push(text(x(size), bottom + 18, formatBytes(size), "middle"));

  const labels = Map.groupBy(report.results, (result) => result.strategy).values().map((results) => {
    const series = results.toSorted((a, b) => a.bufferSize! - b.bufferSize!);
    const last = series.at(-1)!;
    const [color, level] = [colorOf(last), y(last.bytesPerSecond)];
    if (last.bufferSize === null) {
      parts.push(line(left, level, right, level, { stroke: color, "stroke-dasharray": "4 4" }));
      return { y: level, level, color, name: markedLabel(last, report) };
    }
    const points = (ms: (result: Result) => number) =>
      series.map((it) => `${x(it.bufferSize!).toFixed(1)},${y(it.bytes / ms(it) * 1000).toFixed(1)}`);
    const band = [...points((it) => it.intervalMs.low), ...points((it) => it.intervalMs.high).reverse()];
    parts.push(
      element("polygon", { points: band.join(" "), fill: color, opacity: 0.15 }),
      element("polyline", {
        points: points((it) => it.medianMs).join(" "),
        fill: "none",
        stroke: color,
        "stroke-width": 2,
      }),
      ...series.map((it) => {
        const tip = element("title", {}, escape(`${labelOf(it)}: ${formatRate(it.bytesPerSecond)}`));
        return element(
          "circle",
          { cx: x(it.bufferSize!), cy: y(it.bytesPerSecond), r: 3.5, fill: color },
          tip,
        );
      }),
    );
    return { y: level, level, color, name: last.strategy };
  }).toArray();
  for (const label of spreadOut(labels, bottom)) {
    parts.push(line(right + 4, label.level, right + 16, label.y, { stroke: label.color }));
    parts.push(text(right + 20, label.y, shortened(label.name), "start", label.color));
  }
  return svg(bottom + 56, "Throughput against buffer size", parts);
}

/** A row for each candidate, with a dot for each run and a tick at the median. */
export function runsChart(report: Report): string {
  const [left, right, top, rowHeight] = [190, WIDTH - 30, 28, 19];
  const bottom = top + report.results.length * rowHeight;
  const ticks = rateTicks(report);
  const x = (rate: number) => left + (right - left) * rate / MIB / ticks.at(-1)!;
  const parts = [text(left - 30, 14, "MiB/s", "end")];
  for (const tick of ticks) {
    parts.push(line(x(tick * MIB), top, x(tick * MIB), bottom), text(x(tick * MIB), 14, `${tick}`, "middle"));
  }
  for (const [index, result] of report.results.entries()) {
    const [y, middle] = [top + (index + 0.5) * rowHeight, x(result.bytesPerSecond)];
    parts.push(
      text(left - 12, y, shortened(markedLabel(result, report)), "end"),
      ...rates(result).map((rate) =>
        element("circle", { cx: x(rate), cy: y, r: 3.5, fill: colorOf(result), opacity: 0.45 })
      ),
      line(middle, y - 7, middle, y + 7, { stroke: "#111", "stroke-width": "2" }),
    );
  }
  return svg(bottom + 8, "Throughput of each run", parts);
}
