// The benchmark and its reports. Their code is loaded when they are called, so that a copy starts without them.
import { checkChoice } from "../base/checks.ts";
import { forCaller } from "../base/errors.ts";
import { HOOKS, readOptions } from "../base/options.ts";
import type { Source } from "../read/sources/source.ts";
import { type BenchmarkCopyOptions, COPYBENCH_OPTIONS } from "./options.ts";
import type { Report } from "./results.ts";

/**
 * Finds the fastest way to copy a file or a folder, or random data where there is no source. The source is only read.
 * A candidate that fails is among the report's `failures`.
 *
 * @example
 * ```ts
 * import { benchmarkCopy } from "@byteline/byteline/copy";
 * import { assertEquals } from "@std/assert";
 *
 * const { results } = await benchmarkCopy(undefined, {
 *   size: "1M",
 *   runs: 2,
 *   strategies: ["native"],
 *   candidates: { mine: (source, target) => Deno.writeFileSync(target, Deno.readFileSync(source)) },
 * });
 * assertEquals(results.map(({ strategy }) => strategy).sort(), ["auto", "mine", "native"]);
 * ```
 */
export async function benchmarkCopy(source?: Source, options: BenchmarkCopyOptions = {}): Promise<Report> {
  readOptions(options, COPYBENCH_OPTIONS, { ...HOOKS, candidates: "object" });
  try {
    return await (await import("./session.ts")).runSession(source, options);
  } catch (error) {
    throw forCaller(error, options.signal);
  }
}

/** Options for {@linkcode formatBenchmark}. */
export interface FormatBenchmarkOptions {
  /**
   * `html` is a whole page, with charts.
   * @default {"table"}
   */
  format?: "table" | "json" | "csv" | "markdown" | "html";
  /** The table shows every row and note, and not only what fits on one screen. */
  all?: boolean;
  /**
   * The table's width in columns: by default 80, or 110 with `all`.
   */
  width?: number;
  /** The table has a terminal's colours. */
  color?: boolean;
}

/**
 * A report as `copybench` prints it.
 *
 * @example
 * ```ts
 * import { benchmarkCopy, formatBenchmark } from "@byteline/byteline/copy";
 * import { assertMatch } from "@std/assert";
 *
 * const report = await benchmarkCopy("fixtures/text.txt", { runs: 1, strategies: ["native"] });
 * assertMatch(await formatBenchmark(report, { format: "markdown" }), /\| native/);
 * ```
 */
export async function formatBenchmark(report: Report, options: FormatBenchmarkOptions = {}): Promise<string> {
  readOptions(options, {}, { format: "string", all: "boolean", width: "number", color: "boolean" });
  const { format = "table", all = false, width = all ? 110 : 80, color = false } = options;
  checkChoice("format", format, ["table", "json", "csv", "markdown", "html"]);
  if (!Array.isArray(report?.results)) throw new TypeError("The report is what benchmarkCopy gives");
  if (format === "json") return `${JSON.stringify(report, null, 2)}\n`;
  // Early reports of version 1 lack these.
  const results = report.results.map((it) => ({
    ...it,
    outcome: it.outcome ?? "copy",
    diskBytes: it.diskBytes ?? null,
  }));
  report = { ...report, results, skipped: report.skipped ?? [] };
  switch (format) {
    case "csv":
      return (await import("./report/csv.ts")).formatCsv(report);
    case "markdown":
      return (await import("./report/markdown.ts")).formatMarkdown(report);
    case "html":
      return (await import("./report/html.ts")).formatHtml(report);
    case "table":
      return (await import("./report/table.ts")).formatTable(report, { width, color, all });
  }
}
