// Decides what becomes of a file that has a copy's name already.
import { attempt, isInternal } from "../base/errors.ts";
import { type FileStat, modifiedAt } from "../os/descriptor.ts";
import { hasCode, isOutOfReach } from "../os/error_codes.ts";
import { hasExactId, isSameFile } from "../os/file_identity.ts";
import { alreadyExists, files } from "../os/files.ts";
import { exactPath } from "../os/paths.ts";
import { assertRegular, assertWritable } from "../write/destination.ts";
import type { FileAt } from "./metadata.ts";
import type { FileSettings } from "./settings.ts";
import { coarsestStep, timeStep } from "./trials.ts";

/** A symlink that took the place of its own file would be all that is left of that. */
function leadsTo(source: FileAt, old: FileAt): boolean {
  if (!source.stat.isSymlink || old.stat.isSymlink) return false;
  return isSameFile(attempt(() => files().stat(source.path), isOutOfReach), old.stat);
}

export class Replacing {
  readonly #settings: FileSettings;
  /** By device. */
  readonly #timeSteps = new Map<number, number>();

  constructor(settings: FileSettings) {
    this.#settings = settings;
  }

  /** Whether the old file is to go. It fails where that is not allowed. */
  isWanted(source: FileAt, old: FileAt): boolean {
    const { existing = "fail", link } = this.#settings;
    const isSame = isSameFile(source.stat, old.stat);
    if (existing === "skip" || (isSame && link && hasExactId(old.stat))) return false;
    if (isSame && !this.#breaksHardLink(source, old)) throw new Error("is the same file as the source");
    if (leadsTo(source, old)) throw new Error("is the same file as the source");
    if (!old.stat.isSymlink) assertRegular(old.stat);
    if (existing === "fail") throw alreadyExists("");
    return existing === "replace" || this.#isNewer(source.stat, old);
  }

  /** Whether its access passes to the copy, as it does where cp writes into the old file. It fails where cp would. */
  passesAccessOn({ path, stat }: FileAt): boolean {
    const { force, removeDestination } = this.#settings;
    if (stat.isSymlink || removeDestination) return false;
    try {
      assertWritable(path);
      return true;
    } catch (error) {
      if (force === undefined || !hasCode(error, "EACCES")) throw error;
      if (force) return false;
      throw new Deno.errors.PermissionDenied("Permission denied; -f replaces a read-only file");
    }
  }

  /** Whether a file has the time that a copy of the source would have been given. */
  hasTimeOf(source: FileStat, copy: FileAt): boolean {
    const distance = Math.abs(Math.floor(modifiedAt(source)) - Math.floor(modifiedAt(copy.stat)));
    if (distance === 0) return true;
    return distance < coarsestStep(copy.stat) && distance < this.#timeStep(copy);
  }

  #breaksHardLink(source: FileAt, old: FileAt): boolean {
    if (!this.#settings.removeDestination || !old.stat.isFile || old.stat.nlink === 1) return false;
    return Deno.realPathSync(exactPath(source.path)) !== Deno.realPathSync(exactPath(old.path));
  }

  #isNewer(source: FileStat, old: FileAt): boolean {
    if (modifiedAt(source) <= modifiedAt(old.stat)) return false;
    return source.size !== old.stat.size || !this.hasTimeOf(source, old);
  }

  #timeStep({ path, stat }: FileAt): number {
    if (this.#settings.dryRun) return coarsestStep(stat);
    try {
      if (!this.#timeSteps.has(stat.dev)) this.#timeSteps.set(stat.dev, timeStep(path));
      return this.#timeSteps.get(stat.dev)!;
    } catch (error) {
      // Where no trial can be made, the finest step leaves no newer file behind.
      if (isInternal(error)) throw error;
      return 1;
    }
  }
}
