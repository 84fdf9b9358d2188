/** `deno task install` and `deno task uninstall`. */
import { DELIMITER, dirname, join } from "@std/path";
import { AtomicFile } from "../../mod.ts";
import { FileError, onFile, UsageError } from "../../lib/base/errors.ts";
import { stdout, warn } from "../../lib/cli/output.ts";
import { run } from "../../lib/cli/run.ts";
import { defineTool, type Options } from "../../lib/cli/tool.ts";
import { removeQuietly, statIfExists } from "../../lib/os/file_identity.ts";
import { isWindows, withSlashes } from "../../lib/os/paths.ts";
import { readFull } from "../../lib/read/sources/readers.ts";
import { didYouMean } from "../../lib/text/suggest.ts";
import { plural } from "../../lib/text/units.ts";
import { makeTemporaryFolder } from "../../lib/write/temporary.ts";
import { bundleTool } from "./bundle.ts";
import { COMPLETIONS, SIGNATURE } from "./completions.ts";
import { batchDispatcher, shellDispatcher } from "./dispatcher.ts";
import { batchLauncher, shellLauncher, windowsShellLauncher } from "./launcher.ts";
import type { LauncherOptions } from "./permissions.ts";
import { powerShellDispatcher, powerShellLauncher } from "./powershell.ts";
import { loadTool, TOOL_NAMES, userPath } from "./project.ts";

const task = defineTool({
  name: "install",
  summary: "Install the tools as commands that need neither this checkout nor the network.",
  usage: ["[OPTIONS] [TOOL...]"],
  options: {
    root: { value: "DIR", help: "commands go to DIR/bin (default: $DENO_INSTALL_ROOT, or ~/.deno)" },
    prefix: { value: "TEXT", default: "bl-", help: "what each command's name starts with" },
    sandbox: { help: "never grant FFI or --allow-all, which lift Deno's sandbox" },
    uninstall: { help: "remove them instead, as `deno task uninstall` does" },
  },
  examples: [["Two tools, for this user", "deno task install --root ~/.local grep split"]],
});

/** Windows gets a launcher for cmd, for PowerShell, and for a Unix shell. */
const EXTENSIONS = isWindows() ? [".cmd", ".ps1", ""] : [""];

/** Where one command's files are. */
function placesOf(root: string, command: string) {
  const launchers = EXTENSIONS.map((extension) => join(root, "bin", command + extension));
  const completions = COMPLETIONS.map(({ path }) => join(root, path(command)));
  return {
    code: join(root, "share", "byteline", command),
    launchers,
    completions,
    files: [...launchers, ...completions],
  };
}

function isOurs(path: string): boolean {
  if (!statIfExists(path, Deno.lstatSync)?.isFile) return false;
  using file = Deno.openSync(path);
  return new TextDecoder().decode(readFull(file, new Uint8Array(400))).includes(SIGNATURE);
}

function isForeign(path: string): boolean {
  return !!statIfExists(path, Deno.lstatSync) && !isOurs(path);
}

function write(path: string, text: string, mode: number): void {
  onFile(path, () => {
    Deno.mkdirSync(dirname(path), { recursive: true });
    using file = new AtomicFile(path, { mode });
    file.write(text);
    file.commit();
  });
}

async function install(name: string, root: string, command: string, options: LauncherOptions): Promise<void> {
  const { code, launchers, completions } = placesOf(root, command);
  onFile(root, () => Deno.mkdirSync(dirname(code), { recursive: true }));
  // Built aside, so that a failure leaves the installed version as it is.
  const built = join(makeTemporaryFolder(dirname(code), "install"), command);
  await bundleTool(name, built);
  removeQuietly(code);
  Deno.renameSync(built, code);
  const script = join(code, `${name}.js`);
  const tool = await loadTool(name);
  const texts = isWindows()
    ? [
      batchLauncher(tool, script, join(root, "bin")),
      powerShellLauncher(tool, script),
      windowsShellLauncher(tool, script),
    ]
    : [shellLauncher(tool, script, options)];
  launchers.forEach((path, index) => write(path, texts[index], 0o755));
  COMPLETIONS.forEach(({ script }, index) => write(completions[index], script(tool, command), 0o644));
}

/** A prefix such as `bl-` also gives the command `bl`, for the tools that are installed with it. */
function dispatcherOf(prefix: string): string | undefined {
  return /^(.+)-$/.exec(prefix)?.[1];
}

async function updateDispatcher(root: string, prefix: string): Promise<void> {
  const command = dispatcherOf(prefix);
  if (!command) return;
  const names = TOOL_NAMES.filter((name) => isOurs(placesOf(root, prefix + name).launchers[0]));
  const { launchers, completions, files } = placesOf(root, command);
  const foreign = files.find(isForeign);
  if (names.length === 0) uninstall(root, command);
  else if (foreign) warn(`${foreign} belongs to another program, so there is no '${command}' command`);
  else {
    const tools = await Promise.all(names.map(loadTool));
    const scriptOf = (name: string) => join(placesOf(root, prefix + name).code, `${name}.js`);
    const bin = join(root, "bin");
    const texts = [
      ...isWindows()
        ? [batchDispatcher(command, tools, bin, scriptOf), powerShellDispatcher(command, tools, scriptOf)]
        : [],
      shellDispatcher(command, tools, withSlashes(bin)),
    ];
    launchers.forEach((path, index) => write(path, texts[index], 0o755));
    COMPLETIONS.forEach(({ dispatch }, index) => write(completions[index], dispatch(tools, command), 0o644));
  }
}

/** Gives whether the command was there. */
function uninstall(root: string, command: string): boolean {
  const { code, files } = placesOf(root, command);
  const ours = [...files.filter(isOurs), ...statIfExists(code) ? [code] : []];
  for (const path of ours) onFile(path, () => Deno.removeSync(path, { recursive: true }));
  if (statIfExists(dirname(code)) && Deno.readDirSync(dirname(code)).next().done) {
    Deno.removeSync(dirname(code));
  }
  return ours.length > 0;
}

function defaultRoot(): string {
  const home = Deno.env.get(isWindows() ? "USERPROFILE" : "HOME");
  const root = Deno.env.get("DENO_INSTALL_ROOT")?.replace(/[/\\]bin[/\\]?$/, "") ||
    (home && join(home, ".deno"));
  if (!root) throw new UsageError("there is no home directory: give --root");
  return root;
}

async function main(options: Options<typeof task>, operands: string[]): Promise<void> {
  const { prefix } = options;
  if (!/^(\w[\w.-]*)?$/.test(prefix)) {
    throw new UsageError("--prefix takes letters, digits, '.', '_' and '-'");
  }
  const unknown = operands.find((name) => !TOOL_NAMES.includes(name));
  if (unknown) throw new UsageError(`there is no tool '${unknown}'${didYouMean(unknown, TOOL_NAMES)}`);
  const names = operands.length > 0 ? operands : TOOL_NAMES;
  const root = userPath(options.root ?? defaultRoot());
  const bin = join(root, "bin");
  if (options.uninstall) {
    const removed = names.filter((name) => uninstall(root, prefix + name));
    await updateDispatcher(root, prefix);
    return stdout.write(`Removed ${plural(removed.length, "command")} from ${bin}\n`);
  }

  const foreign = names.flatMap((name) => placesOf(root, prefix + name).files).find(isForeign);
  if (foreign) throw new FileError(foreign, "belongs to another program; choose another --prefix or --root");
  for (const name of names) await install(name, root, prefix + name, options);
  await updateDispatcher(root, prefix);
  stdout.write(`Installed ${plural(names.length, "command")} in ${bin}, such as ${prefix}${names[0]}\n`);
  if (!options.sandbox && !isWindows()) {
    stdout.write(
      "They leave Deno's sandbox (by FFI) to write files, run programs, follow a file or walk folders, and to open\n" +
        "/proc, /sys and /dev. With --sandbox they never do.\n",
    );
  }
  if (!Deno.env.get("PATH")?.split(DELIMITER).includes(bin)) {
    stdout.write("That directory is not on your PATH yet.\n");
  }
  stdout.write(
    `Completions are under ${join(root, "share")}; docs/installing.md says how to turn them on.\n`,
  );
}

await run(task, main);
