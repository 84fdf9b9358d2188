// What has the name that is to be written, and whether it may be replaced.
import { Descriptor, type FileStat } from "../os/descriptor.ts";
import { hasCode } from "../os/error_codes.ts";
import { statIfExists } from "../os/file_identity.ts";
import { alreadyExists, files } from "../os/files.ts";
import { C } from "../os/libc.ts";
import { exactPath, folderOf, isAbsolute } from "../os/paths.ts";

/** The regular file that writing to `path` would replace, if any. It fails where that may not be done. */
export function fileToReplace(path: string, overwrite: boolean): Deno.FileInfo | undefined {
  if (!statIfExists(path, Deno.lstatSync)) return undefined;
  const existing = statIfExists(path);
  if (existing) assertRegular(existing);
  if (!overwrite) throw alreadyExists(path);
  if (existing) assertWritable(path);
  return existing;
}

/** A rename would put a file where a device or FIFO was. */
export function assertRegular(stat: FileStat): void {
  if (stat.isDirectory) throw new Deno.errors.IsADirectory("Is a directory");
  if (!stat.isFile) throw new Deno.errors.NotSupported("Not a regular file");
}

/** A rename needs only the folder's permission, so the file's own is tried here. Opening changes nothing. */
export function assertWritable(path: string): void {
  try {
    const isForLibc = !path.isWellFormed() && files().isExact;
    (isForLibc ? Descriptor.open(path, C.O_WRONLY) : Deno.openSync(exactPath(path), { write: true })).close();
  } catch (error) {
    // A running program cannot be opened for writing, yet it can be replaced.
    if (!hasCode(error, "ETXTBSY")) throw error;
  }
}

/** Where a chain of symlinks leads, whether or not a file is there. The caller's `stat` has ruled out a loop. */
export function linkTarget(path: string): string {
  while (statIfExists(path, files("read").lstat)?.isSymlink) {
    const target = files("read").readLink(path);
    path = isAbsolute(target) ? target : folderOf(path) + target;
  }
  return path;
}
