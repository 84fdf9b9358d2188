// The scripts that start installed commands.
import { shellQuote } from "../../lib/text/escape.ts";
import { SIGNATURE } from "./completions.ts";
import { permissionFlags, privilegedOptions } from "./permissions.ts";

function subsets(items: string[]): string[][] {
  return items.reduce((found: string[][], item) => found.concat(found.map((subset) => [...subset, item])), [
    [],
  ]);
}

/** Lines of `sh` that set `$flags` to the permissions that a tool needs for the arguments in `$@`. */
export function choosePermissions(tool: string): string {
  const options = privilegedOptions(tool);
  const assign = (used: string[]) =>
    `flags=${shellQuote(permissionFlags(tool, used.map((it) => `--${it}`)).join(" "))}`;
  if (options.length === 0) return assign([]);
  return [
    "used=",
    ...options.map((option) =>
      `for arg; do case $arg in --${option}*) used=$used+${option}; break;; esac; done`
    ),
    "case $used in",
    ...subsets(options).map((used) =>
      `  "${used.map((option) => `+${option}`).join("")}") ${assign(used)};;`
    ),
    "esac",
  ].join("\n");
}

/** No config or lock file of the folder that it is run in may have a say, and nothing is fetched or asked. */
const RUN = "run -q --no-config --no-lock --no-remote --no-npm --no-prompt";

/** The installed command. It prefers the Deno that installed it, which may not be on the PATH. */
export function shellLauncher(tool: string, script: string): string {
  return `#!/bin/sh
# ${SIGNATURE}
deno=${shellQuote(Deno.execPath())}
[ -x "$deno" ] || deno=deno
${choosePermissions(tool)}
exec "$deno" ${RUN} $flags ${shellQuote(script)} "$@"
`;
}

/** A batch file cannot look at its arguments safely, so it grants what any of them may need. */
export function batchLauncher(tool: string, script: string): string {
  const flags = permissionFlags(tool, privilegedOptions(tool).map((option) => `--${option}`));
  return `@rem ${SIGNATURE}\r\n@"${Deno.execPath()}" ${RUN} "${flags.join('" "')}" "${script}" %*\r\n`;
}
