// The tools' tables, and the permissions that docs/installing.md promises a run, by the tools' own parser.
import { parseCommandLine } from "../../lib/cli/parse.ts";
import { extrasOf, launcherFlags } from "../../tools/tasks/permissions.ts";
import { loadTool, TOOL_NAMES } from "../../tools/tasks/project.ts";

export const TOOLS = Object.fromEntries(
  await Promise.all(TOOL_NAMES.map(async (name) => [name, await loadTool(name)])),
);

/** A tool's command line, or undefined where it is refused. */
export function parsed(name, args) {
  try {
    return parseCommandLine(TOOLS[name], args);
  } catch {
    return undefined;
  }
}

export function flagsFor(name, args, launcher = {}) {
  const uses = (parsed(name, args)?.given ?? []).flatMap(([key, text]) => [key, `${key}=${text}`]);
  const used = extrasOf(TOOLS[name]).filter(({ options }) => options.some((use) => uses.includes(use)));
  return launcherFlags(TOOLS[name], used, launcher);
}
