/**
 * Runs a command for each line of its input.
 *
 * ```sh
 * ls fixtures/*.txt | deno run -R --allow-run tools/each.ts wc -c {}
 * ```
 *
 * @module
 */
import { concatBytes, LF, NO_BYTES, utf8 } from "../lib/base/bytes.ts";
import { causeOf } from "../lib/base/errors.ts";
import { Children, shellCommand } from "../lib/cli/children.ts";
import { forEachInput, type Input, refuseIfOutput } from "../lib/cli/input.ts";
import { fail, stdout, writeStderr } from "../lib/cli/output.ts";
import { requireRun } from "../lib/cli/permissions.ts";
import { run } from "../lib/cli/run.ts";
import { lineOptions } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer } from "../lib/cli/values.ts";
import { LineBlocks } from "../lib/read/line_blocks.ts";
import { openSource } from "../lib/read/source.ts";
import { escapeControls, shellQuote } from "../lib/text/escape.ts";
import { readLines } from "../mod.ts";

export const tool = defineTool({
  name: "each",
  summary: "Run a command for each input line.",
  usage: ["[OPTIONS] COMMAND [ARGUMENT...]", "--shell [OPTIONS] [FILE...]"],
  details: [
    "The line takes the place of each {}, or is added as the last argument. It is always one argument, and no " +
    "shell sees it; put -- or ./ before {} where a line may start with a dash. Empty lines are skipped. The " +
    "options of each come before COMMAND.",
  ],
  stopAtOperand: true,
  options: {
    shell: { help: "each line is a shell command, until `exit`; a terminal gets a prompt" },
    input: { short: "a", value: "FILE", repeat: true, help: "read the lines from FILE" },
    null: { short: "0z", help: "input lines end with NUL" },
    jobs: { short: "j", value: "N", parse: integer(1, 1024), default: "1", help: "run N commands at a time" },
    tag: { help: "start each line of output with the input line and a tab" },
    halt: { help: "start no more commands after one has failed" },
    dryRun: { help: "print the commands instead" },
    ...TEXT_OPTIONS,
  },
  examples: [
    ["The size of each file, two at a time", "ls fixtures/*.txt | bl-each -j 2 --tag stat -c %s {}"],
    ["See what would run", "bl-each --dry-run -a fixtures/notepad.txt touch {}.txt"],
  ],
});

type Flags = Options<typeof tool>;

function commandFor(line: string, template: string[]): string[] {
  if (!template.some((word) => word.includes("{}"))) return [...template, line];
  return template.map((word) => word.replaceAll("{}", () => line));
}

/** Passes a child's output on in whole lines, so that those of several children never mix. */
async function relay(
  stream: ReadableStream<Uint8Array>,
  write: (bytes: Uint8Array) => void,
  tag: Uint8Array,
  endsLine: boolean,
): Promise<void> {
  const source = await openSource(stream);
  const blocks = new LineBlocks({ raw: true, pieces: "characters" });
  let isInLine = false;
  for (let block: Uint8Array | null; (block = await blocks.takeFromAsync(source));) {
    const pieces: Uint8Array[] = [];
    for (let start = 0; start < block.length; isInLine = block[start - 1] !== LF) {
      const end = (tag.length > 0 && block.indexOf(LF, start) + 1) || block.length;
      pieces.push(isInLine ? NO_BYTES : tag, block.subarray(start, end));
      start = end;
    }
    write(concatBytes(pieces));
  }
  if (isInLine && endsLine) write(Uint8Array.of(LF));
}

function writeStdout(bytes: Uint8Array): void {
  stdout.write(bytes);
  stdout.flush();
}

async function runOne(
  children: Children,
  command: string[],
  line: string,
  { tag, jobs, shell }: Flags,
): Promise<void> {
  const prefix = tag ? utf8(`${escapeControls(line)}\t`) : NO_BYTES;
  const endsLine = tag || jobs > 1;
  const shown = shell ? line : command.map(shellQuote).join(" ");
  try {
    const { success, code, signal } = await children.run(
      command,
      (child) =>
        Promise.all([
          relay(child.stdout, writeStdout, prefix, endsLine),
          relay(child.stderr, writeStderr, prefix, endsLine),
        ]),
    );
    if (!success && !children.isStopping) {
      fail(`${shown}: ${signal ? `ended by ${signal}` : `exit code ${code}`}`);
    }
  } catch (error) {
    fail(`${shown}: ${error instanceof Deno.errors.NotFound ? "command not found" : causeOf(error)}`);
  }
}

async function main(options: Flags, operands: string[]): Promise<void> {
  const { shell, dryRun, halt, jobs } = options;
  if (!shell && operands.length === 0) throw new UsageError("missing COMMAND");
  if (!dryRun) requireRun("each");
  const children = new Children();
  const running = new Set<Promise<void>>();
  let hasExited = false;
  const isOver = () => hasExited || children.isStopping || (halt && !!Deno.exitCode);

  async function runLines(input: Input): Promise<void> {
    if (isOver()) return;
    refuseIfOutput(input.name);
    const prompt = () => shell && !input.file && Deno.stdin.isTerminal() && writeStderr("each> ");
    const flags = { ...options, delimiter: options.null ? 0 : undefined };
    prompt();
    for await (const line of readLines(input, lineOptions(input, flags))) {
      hasExited = shell && line.trim() === "exit";
      if (isOver()) return;
      const command = shell ? shellCommand(line) : commandFor(line, operands);
      if (line !== "" && dryRun) stdout.write(`${shell ? line : command.map(shellQuote).join(" ")}\n`);
      else if (line !== "") {
        const job: Promise<void> = runOne(children, command, line, options).finally(() =>
          running.delete(job)
        );
        if (running.add(job).size >= jobs) await Promise.race(running);
      }
      if (isOver()) return;
      prompt();
    }
  }

  await forEachInput(shell ? [...options.input, ...operands] : options.input, runLines);
  await Promise.all(running);
}

if (import.meta.main) await run(tool, main);
