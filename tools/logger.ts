/**
 * Appends the lines of a pipe to a log, through rotation, without losing or tearing one.
 *
 * ```sh
 * echo started | deno run -RW tools/logger.ts --timestamp app.log
 * ```
 *
 * @module
 */
import {
  defineTool,
  type Options,
  run,
  TEXT_OPTIONS,
  type Tool,
  UsageError,
  values,
} from "@byteline/byteline/cli";
import { logLines } from "../lib/tools/logger/log_lines.ts";

const definition = defineTool({
  name: "logger",
  summary: "Append whole lines to a log file as they arrive.",
  usage: ["[OPTIONS] LOG [FILE]"],
  details: [
    "If LOG is renamed or deleted, it continues in a new file of that name. It ignores SIGHUP. Several " +
    "loggers can share one LOG. A failed write is tried three times. On SIGTERM or SIGINT it writes what " +
    "it has read, and exits. It changes no bytes, but adds a line end if the last line of the input or of " +
    "LOG lacks one.",
  ],
  operands: { required: ["LOG"], optional: 1 },
  options: {
    maxSize: {
      value: "SIZE",
      parse: values.size(1),
      help: "rotate LOG to LOG.1 and so on before it would pass SIZE",
    },
    keep: { value: "N", parse: values.integer(0, 100_000), help: "keep N rotated files (default 5)" },
    timestamp: { help: "start each line with the time, in UTC" },
    tee: { help: "also copy the lines to stdout" },
    ...TEXT_OPTIONS,
  },
  examples: [[
    "A log that rotates itself",
    "seq 1000 | bl-logger --max-size 2K --keep 3 app.log && ls app.log*",
  ]],
  writes: (_, [log]) => [log],
  permissions: ["read", "write", "ffi"],
});

function main(options: Options<typeof definition>, [log, source = "-"]: string[]): Promise<void> {
  if (options.keep !== undefined && !options.maxSize) throw new UsageError("--keep needs --max-size");
  return logLines(source, log, options);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
