/**
 * Finds what limits a copy from one disk to another, and the fastest way to make it.
 *
 * ```sh
 * deno run -RWS tools/copybench.ts --html report.html
 * ```
 *
 * @module
 */
import {
  defineTool,
  fail,
  interruptSignal,
  openInput,
  type Options,
  OutputFile,
  Progress,
  run,
  stdout,
  type Tool,
  UsageError,
  warn,
} from "@byteline/byteline/cli";
import { benchmarkCopy, COPYBENCH_OPTIONS, formatBenchmark, type Report } from "@byteline/byteline/copy";

function percentage(text: string): number {
  if (!/^\d\d?(\.\d+)?%?$/.test(text)) throw new RangeError(`'${text}' is not a percentage below 100`);
  return parseFloat(text);
}

const definition = defineTool({
  name: "copybench",
  summary: "Find what limits a copy, and the fastest way to make it.",
  usage: ["[OPTIONS] [SOURCE [TARGET_FOLDER]]"],
  operands: { optional: 2 },
  details: [
    "It times reading SOURCE alone and writing to TARGET_FOLDER alone, and then races the ways to copy. With " +
    "no SOURCE, it copies random data within the target's disk.",
    "For a file, it races every strategy of cptest with each buffer size. For a folder, it races the " +
    "strategies sequential, pool, workers, std-copy, cp-sync, clones and hard-links. Plain bl-copy is " +
    "always included, as the strategy auto.",
    "A short trial picks the candidates, and the part of SOURCE, that there is time for. They then run in " +
    "equal rounds, and every copy is checked.",
    "The source is never changed. A hidden copy of it may be kept next to it while the benchmark runs.",
  ],
  options: {
    ...COPYBENCH_OPTIONS,
    format: {
      value: "FORMAT",
      choices: ["table", "json", "csv", "markdown"],
      default: "table",
      help: "what to print",
    },
    all: { help: "show every row and note, and not only what fits on one screen" },
    json: { help: "the same as --format json" },
    html: { value: "FILE", help: "also write a page with charts" },
    failSlower: {
      since: 4,
      value: "PERCENT",
      parse: percentage,
      help: "with --compare, exit with 1 if a speed fell by more than this, beyond noise",
    },
    force: { help: "replace files that exist" },
  },
  examples: [
    ["Rank everything, and draw it", "bl-copybench --time 2 --html report.html"],
    ["Find what limits a copy to another disk", "bl-copybench --time 2 fixtures /tmp"],
    ["Race the kernel against cp", "bl-copybench --size 8M --strategies native --vs 'cp {src} {dst}'"],
    ["Race the ways to copy a folder", "bl-copybench --files 500 --time 2 --vs 'cp -r {src} {dst}'"],
    ["Save results", "bl-copybench --size 1M --strategies block --json > old.json"],
    ["See what changed since", "bl-copybench --compare old.json --html change.html"],
  ],
  writes({ dir, html, files }, [source, target]) {
    // A generated folder has symlinks, which Deno makes only with permission for all paths.
    if (files !== undefined) return ["/"];
    // Private copies of the source stay on its disk.
    return [`${target ?? dir ?? "."}/`, html, source && `${source}/..`];
  },
  permissions: ["read", "write", "sys=statfs,osRelease", "ffi"],
  optionPermissions: [{ options: ["vs"], permissions: ["run"] }],
});

/** A folder is handed on by its name, since only a file can be opened. */
function isFolder(name: string): boolean {
  try {
    return name !== "-" && Deno.statSync(name).isDirectory;
  } catch (error) {
    // Opening it will name the file and the cause.
    if (error instanceof Deno.errors.NotCapable || /\(os error \d+\)/.test(`${error}`)) return false;
    throw error;
  }
}

/** What has become slower by more than this share of its speed. */
function slowdowns({ comparison, results }: Report, percent: number): string[] {
  if (!comparison) return ["nothing could be compared, so a slowdown cannot be ruled out"];
  const changes = [
    ["copying", comparison] as const,
    ...results.map((it) => [it.strategy, it.change] as const),
  ];
  const [slower] = changes.filter(([, it]) => it?.beyondNoise && it.ratio < 1 - percent / 100);
  return slower ? [`${slower[0]} is ${Math.round((1 - slower[1]!.ratio) * 100)}% slower than before`] : [];
}

async function main(options: Options<typeof definition>, [source, target]: string[]): Promise<void> {
  const { format, json, all, html, force, compare, failSlower, sync, whole, dir, ...same } = options;
  if (target !== undefined && dir !== undefined) {
    throw new UsageError("--dir and TARGET_FOLDER exclude each other");
  }
  if (failSlower !== undefined && compare === undefined) {
    throw new UsageError("--fail-slower needs --compare");
  }
  using input = source === undefined || isFolder(source) ? undefined : openInput(source);
  if (input) stdout.refuseIfSame(input.name);
  // Opened first, so that a wrong path does not cost a whole benchmark.
  using page = html === undefined
    ? undefined
    : new OutputFile(html, { force, inputs: input ? [input.name] : [] });
  using earlier = compare === undefined ? undefined : openInput(`${compare}`);
  using progress = new Progress();
  const report = await benchmarkCopy(input ?? source, {
    ...same,
    dir: target ?? dir,
    // A switch that is not given may come from the earlier results.
    sync: sync || undefined,
    whole: whole || undefined,
    compare: earlier,
    onWarning: warn,
    // On a far share, files that are still open would keep the work folder from being removed.
    signal: interruptSignal(10_000),
    onProgress: ({ fraction, label }) => progress.update(fraction, label),
  });
  progress.clear();

  page?.write(await formatBenchmark(report, { format: "html" }));
  await page?.commit();
  const width = stdout.isTerminal ? stdout.columns : undefined;
  stdout.write(
    await formatBenchmark(report, { format: json ? "json" : format, all, width, color: stdout.usesColor }),
  );
  if (format === "csv" && !json) report.warnings.forEach(warn);
  for (const { strategy, error } of report.failures) fail(`${strategy}: ${error}`);
  if (failSlower !== undefined) { for (const slowdown of slowdowns(report, failSlower)) fail(slowdown); }
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
