// The sentences and columns that every readable format shares.
import { formatBytes, formatRate, plural } from "../../text/units.ts";
import { escapeControls } from "../../text/escape.ts";
import { shortened } from "../../text/fill.ts";
import { STRATEGIES } from "../../copy/strategies.ts";
import { LESSONS } from "../candidates.ts";
import {
  amountOf,
  type Choice,
  choiceLabel,
  countsFiles,
  rateOf,
  type Report,
  type Result,
  wholeAmountOf,
} from "../results.ts";
import { ENOUGH_RUNS } from "../statistics.ts";

export interface Column {
  title: string;
  cell(result: Result): string;
  /** The terminal leaves it out where the window is narrow. */
  optional?: boolean;
}

export function formatMs(ms: number): string {
  return ms >= 100 ? ms.toFixed(0) : ms.toPrecision(3);
}

/** In the unit that suits the whole source: files or bytes per second. */
export function speedOf({ filesPerSecond, bytesPerSecond }: Result, { settings }: Report): number {
  return countsFiles(settings) ? filesPerSecond! : bytesPerSecond;
}

export function formatPerSecond(speed: number, { settings }: Report): string {
  return countsFiles(settings)
    ? `${Number(speed.toPrecision(speed < 1000 ? 3 : 4))} files/s`
    : formatRate(speed);
}

export function formatSpeed(result: Result, report: Report): string {
  return formatPerSecond(speedOf(result, report), report);
}

export function formatChange(ratio: number): string {
  return `${ratio > 1 ? "+" : ""}${Math.round((ratio - 1) * 100)}%`;
}

export function isOnPart(result: Result, { settings }: Report): boolean {
  return amountOf(result) < wholeAmountOf(settings);
}

function changeCell({ change }: Result): string {
  if (!change) return "new";
  if (!change.isComparable) return "–";
  return change.beyondNoise ? formatChange(change.ratio) : "same";
}

/** What follows a candidate's name: what it made, where that is no copy, and the signs that {@linkcode notes} explains. */
export function marksOf(result: Result, { results }: Report): string {
  const { outcome, mayBeClone } = result;
  const made = mayBeClone ? "clone?" : outcome;
  const isShorter = amountOf(result) < amountOf(results[0]);
  return (made === "copy" ? "" : ` (${made})`) + (isShorter ? " *" : "");
}

/** A name in `room` columns. Of a command, the operands go first. */
export function shortLabel(result: Result, room: number): string {
  const label = escapeControls(choiceLabel(result));
  return shortened(label.length > room ? label.replace(/ \{src\} \{dst\}$/, "") : label, room);
}

export function markedLabel(result: Result, report: Report): string {
  return choiceLabel(result) + marksOf(result, report);
}

export function rank(result: Result, { results }: Report): string {
  if (result.apart) return "";
  const peers = results.filter(({ apart, external }) => !apart && external === result.external);
  const isTie = result.tiedWithBest && peers.filter((it) => it.tiedWithBest).length > 1;
  return isTie ? "=1" : `${peers.indexOf(result) + 1}`;
}

const DESCRIPTIONS = new Map([
  ...STRATEGIES.map(({ name, description }) => [name, description] as const),
  ["auto", "bl-copy with no options, which chooses by itself"],
  ["sequential", "one file at a time"],
  ["workers", "that many threads, each copying files"],
  ["pool", "that many calls of Deno.copyFile at once"],
  ["std-copy", "copy of @std/fs"],
  ["cp-sync", "cpSync of node:fs"],
  ["clones", "share each file's blocks, and write none"],
  ["hard-links", "link each file, and copy nothing"],
]);

/** What one of our own candidates does. */
export function descriptionOf({ strategy, external, method }: Result): string | undefined {
  if (method) return `bl-copy with no options, which chose: ${method}`;
  return external ? undefined : DESCRIPTIONS.get(strategy);
}

/** A run or two cannot show a smaller difference. */
const CLEARLY_FASTER = 1.25;

export function isLesson({ strategy, apart }: Result): boolean {
  return apart === "dropped" && LESSONS.includes(strategy);
}

function headingOf(result: Result, { results }: Report): string | undefined {
  if (isLesson(result)) return "Not raced, since a byte at a time is only a lesson";
  switch (result.apart) {
    case "source":
      return "Not ranked, since they read from a copy on another file system";
    case "link":
      return "Not ranked, since links copy nothing";
    case "dropped":
      return results.every((other) => other.apart || rateOf(other) > rateOf(result) * CLEARLY_FASTER)
        ? "Not raced, since they were slower in a short trial"
        : "Not raced, to save time after a short trial";
  }
  return result.external ? "Programs, each timed with its start" : undefined;
}

/** The ranked results, and then each kind that stands apart under its heading. */
export function groupsOf(report: Report, shown = report.results): [heading: string | undefined, Result[]][] {
  const inOrder = shown.toSorted((a, b) => Number(isLesson(a)) - Number(isLesson(b)));
  return [...Map.groupBy(inOrder, (result) => headingOf(result, report))];
}

export function hasEnoughRuns({ samplesMs }: Result): boolean {
  return samplesMs.length >= ENOUGH_RUNS;
}

export function columns(report: Report): Column[] {
  const compared = report.results.some((result) => result.change);
  const isFolder = !!report.settings.files;
  const always: Column[] = [
    { title: "speed", cell: (it) => formatSpeed(it, report) },
    { title: "runs", cell: (it) => `${it.samplesMs.length}` },
    ...compared ? [{ title: "change", cell: changeCell }] : [],
  ];
  const optional: Column[] = [
    { title: "ms", cell: (it) => formatMs(it.medianMs) },
    {
      title: "95% CI",
      cell: (it) =>
        hasEnoughRuns(it) ? `${formatMs(it.intervalMs.low)}–${formatMs(it.intervalMs.high)}` : "–",
    },
    { title: "copied", cell: (it) => it.files ? plural(it.files, "file") : formatBytes(it.bytes) },
    { title: "spread", cell: (it) => hasEnoughRuns(it) ? `±${(it.spread * 100).toFixed(0)}%` : "–" },
    { title: "on disk", cell: (it) => it.diskBytes === null ? "–" : formatBytes(it.diskBytes) },
    { title: "CPU ms", cell: (it) => it.cpuMs === null ? "–" : formatMs(it.cpuMs) },
    ...isFolder ? [] : (["reads", "writes"] as const).map((title) => ({
      title,
      cell: (it: Result) => `${it[title] ?? "–"}`,
    })),
  ];
  return [...always, ...optional.map((column) => ({ ...column, optional: true }))];
}

function describeSubject(report: Report): string {
  const { settings: { file, size, files }, results: [best] } = report;
  const whole = files
    ? `${file ?? "a generated folder"} (${plural(files, "file")}, ${formatBytes(size)})`
    : `${file ?? "random data"} (${formatBytes(size)})`;
  if (!best || !isOnPart(best, report)) return whole;
  if (countsFiles(report.settings)) return `a sample of ${plural(best.files!, "file")} from ${whole}`;
  return `the first ${formatBytes(best.bytes)} of ${
    files ? `${plural(best.files!, "file")} from ` : ""
  }${whole}`;
}

/** What was copied, from where and to where. */
export function whatWasCopied(report: Report): string {
  const { file, dir } = report.settings;
  const { fileSystem, sourceFileSystem, mount, sourceMount, isOneDisk } = report.environment;
  const [type, sourceType] = [mount?.type ?? fileSystem, sourceMount?.type ?? sourceFileSystem];
  const from = sourceType && (isOneDisk === false || sourceType !== type) ? ` on ${sourceType}` : "";
  const to = `${dir === "." ? "this folder" : dir}${type ? ` (${type})` : ""}`;
  const generated = file === null
    ? " The source is on that disk too; name a SOURCE to copy from another."
    : "";
  return `Copied ${describeSubject(report)}${from} to ${to}.${generated}`;
}

/** What the race's times stand for. */
export function howItRaced({ settings: { cache, sync }, environment, limits }: Report): string {
  const reads = cache === "cold" || limits?.cachesReads === false ? "the disk" : "the page cache";
  const isFlushed = sync || limits?.cachesWrites === false;
  const isTmpfs = environment.fileSystem === "tmpfs";
  const memory = reads === "the disk" ? "memory" : "it";
  const writes = isTmpfs ? "memory (tmpfs)" : isFlushed ? "the disk" : memory;
  if (limits?.side === "source" && reads !== "the disk" && environment.sourceFileSystem !== "tmpfs") {
    return "The race reads from the page cache; --cache cold times the source's disk too.";
  }
  return `The race reads from ${reads} and writes to ${writes}${
    isTmpfs || isFlushed ? "" : "; --sync times the disk too"
  }.`;
}

export function whatWasMeasured(report: Report): string[] {
  return [whatWasCopied(report), howItRaced(report), ...whereItRan(report)];
}

export function whereItRan(report: Report): string[] {
  const { os, arch, cores, deno, mount, sourceMount, isOneDisk } = report.environment;
  const mounts = [["target", mount], ["source", !isOneDisk && sourceMount]] as const;
  return [
    `It ran on Deno ${deno}, ${os} ${arch}, ${plural(cores, "core")}.`,
    ...mounts.flatMap(([side, it]) =>
      it ? `The ${side} is mounted with ${it.options.replaceAll(",", ", ")}.` : []
    ),
  ];
}

export function notes(report: Report): string[] {
  const any = (test: (result: Result) => unknown, note: string) => report.results.some(test) ? [note] : [];
  return [
    ...any(
      (it) => rank(it, report) === "=1",
      "=1 means a tie: the row cannot be told apart from the fastest.",
    ),
    ...any(
      hasEnoughRuns,
      "Times are medians. The 95% CI is the range in which the true median very likely lies.",
    ),
    ...any(
      (it) => amountOf(it) < amountOf(report.results[0]),
      "* ran on a smaller part, so its figures are only a guide.",
    ),
    ...any(
      (it) => it.change,
      "The change is in speed, against --compare; 'same' is within noise, and – means that the two runs did not race on the same amount.",
    ),
    ...skips(report),
    ...failures(report),
  ];
}

export function skips({ skipped }: Report): string[] {
  return [...Map.groupBy(skipped, ({ reason }) => reason)]
    .map(([reason, choices]) => `Left out ${listed(choices)}: ${reason}.`);
}

export function failures(report: Report): string[] {
  return report.failures.map((failure) => `Failed: ${choiceLabel(failure)}: ${failure.error}`);
}

function bySetting(a: Choice, b: Choice): number {
  return (a.bufferSize ?? a.jobs ?? 0) - (b.bufferSize ?? b.jobs ?? 0);
}

/** Each strategy once, with its settings. */
function listed(choices: Choice[]): string {
  return [...Map.groupBy(choices, ({ strategy }) => strategy)].map(([strategy, kin]) => {
    if (kin.length === 1) return choiceLabel(kin[0]);
    const settings = kin.toSorted(bySetting).map((it) => choiceLabel(it).slice(strategy.length + 1));
    return `${strategy} (${settings.join(", ")})`;
  }).join(", ");
}

export function warnings(report: Report): string[] {
  return report.warnings.map((warning) => `Warning: ${warning}`);
}
