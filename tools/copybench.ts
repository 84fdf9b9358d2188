/**
 * Finds the fastest way to copy a file or a folder on this disk.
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
  values,
  warn,
} from "@byteline/byteline/cli";
import { benchmarkCopy, formatBenchmark } from "@byteline/byteline/copy";

export const tool = defineTool({
  name: "copybench",
  summary: "Find the fastest way to copy a file or a folder on this disk.",
  usage: ["[OPTIONS] [FILE | FOLDER]"],
  operands: { optional: 1 },
  details: [
    "For a file, it times every strategy of cptest with each buffer size. With no operand, it copies " +
    "random data. For a folder, it times the strategies sequential, pool, workers, std-copy, cp-sync, " +
    "clones and hard-links. Plain bl-copy is always included, as the strategy auto.",
    "A short trial picks the candidates that there is time for. They then run in equal rounds, and every " +
    "copy is checked.",
    "The source is never changed. A hidden copy of it may be kept next to it while the benchmark runs.",
  ],
  options: {
    size: {
      value: "SIZE",
      parse: values.size(1),
      group: "data",
      help: "how much random data to copy (default 64M)",
    },
    files: {
      value: "N",
      parse: values.integer(1, 1_000_000),
      group: "data",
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
      default: "2,4,8",
      help: "the numbers of jobs, for a folder",
    },
    buffers: {
      value: "LIST",
      parse: values.listOf(values.size(1)),
      default: "1K,4K,16K,64K,256K,1M,4M,16M",
      help: "the buffer sizes",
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
    dir: { value: "DIR", default: ".", help: "write the copies here" },
    time: { value: "SECONDS", parse: values.seconds, default: "20", help: "how long to take" },
    runs: { value: "N", parse: values.integer(1, 1000), help: "exactly N rounds, instead of as many as fit" },
    sync: { help: "time the flush to the disk too" },
    cache: {
      value: "STATE",
      choices: ["warm", "cold"],
      default: "warm",
      help: "the source's state in the page cache; cold needs Linux",
    },
    format: {
      value: "FORMAT",
      choices: ["table", "json", "csv", "markdown"],
      default: "table",
      help: "what to print",
    },
    all: { help: "show every row and column of the table" },
    json: { help: "the same as --format json" },
    html: { value: "FILE", help: "also write a page with charts" },
    compare: { value: "OLD.json", help: "show what changed since these saved results" },
    force: { help: "replace files that exist" },
  },
  examples: [
    ["Rank everything, and draw it", "bl-copybench --time 2 --html report.html"],
    ["Race the kernel against cp", "bl-copybench --size 8M --strategies native --vs 'cp {src} {dst}'"],
    ["Race the ways to copy a folder", "bl-copybench --files 500 --time 2 --vs 'cp -r {src} {dst}'"],
    ["Save results", "bl-copybench --size 1M --strategies block --json > old.json"],
    ["See what changed since", "bl-copybench --size 1M --strategies block --compare old.json"],
  ],
  category: "Copy",
  permissions: ["read", "write", "sys=statfs,osRelease", "ffi"],
  optionPermissions: [{ options: ["vs"], permissions: ["run"] }],
  sample: {
    reads: "--runs=1 --strategies=7 IN",
    writes: "--runs=1 --strategies=7 --force --html out/old IN",
    waits: true,
  },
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

async function main(options: Options<typeof tool>, [source]: string[]): Promise<void> {
  const { format, json, all, html, force, compare, ...same } = options;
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
    compare: earlier,
    signal: interruptSignal(),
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
}

if (import.meta.main) await run(tool, main);
