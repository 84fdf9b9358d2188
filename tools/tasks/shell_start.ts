// The end of a launcher for Unix, which starts Deno. Node runs this too.
import { LAUNCHER_MARK, SAVED_NODE_OPTIONS } from "../../lib/os/launcher_mark.ts";
import { shellQuote } from "../../lib/text/escape.ts";

/** No config or lock file of the folder that it is run in may have a say, and nothing is fetched or asked. */
export const RUN =
  "run -q --no-config --no-lock --no-remote --no-npm --no-prompt --unstable-lazy-dynamic-imports";

/**
 * The shell for a command that starts other programs. dash would drop exported functions and names such as
 * `log.level` from their environment. With -p, bash reads no start-up file.
 */
export function faithfulShell(exists: (path: string) => boolean): string[] {
  return exists("/bin/bash") ? ["/bin/bash", "-p"] : ["/bin/sh"];
}

/**
 * Follows the definition of `permissions`. It sets no variable, since one that the user has exported would reach
 * the tool's children changed. It prefers the given Deno, which may not be on the PATH.
 */
export function startLines(deno: string, script: string): string {
  return `start() {
  set -- ${RUN} $(shift; permissions "$@") ${shellQuote(script)} "$@"
  if [ -x ${shellQuote(deno)} ]; then exec ${shellQuote(deno)} "$@"; fi
  exec deno "$@"
}
# Deno would obey it.
if [ "\${NODE_OPTIONS+set}" ]; then export ${SAVED_NODE_OPTIONS}="$NODE_OPTIONS"; unset NODE_OPTIONS; fi
# The shell sees at no cost what would take the tool as long to find out as Deno takes to start.
is_stream() { [ -p "$1" ] || [ -c "$1" ] || [ -S "$1" ]; }
is_stream /dev/stdin && is_stream /dev/stdout && start ${LAUNCHER_MARK},in,out "$@"
is_stream /dev/stdin && start ${LAUNCHER_MARK},in "$@"
is_stream /dev/stdout && start ${LAUNCHER_MARK},out "$@"
start ${LAUNCHER_MARK} "$@"
`;
}
