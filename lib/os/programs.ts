// Starts other programs.
import { SAVED_NODE_OPTIONS } from "./launcher_mark.ts";
import { isWindows } from "./paths.ts";

/** A program and its arguments. */
export interface Invocation {
  words: string[];
  /** On Windows the words are passed as they are: cmd does not read the quoting that other programs do. */
  isVerbatim?: boolean;
}

function restoreNodeOptions(): void {
  if (Deno.permissions.querySync({ name: "env", variable: SAVED_NODE_OPTIONS }).state !== "granted") return;
  const saved = Deno.env.get(SAVED_NODE_OPTIONS);
  if (saved === undefined) return;
  Deno.env.set("NODE_OPTIONS", saved);
  Deno.env.delete(SAVED_NODE_OPTIONS);
}

export function spawn(
  { words: [program, ...args], isVerbatim }: Invocation,
  options: Deno.CommandOptions,
): Deno.ChildProcess {
  restoreNodeOptions();
  return new Deno.Command(program, { ...options, args, windowsRawArguments: isVerbatim }).spawn();
}

/** Settles the permission to start programs before the work begins, rather than with a prompt in the middle. */
export function requireRun(purpose: string): void {
  if (Deno.permissions.requestSync({ name: "run" }).state === "granted") return;
  throw new Deno.errors.NotCapable(`${purpose} starts other programs, run again with the --allow-run flag`);
}

/** Has the system's shell run a command. */
export function shellCommand(command: string, shell = "/bin/sh"): Invocation {
  // With /s, cmd takes the outer quotes away and leaves the rest alone.
  if (isWindows()) return { words: ["cmd", "/d", "/s", "/c", `"${command}"`], isVerbatim: true };
  return { words: [shell, "-c", command] };
}
