// Walks the source, makes the target's folders, and finishes those once they are full.
import { type FileStat, modifiedAt } from "../os/descriptor.ts";
import { isSameFile, statIfExists } from "../os/file_identity.ts";
import { files, type FolderEntry, kindOf } from "../os/files.ts";
import { Listings } from "../os/listings.ts";
import { folderOf, inFolder, nameOf, withoutLastSlash } from "../os/paths.ts";
import { areSpellingsOfOne } from "../os/spellings.ts";
import { setMode } from "../write/access.ts";
import { linkTarget } from "../write/destination.ts";
import { syncFolder } from "../write/staged_file.ts";
import { removeIfThere } from "../write/temporary.ts";
import { type Item, keepMetadata, TEMPORARY_NAME, temporaryName } from "./item.ts";
import { NameClashes } from "./name_clashes.ts";
import type { CopyOptions } from "./options.ts";

export interface Pair {
  source: string;
  target: string;
}

/** A larger folder is better shared among the threads. */
const LARGEST_FLOCK = 128;
/** In the top folder of a copy that has not ended. It holds the real path of the source. */
const MARKER = ".byteline-unfinished";

/** Whether `folder` is the copy of `source` that an earlier run began. */
export function isUnfinishedCopy(folder: string, source: string): boolean {
  try {
    return Deno.readTextFileSync(inFolder(folder, MARKER)) === Deno.realPathSync(source);
  } catch {
    return false;
  }
}

/** By identity, so that no link or second mount hides it. */
function isInside(path: string, source: string, folder: FileStat): boolean {
  const { stat } = files();
  let above = statIfExists(path, stat) ? path : folderOf(withoutLastSlash(path)) || ".";
  try {
    for (
      let last: FileStat | undefined, here: FileStat;
      !isSameFile(here = stat(above), last) && here.ino;
      above += "/.."
    ) {
      if (isSameFile(here, folder) || areSpellingsOfOne(above, source)) return true;
      last = here;
    }
  } catch {
    // What we cannot look into, we cannot copy from either.
  }
  return false;
}

export interface TreeEvents {
  onFolder(source: string, target: string): void;
  onError(path: string, error: unknown): void;
  onWarning(path: string, message: string): void;
}

interface Folder extends Pair {
  stat: FileStat;
  isNew: boolean;
}

export class TreeWalk {
  readonly #options: CopyOptions;
  readonly #events: TreeEvents;
  readonly #began = Date.now();
  /** Those with something left to do, each before the ones that it holds. */
  readonly #unfinished: Folder[] = [];
  readonly #markers: string[] = [];
  readonly #listings = new Listings();
  readonly #swept = new Set<string>();
  /** For each folder that operands are copied into. */
  readonly #clashes = new Map<string, NameClashes>();

  constructor(options: CopyOptions, events: TreeEvents) {
    this.#options = options;
    this.#events = events;
  }

  /** The files and symlinks to copy. Each one's folder exists by the time that it is given. */
  *items({ source, target }: Pair): Generator<Item> {
    const system = files();
    let blamed = source;
    try {
      const stat = (this.#options.dereference ?? "never") === "never"
        ? system.lstat(source)
        : system.stat(source);
      blamed = target;
      const clash = this.#clashOf(withoutLastSlash(target));
      if (clash) return this.#events.onError(source, clash);
      if (stat.isDirectory) {
        if (isInside(target, source, stat)) {
          throw new Error(`is inside ${source}, which cannot be copied into itself`);
        }
        return yield* this.#folder(
          { source, target, stat, isNew: !statIfExists(target, system.stat) },
          [],
          undefined,
        );
      }
      if (kindOf(stat) === "other") return this.#events.onError(source, notCopied());
      // A symlink that the user names as the target is written through, as by every tool.
      const old = stat.isFile ? statIfExists(target, system.stat) : undefined;
      const place = old ? linkTarget(target) : target;
      if (old && !isSameFile(stat, old) && areSpellingsOfOne(source, place)) {
        throw new Error("is the same file as the source");
      }
      if (
        stat.isSymlink && isSameFile(statIfExists(source, system.stat), statIfExists(target, system.lstat))
      ) {
        throw new Error("is the same file as the source");
      }
      const folder = folderOf(place) || ".";
      const { dev } = system.stat(folder);
      if (!this.#swept.has(folder)) this.#sweep(folder);
      this.#swept.add(folder);
      yield { source, target: place, isSymlink: stat.isSymlink, isNew: false, device: dev };
    } catch (error) {
      this.#events.onError(blamed, error);
    }
  }

  /** Gives the folders their modes and times, from the inside out. */
  async finish(): Promise<void> {
    for await (const { path, cause } of this.#listings.failures()) this.#events.onError(path, cause);
    for (const marker of this.#markers) removeIfThere(marker);
    for (const folder of this.#unfinished.toReversed()) {
      try {
        this.#finishFolder(folder);
      } catch (error) {
        this.#events.onError(folder.target, error);
      }
    }
  }

  /** The files and bytes of a source, as far as it can be read. */
  measure(source: string, above: FileStat[] = []): { files: number; bytes: number } {
    const { dereference = "never", filter } = this.#options;
    const total = { files: 0, bytes: 0 };
    try {
      const follows = dereference === "always" || (dereference === "source" && above.length === 0);
      const stat = follows ? files().stat(source) : files().lstat(source);
      if (!stat.isDirectory) return { files: 1, bytes: stat.isFile ? stat.size : 0 };
      if (above.some((other) => isSameFile(other, stat))) return total;
      for (const { name } of files().list(source)) {
        if (filter?.(inFolder(source, name)) === false) continue;
        const inner = this.measure(inFolder(source, name), [...above, stat]);
        total.files += inner.files;
        total.bytes += inner.bytes;
      }
    } catch {
      // The copy will report it.
    }
    return total;
  }

  #clashOf(target: string): Error | undefined {
    if (this.#options.dryRun) return undefined;
    const folder = folderOf(target);
    if (!this.#clashes.has(folder)) this.#clashes.set(folder, new NameClashes(folder));
    return this.#clashes.get(folder)!.add(nameOf(target));
  }

  *#folder(folder: Folder, above: FileStat[], root: FileStat | undefined): Generator<Item> {
    const { source, target, stat, isNew } = folder;
    const { dryRun, filter, dereference } = this.#options;
    const system = files();
    if (isNew) this.#make(folder, above.length === 0);
    else if (!system.stat(target).isDirectory) {
      throw new Deno.errors.NotADirectory("is no folder, and a folder would replace it");
    } else this.#sweep(target);
    if (above.length === 0 && !dryRun && (isNew || isUnfinishedCopy(target, source))) {
      this.#markers.push(inFolder(target, MARKER));
    }
    if (!dryRun && this.#needsFinishing(stat)) this.#unfinished.push(folder);
    const made = dryRun && isNew ? undefined : system.stat(target);
    let entries: FolderEntry[];
    try {
      entries = this.#listings.list(source);
    } catch (error) {
      return this.#events.onError(source, error);
    }
    const isFlock = isNew && above.length > 0 && entries.length > 2 && entries.length <= LARGEST_FLOCK &&
      !filter && entries.every(({ kind }) => kind === "file");
    const clashes = dryRun ? undefined : new NameClashes(target);
    for (const [index, { name, kind }] of entries.entries()) {
      const pair = { source: inFolder(source, name), target: inFolder(target, name) };
      if (filter?.(pair.source) === false || (name === MARKER && above.length === 0)) continue;
      let blamed = pair.source;
      try {
        const clash = clashes?.add(name);
        if (clash) throw clash;
        const isFollowed = kind === "symlink" && dereference === "always";
        const inner = kind === "folder" || isFollowed ? system.stat(pair.source) : undefined;
        const real = inner ? kindOf(inner) : kind;
        if (real === "other") throw notCopied();
        if (real !== "folder") {
          const flock = isFlock && index === 0 ? entries.length : undefined;
          yield {
            source: pair.source,
            target: pair.target,
            isSymlink: real === "symlink",
            isNew,
            device: made?.dev ?? 0,
            flock,
          };
          continue;
        }
        if ([stat, ...above].some((other) => isSameFile(other, inner))) {
          throw new Error("leads back to a folder above it");
        }
        if (isSameFile(inner, root ?? made)) throw new Error("leads to the copy itself");
        blamed = pair.target;
        const old = isNew ? undefined : statIfExists(pair.target, system.lstat);
        if (old?.isSymlink) throw new Error("is a symlink, and nothing is written through it");
        yield* this.#folder({ ...pair, stat: inner!, isNew: !old }, [...above, stat], root ?? made);
      } catch (error) {
        this.#events.onError(blamed, error);
      }
    }
  }

  /** A folder is ours to write to until it is finished, and private where it will get another's access. */
  #make({ source, target, stat }: Folder, isTop: boolean): void {
    const mode = this.#options.preserve ? 0o700 : (stat.mode ?? 0o777) & 0o1777 | 0o700;
    if (!this.#options.dryRun && isTop) this.#makeMarked(withoutLastSlash(target), mode, source);
    else if (!this.#options.dryRun) files().makeFolder(target, mode);
    this.#events.onFolder(source, target);
  }

  /** The folder and its marker appear in one step. */
  #makeMarked(target: string, mode: number, source: string): void {
    const temporary = folderOf(target) + temporaryName();
    const marker = inFolder(temporary, MARKER);
    files().makeFolder(temporary, mode);
    try {
      Deno.writeTextFileSync(marker, Deno.realPathSync(source));
      files().renameToFree(temporary, target);
    } catch (error) {
      [marker, temporary].forEach(removeIfThere);
      throw error;
    }
  }

  #needsFinishing({ mode }: FileStat): boolean {
    const { preserve, preserveTimestamps, sync } = this.#options;
    return !!(preserve || preserveTimestamps || sync) || ((mode ?? 0o700) & 0o700) !== 0o700;
  }

  #finishFolder({ source, target, stat, isNew }: Folder): void {
    const { preserve, sync } = this.#options;
    if (sync) syncFolder(target);
    if (!preserve && (isNew || this.#isResuming)) {
      setMode(target, files().stat(target).mode! & (stat.mode! | 0o7077) & 0o7777);
    }
    for (const loss of keepMetadata(source, stat, linkTarget(target), this.#options)) {
      this.#events.onWarning(target, loss);
    }
  }

  get #isResuming(): boolean {
    return this.#options.existing === "skip" || this.#options.existing === "update";
  }

  /** Removes what a killed run left. A file that another run is writing now has changed since we began. */
  #sweep(folder: string): void {
    if (!this.#isResuming || this.#options.dryRun) return;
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
    } catch {
      // A folder may take files without showing them.
    }
  }
}

function notCopied(): Error {
  return new Deno.errors.NotSupported("is a FIFO, socket or device, and is not copied");
}
