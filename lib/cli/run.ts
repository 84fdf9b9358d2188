// What every tool's `main` runs inside.
import { UsageError } from "../base/errors.ts";
import { isDenoAtLeast } from "../os/deno_version.ts";
import { yieldToEventLoop } from "../os/event_loop.ts";
import { asTheSystemReads, isWindows } from "../os/paths.ts";
import { prepareGuessing } from "../read/notes.ts";
import { takeArguments } from "./arguments.ts";
import { helpText } from "./help.ts";
import { fail, finishOutput, program, stdout, warn } from "./output.ts";
import { expectOperands, type Given, parseCommandLine } from "./parse.ts";
import { askUpFront, commandWith, permissionsOfRun } from "./permissions.ts";
import { inToolsWords, namesPath, type Options, type Tool, VERSION } from "./tool.ts";

/** What a tool does. `given` has the options in the order typed, for the few that depend on it. */
export type Main<T extends Tool> = (options: Options<T>, operands: string[], given: Given[]) => unknown;

/** The first Deno that has all that the tools call. */
const OLDEST_DENO = "2.7.1";

function requireDeno(): void {
  if (isDenoAtLeast(OLDEST_DENO)) return;
  throw new Error(
    `Deno ${OLDEST_DENO} or later is needed, and this is ${Deno.version.deno}; \`deno upgrade\` gets it`,
  );
}

async function withWildcardsExpanded(tool: Tool, operands: string[], given: Given[]): Promise<string[]> {
  const isGiven = (...keys: string[]) => given.some(([key]) => keys.includes(key));
  const first = tool.firstFile?.(isGiven) ?? (tool.usage[0].includes("FILE...") ? 0 : Infinity);
  const names = operands.slice(first);
  if (!names.some((name) => /[*?]/.test(name))) return operands;
  const { expandWildcards } = await import("./wildcards.ts");
  return [...operands.slice(0, first), ...names.flatMap(expandWildcards)];
}

/** The operands with their paths as the system reads them. The options' paths are changed in place. */
function withTruePaths(
  tool: Tool,
  options: Record<string, unknown>,
  operands: string[],
  given: Given[],
): string[] {
  for (const [key, option] of Object.entries(tool.options)) {
    const value = options[key];
    if (!namesPath(option) || option.parse) continue;
    if (typeof value === "string") options[key] = asTheSystemReads(value);
    else if (Array.isArray(value)) options[key] = value.map(asTheSystemReads);
  }
  return operands.map((operand, index) => isText(tool, index, given) ? operand : asTheSystemReads(operand));
}

/** Whether the operand with this index is no path. */
function isText({ textOperands }: Tool, index: number, given: Given[]): boolean {
  const { which, unless = [] } = textOperands ?? {};
  if (given.some(([key]) => unless.includes(key))) return false;
  return which === "all" || which === (index === 0 ? "first" : "rest");
}

function pathsOfRun(
  tool: Tool,
  options: Record<string, unknown>,
  operands: string[],
  given: Given[],
): { read: string[]; written: string[] } {
  const named = given.filter(([key]) => key in tool.options && namesPath(tool.options[key]));
  return {
    read: [...operands.filter((_, index) => !isText(tool, index, given)), ...named.map(([, text]) => text)],
    written: (tool.writes?.(options, operands) ?? []).filter((path) => typeof path === "string"),
  };
}

function abort(error: unknown): never {
  fail(error);
  Deno.exit();
}

/**
 * Parses the command line, runs `main`, reports what it throws, and exits: with 0, with 1 after a failure, and with 2
 * after a {@linkcode UsageError}.
 */
export async function run<T extends Tool>(tool: T, main: Main<T>): Promise<never> {
  program.name = tool.name;
  program.reword = (message) => inToolsWords(tool, message);
  program.failureCode = tool.failureCode ?? 1;
  if (!tool.permissions) program.owner = "the script or in Byteline";
  // What is thrown in a callback would otherwise end in Deno's own report, with a stack.
  globalThis.addEventListener("error", ({ error }) => abort(error));
  globalThis.addEventListener("unhandledrejection", ({ reason }) => abort(reason));
  try {
    requireDeno();
    // Deno saves the compiled code when the event loop first runs. Without that, each start takes a tenth longer.
    await yieldToEventLoop();
    const args = takeArguments();
    const { options, operands, given } = parseCommandLine(tool, args);
    const { help, version, ...own } = options;
    if (help) stdout.write(helpText(tool));
    else if (version) stdout.write(`${tool.name} ${tool.version ?? `(Byteline) ${VERSION}`}\n`);
    else {
      if (tool.operands) expectOperands(operands, tool.operands.required ?? [], tool.operands.optional);
      const permissions = permissionsOfRun(tool, given);
      if (tool.permissions) program.permittedCommand = () => commandWith(permissions, args);
      askUpFront(permissions, () => pathsOfRun(tool, own, operands, given));
      const expanded = isWindows()
        ? await withWildcardsExpanded(tool, operands, given)
        : withTruePaths(tool, own, operands, given);
      if ("encoding" in tool.options || !tool.permissions) await prepareGuessing();
      await main(own as Options<T>, expanded, given);
      await program.lastCheck?.();
    }
  } catch (error) {
    if (error instanceof UsageError) {
      warn(`${program.reword(error.message)} (see --help)`);
      Deno.exitCode = 2;
    } else fail(error);
  }
  finishOutput();
  Deno.exit();
}
