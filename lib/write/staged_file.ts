// Puts a finished temporary file in the place of another.
import { statIfExists } from "../os/file_identity.ts";
import { folderOf, IS_WINDOWS, isAbsolute } from "../os/paths.ts";
import { forgetTemporary, rememberTemporary, removeTemporary, temporaryBeside } from "./temporary.ts";

export interface StageOptions {
  /** An existing file may be replaced. */
  overwrite: boolean;
  /** The permission bits. By default those of the replaced file, or the usual ones for a new file. */
  mode?: number;
}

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
    Deno.openSync(this.temporaryPath, { write: true, createNew: true, mode }).close();
    rememberTemporary(this.temporaryPath);
  }

  /** Leaves the temporary path free, for a writer that has to create the file itself. */
  vacate(): void {
    if (!this.replaced) this.#options.mode ??= Deno.statSync(this.temporaryPath).mode ?? undefined;
    Deno.removeSync(this.temporaryPath);
  }

  commit(): void {
    if (!IS_WINDOWS) this.#setOwnerAndMode();
    if (this.#options.overwrite) Deno.renameSync(this.temporaryPath, this.#destination);
    else moveToFreeName(this.temporaryPath, this.#destination);
    forgetTemporary(this.temporaryPath);
  }

  [Symbol.dispose](): void {
    removeTemporary(this.temporaryPath);
  }

  #setOwnerAndMode(): void {
    const { replaced, temporaryPath } = this;
    let mode = this.#options.mode ?? replaced?.mode;
    if (replaced && !tryChown(temporaryPath, replaced.uid, replaced.gid)) {
      // Only root can give a file away. The group may still be ours to keep; set-id bits are not.
      tryChown(temporaryPath, null, replaced.gid);
      mode = mode && mode & 0o777;
    }
    if (typeof mode === "number") Deno.chmodSync(temporaryPath, mode & 0o7777);
  }
}

/** Renames a file to a name that must be free. Unlike a rename, a link fails where it has just been taken. */
export function moveToFreeName(from: string, to: string): void {
  try {
    Deno.linkSync(from, to);
  } catch {
    if (statIfExists(to, Deno.lstatSync)) throw alreadyExists(to);
    // FAT and some network file systems have no links.
    return Deno.renameSync(from, to);
  }
  Deno.removeSync(from);
}

/** The regular file that writing to `path` would replace, if any. It fails where that may not be done. */
export function fileToReplace(path: string, overwrite: boolean): Deno.FileInfo | undefined {
  if (!statIfExists(path, Deno.lstatSync)) return undefined;
  const existing = statIfExists(path);
  if (existing?.isDirectory) throw new Deno.errors.IsADirectory("Is a directory");
  // A rename would put a file where a device or FIFO was.
  if (existing && !existing.isFile) throw new Deno.errors.NotSupported("Not a regular file");
  if (!overwrite) throw alreadyExists(path);
  // A rename needs only the folder's permission, so the file's own is tried here. Opening changes nothing.
  if (existing) assertWritable(path);
  return existing;
}

function alreadyExists(path: string): Error {
  return new Deno.errors.AlreadyExists(`File exists (os error 17): create '${path}'`);
}

function assertWritable(path: string): void {
  try {
    Deno.openSync(path, { write: true }).close();
  } catch (error) {
    // A running program cannot be opened for writing, yet it can be replaced.
    if (!/os error 26/.test(String(error))) throw error;
  }
}

/** Where a chain of symlinks leads, whether or not a file is there. The caller's `stat` has ruled out a loop. */
function linkTarget(path: string): string {
  while (statIfExists(path, Deno.lstatSync)?.isSymlink) {
    const target = Deno.readLinkSync(path);
    path = isAbsolute(target) ? target : folderOf(path) + target;
  }
  return path;
}

function tryChown(path: string, uid: number | null, gid: number | null): boolean {
  try {
    Deno.chownSync(path, uid, gid);
    return true;
  } catch {
    return false;
  }
}
