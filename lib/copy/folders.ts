// Makes the target's folders ready to be filled, and finishes them once they are full.
import { type FileStat, modifiedAt } from "../os/descriptor.ts";
import { isOutOfReach } from "../os/error_codes.ts";
import { files } from "../os/files.ts";
import { inFolder, isWindows } from "../os/paths.ts";
import { setMode } from "../write/access.ts";
import { linkTarget } from "../write/destination.ts";
import { syncFolder } from "../write/staged_file.ts";
import { removeIfThere, TEMPORARY_NAME } from "../write/temporary.ts";
import { isUnfinishedCopy, makeMarkedFolder, removeMarker } from "./marker.ts";
import { keepMetadata } from "./metadata.ts";
import type { CopySettings, Kept, Operand } from "./settings.ts";

export interface FolderEvents {
  onFolder(source: string, target: string): void;
  onError(path: string, error: unknown): void;
  onWarning(path: string, message: string): void;
}

export interface Folder extends Operand {
  /** Of the source. */
  stat: FileStat;
  isNew: boolean;
  isTop?: boolean;
  /** It only lies on the way to a copy and exists already, so it stays as it is, as in cp. */
  keepsNothing?: boolean;
}

interface OpenFolder extends Folder {
  keep: Kept;
  hasMarker?: boolean;
  /** The mode that it is to end with, unless it keeps its source's. */
  mode?: number;
}

const [OWNER_BITS, OWNER_MAY_READ] = [0o700, 0o500];

function isLocked({ mode }: FileStat): boolean {
  return !isWindows() && (mode! & OWNER_BITS) !== OWNER_BITS;
}

export class TargetFolders {
  readonly #settings: CopySettings;
  readonly #events: FolderEvents;
  readonly #began = Date.now();
  /** Those with something left to do, each before the ones that it holds. */
  readonly #open: OpenFolder[] = [];
  readonly #swept = new Set<string>();
  /** The present operand was begun by an earlier run, which may have been killed with its folders open. */
  #isResuming = false;

  constructor(settings: CopySettings, events: FolderEvents) {
    this.#settings = settings;
    this.#events = events;
  }

  /** Makes the folder ours to write to, and gives what is then there. In a dry run that may be nothing. */
  open(folder: Folder): FileStat | undefined {
    const { source, target, stat, isNew, isTop } = folder;
    const { mode: rule, sync, dryRun, marksUnfinished } = this.#settings;
    const keep = folder.keepsNothing ? {} : this.#settings.keep ?? {};
    if (isTop) this.#isResuming = !isNew && isUnfinishedCopy(folder);
    if (isNew && !dryRun) this.#make(folder);
    if (isNew) this.#events.onFolder(source, target);
    if (isNew && dryRun) return undefined;
    const made = files().stat(target);
    if (!made.isDirectory) {
      throw new Deno.errors.NotADirectory("is not a folder, and a folder would replace it");
    }
    if (dryRun) return made;

    const present = made.mode! & 0o7777;
    let mode: number | undefined;
    if (!isNew && isLocked(made) && (isLocked(stat) || keep.mode)) {
      setMode(target, present | OWNER_BITS);
      mode = present;
    } else if ((isNew || this.#isResuming) && isLocked(stat) && rule !== "default") {
      mode = present & (stat.mode! | ~OWNER_BITS);
    }
    if (!isNew) this.sweep(target);
    const hasMarker = isTop && (isNew ? marksUnfinished : this.#isResuming);
    if (mode !== undefined || hasMarker || sync || Object.values(keep).includes(true)) {
      this.#open.push({ ...folder, keep, hasMarker, mode });
    }
    return made;
  }

  /**
   * Gives the folders their modes and times, from the inside out. A marker goes last, so that it outlasts a kill, and
   * stays where another run is needed and would otherwise copy into the folder.
   */
  finish(isComplete: boolean): void {
    const { sync } = this.#settings;
    for (const { source, target, stat, keep, mode, hasMarker, isRenamed } of this.#open.splice(0).reverse()) {
      try {
        if (hasMarker && (isComplete || !isRenamed)) removeMarker(target);
        if (sync) syncFolder(target);
        // A source that could not be read would leave a copy that the next run cannot fill.
        const isSealed = !isComplete && (mode! & OWNER_MAY_READ) !== OWNER_MAY_READ;
        const losses = keepMetadata(
          { path: source, stat },
          linkTarget(target),
          keep,
          isSealed ? {} : { mode },
        );
        for (const loss of losses) this.#events.onWarning(target, loss);
      } catch (error) {
        this.#events.onError(target, error);
      }
    }
  }

  /** Removes what a killed run left. A file that another run is writing now has changed since we began. */
  sweep(folder: string): void {
    const { existing = "fail", dryRun } = this.#settings;
    if (existing === "fail" || dryRun || this.#swept.has(folder)) return;
    this.#swept.add(folder);
    try {
      for (const { name } of files().list(folder)) {
        const path = inFolder(folder, name);
        const stat = TEMPORARY_NAME.test(name) ? files().lstat(path) : undefined;
        if (!stat || modifiedAt(stat) >= this.#began) continue;
        if (stat.isDirectory) {
          for (const inner of files().list(path)) removeIfThere(inFolder(path, inner.name));
        }
        removeIfThere(path);
      }
    } catch (error) {
      // A folder may take files without showing them.
      if (!isOutOfReach(error)) throw error;
    }
  }

  /** It is private where it will get its source's mode. */
  #make(folder: Folder): void {
    const { keep, mode: rule, makesParents, marksUnfinished } = this.#settings;
    const usual = rule === "default" ? 0o777 : (folder.stat.mode ?? 0o777) & 0o1777 | OWNER_BITS;
    const mode = keep?.mode ? OWNER_BITS : usual;
    if (folder.isTop && marksUnfinished) return makeMarkedFolder(folder, mode);
    try {
      files().makeFolder(folder.target, mode);
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound && folder.isTop && makesParents)) throw error;
      // By way of the target, since a script may have no permission for the folders above.
      Deno.mkdirSync(folder.target, { recursive: true });
      files().remove(folder.target);
      files().makeFolder(folder.target, mode);
    }
  }
}
