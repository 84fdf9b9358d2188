// Walks the sources, and gives the files to copy.
import { attempt, isExternal, isInternal } from "../base/errors.ts";
import type { FileStat } from "../os/descriptor.ts";
import { isOutOfReach } from "../os/error_codes.ts";
import { isSameFile, statIfExists } from "../os/file_identity.ts";
import { files, type FolderEntry, kindOf } from "../os/files.ts";
import { Listings } from "../os/listings.ts";
import { folderOf, inFolder, mayRead, nameOf, withoutLastSlash } from "../os/paths.ts";
import { areSpellingsOfOne } from "../os/spellings.ts";
import { waitFor } from "../os/work.ts";
import { linkTarget } from "../write/destination.ts";
import type { Folder, TargetFolders } from "./folders.ts";
import type { Item } from "./item.ts";
import { MARKER } from "./marker.ts";
import { NameClashes } from "../write/name_clashes.ts";
import type { CopySettings, Operand, Pair } from "./settings.ts";

/** The files and symlinks to copy, and between them the promises of a filter. */
export type Items = Generator<Item | Promise<void>, void, void>;

export interface WalkEvents {
  onError(path: string, error: unknown): void;
  /** For what no later run could copy either. */
  onUncopyable(path: string, error: Error): void;
}

/** Where a folder of the walk lies. */
interface Place {
  top: string;
  /** The source folders above it, from the top. */
  above: FileStat[];
  /** The top of the copy. */
  root?: FileStat;
}

/** By identity, so that no link or second mount hides it. */
function isInside(path: string, source: string, folder: FileStat): boolean {
  const { stat } = files();
  try {
    let above = path;
    while (mayRead(above) && !statIfExists(above, stat)) above = folderOf(withoutLastSlash(above)) || ".";
    let last: FileStat | undefined;
    for (; mayRead(above); above += "/..") {
      const here = stat(above);
      if (isSameFile(here, last) || !here.ino) break;
      if (isSameFile(here, folder) || areSpellingsOfOne(above, source)) return true;
      last = here;
    }
  } catch (error) {
    // What we cannot look into, we cannot copy from either.
    if (!isOutOfReach(error)) throw error;
  }
  return false;
}

function notCopied(): Error {
  return new Deno.errors.NotSupported("is a FIFO, socket or device, and is not copied");
}

function isNewFolder(path: string): boolean {
  const old = statIfExists(path, files().lstat);
  if (old?.isSymlink) throw new Error("is a symlink, and nothing is written through it");
  return !old;
}

export class TreeWalk {
  readonly listings = new Listings();
  /** A folder's copy has been begun. */
  hasEnteredFolder = false;
  readonly #settings: CopySettings;
  readonly #folders: TargetFolders;
  readonly #events: WalkEvents;
  /** For each folder that operands are copied into. */
  readonly #clashes = new Map<string, NameClashes>();
  readonly #openedParents = new Set<string>();

  constructor(settings: CopySettings, folders: TargetFolders, events: WalkEvents) {
    this.#settings = settings;
    this.#folders = folders;
    this.#events = events;
  }

  /** Each item's folder exists by the time that it is given. */
  *items(operand: Operand): Items {
    const { source, target, parents = [] } = operand;
    const system = files();
    let blamed = source;
    try {
      const stat = this.#followsOperands ? system.stat(source) : system.lstat(source);
      if (kindOf(stat) === "other") return this.#events.onUncopyable(source, notCopied());
      blamed = target;
      if (stat.isDirectory && isInside(target, source, stat)) {
        throw new Error(`is inside ${source}, which cannot be copied into itself`);
      }
      for (const parent of parents) {
        blamed = parent.target;
        this.#openParent(parent);
      }
      blamed = target;
      const clash = this.#clashOf(withoutLastSlash(target));
      if (clash) return this.#events.onUncopyable(source, clash);
      if (!stat.isDirectory) return yield this.#fileItem(operand, stat);
      const isNew = !statIfExists(target, system.stat);
      yield* this.#folder({ ...operand, stat, isNew, isTop: true }, { top: source, above: [] });
    } catch (error) {
      this.#events.onError(blamed, error);
    }
  }

  /** The files and bytes of the sources, as far as they can be read. It cannot wait for a filter's promise. */
  measure(operands: Pair[]): { totalFiles: number; totalBytes: number } | undefined {
    const { dereference, oneFileSystem, filter } = this.#settings;
    const total = { totalFiles: 0, totalBytes: 0 };
    let isKnown = true;
    const add = ({ source, target }: Pair, { top, above }: Place) => {
      try {
        const follows = above.length === 0 ? this.#followsOperands : dereference === "always";
        const stat = follows ? files().stat(source) : files().lstat(source);
        const isFolder = stat.isDirectory;
        const answer = filter && above.length > 0 ? filter({ source, target, top, isFolder }) : true;
        isKnown &&= !(answer instanceof Promise);
        if (!answer || !isKnown) return;
        total.totalFiles += isFolder ? 0 : 1;
        total.totalBytes += stat.isFile ? stat.size : 0;
        if (!isFolder || above.some((other) => isSameFile(other, stat))) return;
        if (oneFileSystem && stat.dev !== (above[0] ?? stat).dev) return;
        for (const { name } of files().list(source)) {
          const inner = { source: inFolder(source, name), target: inFolder(target, name) };
          if (isKnown) add(inner, { top, above: [...above, stat] });
        }
      } catch (error) {
        // The copy will report it.
        if (isInternal(error)) throw error;
      }
    };
    for (const operand of operands) add(operand, { top: operand.source, above: [] });
    return isKnown ? total : undefined;
  }

  get #followsOperands(): boolean {
    return (this.#settings.dereference ?? "never") !== "never";
  }

  #openParent(parent: Pair): void {
    if (this.#openedParents.has(parent.target)) return;
    const stat = files().stat(parent.source);
    const isNew = isNewFolder(parent.target);
    this.#folders.open({ ...parent, stat, isNew, keepsNothing: !isNew });
    this.#openedParents.add(parent.target);
  }

  #fileItem({ source, target, parents }: Operand, stat: FileStat): Item {
    const { link, symbolicLink, removeDestination, dryRun } = this.#settings;
    const system = files();
    // A symlink that the user names as the target is written through, as by every tool.
    const writesThrough = stat.isFile && !link && !symbolicLink && !removeDestination;
    const old = statIfExists(target, writesThrough ? system.stat : system.lstat);
    const place = old && writesThrough ? linkTarget(target) : target;
    if (stat.isFile && old?.isFile && !isSameFile(stat, old) && areSpellingsOfOne(source, place)) {
      throw new Error("is the same file as the source");
    }
    const folder = folderOf(place) || ".";
    const device = dryRun && parents ? 0 : system.stat(folder).dev;
    this.#folders.sweep(folder);
    const mayHaveAlias = this.#followsOperands;
    return { source, target: place, isSymlink: stat.isSymlink, isNew: false, device, mayHaveAlias };
  }

  #clashOf(target: string): Error | undefined {
    if (this.#settings.dryRun) return undefined;
    const folder = folderOf(target);
    if (!this.#clashes.has(folder)) this.#clashes.set(folder, new NameClashes(folder));
    return this.#clashes.get(folder)!.add(nameOf(target));
  }

  *#folder(folder: Folder, { top, above, root }: Place): Items {
    const { source, target, stat, isNew, isTop } = folder;
    const { dryRun, filter, dereference, oneFileSystem, onWarning } = this.#settings;
    const { onError, onUncopyable } = this.#events;
    const made = this.#folders.open(folder);
    this.hasEnteredFolder = true;
    if (oneFileSystem && stat.dev !== (above[0] ?? stat).dev) return;
    let entries: FolderEntry[];
    try {
      entries = this.listings.list(source);
    } catch (error) {
      return onError(source, error);
    }
    const follows = dereference === "always";
    const inside = { top, above: [...above, stat], root: root ?? made };
    const clashes = dryRun ? undefined : new NameClashes(target);
    for (const { name, kind } of entries) {
      const pair = { source: inFolder(source, name), target: inFolder(target, name) };
      const isFollowed = kind === "symlink" && follows;
      if (filter) {
        const isFolder = kind === "folder" || (isFollowed && leadsToFolder(pair.source));
        const answer = filter({ ...pair, top, isFolder });
        if (!(answer instanceof Promise ? yield* waitFor(answer) : answer)) continue;
      }
      if (isTop && name === MARKER) {
        onWarning?.(pair.source, "is left out; it shows that its folder is itself an unfinished copy");
        continue;
      }
      let blamed = pair.source;
      try {
        const inner = kind === "folder" || isFollowed ? files().stat(pair.source) : undefined;
        const real = inner ? kindOf(inner) : kind;
        const obstacle = clashes?.add(name) ?? (real === "other" ? notCopied() : loopOf(inner, inside));
        if (obstacle) onUncopyable(pair.source, obstacle);
        else if (real === "folder") {
          blamed = pair.target;
          yield* this.#folder({ ...pair, stat: inner!, isNew: isNew || isNewFolder(pair.target) }, inside);
        } else {
          yield {
            source: pair.source,
            target: pair.target,
            isSymlink: real === "symlink",
            isNew,
            device: made?.dev ?? 0,
            mayHaveAlias: follows,
          };
        }
      } catch (error) {
        onError(blamed, error);
      }
    }
  }
}

function leadsToFolder(path: string): boolean {
  return !!attempt(() => files().stat(path).isDirectory, isExternal);
}

function loopOf(stat: FileStat | undefined, { above, root }: Place): Error | undefined {
  if (!stat?.isDirectory) return undefined;
  if (above.some((other) => isSameFile(other, stat))) return new Error("leads back to a folder above it");
  return isSameFile(stat, root) ? new Error("leads to the copy itself") : undefined;
}
