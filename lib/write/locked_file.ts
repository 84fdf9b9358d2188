// Takes a file's advisory lock, without blocking signal listeners.
import { attempt } from "../base/errors.ts";
import { sleep } from "../os/event_loop.ts";
import { hasCode, isOutOfReach, isUnsupported } from "../os/error_codes.ts";
import { isSameFile, statIfExists } from "../os/file_identity.ts";
import { assertRegular } from "./destination.ts";

const LONGEST_PAUSE_MS = 50;
const LONG_WAIT_MS = 3000;

/** Waits for the exclusive lock. `onWait` is called once, when that has taken a while. */
export async function takeLock(file: Deno.FsFile, onWait?: () => void): Promise<void> {
  const began = performance.now();
  for (let pauseMs = 1; !tryLock(file); pauseMs = Math.min(LONGEST_PAUSE_MS, pauseMs * 2)) {
    await sleep(Math.random() * pauseMs);
    if (performance.now() - began < LONG_WAIT_MS) continue;
    onWait?.();
    onWait = undefined;
  }
}

function tryLock(file: Deno.FsFile): boolean {
  try {
    return file.tryLockSync(true);
  } catch (error) {
    // Where a file system has no locks, there is nobody to wait for.
    if (lacksLocks(error)) return true;
    throw error;
  }
}

/** Gives whether it could. If not, closing the file does it. */
export function releaseLock(file: Deno.FsFile): boolean {
  try {
    file.unlockSync();
    return true;
  } catch (error) {
    return lacksLocks(error);
  }
}

function lacksLocks(error: unknown): boolean {
  return isUnsupported(error) || hasCode(error, "ENOLCK", "EBADF");
}

/** NFS locks only a file that is open for writing. A file that may only be read can still need no change. */
function openToLock(path: string): Deno.FsFile {
  const isReadOnly = (error: unknown) => isOutOfReach(error) || hasCode(error, "EROFS", "ETXTBSY");
  return attempt(() => Deno.openSync(path, { read: true, write: true }), isReadOnly) ?? Deno.openSync(path);
}

/**
 * Opens a regular file under its lock, or gives undefined where there is none. While we wait, the holder may rename
 * another file into place; the lock is then taken on that one.
 */
export async function openLocked(path: string, onWait?: () => void): Promise<Deno.FsFile | undefined> {
  while (true) {
    const stat = statIfExists(path);
    if (!stat) return undefined;
    assertRegular(stat);
    const file = openToLock(path);
    await takeLock(file, onWait);
    if (isAt(path, file.statSync())) return file;
    file.close();
  }
}

/** Whether the path still leads to this file. Where files have no identity, that there is one must do. */
export function isAt(path: string, stat: Deno.FileInfo): boolean {
  const there = statIfExists(path);
  return !!there && (!stat.ino || isSameFile(there, stat));
}
