// What the project's tasks share.
import { parseArgs } from "@std/cli/parse-args";
import { fromFileUrl, resolve } from "@std/path";
import type { Tool } from "../../lib/cli/tool.ts";

export function projectPath(path: string): string {
  return fromFileUrl(new URL(`../../${path}`, import.meta.url));
}

/** A task's operands, and the switches among `known` that it was given. Any other flag ends it with its usage. */
export function taskArguments(usage: string, ...known: string[]): { _: string[]; [name: string]: unknown } {
  return parseArgs(Deno.args, {
    boolean: known,
    // A commit such as 1234e56 would become a number.
    string: ["_"],
    unknown(_argument: string, flag?: string) {
      if (flag === undefined) return true;
      console.error(`usage: ${usage}`);
      Deno.exit(2);
    },
  }) as { _: string[] };
}

/** Writes a generated file or, under `--check`, fails where the committed one differs. */
export function writeOrCheck(path: string, content: string, task: string): void {
  const { check } = taskArguments(`${task} [--check]`, "check");
  if (!check) return Deno.writeTextFileSync(projectPath(path), content);
  if (Deno.readTextFileSync(projectPath(path)) === content) return;
  console.error(`${path} is out of date: run \`${task}\``);
  Deno.exitCode = 1;
}

/** Each script in tools/ is a tool. */
export const TOOL_NAMES: string[] = Array.from(Deno.readDirSync(projectPath("tools")), ({ name }) => name)
  .filter((name) => /^\w+\.ts$/.test(name)).map((name) => name.slice(0, -".ts".length)).sort();

/** A tool's description, from its script. */
export async function loadTool(name: string): Promise<Tool> {
  return (await import(new URL(`../${name}.ts`, import.meta.url).href)).tool;
}

/** Runs this very Deno, and gives its output or fails with what it said. */
export async function runDeno(args: string[], cwd: string = projectPath("")): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args,
    cwd,
    env: { NO_COLOR: "1" },
  }).output();
  if (!success) throw new Error(`deno ${args[0]} failed: ${new TextDecoder().decode(stderr).trim()}`);
  return new TextDecoder().decode(stdout);
}

/** A path as the user meant it: `deno task` has moved to the project's root. */
export function userPath(path: string): string {
  return resolve(Deno.env.get("INIT_CWD") ?? ".", path);
}
