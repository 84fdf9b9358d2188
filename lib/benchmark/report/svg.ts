// What the page's charts are drawn with. Across, all is in percent, so text keeps its size on any screen.
import { escape } from "@std/html/entities";
import { MIB } from "../../base/bytes.ts";
import { countsFiles, type Report } from "../results.ts";

export const NEUTRAL = "#888";
/** Speeds that lie further apart than this get a logarithmic axis. */
const ORDERS_APART = 30;

export function element(name: string, attributes: Record<string, string | number>, content = ""): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    ` ${key}="${typeof value === "number" ? Number(value.toFixed(1)) : escape(value)}"`
  );
  return `<${name}${pairs.join("")}>${content}</${name}>`;
}

export function percent(fraction: number): string {
  return `${(fraction * 100).toFixed(2)}%`;
}

export function text(x: number, y: number, content: string, anchor = "start"): string {
  return element("text", { x: percent(x), y, "text-anchor": anchor }, escape(content));
}

export function line(
  x1: number,
  y1: number,
  x2: number,
  y2: number,
  style: Record<string, string | number> = { class: "grid" },
): string {
  return element("line", { x1: percent(x1), y1, x2: percent(x2), y2, ...style });
}

export function svg(height: number, title: string, parts: string[]): string {
  return element(
    "svg",
    { width: "100%", height, role: "img" },
    [element("title", {}, title), ...parts].join("\n"),
  );
}

export interface Axis {
  /** From 0 to 1. */
  place(speed: number): number;
  ticks: { at: number; label: string }[];
  caption: string;
}

/** An axis for all of these speeds. It is logarithmic if `leastShown`, which must be readable, is far below the most. */
export function axisOf(speeds: number[], leastShown: number, { settings }: Report): Axis {
  const [unit, name] = countsFiles(settings) ? [1, "files/s"] : [MIB, "MiB/s"];
  const [least, most] = [Math.min(...speeds) / unit, Math.max(...speeds) / unit];
  const labelOf = (value: number) =>
    value >= 1e6 ? `${value / 1e6}M` : value >= 1000 ? `${value / 1000}k` : `${Number(value.toPrecision(3))}`;
  if (most > leastShown / unit * ORDERS_APART) {
    const [low, high] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
    const ticks = Array.from(
      { length: high - low + 1 },
      (_, index) => ({ at: index / (high - low), label: labelOf(10 ** (low + index)) }),
    );
    return {
      place: (speed) => (Math.log10(speed / unit) - low) / (high - low),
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
  return { place: (speed) => speed / unit / step / count, ticks, caption: name };
}
