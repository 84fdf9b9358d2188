// Ends a child together with what it has started.
// A process group would do that too, but Deno makes one only with a new session, which has no terminal.
import { attempt, isA } from "../base/errors.ts";
import { isWindows } from "./paths.ts";

/** Pairs of a process and its parent. It takes a program to list them, since Deno keeps /proc closed. */
function parentage(): [number, number][] {
  const [script, row] = Deno.build.os === "linux"
    ? ["cat /proc/[0-9]*/stat", /^(\d+) .*\) \S (\d+) /gm]
    : ["ps -A -o pid= -o ppid=", /^ *(\d+) +(\d+)/gm];
  const { stdout } = new Deno.Command("/bin/sh", { args: ["-c", script], stderr: "null" }).outputSync();
  return [...new TextDecoder().decode(stdout).matchAll(row)].map(([, pid, parent]) => [+pid, +parent]);
}

/** These processes, their children, and so on. */
export function withDescendants(pids: number[]): number[] {
  if (pids.length === 0 || isWindows()) return pids;
  const children = Map.groupBy(parentage(), ([, parent]) => parent);
  const found = new Set(pids);
  for (const pid of found) for (const [child] of children.get(pid) ?? []) found.add(child);
  return [...found];
}

export function signalAll(pids: number[], signal: Deno.Signal): void {
  // It may have ended already, or be another user's by now.
  const isBeyondUs = isA(Deno.errors.NotFound, Deno.errors.PermissionDenied);
  for (const pid of pids) attempt(() => Deno.kill(pid, signal), isBeyondUs);
}
