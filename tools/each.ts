/**
 * Runs a command for each line of its input.
 *
 * ```sh
 * ls fixtures/*.txt | deno run -R --allow-run tools/each.ts wc -c {}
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
import { runForEachLine } from "../lib/tools/each/run_lines.ts";

const definition = defineTool({
  name: "each",
  summary: "Run a command for each input line.",
  usage: ["[OPTIONS] COMMAND [ARGUMENT...]", "--shell [OPTIONS] [FILE...]"],
  details: [
    "The line replaces each {}, or is added as the last argument. It is always one argument, and no shell " +
    "sees it. Put -- or ./ before {} if a line may start with a dash. Empty lines are skipped. The " +
    "options of each come before COMMAND.",
    "A line that is not UTF-8 cannot be passed on exactly, and is refused unless --encoding says how to " +
    "read it. each does not wait for what a command leaves running in the background. With --tag or -j, " +
    "the output of such a process is lost once each has ended.",
    "With -j, the commands' text is printed in whole lines as it comes. Once a command prints binary " +
    "data, as gzip does, the rest of its output is printed in one piece. Meanwhile up to 64 MiB of the " +
    "other commands' output is held in memory, and then they pause. Use --group if binary data follows " +
    "lines of text.",
  ],
  stopAtOperand: true,
  firstFile: (isGiven) => isGiven("shell") ? 0 : Infinity,
  textOperands: { which: "all", unless: ["shell"] },
  options: {
    shell: { help: "each line is a shell command, until `exit`; a terminal gets a prompt" },
    input: { short: "a", value: "FILE", repeat: true, help: "read the lines from FILE" },
    null: { short: "0z", help: "input lines end with NUL" },
    jobs: {
      short: "j",
      value: "N",
      parse: values.integer(1, 1024),
      default: "1",
      help: "run N commands at a time",
    },
    tag: { help: "start each line of output with the input line and a tab" },
    group: { help: "print each command's output in one piece, even where it is text" },
    halt: { help: "start no more commands after one has failed" },
    dryRun: { help: "print the commands instead" },
    ...TEXT_OPTIONS,
  },
  examples: [
    ["The size of each file, two at a time", "ls fixtures/*.txt | bl-each -j 2 --tag stat -c %s {}"],
    ["See what would run", "bl-each --dry-run -a fixtures/notepad.txt touch {}.txt"],
  ],
  permissions: ["read", "run", "ffi"],
});

function main(options: Options<typeof definition>, operands: string[]): Promise<void> {
  if (options.shell) return runForEachLine([...options.input, ...operands], [], options);
  if (operands.length === 0) throw new UsageError("missing COMMAND");
  return runForEachLine(options.input, operands, options);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
