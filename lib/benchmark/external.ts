// Another program as a contestant.
import { KIB } from "../base/bytes.ts";
import { decodeUtf8 } from "../base/lossless.ts";
import { sleep } from "../os/event_loop.ts";
import { signalAll, withDescendants } from "../os/process_tree.ts";
import { tokenize } from "../text/tokenize.ts";
import type { Candidate } from "./candidates.ts";

/** Ends a program with all that it started, so that nothing is written after the clean-up. */
function kill({ pid }: Deno.ChildProcess): void {
  signalAll(withDescendants([pid]), "SIGKILL");
}

/** A command line as words, with `{src}` and `{dst}` still in them. No shell sees it. */
export function parseCommand(command: string): { command: string; words: string[] } {
  const words = tokenize(command, { quotes: true });
  const operator = /[<>|;]|&&|\s&(\s|$)/.exec(command.replace(/"(?:\\"|[^"])*"|(?<!\S)'[^']*'/g, ""))?.[0]
    .trim();
  if (operator) {
    throw new RangeError(
      `no shell is used, so '${operator}' means nothing; write sh -c 'cat "$0" > "$1"' {src} {dst}`,
    );
  }
  if (!command.includes("{src}") || !command.includes("{dst}")) {
    throw new RangeError(`'${command}' needs {src} and {dst}, as in 'cp {src} {dst}'`);
  }
  return { command, words };
}

async function firstLineOf(stream: ReadableStream<Uint8Array>): Promise<string> {
  let head = "";
  for await (const chunk of stream) if (head.length < KIB) head += decodeUtf8(chunk.subarray(0, KIB));
  return head.trim().split("\n")[0];
}

export function externalCandidate(
  { command, words }: ReturnType<typeof parseCommand>,
  timeoutMs: number,
  signal?: AbortSignal,
): Candidate {
  async function copy(source: string, target: string): Promise<void> {
    const [program, ...args] = words.map((word) =>
      word.replace(/\{(src|dst)\}/g, (_, which) => which === "src" ? source : target)
    );
    const running = new Deno.Command(program, { args, stdin: "null", stdout: "null", stderr: "piped" })
      .spawn();
    const complaint = firstLineOf(running.stderr);
    let isLate = false;
    const timer = setTimeout(() => {
      isLate = true;
      kill(running);
    }, timeoutMs);
    const stop = () => kill(running);
    signal?.addEventListener("abort", stop);
    const { success, code } = await running.status;
    signal?.removeEventListener("abort", stop);
    clearTimeout(timer);
    if (isLate) throw new Error(`ended after ${timeoutMs / 1000} s; --timeout allows more`);
    // What it left in the background may hold the pipe open.
    if (!success) throw new Error(`exit code ${code}: ${await Promise.race([complaint, sleep(200)]) ?? ""}`);
  }
  return { strategy: command, bufferSize: null, external: true, isCustom: true, mayClone: true, copy };
}
