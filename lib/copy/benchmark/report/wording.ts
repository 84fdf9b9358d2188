// The sentences and columns that every readable format shares.
import { formatBytes, formatRate, plural } from "../../../text/units.ts";
import { amountOf, isSameChoice } from "../comparison.ts";
import { type Choice, choiceLabel, type Report, type Result } from "../results.ts";

export interface Column {
  title: string;
  cell(result: Result): string;
  /** The terminal leaves it out where the window is narrow. */
  optional?: boolean;
}

function formatMs(ms: number): string {
  return ms >= 100 ? ms.toFixed(0) : ms.toPrecision(3);
}

export function formatSpeed({ filesPerSecond, bytesPerSecond }: Result): string {
  return filesPerSecond ? `${Math.round(filesPerSecond)} files/s` : formatRate(bytesPerSecond);
}

function changeCell({ change }: Result): string {
  if (!change) return "new";
  if (!change.isComparable) return "–";
  return change.beyondNoise
    ? `${change.ratio > 1 ? "+" : ""}${Math.round((change.ratio - 1) * 100)}%`
    : "same";
}

/** What follows a candidate's name: what it made, where that is no copy, and the signs that {@linkcode notes} explains. */
export function marksOf(result: Result, { results }: Report): string {
  const { outcome, mayBeClone, external } = result;
  const made = mayBeClone ? "clone?" : outcome;
  const isShorter = amountOf(result) < amountOf(results[0]);
  return (made === "copy" ? "" : ` (${made})`) + (isShorter ? " *" : "") + (external ? " †" : "");
}

export function markedLabel(result: Result, report: Report): string {
  return choiceLabel(result) + marksOf(result, report);
}

export function rank(result: Result, { results }: Report): string {
  if (result.apart) return "";
  const isTie = result.tiedWithBest && results.filter((it) => it.tiedWithBest).length > 1;
  return isTie ? "=1" : `${results.indexOf(result) + 1}`;
}

const HEADINGS: Record<NonNullable<Result["apart"]>, string> = {
  source: "Not ranked: read from a copy on another file system",
  link: "Not ranked: links, which copy nothing",
  dropped: "Not ranked: dropped early as clearly slower",
};

/** The ranked results, and then each kind that stands apart under its heading. */
export function groupsOf(results: Result[]): [heading: string | undefined, Result[]][] {
  return [...Map.groupBy(results, ({ apart }) => apart && HEADINGS[apart])];
}

export function columns(report: Report): Column[] {
  const confidence = Math.min(95, Math.floor((report.results[0]?.intervalMs.confidence ?? 1) * 100));
  const compared = report.results.some((result) => result.change);
  const isFolder = !!report.settings.files;
  const always: Column[] = [
    ...isFolder ? [{ title: "files/s", cell: (it: Result) => `${Math.round(it.filesPerSecond!)}` }] : [],
    { title: "throughput", cell: (it) => formatRate(it.bytesPerSecond) },
    ...compared ? [{ title: "change", cell: changeCell }] : [],
  ];
  const optional: Column[] = [
    { title: "ms", cell: (it) => formatMs(it.medianMs) },
    { title: "spread", cell: (it) => `±${(it.spread * 100).toFixed(0)}%` },
    {
      title: `${confidence}% CI`,
      cell: ({ intervalMs }) => `${formatMs(intervalMs.low)}–${formatMs(intervalMs.high)}`,
    },
    { title: "copied", cell: (it) => it.files ? `${it.files}` : formatBytes(it.bytes) },
    { title: "on disk", cell: (it) => it.diskBytes === null ? "–" : formatBytes(it.diskBytes) },
    { title: "CPU ms", cell: (it) => it.cpuMs === null ? "–" : formatMs(it.cpuMs) },
    ...isFolder ? [] : (["reads", "writes"] as const).map((title) => ({
      title,
      cell: (it: Result) => `${it[title] ?? "–"}`,
    })),
  ];
  return [...always, ...optional.map((column) => ({ ...column, optional: true }))];
}

function describeSubject({ settings: { file, size, files }, results: [best] }: Report): string {
  if (files) {
    const whole = `${file ?? "a generated folder"} (${plural(files, "file")}, ${formatBytes(size)})`;
    return best && best.files! < files ? `a sample of ${best.files} files from ${whole}` : whole;
  }
  const whole = `${file ?? "random data"} (${formatBytes(size)})`;
  return best && best.bytes < size ? `the first ${formatBytes(best.bytes)} of ${whole}` : whole;
}

/** What was copied, and what the times stand for. */
export function whatWasMeasured(report: Report): string[] {
  const { size, files, dir, cache, sync } = report.settings;
  const { fileSystem, sourceFileSystem, os, arch, cores, deno } = report.environment;
  const [best] = report.results;
  const from = sourceFileSystem && sourceFileSystem !== fileSystem ? ` on ${sourceFileSystem}` : "";
  const to = `${dir === "." ? "this folder" : dir}${fileSystem ? ` (${fileSystem})` : ""}`;
  const rounds = plural(best?.samplesMs.length ?? 0, "round");
  const reads = cache === "cold" ? "the disk (source evicted before each run)" : "the page cache";
  let writes = sync ? "the disk (flush included)" : "the page cache (--sync times the disk)";
  if (fileSystem === "tmpfs") writes = "memory (tmpfs)";
  return [
    `Copied ${describeSubject(report)}${from} to ${to}, ${rounds}; Deno ${deno}, ${os} ${arch}, ${
      plural(cores, "core")
    }.`,
    `Measured: reads from ${reads}, writes to ${writes}.`,
    ...best && amountOf(best) < (files ?? size)
      ? ["That part fits the time budget (--time), and bears its share of each candidate's start."]
      : [],
  ];
}

export function recommendation(
  { results, settings, recommendation: { best, copy, buffer } }: Report,
): string[] {
  const [first] = results;
  if (!first || first.apart) return [];
  if (!best) {
    const remedy = amountOf(first) < (settings.files ?? settings.size) ? "raise --time" : "use more data";
    return [`No advice: so little was copied that opening the files outweighs copying; ${remedy}.`];
  }
  const resultOf = (choice: Choice) => results.find((result) => isSameChoice(result, choice))!;
  const ties = results.filter((result) => result.tiedWithBest).length - 1;
  const tie = ties > 0 ? `, in a tie with ${plural(ties, "other")}` : "";
  const lines = [`Fastest: ${choiceLabel(first)}, at ${formatSpeed(first)}${tie}.`];
  if (first.outcome === "clone") {
    lines.push("That is a clone: it shares the source's blocks, and writes none.");
  }
  if (first.mayBeClone) lines.push("That may be a clone, which shares the source's blocks and writes none.");
  if (copy) lines.push(`Fastest real copy: ${choiceLabel(copy)}, at ${formatSpeed(resultOf(copy))}.`);
  if (buffer) {
    lines.push(
      `Buffer: ${formatBytes(buffer.bufferSize!)} with ${buffer.strategy} (${
        formatSpeed(resultOf(buffer))
      }), the smallest within noise of the best buffer.`,
    );
  }
  return lines;
}

/** The words that lead to the advice as a command and as code, and those two. */
export function usage(
  { results, recommendation: { command, code } }: Report,
): { lead: string; lines: string[] } | undefined {
  if (!command && !code) return undefined;
  const isOurs = !results[0].external && !!code?.includes("byteline");
  return {
    lead: isOurs ? "To use it:" : "The best from a script:",
    lines: [command, code].filter((line) => line !== undefined),
  };
}

export function notes(report: Report, shown: Result[] = report.results): string[] {
  const any = (test: (result: Result) => unknown, note: string) => shown.some(test) ? [note] : [];
  const skips = Map.groupBy(report.skipped, ({ reason }) => reason);
  return [
    ...any((it) => rank(it, report) === "=1", "=1 cannot be told apart from the fastest."),
    ...any(
      (it) => amountOf(it) < amountOf(report.results[0]),
      "* ran on a smaller part, so its figures are only a guide.",
    ),
    ...any((it) => it.external, "† is another program; its time includes process start."),
    ...any((it) => it.change, "change is in throughput, against --compare; 'same' is within noise."),
    ...[...skips].map(([reason, choices]) => `Skipped: ${choices.map(choiceLabel).join(", ")}: ${reason}.`),
    ...report.failures.map((failure) => `Failed: ${choiceLabel(failure)}: ${failure.error}`),
  ];
}

export function warnings(report: Report): string[] {
  return report.warnings.map((warning) => `Warning: ${warning}`);
}
