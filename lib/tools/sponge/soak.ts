// Holds all of an input, and then writes it.
import type { Reader, WriterSync } from "../../../mod.ts";
import { blame, onFile } from "../../base/errors.ts";
import { editInPlace, noteWait } from "../../cli/in_place.ts";
import { stdout } from "../../cli/output.ts";
import { OutputFile } from "../../cli/output_file.ts";
import { guardOutput } from "../../cli/signals.ts";
import { yieldIfDue } from "../../os/event_loop.ts";
import { statIfExists } from "../../os/file_identity.ts";
import { folderOf, isWindows } from "../../os/paths.ts";
import { copyAll, writeAll } from "../../write/buffered_writer.ts";
import { fileToReplace } from "../../write/destination.ts";
import { openLocked } from "../../write/locked_file.ts";
import { Spool } from "../../write/spool.ts";

async function spoolAll(input: Reader, folder?: string): Promise<Spool> {
  const spool = new Spool(folder);
  await copyAll(input, spool);
  return spool;
}

async function writeSpool(spool: Spool, target: WriterSync): Promise<void> {
  for (const chunk of spool.chunks()) {
    writeAll(target, chunk);
    await yieldIfDue();
  }
}

async function replace(input: Reader, path: string): Promise<void> {
  using output = new OutputFile(path, { force: true });
  await copyAll(input, output);
  // Otherwise an edit that is under way would put the old content back.
  using lock = await openLocked(path, noteWait(path));
  if (isWindows()) lock?.close();
  await output.commit();
}

async function appendTo(input: Reader, path: string): Promise<void> {
  // Before the input is used up.
  fileToReplace(path, true);
  guardOutput();
  using spool = await spoolAll(input, folderOf(path) || ".");
  await editInPlace(path, async (original, target) => {
    await copyAll(original.open(), target);
    await writeSpool(spool, target);
  }, { create: true });
}

export async function soakIntoStdout(input: Reader): Promise<void> {
  await writeSpool(await spoolAll(input), stdout);
}

export async function soakIntoFile(input: Reader, path: string, append: boolean): Promise<void> {
  const existing = onFile(path, () => statIfExists(path));
  try {
    if (!existing || existing.isFile || existing.isDirectory) {
      return await (append ? appendTo : replace)(input, path);
    }
    // A device or FIFO is written to, never replaced.
    using spool = await spoolAll(input);
    using device = Deno.openSync(path, { write: true });
    await writeSpool(spool, device);
  } catch (error) {
    throw blame(path, error);
  }
}
