// Recognises a target that an earlier run has copied, so that the source's other names can be linked to it.
import { isExternal } from "../base/errors.ts";
import type { FileStat } from "../os/descriptor.ts";
import { isOutOfReach } from "../os/error_codes.ts";
import { files } from "../os/files.ts";
import type { Work } from "../os/work.ts";
import type { Replacing } from "./replacing.ts";
import type { FileSettings, Kept, Pair } from "./settings.ts";
import { ownerOfNewFile } from "./trials.ts";
import { findDifference } from "./verify.ts";

const ROOT = 0;

export class EarlierCopies {
  readonly #settings: FileSettings & { keep: Kept };
  readonly #replacing: Replacing;
  #ownerOfNewFiles?: number | null;

  constructor(settings: FileSettings & { keep: Kept }, replacing: Replacing) {
    this.#settings = settings;
    this.#replacing = replacing;
  }

  /** Whether the target is what copying would have made, so that a link to it at `place` is as good as a copy. */
  *isCopied({ source, target, isSymlink }: Pair & { isSymlink: boolean }, place: string): Work<boolean> {
    const { keep } = this.#settings;
    const system = files();
    try {
      if (isSymlink) return system.readLink(source) === system.readLink(target);
      const [stat, old] = [system.stat(source), system.lstat(target)];
      if (!old.isFile || old.size !== stat.size) return false;
      if (!this.#hasModeOfCopy(stat, old) || !this.#hasOwnerOfCopy(stat, old, place)) return false;
      if (keep.timestamps && !this.#replacing.hasTimeOf(stat, { path: target, stat: old })) return false;
      return (yield* findDifference(source, target)) === undefined;
    } catch (error) {
      // What is no symlink cannot be read as one.
      if (isOutOfReach(error) || (isSymlink && isExternal(error))) return false;
      throw error;
    }
  }

  /** A link shares the old file's mode, which must let in nobody that a new copy would keep out. */
  #hasModeOfCopy(source: FileStat, old: FileStat): boolean {
    const { keep, mode: rule } = this.#settings;
    if (keep.mode) return old.mode === source.mode;
    const widestMode = rule === "default" ? 0o666 : source.mode!;
    return (old.mode! & 0o7777 & ~widestMode) === 0;
  }

  #hasOwnerOfCopy(source: FileStat, old: FileStat, place: string): boolean {
    const { keep, dryRun } = this.#settings;
    if (dryRun || (keep.ownership && old.uid === source.uid && old.gid === source.gid)) return true;
    // Root can always keep the owner. Anyone else's copy is their own.
    const owner = this.#ownerOfNewFiles ??= ownerOfNewFile(place);
    return old.uid === owner && !(keep.ownership && owner === ROOT);
  }
}
