/**
 * Runs a command for each line of its input.
 *
 * ```sh
 * ls fixtures/*.txt | deno run -R --allow-run tools/each.ts wc -c {}
 * ```
 *
 * @module
 */
import { NO_BYTES, utf8 } from "../lib/base/bytes.ts";
import { causeOf } from "../lib/base/errors.ts";
import { decodeLossless } from "../lib/base/lossless.ts";
import { Children, type Invocation, mayBeBatchFile, shellCommand } from "../lib/cli/children.ts";
import { forEachInput, type Input, refuseIfOutput } from "../lib/cli/input.ts";
import { fail, stdout, writeStderr } from "../lib/cli/output.ts";
import { requireRun } from "../lib/cli/permissions.ts";
import { run } from "../lib/cli/run.ts";
import { lineOptions } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer } from "../lib/text/values.ts";
import { isOutputClosed } from "../lib/os/standard_streams.ts";
import { escapeControls, shellCommandLine } from "../lib/text/escape.ts";
import { relay } from "../lib/tools/each/relay.ts";
import { ChildWriter, SharedOutput } from "../lib/tools/each/shared_output.ts";
import { readLines } from "../mod.ts";

export const tool = defineTool({
  name: "each",
  summary: "Run a command for each input line.",
  usage: ["[OPTIONS] COMMAND [ARGUMENT...]", "--shell [OPTIONS] [FILE...]"],
  details: [
    "The line takes the place of each {}, or is added as the last argument. It is always one argument, and no " +
    "shell sees it; put -- or ./ before {} where a line may start with a dash. Empty lines are skipped. The " +
    "options of each come before COMMAND.",
    "A line that is not UTF-8 cannot be passed on exactly, and is refused unless --encoding says how to read it. " +
    "What a command leaves running in the background is not waited for; under --tag or -j its output ends with each.",
    "Under -j, text is passed on in whole lines as they come. From where a command prints anything else, such as " +
    "gzip's output, the rest of its output comes in one piece. The others' waits meanwhile: up to 64 MiB in " +
    "memory, and then they pause. Use --group where binary data follows lines of text.",
  ],
  stopAtOperand: true,
  firstFile: (isGiven) => isGiven("shell") ? 0 : Infinity,
  textOperands: { which: "all", unless: ["shell"] },
  options: {
    shell: { help: "each line is a shell command, until `exit`; a terminal gets a prompt" },
    input: { short: "a", value: "FILE", repeat: true, help: "read the lines from FILE" },
    null: { short: "0z", help: "input lines end with NUL" },
    jobs: { short: "j", value: "N", parse: integer(1, 1024), default: "1", help: "run N commands at a time" },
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
});

type Flags = Options<typeof tool>;

function commandFor(line: string, template: string[]): Invocation {
  if (!template.some((word) => word.includes("{}"))) return { words: [...template, line] };
  return { words: template.map((word) => word.replaceAll("{}", () => line)) };
}

const output = new SharedOutput();

/** --halt sees the failure at once, though its message may have to wait. */
function report(message: string): Promise<unknown> {
  Deno.exitCode = 1;
  return output.say(() => fail(message));
}

/** Waits for a child, and for its output where that has to be tagged or kept apart from others'. */
async function runChild(
  children: Children,
  command: Invocation,
  line: string,
  { tag, jobs, group }: Flags,
): Promise<Deno.CommandStatus> {
  if (!tag && jobs === 1) return children.start(command, "inherit").status;
  const child = children.start(command, "piped");
  const writer = new ChildWriter(output);
  const shared = {
    tag: tag ? utf8(`${escapeControls(line)}\t`) : NO_BYTES,
    groups: group,
    exited: child.status,
  };
  await Promise.all([
    relay(child.stdout, { ...shared, write: (bytes, keepsTurn) => writer.write(1, bytes, keepsTurn) }),
    relay(child.stderr, { ...shared, write: (bytes, keepsTurn) => writer.write(2, bytes, keepsTurn) }),
  ]);
  return child.status;
}

const KILLED_BY_SIGPIPE = 141;

async function runOne(children: Children, command: Invocation, line: string, options: Flags): Promise<void> {
  const shown = options.shell ? line : shellCommandLine(command.words);
  try {
    if (!options.shell && line.includes("%") && mayBeBatchFile(command.words[0])) {
      throw new Error(
        "a batch file would take the % for a variable; if the command is a program, name it with .exe",
      );
    }
    const { success, code, signal } = await runChild(children, command, line, options);
    if (success || children.isStopping) return;
    const isClosed = isOutputClosed();
    if (isClosed) Deno.exit();
    await report(`${shown}: ${signal ? `ended by ${signal}` : `exit code ${code}`}`);
    // Most likely the reader has gone, and every later command would meet the same.
    if (isClosed === undefined && code === KILLED_BY_SIGPIPE) Deno.exit();
  } catch (error) {
    await report(`${shown}: ${error instanceof Deno.errors.NotFound ? "command not found" : causeOf(error)}`);
  }
}

/** The input's lines, with lone surrogates for bytes that are not UTF-8. */
async function* exactLines(input: Input, options: Flags): AsyncGenerator<string> {
  // A name may start with any bytes, those of a mark too.
  const raw = options.raw || (options.null && !options.encoding);
  const flags = { ...options, raw, delimiter: options.null ? 0 : undefined };
  const settings = { ...lineOptions(input, flags), detectEncoding: undefined, bytes: true as const };
  for await (const line of readLines(input, settings)) yield decodeLossless(line);
}

async function main(options: Flags, operands: string[]): Promise<void> {
  const { shell, dryRun, halt, jobs } = options;
  if (!shell && operands.length === 0) throw new UsageError("missing COMMAND");
  if (!dryRun) requireRun("each");
  const children = dryRun ? undefined : new Children();
  const running = new Set<Promise<void>>();
  let hasExited = false;
  const isOver = () => hasExited || children?.isStopping || (halt && !!Deno.exitCode);

  async function runLines(input: Input): Promise<void> {
    if (isOver()) return;
    refuseIfOutput(input.name);
    const prompt = () => shell && !input.file && Deno.stdin.isTerminal() && writeStderr("each> ");
    prompt();
    for await (const line of exactLines(input, options)) {
      hasExited = shell && line.trim() === "exit";
      if (isOver()) return;
      const command = shell ? shellCommand(line) : commandFor(line, operands);
      if (!line.isWellFormed()) {
        await report(
          `${input.label}: '${line}' is not UTF-8, and cannot be passed on exactly; --encoding converts it`,
        );
      } else if (line !== "" && !children) {
        stdout.write(`${shell ? line : shellCommandLine(command.words)}\n`);
      } else if (line !== "" && children) {
        const job: Promise<void> = runOne(children, command, line, options).finally(() =>
          running.delete(job)
        );
        if (running.add(job).size >= jobs) await Promise.race(running);
      }
      if (isOver()) return;
      prompt();
    }
  }

  await forEachInput(shell ? [...options.input, ...operands] : options.input, runLines, {
    decompress: !options.raw,
  });
  await Promise.all(running);
  await output.written;
}

if (import.meta.main) await run(tool, main);
