// What every tool's `main` runs inside.
import { takeArguments } from "./arguments.ts";
import { helpText } from "./help.ts";
import { fail, program, stdout, warn } from "./output.ts";
import { type Given, parseCommandLine } from "./parse.ts";
import { type Options, type Tool, UsageError, VERSION } from "./tool.ts";

export type Main<T extends Tool> = (options: Options<T>, operands: string[], given: Given[]) => unknown;

/** Parses the command line, runs the tool, reports what it throws, and exits. */
export async function run<T extends Tool>(tool: T, main: Main<T>): Promise<never> {
  program.name = tool.name;
  program.failureCode = tool.failureCode ?? 1;
  try {
    const { options, operands, given } = parseCommandLine(tool, takeArguments());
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
