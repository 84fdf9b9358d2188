// The arguments as the user meant them, from what a launcher and Deno pass on.
import { UsageError } from "../base/errors.ts";
import { LAUNCHER_MARK, type LauncherFact } from "../os/launcher_mark.ts";
import { isWindows } from "../os/paths.ts";
import { knowAsStream } from "../os/standard_streams.ts";
import { exactArguments } from "../os/this_process.ts";

export function takeArguments(): string[] {
  checkExactness();
  const [mark, ...facts] = (Deno.args[0] ?? "").split(",") as [string, ...LauncherFact[]];
  if (mark !== LAUNCHER_MARK) return Deno.args;
  if (facts.includes("in")) knowAsStream(0);
  if (facts.includes("out")) knowAsStream(1);
  return Deno.args.slice(facts.includes("named") ? 2 : 1);
}

/** Deno puts U+FFFD for bytes that are not UTF-8, which would make a name or a pattern another one. */
function checkExactness(): void {
  const doubtful = Deno.args.find((arg) => arg.includes("\ufffd"));
  // Windows passes UTF-16.
  if (doubtful === undefined || isWindows()) return;
  const exact = exactArguments();
  if (!exact) {
    throw new UsageError(
      `'${doubtful}' may hold bytes that are not UTF-8, which Deno does not pass on; to use a real U+FFFD, add --allow-ffi`,
    );
  }
  const damaged = exact.find((arg) => !arg.isWellFormed());
  if (damaged !== undefined) {
    throw new UsageError(`'${damaged}' is not UTF-8, and Deno does not pass it on exactly`);
  }
}
