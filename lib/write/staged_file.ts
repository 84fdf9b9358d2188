// Puts a finished temporary file in the place of another.
import { Descriptor, type FileStat } from "../os/descriptor.ts";
import { hasCode } from "../os/error_codes.ts";
import { statIfExists } from "../os/file_identity.ts";
import { alreadyExists, files } from "../os/files.ts";
import { C } from "../os/libc.ts";
import { exactPath, folderOf, isAbsolute } from "../os/paths.ts";
import { applyAccess, readAccess, setMode } from "./access.ts";
import { forgetTemporary, rememberTemporary, removeTemporary, temporaryBeside } from "./temporary.ts";

export interface StageOptions {
  /** An existing file may be replaced. */
  overwrite: boolean;
  /** The permission bits. By default those of the replaced file, or the usual ones for a new file. */
  mode?: number;
  /** Hears of what a replaced file had, and the new one lacks. */
  onWarning?(message: string): void;
}

const WAY_OUT =
  "so it cannot be replaced in one step; change a copy, and write that back with `cat COPY > FILE`";

/** A temporary file that takes the place of another in one step, or vanishes. It holds nothing open. */
export class StagedFile implements Disposable {
  /** The file to write. */
  readonly temporaryPath: string;
  /** What was at the destination when staging began. */
  readonly replaced?: Deno.FileInfo;
  readonly #destination: string;
  readonly #options: StageOptions;

  constructor(path: string, options: StageOptions) {
    this.replaced = fileToReplace(path, options.overwrite);
    this.#destination = options.overwrite ? linkTarget(path) : path;
    this.#options = { ...options };
    this.temporaryPath = temporaryBeside(this.#destination);
    // Private until it is whole, where it will not end up with the usual mode.
    const mode = this.replaced || options.mode !== undefined ? 0o600 : 0o666;
    try {
      Deno.openSync(this.temporaryPath, { write: true, createNew: true, mode }).close();
    } catch (cause) {
      if (!this.replaced || !hasCode(cause, "EACCES", "EPERM", "EROFS")) throw cause;
      throw new Deno.errors.PermissionDenied(`its folder is read-only, ${WAY_OUT}`, { cause });
    }
    rememberTemporary(this.temporaryPath);
  }

  /** Leaves the temporary path free, for a writer that has to create the file itself. */
  vacate(): void {
    if (!this.replaced) this.#options.mode ??= Deno.statSync(this.temporaryPath).mode ?? undefined;
    Deno.removeSync(this.temporaryPath);
  }

  /** `lastCheck` runs when nothing but the rename is left, and can stop it by throwing. */
  commit(lastCheck?: () => void): void {
    const { overwrite, onWarning } = this.#options;
    const loss = this.#setAccess();
    lastCheck?.();
    if (overwrite) this.#replace();
    else files().renameToFree(this.temporaryPath, this.#destination);
    forgetTemporary(this.temporaryPath);
    syncFolder(folderOf(this.#destination) || ".");
    if (this.replaced) lossesOf(this.replaced, loss).forEach((message) => onWarning?.(message));
  }

  [Symbol.dispose](): void {
    removeTemporary(this.temporaryPath);
  }

  #setAccess(): string | undefined {
    const { mode } = this.#options;
    const current = this.replaced && statIfExists(this.#destination);
    if (!current) {
      const wanted = mode ?? this.replaced?.mode;
      if (typeof wanted === "number") setMode(this.temporaryPath, wanted & 0o7777);
      return undefined;
    }
    const access = readAccess(this.#destination, current);
    return applyAccess(this.temporaryPath, { ...access, mode: (mode ?? access.mode) & 0o7777 });
  }

  #replace(): void {
    try {
      Deno.renameSync(this.temporaryPath, this.#destination);
    } catch (cause) {
      if (hasCode(cause, "EBUSY")) throw new Deno.errors.Busy(`it is a mount point, ${WAY_OUT}`, { cause });
      if (!hasCode(cause, "EPERM")) throw cause;
      throw new Deno.errors.PermissionDenied(`its folder lets only the owner rename it, ${WAY_OUT}`, {
        cause,
      });
    }
  }
}

/** What to tell the user of a file that was replaced. `loss` is from {@linkcode applyAccess}. */
export function lossesOf({ nlink }: FileStat, loss: string | undefined): string[] {
  const others = (nlink ?? 1) - 1;
  const parting = others > 0 && `its other hard link${others > 1 ? "s keep" : " keeps"} the old content`;
  return [parting, loss].filter((message) => typeof message === "string");
}

/** Makes a rename last through a crash, where the system and our permissions allow. */
export function syncFolder(folder: string): void {
  if (Deno.permissions.querySync({ name: "read", path: folder }).state !== "granted") return;
  try {
    using handle = Deno.openSync(folder);
    handle.syncSync();
  } catch {
    // The file is in place, and whole either way.
  }
}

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
