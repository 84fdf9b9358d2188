// Runs other programs, and ends them with the tool.
import { sleep } from "../os/breathe.ts";
import { isWindows } from "../os/paths.ts";
import { signalAll, withDescendants } from "../os/process_tree.ts";
import { SAVED_NODE_OPTIONS } from "./launcher_mark.ts";
import { exitOnSignal } from "./signals.ts";

const PATIENCE_MS = 2000;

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

/** Child processes that end with the tool. */
export class Children {
  /** A signal has come, so no more may start. */
  isStopping = false;
  readonly #running = new Set<Deno.ChildProcess>();
  constructor() {
    globalThis.addEventListener("unload", () => signalAll(this.#family(), "SIGTERM"));
    exitOnSignal(async () => {
      this.isStopping = true;
      const family = this.#family();
      signalAll(family, "SIGTERM");
      await Promise.race([Promise.all([...this.#running].map((child) => child.status)), sleep(PATIENCE_MS)]);
      signalAll(withDescendants(family), "SIGKILL");
    });
  }

  /** Starts a program that cannot read the tool's input. */
  start(invocation: Invocation, output: "inherit" | "piped"): Deno.ChildProcess {
    const child = spawn(invocation, { stdin: "null", stdout: output, stderr: output });
    this.#running.add(child);
    child.status.then(() => this.#running.delete(child));
    return child;
  }

  #family(): number[] {
    return withDescendants([...this.#running].map(({ pid }) => pid));
  }
}

const batchFiles = new Map<string, boolean>();

/** Whether cmd may come to read this program's arguments, and put a variable's value for `%NAME%`. */
export function mayBeBatchFile(program: string): boolean {
  if (!isWindows() || /\.(exe|com)$/i.test(program)) return false;
  if (!batchFiles.has(program)) {
    const listed = new TextDecoder().decode(
      new Deno.Command("where", { args: [program] }).outputSync().stdout,
    );
    batchFiles.set(program, !/^\.(exe|com)/i.test(/\.(exe|com|cmd|bat)\r?$/im.exec(listed)?.[0] ?? ""));
  }
  return batchFiles.get(program)!;
}

/** Has the system's shell run a command. */
export function shellCommand(command: string, shell = "/bin/sh"): Invocation {
  // With /s, cmd takes the outer quotes away and leaves the rest alone.
  if (isWindows()) return { words: ["cmd", "/d", "/s", "/c", `"${command}"`], isVerbatim: true };
  return { words: [shell, "-c", command] };
}
