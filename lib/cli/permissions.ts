// What a tool does where `deno run` has not been given its permissions: it asks once, or names the command that works.
import { attempt } from "../base/errors.ts";
import { isOutOfReach } from "../os/error_codes.ts";
import { inFolder, isAbsolute, mayRead, mayWrite, toPath, withSlashes } from "../os/paths.ts";
import { isStdin } from "../read/operands.ts";
import { shellCommandLine } from "../text/escape.ts";
import type { Given } from "./parse.ts";
import type { Tool } from "./tool.ts";

const MOST_PROMPTS = 3;
/** To write is the graver permission, so it is widened to a common folder only where there are more than these. */
const MOST_WRITTEN = 2;

/** What this run needs, as after `--allow-`. Each tool works without FFI. */
export function permissionsOfRun(
  { permissions = [], optionPermissions = [] }: Tool,
  given: Given[],
): string[] {
  const uses = given.flatMap(([key, text]) => [key, `${key}=${text}`]);
  const extras = optionPermissions.filter(({ options }) => options.some((use) => uses.includes(use)));
  return [...new Set([...permissions, ...extras.flatMap((extra) => extra.permissions)])]
    .filter((name) => name !== "ffi");
}

/** This very run, with those permissions. */
export function commandWith(permissions: string[], args: string[]): string {
  const { mainModule } = Deno;
  const path = mainModule.startsWith("file:") ? toPath(new URL(mainModule)) : mainModule;
  const here = withSlashes(inFolder(attempt(() => Deno.cwd(), isOutOfReach) ?? "", ""));
  const script = path.startsWith(here) ? path.slice(here.length) : path;
  return shellCommandLine(["deno", "run", ...permissions.map((name) => `--allow-${name}`), script, ...args]);
}

/** The steps from the root, which is the first. Like Deno's sandbox, it folds `..` away. */
function stepsOf(path: string): string[] {
  const whole = withSlashes(isAbsolute(path) ? path : inFolder(Deno.cwd(), path));
  const [root, ...rest] = whole.split(/(?<!^\/)(?<!^(?=\/\/))\//);
  const steps: string[] = [];
  for (const step of rest) {
    if (step === "..") steps.pop();
    else if (step !== "." && step !== "") steps.push(step);
  }
  return [root, ...steps];
}

function joined(steps: string[]): string {
  return `${steps.join("/")}/`;
}

/** The folder that a path is in, or the path itself where it is spelled as a folder or lies in the root. */
function folderFor(path: string): string {
  const steps = stepsOf(path);
  const isFolder = /(^|\/)\.{0,2}$/.test(withSlashes(path)) || steps.length <= 2;
  return joined(isFolder ? steps : steps.slice(0, -1));
}

/** Those that lie in no other or, if they are more than `most`, the one that holds them all. */
function fewest(folders: string[], most: number): string[] {
  const outermost: string[] = [];
  for (const folder of folders.toSorted()) {
    if (outermost.length === 0 || !folder.startsWith(outermost.at(-1)!)) outermost.push(folder);
  }
  if (outermost.length <= most) return outermost;
  const [first, last] = [stepsOf(outermost[0]), stepsOf(outermost.at(-1)!)];
  const shared = first.findIndex((step, index) => step !== last[index]);
  // Two drives have no folder in common.
  return shared > 0 ? [joined(first.slice(0, shared))] : outermost;
}

/** Deno makes a symlink only with permission for all paths, which that for the root is not. */
function ask(name: "read" | "write", folder: string): boolean {
  return Deno.permissions.requestSync({ name, path: folder === "/" ? undefined : folder }).state ===
    "granted";
}

/**
 * Left to itself, Deno would ask for each temporary name, and for each name that is only looked for. A refusal is no
 * failure yet: that comes where the job needs the permission.
 */
export function askUpFront(
  permissions: string[],
  pathsOfRun: () => { read: string[]; written: string[] },
): void {
  const lacks = (name: "read" | "write") =>
    permissions.includes(name) && Deno.permissions.querySync({ name }).state === "prompt";
  if (!(lacks("read") || lacks("write")) || !Deno.stdin.isTerminal() || !Deno.stderr.isTerminal()) return;
  const paths = pathsOfRun();
  const written = paths.written.filter((path) => !isStdin(path));
  const read = [...paths.read.filter((path) => !isStdin(path) && !mayRead(path || ".")), ...written];
  const unwritable = (folders: string[]) => fewest(folders.filter((it) => !mayWrite(it)), MOST_WRITTEN);
  const others = permissions.includes("run")
    ? permissions.filter((name) => /^(run|env)/.test(name)).length
    : 0;
  const promptsLeft = Math.max(1, MOST_PROMPTS - others - unwritable(written.map(folderFor)).length);
  const widened = fewest(written.map(folderFor), MOST_WRITTEN);
  for (const path of fewest([...read.map(folderFor), ...widened].filter((it) => !mayRead(it)), promptsLeft)) {
    if (!ask("read", path)) return;
  }
  // Now that it can be looked at, a folder that is written into needs no permission for its neighbours.
  const isFolder = (path: string) => attempt(() => Deno.statSync(path).isDirectory, isOutOfReach);
  for (const path of unwritable(written.map((path) => folderFor(isFolder(path) ? `${path}/` : path)))) {
    if (!ask("write", path)) return;
  }
}
