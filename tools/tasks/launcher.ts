import { shellQuote } from "../../lib/text/escape.ts";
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
