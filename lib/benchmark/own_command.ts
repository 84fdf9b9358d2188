// The copier's own command as a contestant, so that it pays for starting as other programs do.
import { statIfExists } from "../os/file_identity.ts";
import { UnsupportedError } from "../os/kernel_copy.ts";
import { hasLibc } from "../os/libc.ts";
import { mayRead, toPath } from "../os/paths.ts";
import type { Candidate } from "./candidates.ts";
import { externalCandidate, parseCommand } from "./external.ts";

/** The copier's script: beside this code in a checkout, in an installation or in the package. */
function findScript(): string | undefined {
  const { url } = import.meta;
  if (!url.startsWith("file:")) return undefined;
  const built = [url.replace(/copybench\/[^/]+$/, "copy/copy.js"), "copy.js", "tools/copy.js"];
  return (url.endsWith(".ts") ? ["../../tools/copy.ts"] : built).map((path) => toPath(new URL(path, url)))
    .find((path) =>
      /copy\.[jt]s$/.test(path) && mayRead(path) &&
      statIfExists(path)
    );
}

/** `advice` is a command with SOURCE and TARGET. Where `bl-copy` is not on the PATH, Deno runs its script. */
export function advisedCandidate(advice: string, timeoutMs: number, signal?: AbortSignal): Candidate {
  const { command, words } = parseCommand(advice.replace("SOURCE TARGET", "{src} {dst}"));
  const installed = externalCandidate({ command, words }, timeoutMs, signal);
  let runner = installed;
  async function copy(source: string, target: string): Promise<void> {
    try {
      await runner.copy(source, target);
    } catch (error) {
      if (runner !== installed || !(error instanceof Deno.errors.NotFound)) throw error;
      const script = findScript();
      if (!script) throw new UnsupportedError("it is not installed");
      const deno = [Deno.execPath(), "run", "-q", "--no-prompt", "-RW", ...hasLibc() ? ["--allow-ffi"] : []];
      runner = externalCandidate({ command, words: [...deno, script, ...words.slice(1)] }, timeoutMs, signal);
      await runner.copy(source, target);
    }
  }
  return { ...installed, isAdvised: true, copy };
}
