/**
 * Finds the fastest way to copy a file or a folder on this disk.
 *
 * ```sh
 * deno run -RWS tools/copybench.ts --html report.html
 * ```
 *
 * @module
 */
import { utf8 } from "../lib/base/bytes.ts";
import { onFile } from "../lib/base/errors.ts";
import { Input, isStdin, labelOf, refuseIfInput, refuseIfOutput } from "../lib/cli/input.ts";
import { fail, isTerminalOutput, stdout, terminalWidth, usesColor, warn } from "../lib/cli/output.ts";
import { FORCE_OPTION, OutputFile } from "../lib/cli/output_file.ts";
import { expectOperands } from "../lib/cli/parse.ts";
import { requireRun } from "../lib/cli/permissions.ts";
import { Progress } from "../lib/cli/progress.ts";
import { run } from "../lib/cli/run.ts";
import { asRegularFile } from "../lib/cli/seekable.ts";
import { exitOnSignal } from "../lib/cli/signals.ts";
import { readAllLines } from "../lib/cli/text.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer, listOf, seconds, size } from "../lib/text/values.ts";
import { findStrategy, MAX_BUFFER_SIZE, STRATEGIES } from "../lib/copy/strategies.ts";
import { statIfExists } from "../lib/os/file_identity.ts";
import { hasLibc, whyNoLibc } from "../lib/os/libc.ts";
import {
  type Candidate,
  strategyCandidates,
  TREE_STRATEGIES,
  treeCandidates,
} from "../lib/copy/benchmark/candidates.ts";
import { externalCandidate, parseCommand, stopExternal } from "../lib/copy/benchmark/external.ts";
import type { Report } from "../lib/copy/benchmark/results.ts";

export const tool = defineTool({
  name: "copybench",
  summary: "Find the fastest way to copy a file or a folder on this disk.",
  usage: ["[OPTIONS] [FILE | FOLDER]"],
  details: [
    "For a file it times every strategy of cptest, with each buffer size; with no operand it copies random data. " +
    `For a folder it times ${
      TREE_STRATEGIES.join(", ")
    }. Clear losers are dropped early, and every run is checked.`,
    "The source is only read. A hidden private copy may be put beside it for the length of the run.",
  ],
  options: {
    size: {
      value: "SIZE",
      parse: size(1),
      group: "data",
      help: "how much random data to copy (default 64M)",
    },
    files: {
      value: "N",
      parse: integer(1, 1_000_000),
      group: "data",
      help: "copy a generated folder of N files",
    },
    strategies: {
      value: "LIST",
      parse: listOf((name) => TREE_STRATEGIES.includes(name) ? name : findStrategy(name).name),
      help: "only these strategies, by name or number",
    },
    jobs: {
      value: "LIST",
      parse: listOf(integer(2, 256)),
      default: "2,4,8",
      help: "the numbers of jobs, for a folder",
    },
    buffers: {
      value: "LIST",
      parse: listOf(size(1, MAX_BUFFER_SIZE)),
      default: "1K,4K,16K,64K,256K,1M,4M,16M",
      help: "the buffer sizes",
    },
    vs: {
      value: "COMMAND",
      parse: parseCommand,
      repeat: true,
      help: "also time a program, such as 'cp {src} {dst}'; no shell is used",
    },
    timeout: {
      value: "SECONDS",
      parse: seconds,
      help: "end a program's run after this long (default: half of --time, and at least 5)",
    },
    dir: { value: "DIR", default: ".", help: "write the copies here" },
    time: { value: "SECONDS", parse: seconds, default: "20", help: "the time budget" },
    runs: { value: "N", parse: integer(1, 1000), help: "exactly N rounds, instead of as many as fit" },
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
    all: { help: "show every row in the table, not only each strategy's best" },
    json: { help: "the same as --format json" },
    html: { value: "FILE", help: "also write a page with charts" },
    compare: { value: "OLD.json", help: "show what changed since these saved results" },
    ...FORCE_OPTION,
  },
  examples: [
    ["Rank everything, and draw it", "bl-copybench --time 2 --html report.html"],
    ["Race the kernel against cp", "bl-copybench --size 8M --strategies native --vs 'cp {src} {dst}'"],
    ["Race the ways to copy a folder", "bl-copybench --files 500 --time 2 --vs 'cp -r {src} {dst}'"],
    ["Save results", "bl-copybench --size 1M --strategies block --json > old.json"],
    ["See what changed since", "bl-copybench --size 1M --strategies block --compare old.json"],
  ],
});

type Flags = Options<typeof tool>;

// The statistics and the formats are loaded when they are needed, so that --help and usage errors come at once.

function candidatesOf(options: Flags, isFolder: boolean): Candidate[] {
  const { strategies, time, timeout = Math.max(5, time / 2) } = options;
  const all = isFolder ? treeCandidates(options.jobs) : strategyCandidates(STRATEGIES, options.buffers);
  const misfit = strategies?.find((name) => !all.some(({ strategy }) => strategy === name));
  if (misfit) throw new UsageError(`--strategies: '${misfit}' is not for a ${isFolder ? "folder" : "file"}`);
  const chosen = all.filter(({ strategy }) => strategies?.includes(strategy) ?? true);
  return [...chosen, ...options.vs.map((command) => externalCandidate(command, timeout * 1000))];
}

async function measure(
  options: Flags,
  input: Input | undefined,
  folder: string | undefined,
): Promise<Report> {
  const [session, { parseBaseline }, { Workspace }] = await Promise.all([
    import("../lib/copy/benchmark/session.ts"),
    import("../lib/copy/benchmark/comparison.ts"),
    import("../lib/copy/benchmark/workspace.ts"),
  ]);
  const { compare, dir } = options;
  const baseline = compare === undefined
    ? undefined
    : onFile(labelOf(compare), () => parseBaseline(readAllLines(compare).join("\n")));
  if (options.cache === "cold" && !hasLibc()) throw new Error(`--cache cold: ${whyNoLibc()}`);
  // Generated data is as large as it was for the earlier results.
  const earlier = options.size || options.files || input || folder ? undefined : baseline?.settings;
  const { size, files } = earlier?.file === null ? earlier : options;
  const candidates = candidatesOf(options, !!(folder ?? files));
  using workspace = onFile(dir, () => new Workspace(dir));
  using file = input && await asRegularFile(input, workspace.target);
  using progress = new Progress();
  return await session.measure({
    ...options,
    ...{ size, files, candidates, workspace, baseline },
    source: folder === undefined ? file && { ...file, label: input!.label } : { path: folder, label: folder },
    onProgress: (fraction, label) => progress.update(fraction, label),
  });
}

async function formatted(report: Report, format: Flags["format"], all: boolean): Promise<string> {
  if (format === "json") return `${JSON.stringify(report, null, 2)}\n`;
  if (format === "csv") return (await import("../lib/copy/benchmark/report/csv.ts")).formatCsv(report);
  if (format === "markdown") {
    return (await import("../lib/copy/benchmark/report/markdown.ts")).formatMarkdown(report);
  }
  const { formatTable } = await import("../lib/copy/benchmark/report/table.ts");
  return formatTable(report, { width: isTerminalOutput() ? terminalWidth() : 110, color: usesColor(), all });
}

async function main(options: Flags, operands: string[]): Promise<void> {
  expectOperands(operands, [], 1);
  const [source] = operands;
  if (source !== undefined && (options.size || options.files)) {
    throw new UsageError(`${options.size ? "--size and FILE" : "--files and FOLDER"} exclude each other`);
  }
  const isFolder = source !== undefined && !isStdin(source) &&
    onFile(source, () => statIfExists(source))?.isDirectory;
  using input = source === undefined || isFolder ? undefined : new Input(source);
  if (input) refuseIfOutput(input.name);
  if (options.html !== undefined) refuseIfInput(options.html, input);
  if (options.vs.length > 0) requireRun("--vs");
  exitOnSignal(stopExternal);
  // Opened first, so that a wrong path does not cost a whole benchmark.
  using page = options.html === undefined ? undefined : new OutputFile(options.html, options.force);

  const report = await measure(options, input, isFolder ? source : undefined);
  page?.write(utf8((await import("../lib/copy/benchmark/report/html.ts")).formatHtml(report)));
  const format = options.json ? "json" : options.format;
  page?.commit();
  stdout.write(await formatted(report, format, options.all));
  if (format === "csv") report.warnings.forEach(warn);
  for (const { strategy, error } of report.failures) fail(`${strategy}: ${error}`);
}

if (import.meta.main) await run(tool, main);
