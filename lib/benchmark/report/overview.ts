// The pictures that lead the page: the two limits with the strategies between them, and old against new.
import { AUTO } from "../candidates.ts";
import type { Report, Result } from "../results.ts";
import { type LimitRow, limitRows } from "./limits.ts";
import { axisOf, element, line, NEUTRAL, percent, svg, text } from "./svg.ts";
import { formatChange, formatPerSecond, isLesson, marksOf, shortLabel, speedOf } from "./wording.ts";

interface Bar {
  label: string;
  speed: number;
  figure: string;
  color: string;
  /** It is drawn as a thin bar below. */
  earlier?: number;
  /** A dashed line goes from its end across the picture. */
  isLimit?: boolean;
  /** It runs off the axis, which would otherwise leave no room to tell the others apart. */
  isFar?: boolean;
}

const COLORS = { source: "#009e73", target: "#e07020", copy: "#3d9bd9" };
const [LEFT, RIGHT, TOP] = [0.02, 0.96, 44];
const BEYOND_AXIS = 1.04;
const MOST_STRATEGIES = 5;
/** A limit that is this many times the next speed is far. */
const FAR = 3;

function barChart(title: string, bars: Bar[], report: Report): string {
  const near = bars.filter(({ isFar }) => !isFar).flatMap(({ speed, earlier }) => [speed, earlier ?? speed]);
  // From below the least, so that a logarithmic axis leaves that a bar.
  const axis = axisOf([...near, Math.min(...near) / 2], Math.min(...near), report);
  const x = (speed: number) => LEFT + (RIGHT - LEFT) * Math.min(BEYOND_AXIS, axis.place(speed));
  const rowHeight = bars.some(({ earlier }) => earlier) ? 46 : 36;
  const bottom = TOP + bars.length * rowHeight;
  const rectangle = (speed: number, y: number, height: number, fill: string) =>
    element("rect", { x: percent(LEFT), y, width: percent(x(speed) - LEFT), height, fill });
  return svg(bottom + 4, title, [
    text(0, 12, axis.caption),
    ...axis.ticks.flatMap(({ at, label }) => {
      const across = LEFT + (RIGHT - LEFT) * at;
      return [text(across, TOP - 10, label, "middle"), line(across, TOP - 4, across, bottom)];
    }),
    ...bars.filter(({ isLimit, isFar }) => isLimit && !isFar).map(({ speed, color }) =>
      line(x(speed), TOP - 4, x(speed), bottom, {
        stroke: color,
        "stroke-width": 2,
        "stroke-dasharray": "5 4",
      })
    ),
    ...bars.flatMap(({ label, speed, figure, color, earlier, isFar }, index) => {
      const y = TOP + index * rowHeight;
      return [
        text(LEFT + 0.005, y + 13, `${label}: ${figure}${isFar ? ", off the scale" : ""}`),
        rectangle(speed, y + 18, 12, color),
        earlier ? rectangle(earlier, y + 32, 6, NEUTRAL) : "",
      ];
    }),
  ]);
}

function barOfLimit({ side, label, speed, note }: LimitRow, report: Report): Bar {
  const figure = `${formatPerSecond(speed, report)} (${note})`;
  return { label, speed, figure, color: COLORS[side], isLimit: side !== "copy" };
}

function barOfRow(result: Result, report: Report): Bar {
  const speed = speedOf(result, report);
  const isPlain = result.strategy === AUTO;
  const name = isPlain ? `auto${result.method ? ` (${result.method})` : ""}` : shortLabel(result, 40);
  const figure = formatPerSecond(speed, report);
  return { label: name + marksOf(result, report), speed, figure, color: isPlain ? COLORS.copy : NEUTRAL };
}

/** The source's limit on top and the target's at the bottom. Undefined for results that have no limits. */
export function limitsChart(report: Report): string | undefined {
  const rows = limitRows(report);
  if (rows.length === 0) return undefined;
  const ofSide = (side: LimitRow["side"]) =>
    rows.filter((it) => it.side === side).map((it) => barOfLimit(it, report));
  const copies = report.results.filter((it) => !it.external && it.outcome === "copy" && !isLesson(it));
  const firsts = copies.filter((result) =>
    result === copies.find(({ strategy }) => strategy === result.strategy)
  );
  const shown = firsts.filter((it, index) => index < MOST_STRATEGIES || it.strategy === AUTO);
  const bars = [
    ...ofSide("source"),
    ...shown.map((it) => barOfRow(it, report)),
    ...ofSide("copy"),
    ...ofSide("target"),
  ];
  const [first, second] = bars.toSorted((a, b) => b.speed - a.speed);
  first.isFar = first.isLimit && first.speed > (second?.speed ?? Infinity) * FAR;
  return barChart("The two limits, and the strategies between them", bars, report);
}

/** Undefined where nothing could be compared. */
export function changeChart(report: Report): string | undefined {
  if (!report.comparison) return undefined;
  const since = (bar: Bar, earlier: number, note = ""): Bar => ({
    ...bar,
    earlier,
    isLimit: false,
    color: bar.color === NEUTRAL ? COLORS.copy : bar.color,
    figure: `${formatPerSecond(bar.speed, report)}, was ${formatPerSecond(earlier, report)} (${
      formatChange(bar.speed / earlier)
    }${note})`,
  });
  const earlierRows = limitRows(report, report.comparison.earlierLimits);
  const limits = limitRows(report).flatMap((row) => {
    const earlier = earlierRows.find(({ side }) => side === row.side);
    const matters = row.side === "copy" || [row.side, "neither", null].includes(report.limits!.side);
    return earlier && matters ? since(barOfLimit(row, report), earlier.speed) : [];
  });
  const rows = report.results.filter(({ change, outcome }) => change?.isComparable && outcome !== "link")
    .filter(({ change, strategy }, index) =>
      index < MOST_STRATEGIES || change!.beyondNoise || strategy === AUTO
    )
    .map((it) =>
      since(
        barOfRow(it, report),
        speedOf(it, report) / it.change!.ratio,
        it.change!.beyondNoise ? "" : ", within noise",
      )
    );
  return barChart("Old against new", [...limits, ...rows], report);
}
