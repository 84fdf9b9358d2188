/**
 * Holds all of its input, and only then writes it, so that a pipeline can end in the file that it reads.
 *
 * ```sh
 * sort list.txt | deno run -RW tools/sponge.ts list.txt
 * ```
 *
 * @module
 */
import { blame, onFile } from "../lib/base/errors.ts";
import { editInPlace, noteWait } from "../lib/cli/in_place.ts";
import { Input } from "../lib/cli/input.ts";
import { stdoutTarget } from "../lib/cli/output.ts";
import { OutputFile } from "../lib/cli/output_file.ts";
import { expectOperands } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { awaitSignals, exitOnSignal } from "../lib/cli/signals.ts";
import { defineTool, type Options } from "../lib/cli/tool.ts";
import { breathe } from "../lib/os/breathe.ts";
import { statIfExists } from "../lib/os/file_identity.ts";
import { folderOf, isWindows } from "../lib/os/paths.ts";
import { copyAll, writeAll } from "../lib/write/buffered_writer.ts";
import { fileToReplace } from "../lib/write/destination.ts";
import { openLocked } from "../lib/write/locked_file.ts";
import { Spool } from "../lib/write/spool.ts";
import type { WriterSync } from "../mod.ts";

export const tool = defineTool({
  name: "sponge",
  summary: "Read all of stdin, and only then write it to FILE or stdout.",
  usage: ["[-a] [FILE]"],
  details: [
    "FILE is replaced in one step, and keeps who may use it. Input that does not fit in memory waits in a temporary file.",
  ],
  options: { append: { short: "a", help: "keep what FILE holds, and add the input after it" } },
  examples: [[
    "Sort a file into itself",
    "seq 3 > list.txt && sort -r list.txt | bl-sponge list.txt && cat list.txt",
  ]],
});

async function soak(input: Input, folder?: string): Promise<Spool> {
  const spool = new Spool(folder);
  await copyAll(input, spool);
  return spool;
}

async function pour(spool: Spool, target: WriterSync): Promise<void> {
  for (const chunk of spool.chunks()) {
    writeAll(target, chunk);
    await breathe();
  }
}

async function replace(input: Input, path: string): Promise<void> {
  using output = new OutputFile(path, true);
  await copyAll(input, output);
  await awaitSignals();
  // Otherwise an edit that is under way would put the old content back.
  using lock = await openLocked(path, noteWait(path));
  if (isWindows()) lock?.close();
  output.commit();
}

async function appendTo(input: Input, path: string): Promise<void> {
  // Before the input is used up.
  fileToReplace(path, true);
  exitOnSignal();
  using spool = await soak(input, folderOf(path) || ".");
  await awaitSignals();
  await editInPlace(path, async (original, target) => {
    await copyAll(original.open(), target);
    await pour(spool, target);
  }, { create: true });
}

async function main({ append }: Options<typeof tool>, operands: string[]): Promise<void> {
  expectOperands(operands, [], 1);
  const [path = "-"] = operands;
  using input = new Input("-");
  if (path === "-" || path === "/dev/stdout") return pour(await soak(input), stdoutTarget);
  const existing = onFile(path, () => statIfExists(path));
  try {
    if (!existing || existing.isFile || existing.isDirectory) {
      return await (append ? appendTo : replace)(input, path);
    }
    // A device or FIFO is written to, never replaced.
    using spool = await soak(input);
    using device = Deno.openSync(path, { write: true });
    await pour(spool, device);
  } catch (error) {
    throw blame(path, error);
  }
}

if (import.meta.main) await run(tool, main);
