// The contestants: our strategies and other programs.
import { tokenize } from "../../../mod.ts";
import type { CopyCounts } from "../../copy/blocks.ts";
import type { Strategy } from "../../copy/strategies.ts";

/** One contestant: a strategy with one buffer size, or another program. */
export interface Candidate {
  /** The strategy's name, or the program's command line. */
  strategy: string;
  bufferSize: number | null;
  /** It is another program, so its time includes starting a process. */
  external: boolean;
  sizeLimit: number;
  copy(source: string, target: string): Promise<CopyCounts>;
}

export function strategyCandidates(strategies: readonly Strategy[], bufferSizes: number[]): Candidate[] {
  const sizes = [...new Set(bufferSizes)].sort((a, b) => a - b);
  return [...new Set(strategies)].flatMap((strategy) =>
    (strategy.takesBuffer ? sizes : [null]).map((bufferSize) => ({
      strategy: strategy.name,
      bufferSize,
      external: false,
      sizeLimit: strategy.sizeLimit ?? Infinity,
      copy: (source, target) => strategy.copy(source, target, bufferSize ?? 0),
    }))
  );
}

let running: Deno.ChildProcess | undefined;

/** Ends the program that is being timed, so that it writes nothing after the clean-up. */
export async function stopExternal(): Promise<void> {
  const child = running;
  try {
    child?.kill("SIGKILL");
  } catch {
    // It has just ended by itself.
  }
  await child?.status;
}

/** `command` is split into words before the paths go in, and no shell sees it. */
export function externalCandidate(command: string): Candidate {
  const words = tokenize(command, { quotes: true });
  if (!command.includes("{src}") || !command.includes("{dst}")) {
    throw new RangeError(`'${command}' needs {src} and {dst}, as in 'cp {src} {dst}'`);
  }
  async function copy(source: string, target: string): Promise<CopyCounts> {
    const [program, ...args] = words.map((word) =>
      word.replace(/\{(src|dst)\}/g, (_, which) => which === "src" ? source : target)
    );
    running = new Deno.Command(program, { args, stdin: "null", stdout: "null", stderr: "piped" }).spawn();
    const { success, code, stderr } = await running.output().finally(() => running = undefined);
    if (!success) {
      throw new Error(`exit code ${code}: ${new TextDecoder().decode(stderr).trim().split("\n")[0]}`);
    }
    return { bytes: Deno.statSync(target).size };
  }
  return { strategy: command, bufferSize: null, external: true, sizeLimit: Infinity, copy };
}
