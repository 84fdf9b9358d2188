// Runs a command for each line of the inputs, several at a time.
import { readLines } from "../../../mod.ts";
import { NO_BYTES, utf8 } from "../../base/bytes.ts";
import { causeOf } from "../../base/errors.ts";
import { decodeLossless } from "../../base/lossless.ts";
import { Children, mayBeBatchFile } from "../../cli/children.ts";
import { forEachName, openOperand } from "../../cli/input.ts";
import { exitWithoutOutput, fail, program, stdout, writeStderr } from "../../cli/output.ts";
import { type Invocation, requireRun, shellCommand } from "../../os/programs.ts";
import { isOutputClosed } from "../../os/standard_streams.ts";
import type { Input, TextFlags } from "../../read/input.ts";
import { escapeControls, shellCommandLine } from "../../text/escape.ts";
import { relay } from "./relay.ts";
import { ChildWriter, SharedOutput } from "./shared_output.ts";

export interface EachFlags extends TextFlags {
  shell: boolean;
  null: boolean;
  jobs: number;
  tag: boolean;
  group: boolean;
  halt: boolean;
  dryRun: boolean;
}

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
  { tag, jobs, group }: EachFlags,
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
    relay(child.stdout, { ...shared, write: (bytes, keepsSlot) => writer.write(1, bytes, keepsSlot) }),
    relay(child.stderr, { ...shared, write: (bytes, keepsSlot) => writer.write(2, bytes, keepsSlot) }),
  ]);
  return child.status;
}

const KILLED_BY_SIGPIPE = 141;

async function runOne(
  children: Children,
  command: Invocation,
  line: string,
  options: EachFlags,
): Promise<void> {
  const shown = options.shell ? line : shellCommandLine(command.words);
  try {
    if (!options.shell && line.includes("%") && mayBeBatchFile(command.words[0])) {
      throw new Error(
        "a batch file would take the % for a variable; if the command is a program, name it with .exe",
      );
    }
    const { success, code, signal } = await runChild(children, command, line, options);
    if (success || children.isStopping) return;
    await report(`${shown}: ${signal ? `ended by ${signal}` : `exit code ${code}`}`);
    // The reader has gone, and every later command would meet the same.
    const isClosed = isOutputClosed() ?? (code === KILLED_BY_SIGPIPE);
    if (isClosed) exitWithoutOutput(new Deno.errors.BrokenPipe("Broken pipe"));
  } catch (error) {
    await report(`${shown}: ${error instanceof Deno.errors.NotFound ? "command not found" : causeOf(error)}`);
  }
}

/** The input's lines, with lone surrogates for bytes that are not UTF-8. */
async function* exactLines(input: Input): AsyncGenerator<string> {
  const settings = { ...input.lineOptions, detectEncoding: undefined, bytes: true as const };
  for await (const line of readLines(input, settings)) yield decodeLossless(line);
}

/** `template` is the command, unless each line is one. */
export async function runForEachLine(files: string[], template: string[], options: EachFlags): Promise<void> {
  const { shell, dryRun, halt, jobs } = options;
  if (!dryRun) {
    requireRun("each");
    program.undone = "any commands that are left will not be run";
  }
  const children = dryRun ? undefined : new Children();
  const running = new Set<Promise<void>>();
  let hasExited = false;
  const isOver = () => hasExited || children?.isStopping || (halt && !!Deno.exitCode);

  async function runLines(input: Input): Promise<void> {
    if (isOver()) return;
    stdout.refuseIfSame(input.name);
    const prompt = () => shell && !input.file && Deno.stdin.isTerminal() && writeStderr("each> ");
    prompt();
    for await (const line of exactLines(input)) {
      hasExited = shell && line.trim() === "exit";
      if (isOver()) return;
      const command = shell ? shellCommand(line) : commandFor(line, template);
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

  await forEachName(files.length === 0 ? ["-"] : files, async (name) => {
    using input = openOperand(name, {
      ...{ encoding: options.encoding, maxLine: options.maxLine, decompress: !options.raw },
      // A name may start with any bytes, those of a BOM too.
      raw: options.raw || (options.null && !options.encoding),
      delimiter: options.null ? 0 : undefined,
    });
    await runLines(input);
  });
  await Promise.all(running);
  await output.written;
}
