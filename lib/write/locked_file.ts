// Opens a file under its lock.
import { isSameFile, statIfExists } from "../os/file_identity.ts";

/**
 * Opens a file with an exclusive advisory lock. While waiting for it, the holder may rename another file into
 * place; the lock is then taken on that one.
 */
export async function openLocked(path: string, options: Deno.OpenOptions): Promise<Deno.FsFile> {
  while (true) {
    const file = Deno.openSync(path, options);
    await file.lock(true);
    if (isAt(path, file.statSync())) return file;
    file.close();
  }
}

/** Whether the path still leads to this file. Where files have no identity, that there is one must do. */
function isAt(path: string, stat: Deno.FileInfo): boolean {
  const there = statIfExists(path);
  return !!there && (!stat.ino || isSameFile(there, stat));
}
