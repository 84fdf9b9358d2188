/**
 * Prints the end of files, and can follow them as they grow.
 *
 * ```sh
 * deno run -R tools/tail.ts -3 fixtures/text.txt
 * ```
 *
 * @module
 */
import {
  defineTool,
  type Given,
  type Options,
  run,
  TEXT_OPTIONS,
  type Tool,
  values,
} from "@byteline/byteline/cli";
import { printTails } from "../lib/tools/tail/print_tails.ts";

function amount(text: string): { count: number; fromStart: boolean } {
  const count = values.size(0, Infinity)(text.replace(/^[+-]/, ""));
  return text.startsWith("+")
    ? { count: Math.max(0, count - 1), fromStart: true }
    : { count, fromStart: false };
}

/** `+2`, `-2c`, `-5f` and the like, as the first argument. */
function modernise(args: readonly string[]): readonly string[] {
  const [first = "", ...rest] = args;
  const match = /^(?:(\+)(\d*)|-(\d+))([bcl]?)(f?)$/.exec(first);
  // Before several files, GNU takes `+2` for a name.
  if (!match || (match[1] && rest.filter((arg) => arg !== "--").length > 1)) return args;
  const [, sign = "", digits = match[3], , unit, follows] = match;
  const option = unit === "b" || unit === "c" ? "-c" : "-n";
  return [option, `${sign}${digits || 10}${unit === "b" ? unit : ""}`, ...follows ? ["-f"] : [], ...rest];
}

const definition = defineTool({
  name: "tail",
  summary: "Print the last lines of files.",
  usage: ["[OPTIONS] [FILE...]", "{+|-}N[b|c|l][f] [FILE]"],
  modernise,
  numberOption: "lines",
  options: {
    lines: {
      short: "n",
      value: "[+]N",
      parse: amount,
      default: "10",
      help: "the last N lines, or from line N on; also -N",
    },
    bytes: { short: "c", value: "[+]N", parse: amount, help: "the last N bytes, or from byte N on" },
    f: {
      short: "f",
      shortOnly: true,
      help: "print what is added, through truncation, renaming and re-creation",
    },
    followAndRetry: { short: "F", shortOnly: true, help: "the same as -f --retry" },
    follow: {
      value: "WHAT",
      bare: "name",
      choices: ["name", "descriptor"],
      help: "like -f; with descriptor, a new file of the same name is ignored",
    },
    retry: { help: "wait for a file that does not exist yet" },
    pid: {
      value: "PID",
      parse: values.integer(1, 2 ** 31 - 1),
      help: "stop following when this process has ended",
    },
    sleepInterval: {
      short: "s",
      value: "SECONDS",
      parse: values.seconds,
      default: "1",
      help: "check the file at least this often",
    },
    quiet: { short: "q", alias: "silent", overrides: ["verbose"], help: "never print file names" },
    verbose: { short: "v", overrides: ["quiet"], help: "always print file names" },
    zeroTerminated: { short: "z", help: "lines end with NUL" },
    encoding: TEXT_OPTIONS.encoding,
    raw: TEXT_OPTIONS.raw,
  },
  examples: [
    ["The last three lines of each", "bl-tail -3 fixtures/text.txt fixtures/notepad.txt"],
    ["All but the header", "bl-tail -n +2 fixtures/orders.csv"],
  ],
  differences: [
    "`-f` also goes on to a new file that takes the name. `--follow=descriptor` is GNU's `-f`.",
    "Lines that are added to a rotated log are still printed, until it is deleted or overwritten. One that is empty is given up when the new log gets its first line.",
    "If the new log is still unreadable when `--pid` ends the run, the exit code is 1.",
    "If `-n` or `-c` is repeated, only the last counts. GNU keeps the `+` of an earlier one.",
    "`-N` works with several files. Standard input is read through, even where it is a file.",
  ],
  permissions: ["read"],
  optionPermissions: [{ options: ["follow", "f", "followAndRetry"], permissions: ["ffi"] }, {
    options: ["pid"],
    permissions: ["run"],
  }],
});

function main(options: Options<typeof definition>, operands: string[], given: Given[]): Promise<void> {
  // Of -c and -N, the later counts.
  const countsBytes = given.findLast(([key]) => key === "lines" || key === "bytes")?.[0] === "bytes";
  return printTails(operands, {
    ...options,
    bytes: countsBytes ? options.bytes : undefined,
    follow: options.follow ?? (options.f || options.followAndRetry ? "name" : undefined),
    retry: options.retry || options.followAndRetry,
    isNamed: options.verbose || (operands.length > 1 && !options.quiet),
  });
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
