// Starts a tool from the npm package. It is the one file that Node runs.
import { isUtf8 } from "node:buffer";
import { spawn, type StdioOptions } from "node:child_process";
import { existsSync, fstatSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { LAUNCHER_MARK } from "../../lib/cli/launcher_mark.ts";
import { launcherFlags, permissionFlags, TOOL_NAMES } from "./permissions.ts";

/** What `deno task pack` knows, and the package's commands pass in. */
export interface Package {
  /** The URL of a file in its root. */
  root: string;
  version: string;
  overview: string;
  /** The arguments of Deno before the permissions. */
  run: string[];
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

function isStream(descriptor: number): boolean {
  const stat = fstatSync(descriptor);
  return stat.isFIFO() || stat.isCharacterDevice() || stat.isSocket();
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

/** Runs `tool`, or without one the tool that the first argument names. */
export function launch({ root, version, overview, run }: Package, tool?: string): void {
  const args = process.argv.slice(2);
  tool ??= args.shift() ?? "--help";
  if (tool === "--help" || tool === "-h") return console.log(overview.trimEnd());
  if (tool === "--version") return console.log(`bl (Byteline) ${version}`);
  if (!TOOL_NAMES.includes(tool)) refuse(`bl: there is no tool '${tool}' (see --help)`, 2);
  // Node has put a real U+FFFD for such bytes, and the tool could no longer tell.
  if (
    args.join().includes("\ufffd") && existsSync("/proc/self/cmdline") &&
    !isUtf8(readFileSync("/proc/self/cmdline"))
  ) {
    refuse(`${tool}: an argument is not UTF-8, and cannot be passed on exactly`, 2);
  }

  const isPipe = (path: string) => !!statSync(path, { throwIfNoEntry: false })?.isFIFO();
  const flags = IS_WINDOWS
    ? permissionFlags(tool, args, { sandbox: true })
    : launcherFlags(tool, args, process.cwd(), isPipe);
  const facts = IS_WINDOWS ? [] : ["in", "out"].filter((_, descriptor) => isStream(descriptor));
  const script = fileURLToPath(new URL(`tools/${tool}.js`, root));
  // This finds Deno also where npm was told to run no install scripts.
  const deno: string = createRequire(root)("deno/install_api.cjs").runInstall();
  const child = spawn(deno, [...run, ...flags, script, [LAUNCHER_MARK, ...facts].join(), ...args], {
    stdio: descriptorsFor(args),
  });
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
