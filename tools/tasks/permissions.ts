// The permission sets in deno.json serve `deno run -P`, the installed commands, the docs and the tests. A set
// named `TOOL:OPTION` adds to the tool's own, and is granted only to a run that uses `--OPTION`.
import config from "../../deno.json" with { type: "json" };
import { SAVED_NODE_OPTIONS } from "../../lib/cli/launcher_mark.ts";
import type { Option } from "../../lib/cli/tool.ts";

type PermissionSet = Record<string, boolean | string[]>;

const SETS: Record<string, PermissionSet> = config.permissions;

export const TOOL_NAMES: string[] = Object.keys(SETS).filter((name) => !name.includes(":"));

/** Other options that do what a set is named for, by their keys, and with the value where only that one does. */
const SYNONYMS: Record<string, string[]> = {
  "grep:recursive": ["dereferenceRecursive", "directories=recurse"],
  "tail:follow": ["f", "followAndRetry"],
};

export interface LauncherOptions {
  /** Never grants FFI or `--allow-all`. */
  sandbox?: boolean;
}

/** The options of a tool that need more permissions, by their long names. */
export function privilegedOptions(tool: string): string[] {
  return Object.keys(SETS).filter((name) => name.startsWith(`${tool}:`)).map((name) =>
    name.slice(tool.length + 1)
  );
}

/** What counts as a use of one of those: `KEY` or `KEY=VALUE`. */
export function usesOf(tool: string, option: string): string[] {
  const key = option.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  return [key, ...SYNONYMS[`${tool}:${option}`] ?? []];
}

/** Whether an option's value is a path, which its name in the help shows. */
export function namesPath({ value = "" }: Option): boolean {
  return /(FILE|DIR|FOLDER|\.json)$|^OUT$/.test(value);
}

function setsFor(tool: string, used: string[]): PermissionSet[] {
  return [tool, ...used.map((option) => `${tool}:${option}`)].map((name) => SETS[name]);
}

export function mayRunPrograms(tool: string): boolean {
  return setsFor(tool, privilegedOptions(tool)).some(({ run }) => run);
}

/** The flags of `deno run` for a run that uses these privileged options. */
export function permissionFlags(tool: string, used: string[] = [], options: LauncherOptions = {}): string[] {
  return flagsOf(setsFor(tool, used), options);
}

/** The same for a launcher, which has put NODE_OPTIONS aside. A run that starts programs gives it back to them. */
export function launcherFlags(tool: string, used: string[], options: LauncherOptions): string[] {
  const sets = setsFor(tool, used);
  const forChildren = sets.some(({ run }) => run) ? [{ env: ["NODE_OPTIONS", SAVED_NODE_OPTIONS] }] : [];
  return flagsOf([...sets, ...forChildren], options);
}

function flagsOf(sets: PermissionSet[], { sandbox }: LauncherOptions): string[] {
  const granted = sets.flatMap(Object.entries).filter(([kind]) => !sandbox || kind !== "ffi");
  // Node 20 runs this too, and has no Map.groupBy.
  return [...new Set(granted.map(([kind]) => kind))].map((kind) => {
    const scopes = granted.flatMap(([other, scope]): (string | boolean)[] =>
      other === kind ? [scope].flat() : []
    );
    return scopes.includes(true) ? `--allow-${kind}` : `--allow-${kind}=${scopes.join(",")}`;
  });
}

/** For Windows, where a launcher cannot look at its arguments safely. FFI serves nothing there. */
export function windowsFlags(tool: string): string[] {
  return launcherFlags(tool, privilegedOptions(tool), { sandbox: true });
}
