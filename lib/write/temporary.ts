// Makes temporary files, and removes them at exit.
import { attempt, isExternal, isInternal } from "../base/errors.ts";
import { notStoredError, syncIfOffered } from "../os/checked_file.ts";
import { removeQuietly } from "../os/file_identity.ts";
import { files } from "../os/files.ts";
import { folderOf, nameOf } from "../os/paths.ts";

const unfinished = new Set<string>();

/** Removes every temporary file and folder that still exists. An exit does this by itself; a signal does not. */
function removeTemporaries(): void {
  for (const path of unfinished) removeQuietly(path);
  unfinished.clear();
}

/** Has `path` removed at exit, unless it is forgotten first. */
export function rememberTemporary(path: string): void {
  // Adding one listener twice has no effect.
  globalThis.addEventListener("unload", removeTemporaries);
  unfinished.add(path);
}

export function forgetTemporary(path: string): void {
  unfinished.delete(path);
}

export function removeTemporary(path: string): void {
  if (unfinished.delete(path)) removeQuietly(path);
}

/** Removes a file or an empty folder by its exact name. It is for clean-up, which must not hide the failure that led to it. */
export function removeIfThere(path: string): void {
  attempt(() => files().remove(path), isExternal);
}

/** A hidden folder in `parent`, removed at exit. */
export function makeTemporaryFolder(parent: string, tool: string): string {
  const folder = Deno.makeTempDirSync({ dir: parent || ".", prefix: `.${tool}-` });
  rememberTemporary(folder);
  return folder;
}

/** A hidden name in the same folder, and so on the same disk, short enough for any name that `path` can have. */
export function temporaryBeside(path: string): string {
  const random = crypto.getRandomValues(new Uint8Array(6)).toHex();
  return `${folderOf(path)}.${nameOf(path).slice(0, 40).toWellFormed()}.${random}.tmp`;
}

/** A file for data that does not fit in memory. Where the system allows, it has no name and cannot be left behind. */
export function openSpool(dir?: string): Deno.FsFile {
  const path = Deno.makeTempFileSync({ dir, prefix: ".byteline-" });
  const file = Deno.openSync(path, { read: true, write: true });
  try {
    Deno.removeSync(path);
  } catch (error) {
    if (isInternal(error)) throw error;
    rememberTemporary(path);
  }
  return file;
}

/** Goes back to the start of a spool, and fails unless the `length` bytes that were written can be read. */
export function rewindSpool(file: Deno.FsFile, length: number): void {
  // A file system that writes behind shows the data, or its failure, only after a sync.
  if (file.statSync().size !== length) syncIfOffered(file);
  if (file.statSync().size !== length) throw notStoredError();
  file.seekSync(0, Deno.SeekMode.Start);
}

/** Whether a file is being written that has yet to be put in place. */
export function hasTemporaries(): boolean {
  return unfinished.size > 0;
}

export const TEMPORARY_NAME = /^\.byteline-copy-\w+\.tmp$/;

export function temporaryName(): string {
  return `.byteline-copy-${Math.random().toString(36).slice(2, 10)}.tmp`;
}
