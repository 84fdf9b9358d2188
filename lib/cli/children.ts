// Runs other programs, and ends them with the tool.
import { sleep } from "../os/event_loop.ts";
import { isWindows } from "../os/paths.ts";
import { signalAll, withDescendants } from "../os/process_tree.ts";
import { type Invocation, spawn } from "../os/programs.ts";
import { exitOnSignal } from "./signals.ts";

const PATIENCE_MS = 2000;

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
