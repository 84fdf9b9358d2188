// Copies one file or symlink, on any thread: to a temporary name beside its place, and then into place.
import { KIB } from "../base/bytes.ts";
import { ACCESS_ACL, DEFAULT_ACL } from "../os/attributes.ts";
import { breathe, isOutOfBreath } from "../os/breathe.ts";
import { type FileStat, modifiedAt } from "../os/descriptor.ts";
import { isSameFile, statIfExists } from "../os/file_identity.ts";
import { alreadyExists, files, type OpenFile } from "../os/files.ts";
import { exactPath, folderOf, IS_WINDOWS, withoutLastSlash } from "../os/paths.ts";
import { SmallFileCopier } from "../os/small_files.ts";
import { applyAccess, readAccess, setMode, setOwners, succeeds } from "../write/access.ts";
import { assertRegular, assertWritable, linkTarget, lossesOf } from "../write/staged_file.ts";
import { ContentCopier, type ContentOptions } from "./content.ts";
import { firstDifference, syncFile } from "./measure.ts";
import type { CopyOptions } from "./options.ts";
import { outcomeOf } from "./outcome.ts";
import { runSteps } from "./sparse.ts";
import { findStrategy } from "./strategies.ts";

/** It travels to the workers, so it is plain data. */
export interface ItemConfig
  extends
    Pick<CopyOptions, "preserveTimestamps" | "preserve" | "link" | "strategy" | "verify" | "sync" | "dryRun">,
    ContentOptions {
  existing: NonNullable<CopyOptions["existing"]>;

  /** Shared by all threads: {@linkcode BYTES} done, and 1 at {@linkcode STOP} once the copy is to end. */
  counters: BigInt64Array;
}

export const [BYTES, STOP] = [0, 1];

export interface Item {
  source: string;
  target: string;
  isSymlink: boolean;
  /** Its folder was made by this run, so nothing can have its name. */
  isNew: boolean;
  /** Of the target's folder. */
  device: number;
  /** On the first item of a new folder that holds only a few files: their number. They all go to one thread. */
  flock?: number;
}

export interface ItemResult {
  /** `shared` is a file with other hard links, which is left to the main thread. */
  outcome: "copied" | "cloned" | "linked" | "skipped" | "shared" | "stopped" | "failed";
  bytes: number;
  warnings?: string[];
  /** An error loses its class on the way from a worker. */
  failure?: { name: string; message: string; isSource: boolean };
}

export const TEMPORARY_NAME = /^\.byteline-copy-\w+\.tmp$/;

export function temporaryName(): string {
  return `.byteline-copy-${Math.random().toString(36).slice(2, 10)}.tmp`;
}

class Stopped extends Error {}
/** A failure that is the source's, and not the target's. */
class SourceError extends Error {}

function fromSource<T>(action: () => T): T {
  try {
    return action();
  } catch (cause) {
    throw new SourceError("", { cause });
  }
}

export function removeIfThere(path: string): void {
  try {
    files().remove(path);
  } catch {
    // It was never made, and the failure that led here matters more.
  }
}

/** Gives a new file or folder what it is to keep of its source, and says what it could not. */
export function keepMetadata(
  source: string,
  stat: FileStat,
  path: string,
  { preserve, preserveTimestamps }: Pick<CopyOptions, "preserve" | "preserveTimestamps">,
): string[] {
  const losses: (string | false | undefined)[] = [];
  if (preserve) {
    const access = readAccess(stat.isSymlink ? source : linkTarget(source), stat);
    for (const name of access.attributes.keys()) {
      if (preserve !== "all" && name !== ACCESS_ACL && name !== DEFAULT_ACL) access.attributes.delete(name);
    }
    if (!stat.isSymlink) losses.push(applyAccess(path, access));
    else if (!IS_WINDOWS) {
      losses.push(Object.values(setOwners(path, access)).includes(false) && "its owner could not be kept");
    }
  }
  if (preserve || preserveTimestamps) {
    losses.push(!succeeds(() => files().setTimes(path, stat)) && "its times could not be kept");
  }
  return losses.filter((loss) => typeof loss === "string");
}

export class ItemCopier {
  readonly #config: ItemConfig;
  readonly #content: ContentCopier;
  readonly #temporaryName: string;
  readonly #onProgress?: () => void;
  /** Nothing is asked for but the bytes, and the C library can be called. */
  readonly #isPlain: boolean;
  #allowedBits?: number;

  constructor(config: ItemConfig, onProgress?: () => void) {
    this.#config = config;
    this.#content = new ContentCopier(config);
    this.#temporaryName = temporaryName();
    this.#onProgress = onProgress;
    const { preserve, preserveTimestamps, link, strategy, verify, sync, dryRun } = config;
    this.#isPlain = files().isExact &&
      !(preserve || preserveTimestamps || link || strategy || verify || sync || dryRun);
  }

  async copyAll(items: Item[]): Promise<ItemResult[]> {
    const results: ItemResult[] = [];
    while (results.length < items.length) {
      const before = results.length;
      if (this.#isPlain) this.#copyNeighbours(items, results);
      if (isOutOfBreath()) await breathe();
      if (results.length === before) {
        results.push(await this.copy(items[results.length], { defersShared: true }));
      }
    }
    return results;
  }

  /** The fast way, for the next items as long as they are small new files of one folder. */
  #copyNeighbours(items: Item[], results: ItemResult[]): void {
    const first = items[results.length];
    if (!first.isNew || first.isSymlink || Atomics.load(this.#config.counters, STOP)) return;
    const [folder, targetFolder] = [folderOf(first.source), folderOf(first.target)];
    const place = withoutLastSlash(targetFolder);
    // Two renames of a folder that no other thread is in cost less than one for each of its files.
    const hideout = first.flock ? folderOf(place) + this.#temporaryName : undefined;
    let isHidden = false;
    let bytes = 0;
    try {
      using copier = new SmallFileCopier(folder, place, this.#temporaryName);
      const way = this.#content.plainWay(copier.device, first.device);
      if (!way) return;
      if (hideout) files().renameToFree(place, hideout);
      isHidden = !!hideout;
      while (results.length < items.length) {
        const { source, target, isSymlink } = items[results.length];
        const name = source.slice(folder.length);
        const isNeighbour = source.startsWith(folder) && !name.includes("/") &&
          target === targetFolder + name;
        const size = isSymlink || !isNeighbour ? undefined : copier.copy(name, way, isHidden);
        if (size === undefined) break;
        results.push({ outcome: "copied", bytes: size });
        bytes += size;
      }
    } catch {
      // The usual way names the failure.
    }
    if (isHidden) files().renameToFree(hideout!, place);
    Atomics.add(this.#config.counters, BYTES, BigInt(bytes));
  }

  /** With `linkTo`, the item becomes a hard link to that. It never throws. */
  async copy(
    item: Item,
    { defersShared = false, linkTo = undefined as string | undefined } = {},
  ): Promise<ItemResult> {
    const temporary = folderOf(item.target) + this.#temporaryName;
    try {
      this.#advance(0);
      return await this.#copy(item, temporary, defersShared, linkTo);
    } catch (error) {
      removeIfThere(temporary);
      if (error instanceof Stopped) return { outcome: "stopped", bytes: 0 };
      const isSource = error instanceof SourceError;
      const { name, message } = (isSource ? error.cause : error) as Error;
      return { outcome: "failed", bytes: 0, failure: { name, message, isSource } };
    }
  }

  readonly #advance = (bytes: number): void => {
    const { counters } = this.#config;
    if (Atomics.load(counters, STOP)) throw new Stopped();
    if (bytes > 0) Atomics.add(counters, BYTES, BigInt(bytes));
    this.#onProgress?.();
  };

  async #copy(item: Item, temporary: string, defersShared: boolean, linkTo?: string): Promise<ItemResult> {
    const { source, target, isSymlink } = item;
    const { preserve, link, dryRun } = this.#config;
    const system = files();
    const old = item.isNew ? undefined : statIfExists(target, system.lstat);
    // What may not be copied at all is not opened, so that it need not be readable.
    const isOpened = !isSymlink && !old && !link && !linkTo;
    using early = isOpened ? fromSource(() => system.open(source)) : undefined;
    const stat = fromSource(() => early?.statSync() ?? (isSymlink ? system.lstat : system.stat)(source));
    // An id that Deno has rounded may be a neighbour's too.
    if (defersShared && preserve === "all" && !link && stat.nlink! > 1 && Number.isSafeInteger(stat.ino)) {
      return { outcome: "shared", bytes: 0 };
    }
    if (old && !this.#replaces(stat, old, target)) {
      this.#advance(stat.isFile ? stat.size : 0);
      return { outcome: "skipped", bytes: 0 };
    }
    const result: ItemResult = { outcome: link || linkTo ? "linked" : "copied", bytes: 0 };
    if (result.outcome === "copied" && stat.isFile) result.bytes = stat.size;
    else this.#advance(stat.isFile ? stat.size : 0);
    if (dryRun) return result;

    if (link || linkTo) system.link(linkTo ?? source, temporary, !linkTo && !isSymlink);
    else if (isSymlink) system.symlink(fromSource(() => system.readLink(source)), temporary);
    else {
      using late = early ? undefined : fromSource(() => system.open(source));
      if (await this.#fill(item, (early ?? late)!, stat, temporary, old)) result.outcome = "cloned";
    }
    const warnings = result.outcome === "linked" ? [] : this.#setMetadata(item, stat, temporary, old);
    // Without the C library, a rename that cannot replace takes two calls.
    if (old || (item.isNew && !system.isExact)) system.rename(temporary, target);
    else system.renameToFree(temporary, target);
    return warnings.length > 0 ? { ...result, warnings } : result;
  }

  #replaces(stat: FileStat, old: FileStat, target: string): boolean {
    const { existing, link } = this.#config;
    if (existing === "skip" || (link && isSameFile(stat, old))) return false;
    if (isSameFile(stat, old)) throw new Error("is the same file as the source");
    if (!old.isSymlink) assertRegular(old);
    if (existing === "fail") throw alreadyExists("");
    // Without the C library, times are kept to the millisecond.
    if (existing !== "replace" && Math.floor(modifiedAt(stat)) <= Math.floor(modifiedAt(old))) return false;
    if (!old.isSymlink) assertWritable(target);
    return true;
  }

  /** Writes the temporary file, and gives whether it is a clone. */
  async #fill(
    { source, device }: Item,
    file: OpenFile,
    stat: FileStat,
    temporary: string,
    old?: FileStat,
  ): Promise<boolean> {
    const { preserve, strategy, verify, sync } = this.#config;
    if (!stat.isFile) throw new SourceError("", { cause: new Error("is no longer a regular file") });
    // Private until it is whole, where it will get another's access.
    const mode = preserve || old?.isFile ? 0o600 : (stat.mode ?? 0o666) & 0o777;
    let isClone: boolean;
    if (strategy) isClone = await this.#byStrategy(source, stat, temporary, mode);
    else {
      using copy = files().create(temporary, mode);
      const steps = this.#content.begin(file, copy, stat, device);
      if (steps) await runSteps(steps, this.#advance);
      else this.#advance(stat.size);
      isClone = !steps;
    }
    const after = file.statSync();
    if (after.size !== stat.size || modifiedAt(after) !== modifiedAt(stat)) {
      throw new SourceError("", { cause: new Error("changed while it was copied") });
    }
    const offset = verify ? await firstDifference(source, temporary) : undefined;
    if (offset !== undefined) throw new Error(`the copy differs from the source at byte ${offset}`);
    // The file that it replaces must not be lost to a crash before the copy is on the disk.
    if (sync || old) await syncFile(temporary);
    return isClone;
  }

  async #byStrategy(source: string, stat: FileStat, temporary: string, mode: number): Promise<boolean> {
    const { strategy: name, bufferSize = 256 * KIB } = this.#config;
    const strategy = findStrategy(name!);
    if (stat.size > (strategy.sizeLimit ?? Infinity)) {
      throw new RangeError(`too large for '${strategy.name}'`);
    }
    // Only making a file shows what the umask leaves of a mode, and a strategy makes its own.
    this.#allowedBits ??= permittedBits(temporary);
    await strategy.copy(exactPath(source), exactPath(temporary), bufferSize);
    setMode(temporary, mode & this.#allowedBits);
    this.#advance(stat.size);
    return !!strategy.mayClone && outcomeOf(source, temporary).outcome === "clone";
  }

  #setMetadata({ source, target }: Item, stat: FileStat, temporary: string, old?: FileStat): string[] {
    const keepsOld = old?.isFile && stat.isFile && !this.#config.preserve;
    const loss = keepsOld ? applyAccess(temporary, readAccess(target, old)) : undefined;
    return [...keepMetadata(source, stat, temporary, this.#config), ...old ? lossesOf(old, loss) : []];
  }
}

/** The bits that the umask leaves a new file at this free path. */
export function permittedBits(path: string): number {
  let mode: number;
  {
    using file = files().create(path, 0o777);
    mode = file.statSync().mode ?? 0o777;
  }
  files().remove(path);
  return mode & 0o777;
}
