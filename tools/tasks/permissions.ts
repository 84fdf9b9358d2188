// The permission sets in deno.json serve `deno run -P`, the installed commands, the docs and the tests. A set
// named `TOOL:OPTION` adds to the tool's own, and is granted only to a run that uses `--OPTION`.
import config from "../../deno.json" with { type: "json" };

type PermissionSet = Record<string, boolean | string[]>;

const SETS: Record<string, PermissionSet> = config.permissions;

export const TOOL_NAMES: string[] = Object.keys(SETS).filter((name) => !name.includes(":"));

/** Shell patterns for the arguments that use an option, where there are others than its long name. */
const SPELLINGS: Record<string, string[]> = {
  recursive: ["--rec*", "--deref*", "recurse", "*=recurse", "-[rR]*", "-[!-]*[rR]*"],
  follow: ["--fo*", "-[fF]*", "-[!-]*[fF]*", "+*f"],
  "max-count": ["--max-c*", "-m*", "-[!-]*m*"],
  "in-place": ["--in*", "-i*", "-[!-]*i*"],
};

export function spellingsOf(option: string): string[] {
  return SPELLINGS[option] ?? [`--${option}*`];
}

/** Shell patterns for the paths that Deno opens only with every permission. */
export const SYSTEM_PATHS: string[] = ["/proc", "/proc/*", "/sys", "/sys/*", "/dev", "/dev/*"];

/** {@linkcode permissionFlags} for a launcher that is no shell script, with what that grants beyond the sandbox. */
export function launcherFlags(
  tool: string,
  args: string[],
  folder: string,
  isPipe: (path: string) => boolean,
): string[] {
  const isGuarded = (arg: string) => {
    const path = arg.replace(/^--.*?=/s, "");
    const isOpen = path === "/dev/null" || path === "/dev/stdin" ||
      (/^\/dev\/fd\/[^/]*$/.test(arg) && isPipe(arg));
    return !isOpen && matchesAny(SYSTEM_PATHS, path);
  };
  if ([folder, ...args].some(isGuarded)) return ["--allow-all"];
  const flags = permissionFlags(tool, args);
  return args.some((arg) => arg.includes("\ufffd")) ? [...new Set([...flags, "--allow-ffi"])] : flags;
}

export function matchesAny(patterns: string[], arg: string): boolean {
  const sources = patterns.map((glob) => glob.replace("[!", "[^").replace("+", "\\+").replaceAll("*", ".*"));
  return new RegExp(`^(?:${sources.join("|")})$`, "s").test(arg);
}

/** The options of a tool that need more permissions. */
export function privilegedOptions(tool: string): string[] {
  return Object.keys(SETS).filter((name) => name.startsWith(`${tool}:`)).map((name) =>
    name.slice(tool.length + 1)
  );
}

/** The flags of `deno run` for a tool that is given these arguments. A `sandbox` gets no FFI. */
export function permissionFlags(
  tool: string,
  args: readonly string[] = [],
  { sandbox = false } = {},
): string[] {
  const used = privilegedOptions(tool).filter((option) =>
    args.some((arg) => matchesAny(spellingsOf(option), arg))
  );
  const granted = [tool, ...used.map((option) => `${tool}:${option}`)]
    .flatMap((name) => Object.entries(SETS[name]))
    .filter(([kind]) => !sandbox || kind !== "ffi");
  // Node 20 runs this too, and has no Map.groupBy.
  return [...new Set(granted.map(([kind]) => kind))].map((kind) => {
    const scopes = granted.flatMap(([other, scope]): (string | boolean)[] =>
      other === kind ? [scope].flat() : []
    );
    return scopes.includes(true) ? `--allow-${kind}` : `--allow-${kind}=${scopes.join(",")}`;
  });
}
