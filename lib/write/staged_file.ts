// The one way in which a file comes to its name: written aside, checked, and then renamed.
import { attempt, causeOf, isExternal } from "../base/errors.ts";
import { syncIfOffered } from "../os/checked_file.ts";
import type { FileStat } from "../os/descriptor.ts";
import { hasCode, isOutOfReach } from "../os/error_codes.ts";
import { statIfExists } from "../os/file_identity.ts";
import { files, type OpenFile } from "../os/files.ts";
import { folderOf, isWindows, mayRead } from "../os/paths.ts";
import { applyAccess, inheritedAccess, isReadOnly, setMode, setReadOnly } from "./access.ts";
import { fileToReplace, linkTarget } from "./destination.ts";
import { forgetTemporary, rememberTemporary, removeIfThere, temporaryBeside } from "./temporary.ts";

export interface StageOptions {
  /** What has the name now, and is to be replaced. */
  replaced?: FileStat;
  /** What takes the name in the meantime is replaced too. */
  overwrite?: boolean;
  /** On the destination's file system. By default it is a hidden name beside that. */
  temporaryPath?: string;
}

export interface CommitOptions {
  /** The permission bits. By default those of the replaced file, or those that it was made with. */
  mode?: number;
  /** Runs when nothing but the rename is left, and can stop it by throwing. */
  lastCheck?(): void;
  /** Hears of what a replaced file had, and the new one lacks. */
  onWarning?(message: string): void;
}

const WAY_OUT =
  "so it cannot be replaced in one step; change a copy, and write that back with `cat COPY > FILE`";

/** A temporary file that takes the place of another in one step, or vanishes. */
export class StagedFile implements Disposable {
  /** Nothing is there until {@linkcode create} or the caller makes it. */
  readonly temporaryPath: string;
  readonly replaced?: FileStat;
  readonly #destination: string;
  readonly #overwrites: boolean;
  #file?: OpenFile;
  #isPending = true;

  constructor(destination: string, { replaced, overwrite, temporaryPath }: StageOptions = {}) {
    this.temporaryPath = temporaryPath ?? temporaryBeside(destination);
    this.replaced = replaced;
    this.#destination = destination;
    this.#overwrites = !!(overwrite || replaced);
    rememberTemporary(this.temporaryPath);
  }

  /** For a name that the user gave: a symlink is written through, and what may not be replaced fails at once. */
  static forOutput(path: string, overwrite: boolean): StagedFile {
    const replaced = fileToReplace(path, overwrite);
    return new StagedFile(overwrite ? linkTarget(path) : path, { replaced, overwrite });
  }

  /** Makes the file. One that will get the access of another is private until then. */
  create(mode = 0o666): OpenFile {
    try {
      return this.#file = files().create(this.temporaryPath, this.replaced?.isFile ? 0o600 : mode);
    } catch (cause) {
      if (!this.replaced || !hasCode(cause, "EACCES", "EPERM", "EROFS")) throw cause;
      throw new Deno.errors.PermissionDenied(`its folder is read-only, ${WAY_OUT}`, { cause });
    }
  }

  /** Makes the file and removes it again, for a writer that will make its own. Gives the mode that it had. */
  tryOut(mode?: number): number | undefined {
    const made = this.create(mode).statSync().mode;
    this.#file![Symbol.dispose]();
    this.#file = undefined;
    files().remove(this.temporaryPath);
    return made === null ? undefined : made & 0o777;
  }

  /** Fails unless all is stored. A file that it replaces must not be lost to a crash, so then it always syncs. */
  close({ sync = false } = {}): void {
    using file = this.#file;
    this.#file = undefined;
    if (file && (sync || this.replaced)) syncIfOffered(file);
    file?.close();
  }

  /** Gives it the access of the file that it replaces, and says what it could not. */
  keepAccess(mode?: number): string | undefined {
    const current = this.replaced && statIfExists(this.#destination, files().stat);
    if (!current) {
      const wanted = mode ?? this.replaced?.mode;
      if (typeof wanted === "number") setMode(this.temporaryPath, wanted & 0o7777);
      return undefined;
    }
    const access = inheritedAccess(linkTarget(this.#destination), current);
    return applyAccess(this.temporaryPath, { ...access, mode: (mode ?? access.mode) & 0o7777 });
  }

  /** Renames it. Gives what to tell the user of the replaced file, with a `loss` from {@linkcode keepAccess}. */
  place(loss?: string): string[] {
    this.close();
    if (this.#overwrites) this.#replace();
    else files().renameToFree(this.temporaryPath, this.#destination);
    this.#isPending = false;
    const others = (this.replaced?.nlink ?? 1) - 1;
    const parting = others > 0 && `its other hard link${others > 1 ? "s keep" : " keeps"} the old content`;
    return [parting, loss].filter((message) => typeof message === "string");
  }

  /** All of the steps, for a file that is to last through a crash. */
  commit({ mode, lastCheck, onWarning }: CommitOptions = {}): void {
    this.close({ sync: true });
    const loss = this.keepAccess(mode);
    lastCheck?.();
    const warnings = this.place(loss);
    syncFolder(folderOf(this.#destination) || ".");
    for (const warning of warnings) onWarning?.(warning);
  }

  [Symbol.dispose](): void {
    this.#file?.[Symbol.dispose]();
    if (this.#isPending) removeIfThere(this.temporaryPath);
    this.#isPending = false;
    forgetTemporary(this.temporaryPath);
  }

  #replace(): void {
    const wasReadOnly = !!this.replaced && isReadOnly(this.replaced);
    try {
      if (wasReadOnly) setReadOnly(this.#destination, false);
      files().rename(this.temporaryPath, this.#destination);
    } catch (cause) {
      if (wasReadOnly) attempt(() => setReadOnly(this.#destination, true), isExternal);
      if (hasCode(cause, "EBUSY")) throw new Deno.errors.Busy(`it is a mount point, ${WAY_OUT}`, { cause });
      if (!hasCode(cause, "EPERM")) throw cause;
      throw new Deno.errors.PermissionDenied(`its folder lets only the owner rename it, ${WAY_OUT}`, {
        cause,
      });
    }
  }
}

/** Makes a rename last through a crash, where the system and our permissions allow. */
export function syncFolder(folder: string): void {
  if (isWindows() || !mayRead(folder)) return;
  try {
    using handle = Deno.openSync(folder);
    syncIfOffered(handle);
  } catch (error) {
    // Some systems sync only what is open for writing, which a folder cannot be.
    if (isOutOfReach(error) || hasCode(error, "EBADF")) return;
    throw new Error(`it is in place, but may not last through a crash: ${causeOf(error)}`, { cause: error });
  }
}
