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
  UsageError,
  values,
  warn,
} from "@byteline/byteline/cli";
import { benchmarkCopy, formatBenchmark, type Report } from "@byteline/byteline/copy";

function percentage(text: string): number {
  if (!/^\d\d?(\.\d+)?%?$/.test(text)) throw new RangeError(`'${text}' is not a percentage below 100`);
  return parseFloat(text);
}

export const tool = defineTool({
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
    size: {
      value: "SIZE",
      parse: values.size(1),
      help: "how much random data to copy, in one file or in all of --files (default 64M)",
    },
    files: {
      value: "N",
      parse: values.integer(1, 1_000_000),
      help: "copy a generated folder of N files",
    },
    strategies: {
      value: "LIST",
      parse: values.listOf(String),
      help: "only these strategies and auto, by name or number",
    },
    jobs: {
      since: 2,
      value: "LIST",
      parse: values.listOf(values.integer(2, 256)),
      help: "the numbers of jobs, for a folder (default 2,4,8,16)",
    },
    buffers: {
      value: "LIST",
      parse: values.listOf(values.size(1)),
      help: "the buffer sizes, for a file (default 1K,4K,16K,64K,256K,1M,4M,16M)",
    },
    vs: {
      value: "COMMAND",
      repeat: true,
      help: "also time a program, such as 'cp {src} {dst}', against bl-copy; no shell is used",
    },
    timeout: {
      since: 2,
      value: "SECONDS",
      parse: values.seconds,
      help: "end a program's run after this long (default: half of --time, and at least 5)",
    },
    dir: { value: "DIR", help: "the same as TARGET_FOLDER (default: the current folder)" },
    time: { value: "SECONDS", parse: values.seconds, help: "how long to take (default 20)" },
    runs: { value: "N", parse: values.integer(1, 1000), help: "exactly N rounds, instead of as many as fit" },
    whole: { since: 4, help: "race on the whole source, and without --time take as long as that needs" },
    sync: { help: "in the race, time the flush to the disk too" },
    cache: {
      value: "STATE",
      choices: ["warm", "cold"],
      help: "the source's state in the page cache in the race (default warm); cold needs Linux",
    },
    format: {
      value: "FORMAT",
      choices: ["table", "json", "csv", "markdown"],
      default: "table",
      help: "what to print",
    },
    all: { help: "show every row and note, and not only what fits on one screen" },
    json: { help: "the same as --format json" },
    html: { value: "FILE", help: "also write a page with charts" },
    compare: { value: "OLD.json", help: "repeat these saved results' job, and show what changed" },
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

async function main(options: Options<typeof tool>, [source, target]: string[]): Promise<void> {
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
  using earlier = compare === undefined ? undefined : openInput(compare);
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

if (import.meta.main) await run(tool, main);
