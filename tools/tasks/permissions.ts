// The permission sets in deno.json serve `deno run -P`, the installed commands, the docs and the tests. A set
// named `TOOL:OPTION` adds to the tool's own, and is granted only to a run that uses `--OPTION`.
import config from "../../deno.json" with { type: "json" };

type PermissionSet = Record<string, boolean | string[]>;

const SETS: Record<string, PermissionSet> = config.permissions;

export const TOOL_NAMES: string[] = Object.keys(SETS).filter((name) => !name.includes(":"));

/** The options of a tool that need more permissions. */
export function privilegedOptions(tool: string): string[] {
  return Object.keys(SETS).filter((name) => name.startsWith(`${tool}:`)).map((name) =>
    name.slice(tool.length + 1)
  );
}

/** The flags of `deno run` for a tool that is given these arguments. */
export function permissionFlags(tool: string, args: readonly string[] = []): string[] {
  const used = privilegedOptions(tool).filter((option) => args.some((arg) => arg.startsWith(`--${option}`)));
  const granted = [tool, ...used.map((option) => `${tool}:${option}`)].flatMap((name) =>
    Object.entries(SETS[name])
  );
  return Map.groupBy(granted, ([kind]) => kind).entries().map(([kind, grants]) => {
    const scopes = grants.flatMap(([, scope]): (string | boolean)[] => [scope].flat());
    return scopes.includes(true) ? `--allow-${kind}` : `--allow-${kind}=${scopes.join(",")}`;
  }).toArray();
}
