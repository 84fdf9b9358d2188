// Starts a tool from the npm package. It is the one file that Node runs.
import { isUtf8 } from "node:buffer";
import { spawn, type StdioOptions } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { LAUNCHER_MARK, SAVED_NODE_OPTIONS } from "../../lib/os/launcher_mark.ts";
import { didYouMean } from "../../lib/text/suggest.ts";
import { faithfulShell, RUN, startLines } from "./shell_start.ts";

/** What `deno task pack` knows, and the package's commands pass in. */
export interface Package {
  /** The URL of a file in its root. */
  root: string;
  version: string;
  overview: string;
  tools: Record<string, { windowsFlags: string[]; mayRunPrograms: boolean }>;
}

const IS_WINDOWS = process.platform === "win32";
/** Windows sends Ctrl-C to the child too, and has no other way to pass a signal on. */
const SIGNALS = IS_WINDOWS
  ? ["SIGINT", "SIGBREAK"] as const
  : ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2"] as const;

function refuse(message: string, code: number): never {
  console.error(message);
  process.exit(code);
}

/** Node would close what the shell has opened for `<(command)`. */
function descriptorsFor(args: string[]): StdioOptions {
  const named = args.flatMap((arg) => /(?:^|=)\/dev\/fd\/(\d+)$/.exec(arg)?.[1] ?? []).map(Number)
    .filter((number) => existsSync(`/dev/fd/${number}`));
  return Array.from(
    { length: Math.max(2, ...named) + 1 },
    (_, number) => number <= 2 || named.includes(number) ? number : "ignore",
  );
}

/** The program that starts a tool, and its arguments before the tool's own. On Unix it is the installed commands' script. */
function starterOf(tool: string, { root, tools }: Package): string[] {
  const { windowsFlags, mayRunPrograms } = tools[tool];
  const pathOf = (extension: string) => fileURLToPath(new URL(`tools/${tool}.${extension}`, root));
  // This finds Deno also where npm was told to run no install scripts.
  const deno: string = createRequire(root)("deno/install_api.cjs").runInstall();
  if (IS_WINDOWS) return [deno, ...RUN.split(" "), ...windowsFlags, pathOf("js"), LAUNCHER_MARK];
  const script = `${readFileSync(pathOf("sh"), "utf8")}\n${startLines(deno, pathOf("js"))}`;
  return [...mayRunPrograms ? faithfulShell(existsSync) : ["/bin/sh"], "-c", script, tool];
}

/** Runs `tool`, or without one the tool that the first argument names. */
export function launch(known: Package, tool?: string): void {
  const { version, overview, tools } = known;
  let args = process.argv.slice(2);
  if (tool === undefined && args[0] === "help") args = [args[1] ?? "--help", "--help"];
  tool ??= args.shift() ?? "--help";
  if (["help", "--help", "-h"].includes(tool)) return console.log(overview.trimEnd());
  if (tool === "--version") return console.log(`bl (Byteline) ${version}`);
  if (!Object.hasOwn(tools, tool)) {
    refuse(`bl: there is no tool '${tool}'${didYouMean(tool, Object.keys(tools))} (see --help)`, 2);
  }
  // Node has put a real U+FFFD for such bytes, and the tool could no longer tell.
  if (
    args.join().includes("\ufffd") && existsSync("/proc/self/cmdline") &&
    !isUtf8(readFileSync("/proc/self/cmdline"))
  ) {
    refuse(`${tool}: an argument is not UTF-8, and cannot be passed on exactly`, 2);
  }

  const [program, ...starterArgs] = starterOf(tool, known);
  const { NODE_OPTIONS, ...others } = process.env;
  const env = { ...others, [SAVED_NODE_OPTIONS]: NODE_OPTIONS };
  const child = spawn(program, [...starterArgs, ...args], { stdio: descriptorsFor(args), env });
  for (const signal of SIGNALS) process.on(signal, () => IS_WINDOWS || child.kill(signal));
  child.on("error", (error) => refuse(`${tool}: Deno could not be started: ${error.message}`, 126));
  child.on("exit", (code, signal) => {
    process.exitCode = code ?? 128 + constants.signals[signal!];
    if (!signal) return;
    // The shell that waits for us should see the same end.
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  });
}
