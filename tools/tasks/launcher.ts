// The scripts that start installed commands.
import { relative } from "@std/path";
import { LAUNCHER_MARK, type LauncherFact } from "../../lib/cli/launcher_mark.ts";
import { isAbsolute } from "../../lib/os/paths.ts";
import { isAscii } from "../../lib/text/characters.ts";
import { shellQuote } from "../../lib/text/escape.ts";
import { SIGNATURE } from "./completions.ts";
import { permissionFlags, privilegedOptions, spellingsOf, SYSTEM_PATHS } from "./permissions.ts";

function subsets(items: string[]): string[][] {
  return items.reduce((found: string[][], item) => found.concat(found.map((subset) => [...subset, item])), [
    [],
  ]);
}

export interface LauncherOptions {
  /** Never grants FFI or `--allow-all`. */
  sandbox?: boolean;
}

/** Lines of `sh` for what no option shows: a U+FFFD that has to be checked, and paths that Deno guards. */
const BEYOND_THE_SANDBOX =
  `case $flags in *ffi*) ;; *) case $* in *\ufffd*) flags="$flags --allow-ffi";; esac;; esac
for arg in "$PWD" "$@"; do
  case \${arg#--*=} in
    /dev/null|/dev/stdin) ;;
    ${SYSTEM_PATHS.join("|")}) [ -p "$arg" ] && [ "\${arg%/*}" = /dev/fd ] || flags=--allow-all;;
  esac
done`;

/** Lines of `sh` that set `$flags` to the permissions that a tool needs for the arguments in `$@`. */
export function choosePermissions(tool: string, { sandbox }: LauncherOptions = {}): string {
  const options = privilegedOptions(tool);
  const assign = (used: string[]) =>
    `flags=${shellQuote(permissionFlags(tool, used.map((it) => `--${it}`), { sandbox }).join(" "))}`;
  const byOptions = options.length === 0 ? [assign([])] : [
    "used=",
    ...options.map((option) =>
      `for arg; do case $arg in ${spellingsOf(option).join("|")}) used=$used+${option}; break;; esac; done`
    ),
    "case $used in",
    ...subsets(options).map((used) =>
      `  "${used.map((option) => `+${option}`).join("")}") ${assign(used)};;`
    ),
    "esac",
  ];
  return [...byOptions, ...sandbox ? [] : [BEYOND_THE_SANDBOX]].join("\n");
}

/** No config or lock file of the folder that it is run in may have a say, and nothing is fetched or asked. */
export const RUN =
  "run -q --no-config --no-lock --no-remote --no-npm --no-prompt --unstable-lazy-dynamic-imports";

/** The installed command. It prefers the Deno that installed it, which may not be on the PATH. */
export function shellLauncher(tool: string, script: string, options: LauncherOptions): string {
  return `#!/bin/sh
# ${SIGNATURE}
deno=${shellQuote(Deno.execPath())}
[ -x "$deno" ] || deno=deno
${choosePermissions(tool, options)}
# The shell sees at no cost what would take the tool as long to find out as Deno takes to start.
facts=${LAUNCHER_MARK}
if [ -p /dev/stdin ] || [ -c /dev/stdin ] || [ -S /dev/stdin ]; then facts=$facts,in; fi
if [ -p /dev/stdout ] || [ -c /dev/stdout ] || [ -S /dev/stdout ]; then facts=$facts,out; fi
exec "$deno" ${RUN} $flags ${shellQuote(script)} $facts "$@"
`;
}

/**
 * The line of a batch file in `bin` that runs a tool. cmd reads it in the OEM code page, so it is kept to ASCII by
 * naming what it can from its own folder. It cannot look at its arguments safely, so it grants what any of them may
 * need. FFI serves nothing there.
 */
export function batchCommand(tool: string, script: string, bin: string, facts: LauncherFact[] = []): string {
  const flags = permissionFlags(tool, privilegedOptions(tool).map((option) => `--${option}`), {
    sandbox: true,
  });
  const literal = (path: string) => path.replaceAll("%", "%%");
  const fromBin = (path: string) =>
    isAbsolute(relative(bin, path)) ? literal(path) : `%~dp0${literal(relative(bin, path))}`;
  const deno = [literal(Deno.execPath()), fromBin(Deno.execPath())].find(isAscii) ?? "deno";
  return `"${deno}" ${RUN} "${flags.join('" "')}" "${fromBin(script)}" "${
    [LAUNCHER_MARK, ...facts].join()
  }" %*`;
}

export function batchLauncher(tool: string, script: string, bin: string): string {
  return `@rem ${SIGNATURE}\r\n@${batchCommand(tool, script, bin)}\r\n`;
}
