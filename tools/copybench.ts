/**
 * Finds the fastest way to copy a file on this disk, and the buffer to do it with.
 *
 * ```sh
 * deno run -RWS tools/copybench.ts --html report.html
 * ```
 *
 * @module
 */
import { MIB, utf8 } from "../lib/base/bytes.ts";
import { blame, FileError, onFile } from "../lib/base/errors.ts";
import { Input, labelOf, refuseIfOutput } from "../lib/cli/input.ts";
import { fail, isTerminalOutput, stdout, terminalWidth, usesColor, warn } from "../lib/cli/output.ts";
import { FORCE_OPTION, OutputFile } from "../lib/cli/output_file.ts";
import { expectOperands } from "../lib/cli/parse.ts";
import { requireRun } from "../lib/cli/permissions.ts";
import { Progress } from "../lib/cli/progress.ts";
import { run } from "../lib/cli/run.ts";
import { asRegularFile } from "../lib/cli/seekable.ts";
import { exitOnSignal } from "../lib/cli/signals.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer, listOf, seconds, size } from "../lib/cli/values.ts";
import { findStrategy, MAX_BUFFER_SIZE, STRATEGIES } from "../lib/copy/strategies.ts";
import { refuseIfInput } from "../lib/os/file_identity.ts";
import { hasLibc, whyNoLibc } from "../lib/os/libc.ts";
import { externalCandidate, stopExternal, strategyCandidates } from "../lib/tools/copybench/candidates.ts";
import type { Report } from "../lib/tools/copybench/results.ts";

export const tool = defineTool({
  name: "copybench",
  summary: "Find the fastest way to copy a file on this disk, and the best buffer size.",
  usage: ["[OPTIONS] [FILE]"],
  details: [
    "It times every strategy of cptest, with each buffer size, in shuffled rounds after a verified warm-up. " +
    "With no FILE it copies random data. FILE is only read.",
  ],
  options: {
    size: { value: "SIZE", parse: size(1), help: "how much random data to copy (default 64M)" },
    strategies: {
      value: "LIST",
      parse: listOf(findStrategy),
      help: "only these strategies, by name or number",
    },
    buffers: {
      value: "LIST",
      parse: listOf(size(1, MAX_BUFFER_SIZE)),
      default: "1K,4K,16K,64K,256K,1M,4M,16M",
      help: "the buffer sizes",
    },
    vs: {
      value: "COMMAND",
      parse: externalCandidate,
      repeat: true,
      help: "also time a program, such as 'cp {src} {dst}'; no shell is used",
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
    json: { help: "the same as --format json" },
    html: { value: "FILE", help: "also write a page with charts" },
    compare: { value: "OLD.json", help: "show what changed since these saved results" },
    ...FORCE_OPTION,
  },
  examples: [
    ["Rank everything, and draw it", "bl-copybench --time 2 --html report.html"],
    ["Race the kernel against cp", "bl-copybench --size 8M --strategies native --vs 'cp {src} {dst}'"],
    ["Save results", "bl-copybench --size 1M --strategies block --json > old.json"],
    ["See what changed since", "bl-copybench --size 1M --strategies block --compare old.json"],
  ],
});

type Flags = Options<typeof tool>;

// The statistics and the formats are loaded when they are needed, so that --help and usage errors come at once.

async function measure(options: Flags, input: Input | undefined): Promise<Report> {
  const [{ runBenchmark }, results, { Workspace }, { describeEnvironment }, { readAllLines }] = await Promise
    .all([
      import("../lib/tools/copybench/benchmark.ts"),
      import("../lib/tools/copybench/results.ts"),
      import("../lib/tools/copybench/workspace.ts"),

      import("../lib/tools/copybench/environment.ts"),
      import("../lib/cli/text.ts"),
    ]);
  const { compare, dir, cache, sync, runs } = options;
  const baseline = compare === undefined
    ? undefined
    : onFile(labelOf(compare), () => results.parseBaseline(readAllLines(compare).join("\n")));
  const coldCache = cache === "cold";
  if (coldCache && !hasLibc()) throw new Error(`--cache cold: ${whyNoLibc()}`);
  using workspace = onFile(dir, () => new Workspace(dir));
  using file = input && await asRegularFile(input, workspace.target);
  if (file?.size === 0) throw new FileError(input!.label, "is empty, so there is nothing to time");
  const subject = file ?? { size: options.size ?? 64 * MIB };

  using progress = new Progress();
  const candidates = [
    ...strategyCandidates(options.strategies ?? STRATEGIES, options.buffers),
    ...options.vs,
  ];
  const trials = await runBenchmark(candidates, {
    subject,
    workspace,
    budgetMs: options.time * 1000,
    runs,
    sync,
    coldCache,
    onProgress: (fraction, stage, candidate) =>
      progress.update(fraction, `${stage}: ${results.labelOf(candidate)}`),
  }).catch((error) => Promise.reject(blame(dir, error)));
  const settings = { file: input?.label ?? null, size: subject.size, dir, cache, sync };
  return results.buildReport(trials, describeEnvironment(workspace.folder), settings, baseline);
}

async function formatted(report: Report, format: Flags["format"]): Promise<string> {
  if (format === "json") return `${JSON.stringify(report, null, 2)}\n`;
  if (format === "csv") return (await import("../lib/tools/copybench/report/csv.ts")).formatCsv(report);
  if (format === "markdown") {
    return (await import("../lib/tools/copybench/report/markdown.ts")).formatMarkdown(report);
  }
  const { formatTable } = await import("../lib/tools/copybench/report/table.ts");
  return formatTable(report, { width: isTerminalOutput() ? terminalWidth() : 110, color: usesColor() });
}

async function main(options: Flags, operands: string[]): Promise<void> {
  expectOperands(operands, [], 1);
  if (operands.length > 0 && options.size !== undefined) {
    throw new UsageError("--size and FILE exclude each other");
  }
  using input = operands.length > 0 ? new Input(operands[0]) : undefined;
  if (input) refuseIfOutput(input.name);
  if (options.html !== undefined) refuseIfInput(options.html, input);
  if (options.vs.length > 0) requireRun("--vs");
  exitOnSignal(stopExternal);
  // Opened first, so that a wrong path does not cost a whole benchmark.
  using page = options.html === undefined ? undefined : new OutputFile(options.html, options.force);

  const report = await measure(options, input);
  page?.write(utf8((await import("../lib/tools/copybench/report/html.ts")).formatHtml(report)));
  const format = options.json ? "json" : options.format;
  page?.commit();
  stdout.write(await formatted(report, format));
  if (format === "csv") report.warnings.forEach(warn);
  for (const { strategy, error } of report.failures) fail(`${strategy}: ${error}`);
}

if (import.meta.main) await run(tool, main);
