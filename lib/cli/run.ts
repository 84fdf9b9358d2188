// What every tool's `main` runs inside.
import { exactArguments } from "../os/this_process.ts";
import { helpText } from "./help.ts";
import { fail, program, stdout, warn } from "./output.ts";
import { type Given, parseCommandLine } from "./parse.ts";
import { type Options, type Tool, UsageError, VERSION } from "./tool.ts";

export type Main<T extends Tool> = (options: Options<T>, operands: string[], given: Given[]) => unknown;

/** Deno puts U+FFFD for bytes that are not UTF-8, which would make a name or a pattern another one. */
function checkedArguments(): string[] {
  const doubtful = Deno.args.find((arg) => arg.includes("\ufffd"));
  if (doubtful === undefined) return Deno.args;
  const exact = exactArguments();
  if (!exact) {
    throw new UsageError(
      `'${doubtful}' may hold bytes that are not UTF-8, which Deno does not pass on; to use a real U+FFFD, add --allow-ffi`,
    );
  }
  const damaged = exact.find((arg) => !arg.isWellFormed());
  if (damaged !== undefined) {
    throw new UsageError(`'${damaged}' is not UTF-8, and Deno does not pass it on exactly`);
  }
  return Deno.args;
}

/** Parses the command line, runs the tool, reports what it throws, and exits. */
export async function run<T extends Tool>(tool: T, main: Main<T>): Promise<never> {
  program.name = tool.name;
  program.failureCode = tool.failureCode ?? 1;
  try {
    const { options, operands, given } = parseCommandLine(tool, checkedArguments());
    if (options.help) stdout.write(helpText(tool));
    else if (options.version) stdout.write(`${tool.name} (Byteline) ${VERSION}\n`);
    else await main(options, operands, given);
  } catch (error) {
    if (error instanceof UsageError) {
      warn(`${error.message} (see --help)`);
      Deno.exitCode = 2;
    } else fail(error);
  }
  stdout.flush();
  Deno.exit();
}
