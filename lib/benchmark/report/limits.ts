// The limits, as rows of a picture and as a sentence.
import { formatRate } from "../../text/units.ts";
import { AUTO } from "../candidates.ts";
import { msOfSides } from "../limits.ts";
import { countsFiles, type Limits, type Report, type Result } from "../results.ts";
import { formatPerSecond, speedOf } from "./wording.ts";

export interface LimitRow {
  side: "source" | "target" | "copy";
  label: string;
  /** In the report's unit. */
  speed: number;
  note: string;
}

/** Nearer to a limit than this, the difference is noise; further above it, there is a reason. */
const [REACHED, PASSED] = [0.97, 1.25];
/** Below this share of a limit, it is worth saying that one disk has both jobs. */
const SHARED = 0.8;
/** A limit that has changed by this factor is told of. */
const MOVED = 1.1;

export function autoOf({ results }: Report): Result | undefined {
  return results.find(({ strategy, apart }) => strategy === AUTO && !apart);
}

/** The speed at which each side alone would get through the source, and the plain copier's from disk to disk. */
export function limitRows(report: Report, limits: Limits | null | undefined = report.limits): LimitRow[] {
  if (!limits) return [];
  const { size, files } = report.settings;
  const isByFiles = countsFiles(report.settings);
  const ms = msOfSides(limits, { bytes: size, files });
  const rowOf = (
    side: "source" | "target",
    label: string,
    note: string,
    rate: number | null,
    fileMs?: number | null,
  ) => {
    if (!isByFiles) return rate ? [{ side, label, speed: rate, note }] : [];
    const large = rate ? `; large at ${formatRate(rate)}` : "";
    return fileMs
      ? [{
        side,
        label,
        speed: files! / ms[side] * 1000,
        note: `${Number(fileMs.toPrecision(2))} ms a file${large}`,
      }]
      : [];
  };
  const copy = limits.copyBytesPerSecond;
  const isMemory = report.environment.sourceFileSystem === "tmpfs";
  return [
    ...rowOf(
      "source",
      "source alone",
      isMemory ? "read from tmpfs" : "read from its disk",
      limits.readBytesPerSecond,
      limits.readFileMs,
    ),
    ...rowOf(
      "target",
      "target alone",
      "written and flushed",
      limits.writeBytesPerSecond,
      limits.writeFileMs,
    ),
    ...copy
      ? [{ side: "copy" as const, label: "plain bl-copy", speed: copy, note: "from disk to disk" }]
      : [],
  ];
}

function howNear(report: Report, limit: number): string {
  const auto = autoOf(report);
  const isByFiles = countsFiles(report.settings);
  const speed = isByFiles ? auto && speedOf(auto, report) : report.limits!.copyBytesPerSecond;
  if (auto?.outcome === "clone") return " Plain bl-copy clones, and so does not meet that limit.";
  if (!speed) return "";
  const share = speed / limit;
  if (share < SHARED && report.environment.isOneDisk) {
    return ` Plain bl-copy reaches ${
      Math.round(share * 100)
    }% of that, with one disk both reading and writing.`;
  }
  if (share <= PASSED) {
    return ` Plain bl-copy reaches ${share < REACHED ? `${Math.round(share * 100)}% of ` : ""}that.`;
  }
  const reason = isByFiles && /threads|at once/.test(auto?.method ?? "")
    ? ", with several at once"
    : isByFiles
    ? " in the race"
    : "";
  return ` Plain bl-copy is ${share.toFixed(1)} times as fast${reason}.`;
}

/** Which side limits the copy, its speed, and how near the plain copier comes to that. */
export function onLimits(report: Report): string[] {
  const rows = limitRows(report);
  const [source, target] = ["source", "target"].map((side) => rows.find((row) => row.side === side)?.speed);
  const side = report.limits?.side;
  const pace = (speed: number) =>
    formatPerSecond(speed, report) + (countsFiles(report.settings) ? ", one at a time" : "");
  if (side === "source" && source) {
    return [`The source limits the copy: it reads ${pace(source)}.${howNear(report, source)}`];
  }
  if (!target) return [];
  if (side === "target") {
    return [`The target limits the copy: it writes ${pace(target)}.${howNear(report, target)}`];
  }
  if (side === "neither") {
    const limit = Math.min(source ?? Infinity, target);
    return [`Neither side limits the copy more: both manage about ${pace(limit)}.${howNear(report, limit)}`];
  }
  return [
    `The target writes ${pace(target)}.${howNear(report, target)} The source's disk could not be timed.`,
  ];
}

/** Where the copy has changed, and the disk that limits it has changed the same way. */
export function onChangedSide(report: Report): string[] {
  const { comparison } = report;
  if (!comparison?.beyondNoise) return [];
  const sides = [report.limits?.side, comparison.earlierLimits?.side];
  const earlierRows = limitRows(report, comparison.earlierLimits);
  return limitRows(report).flatMap(({ side, speed }) => {
    const earlier = earlierRows.find((row) => row.side === side)?.speed ?? speed;
    const ratio = comparison.ratio > 1 ? speed / earlier : earlier / speed;
    if (side === "copy" || !sides.includes(side) || ratio < MOVED) return [];
    return `The ${side} alone went from ${formatPerSecond(earlier, report)} to ${
      formatPerSecond(speed, report)
    }.`;
  });
}
