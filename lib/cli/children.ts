// Runs other programs, and ends them with the tool.
import { sleep } from "../os/breathe.ts";
import { IS_WINDOWS } from "../os/paths.ts";
import { exitOnSignal } from "./signals.ts";

const PATIENCE_MS = 2000;

/** Child processes that end with the tool. */
export class Children {
  /** A signal has come, so no more may start. */
  isStopping = false;
  readonly #running = new Set<Deno.ChildProcess>();
  /**
   * Each child leads a process group, so that its own children can be reached. At a terminal, Ctrl-C reaches them
   * all anyway, and they must stay in its group to ask for a password.
   */
  readonly #grouped = !IS_WINDOWS && !Deno.stderr.isTerminal();

  constructor() {
    globalThis.addEventListener("unload", () => this.#signal("SIGTERM"));
    exitOnSignal(async () => {
      this.isStopping = true;
      this.#signal("SIGTERM");
      await Promise.race([Promise.all([...this.#running].map((child) => child.status)), sleep(PATIENCE_MS)]);
      this.#signal("SIGKILL");
    });
  }

  /** Starts a program that cannot read the tool's input, and waits for it and for `drain`. */
  async run(
    [program, ...args]: string[],
    drain: (child: Deno.ChildProcess) => Promise<unknown>,
  ): Promise<Deno.CommandStatus> {
    const child = new Deno.Command(program, {
      args,
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
      detached: this.#grouped,
    }).spawn();
    this.#running.add(child);
    const [status] = await Promise.all([child.status, drain(child)]);
    if (!this.isStopping) this.#running.delete(child);
    return status;
  }

  #signal(signal: Deno.Signal): void {
    for (const child of this.#running) {
      try {
        if (this.#grouped) Deno.kill(-child.pid, signal);
        else child.kill(signal);
      } catch {
        // It has ended already.
      }
    }
  }
}

/** The words that have the system's shell run a command. */
export function shellCommand(command: string, shell = "/bin/sh"): string[] {
  return IS_WINDOWS ? ["cmd", "/c", command] : [shell, "-c", command];
}
