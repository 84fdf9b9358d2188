// The sentences and columns that every readable format shares.
import { formatBytes, formatRate, plural } from "../../../text/units.ts";
import { labelOf, type Report, type Result } from "../results.ts";

export interface Column {
  title: string;
  cell(result: Result): string;
  /** The terminal leaves it out where the window is narrow. */
  optional?: boolean;
}

function formatMs(ms: number): string {
  return ms >= 100 ? ms.toFixed(0) : ms.toPrecision(3);
}

function fullSize({ results }: Report): number {
  return Math.max(0, ...results.map((result) => result.bytes));
}

function changeCell({ change }: Result): string {
  if (!change) return "new";
  return change.beyondNoise
    ? `${change.ratio > 1 ? "+" : ""}${Math.round((change.ratio - 1) * 100)}%`
    : "same";
}

/** The candidate's name, with the signs that {@linkcode notes} explains. */
export function markedLabel(result: Result, report: Report): string {
  return labelOf(result) + (result.bytes < fullSize(report) ? " *" : "") + (result.external ? " †" : "");
}

export function rank(result: Result, { results }: Report): string {
  const isTie = result.tiedWithBest && results.filter((it) => it.tiedWithBest).length > 1;
  return isTie ? "=1" : `${results.indexOf(result) + 1}`;
}

export function columns(report: Report): Column[] {
  const confidence = Math.min(95, Math.floor((report.results[0]?.intervalMs.confidence ?? 1) * 100));
  const compared = report.results.some((result) => result.change);
  return [
    { title: "throughput", cell: (it) => formatRate(it.bytesPerSecond) },
    ...compared ? [{ title: "change", cell: changeCell }] : [],
    { title: "ms", cell: (it) => formatMs(it.medianMs) },
    { title: "spread", cell: (it) => `±${(it.spread * 100).toFixed(0)}%` },
    {
      title: `${confidence}% CI`,
      cell: ({ intervalMs }) => `${formatMs(intervalMs.low)}–${formatMs(intervalMs.high)}`,
    },
    { title: "copied", cell: (it) => formatBytes(it.bytes), optional: true },
    { title: "CPU ms", cell: (it) => it.cpuMs === null ? "–" : formatMs(it.cpuMs), optional: true },
    { title: "reads", cell: (it) => `${it.reads ?? "–"}`, optional: true },
    { title: "writes", cell: (it) => `${it.writes ?? "–"}`, optional: true },
  ];
}

/** What was copied, and what the times stand for. */
export function whatWasMeasured(report: Report): string[] {
  const { file, size, dir, cache, sync } = report.settings;
  const { fileSystem, os, arch, cores, deno } = report.environment;
  const copied = fullSize(report);
  const subject = `${file ?? "random data"} (${formatBytes(size)})`;
  const isPrefix = copied > 0 && copied < size;
  const rounds = plural(report.results[0]?.samplesMs.length ?? 0, "round");
  const reads = cache === "cold" ? "the disk (source evicted before each run)" : "the page cache";
  const writes = fileSystem === "tmpfs"
    ? "memory (tmpfs)"
    : sync
    ? "the disk (flush included)"
    : "the page cache (--sync times the disk)";
  return [
    `Copied ${isPrefix ? `the first ${formatBytes(copied)} of ` : ""}${subject} in ${
      dir === "." ? "this folder" : dir
    }` +
    `${fileSystem ? ` (${fileSystem})` : ""}, ${rounds}; Deno ${deno}, ${os} ${arch}, ${
      plural(cores, "core")
    }.`,
    `Measured: reads from ${reads}, writes to ${writes}.`,
    ...isPrefix ? ["That prefix fits the time budget (--time), and is read from the folder under test."] : [],
  ];
}

export function recommendation({ results, recommendation: { buffer } }: Report): string[] {
  if (results.length === 0) return [];
  const ties = results.filter((result) => result.tiedWithBest).length - 1;
  const lines = [
    `Fastest: ${labelOf(results[0])}, at ${formatRate(results[0].bytesPerSecond)}` +
    (ties > 0 ? `, in a tie with ${plural(ties, "other")}.` : "."),
  ];
  if (!buffer) return lines;
  const { bytesPerSecond } = results.find((result) => labelOf(result) === labelOf(buffer))!;
  return lines.concat(
    `Buffer: ${formatBytes(buffer.bufferSize!)} with ${buffer.strategy} (${formatRate(bytesPerSecond)}), ` +
      "the smallest within noise of the best buffer.",
  );
}

export function notes(report: Report): string[] {
  const { results, failures, warnings, environment } = report;
  const any = (test: (result: Result) => unknown, note: string) => results.some(test) ? [note] : [];
  const native = environment.os === "linux" ? "is copy_file_range" : "is the system's own copy";
  return [
    ...any((it) => rank(it, report) === "=1", "=1 cannot be told apart from the fastest."),
    ...any(
      (it) => it.bytes < fullSize(report),
      "* is slow, and ran on a shorter prefix to fit the time budget.",
    ),
    ...any((it) => it.external, "† is another program; its time includes process start."),
    ...any((it) => it.change, "change is in throughput, against --compare; 'same' is within noise."),
    ...any(
      (it) => it.strategy === "native",
      `native ${native}, which may clone the file instead of copying it.`,
    ),
    ...failures.map((failure) => `Failed: ${labelOf(failure)}: ${failure.error}`),
    ...warnings.map((warning) => `Warning: ${warning}`),
  ];
}
