// Runs other programs, and ends them with the tool.
import { sleep } from "../os/breathe.ts";
import { IS_WINDOWS } from "../os/paths.ts";
import { signalAll, withDescendants } from "../os/process_tree.ts";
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
  start([program, ...args]: string[], output: "inherit" | "piped"): Deno.ChildProcess {
    const child = new Deno.Command(program, { args, stdin: "null", stdout: output, stderr: output }).spawn();
    this.#running.add(child);
    child.status.then(() => this.#running.delete(child));
    return child;
  }

  #family(): number[] {
    return withDescendants([...this.#running].map(({ pid }) => pid));
  }
}

/** The words that have the system's shell run a command. */
export function shellCommand(command: string, shell = "/bin/sh"): string[] {
  return IS_WINDOWS ? ["cmd", "/c", command] : [shell, "-c", command];
}
