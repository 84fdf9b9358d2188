// The permissions in the tools' tables, as the launchers, the docs, the tests and `deno run -P` need them.
import { flagName, type Tool } from "../../lib/cli/tool.ts";
import { SAVED_NODE_OPTIONS } from "../../lib/os/launcher_mark.ts";

/** What some options need on top of their tool's own. */
export type Extra = NonNullable<Tool["optionPermissions"]>[number];

export interface LauncherOptions {
  /** Never grants FFI or `--allow-all`. */
  sandbox?: boolean;
}

export function extrasOf(tool: Tool): readonly Extra[] {
  return tool.optionPermissions ?? [];
}

/** It goes by the long name of its first option. */
export function nameOfExtra({ options }: Extra): string {
  return flagName(options[0]).slice(2);
}

function permissionsFor(tool: Tool, used: readonly Extra[]): string[] {
  return [tool, ...used].flatMap(({ permissions = [] }) => permissions);
}

export function mayRunPrograms(tool: Tool): boolean {
  return permissionsFor(tool, extrasOf(tool)).includes("run");
}

/** As in deno.json: each kind with `true`, or with the names that it is limited to. */
export function permissionSet(permissions: readonly string[]): Record<string, true | string[]> {
  const set: Record<string, true | string[]> = {};
  for (const [kind, scopes] of permissions.map((permission) => permission.split("="))) {
    const earlier = set[kind] ?? [];
    set[kind] = earlier === true || !scopes || [...earlier, ...scopes.split(",")];
  }
  return set;
}

function flagsOf(permissions: string[], { sandbox }: LauncherOptions): string[] {
  return Object.entries(permissionSet(permissions)).filter(([kind]) => !sandbox || kind !== "ffi")
    .map(([kind, scopes]) => scopes === true ? `--allow-${kind}` : `--allow-${kind}=${scopes.join(",")}`);
}

/** The flags of `deno run` for a run that uses the options of these extras. */
export function permissionFlags(tool: Tool, used: readonly Extra[] = []): string[] {
  return flagsOf(permissionsFor(tool, used), {});
}

/** The same for a launcher, which has put NODE_OPTIONS aside. A run that starts programs gives it back to them. */
export function launcherFlags(tool: Tool, used: readonly Extra[], options: LauncherOptions): string[] {
  const permissions = permissionsFor(tool, used);
  const forChildren = permissions.includes("run") ? [`env=NODE_OPTIONS,${SAVED_NODE_OPTIONS}`] : [];
  return flagsOf([...permissions, ...forChildren], options);
}

/** For Windows, where a launcher cannot look at its arguments safely. FFI serves nothing there. */
export function windowsFlags(tool: Tool): string[] {
  return launcherFlags(tool, extrasOf(tool), { sandbox: true });
}
