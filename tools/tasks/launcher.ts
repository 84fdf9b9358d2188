// The scripts that start installed commands.
import { relative } from "@std/path";
import { LAUNCHER_MARK, type LauncherFact, SAVED_NODE_OPTIONS } from "../../lib/os/launcher_mark.ts";
import type { Tool } from "../../lib/cli/tool.ts";
import { statIfExists } from "../../lib/os/file_identity.ts";
import { isAbsolute, withSlashes } from "../../lib/os/paths.ts";
import { isAscii } from "../../lib/text/characters.ts";
import { SIGNATURE } from "./completions.ts";
import { type LauncherOptions, mayRunPrograms, windowsFlags } from "./permissions.ts";
import { permissionsFunction } from "./shell_permissions.ts";
import { faithfulShell, RUN, startLines } from "./shell_start.ts";

/** The first lines of a command that leads to these tools. */
export function shellHead(tools: Tool[]): string {
  const hasChildren = tools.some(mayRunPrograms);
  const shell = hasChildren ? faithfulShell((path) => !!statIfExists(path)).join(" ") : "/bin/sh";
  return `#!${shell}\n# ${SIGNATURE}`;
}

export function shellLauncher(tool: Tool, script: string, options: LauncherOptions): string {
  return [shellHead([tool]), permissionsFunction(tool, options), startLines(Deno.execPath(), script)].join(
    "\n",
  );
}

/** For Git Bash and the like, which do not look for a batch file. */
export function windowsShellLauncher(tool: Tool, script: string): string {
  const permissions = `permissions() { echo ${windowsFlags(tool).join(" ")}; }`;
  return [shellHead([]), permissions, startLines(withSlashes(Deno.execPath()), withSlashes(script))].join(
    "\n",
  );
}

/** The first lines of a batch file. They put NODE_OPTIONS aside, without cmd reading its quotes as its own. */
export const BATCH_HEAD: string[] = [
  `@rem ${SIGNATURE}`,
  "@setlocal EnableDelayedExpansion",
  `@if defined NODE_OPTIONS set "${SAVED_NODE_OPTIONS}=!NODE_OPTIONS!"`,
  '@set "NODE_OPTIONS="',
  "@setlocal DisableDelayedExpansion",
];

/**
 * The line of a batch file in `bin` that runs a tool. cmd reads it in the OEM code page, so it is kept to ASCII by
 * naming what it can from its own folder.
 */
export function batchCommand(tool: Tool, script: string, bin: string, facts: LauncherFact[] = []): string {
  const flags = windowsFlags(tool);
  const literal = (path: string) => path.replaceAll("%", "%%");
  const fromBin = (path: string) =>
    isAbsolute(relative(bin, path)) ? literal(path) : `%~dp0${literal(relative(bin, path))}`;
  const deno = [literal(Deno.execPath()), fromBin(Deno.execPath())].find(isAscii) ?? "deno";
  return `"${deno}" ${RUN} "${flags.join('" "')}" "${fromBin(script)}" "${
    [LAUNCHER_MARK, ...facts].join()
  }" %*`;
}

export function batchLauncher(tool: Tool, script: string, bin: string): string {
  return [...BATCH_HEAD, `@${batchCommand(tool, script, bin)}\r\n`].join("\r\n");
}
