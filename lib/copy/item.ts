// Copies one file or symlink, on any thread: to a temporary name beside its place, and then into place.
import { KIB } from "../base/bytes.ts";
import { ACCESS_ACL, DEFAULT_ACL } from "../os/attributes.ts";
import { breathe, isOutOfBreath } from "../os/breathe.ts";
import { type FileStat, modifiedAt } from "../os/descriptor.ts";
import { hasExactId, isSameFile, statIfExists } from "../os/file_identity.ts";
import { alreadyExists, files, type OpenFile } from "../os/files.ts";
import { exactPath, folderOf, isWindows, withoutLastSlash } from "../os/paths.ts";
import { SmallFileCopier } from "../os/small_files.ts";
import { hasSize } from "../read/file_format.ts";
import { applyAccess, readAccess, setMode, setOwners, succeeds } from "../write/access.ts";
import { assertRegular, assertWritable, linkTarget } from "../write/destination.ts";
import { StagedFile } from "../write/staged_file.ts";
import { ContentCopier, type ContentOptions } from "./content.ts";
import { assertCopied, checkStrategyCopy } from "./measure.ts";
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

type Filled = Pick<ItemResult, "outcome" | "bytes">;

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
    else if (!isWindows()) {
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
    try {
      this.#advance(0);
      return await this.#copy(item, defersShared, linkTo);
    } catch (error) {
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

  async #copy(item: Item, defersShared: boolean, linkTo?: string): Promise<ItemResult> {
    const { source, target, isSymlink } = item;
    const { preserve, link, dryRun } = this.#config;
    const system = files();
    const old = item.isNew ? undefined : statIfExists(target, system.lstat);
    // What may not be copied at all is not opened, so that it need not be readable.
    const isOpened = !isSymlink && !old && !link && !linkTo;
    using early = isOpened ? fromSource(() => system.open(source)) : undefined;
    const stat = fromSource(() => early?.statSync() ?? (isSymlink ? system.lstat : system.stat)(source));
    const keepsLinks = preserve === "all" && !link && stat.nlink! > 1;
    if (defersShared && keepsLinks && hasExactId(stat)) return { outcome: "shared", bytes: 0 };
    if (old && !this.#replaces(stat, old, target)) {
      this.#advance(stat.isFile ? stat.size : 0);
      return { outcome: "skipped", bytes: 0 };
    }
    const result: ItemResult = { outcome: link || linkTo ? "linked" : "copied", bytes: 0 };
    if (result.outcome === "copied" && stat.isFile) result.bytes = stat.size;
    else this.#advance(stat.isFile ? stat.size : 0);
    if (dryRun) return result;

    const temporaryPath = folderOf(target) + this.#temporaryName;
    using staged = new StagedFile(target, { replaced: old, temporaryPath });
    if (link || linkTo) system.link(linkTo ?? source, temporaryPath, !linkTo && !isSymlink);
    else if (isSymlink) system.symlink(fromSource(() => system.readLink(source)), temporaryPath);
    else {
      using late = early ? undefined : fromSource(() => system.open(source));
      Object.assign(result, await this.#fill(item, (early ?? late)!, stat, staged));
    }
    const isLink = result.outcome === "linked";
    const loss = !isLink && old?.isFile && stat.isFile && !preserve ? staged.keepAccess() : undefined;
    const warnings = [
      ...isLink ? [] : keepMetadata(source, stat, temporaryPath, this.#config),
      ...staged.place(loss),
    ];
    if (keepsLinks && !hasExactId(stat)) warnings.push("its hard links could not be found, and are not kept");
    return warnings.length > 0 ? { ...result, warnings } : result;
  }

  #replaces(stat: FileStat, old: FileStat, target: string): boolean {
    const { existing, link } = this.#config;
    if (existing === "skip" || (link && hasExactId(stat) && isSameFile(stat, old))) return false;
    if (isSameFile(stat, old)) throw new Error("is the same file as the source");
    if (!old.isSymlink) assertRegular(old);
    if (existing === "fail") throw alreadyExists("");
    // Without the C library, times are kept to the millisecond.
    if (existing !== "replace" && Math.floor(modifiedAt(stat)) <= Math.floor(modifiedAt(old))) return false;
    if (!old.isSymlink) assertWritable(target);
    return true;
  }

  /** Writes the temporary file, and checks it. */
  async #fill({ source, device }: Item, file: OpenFile, stat: FileStat, staged: StagedFile): Promise<Filled> {
    const { preserve, strategy, verify, sync } = this.#config;
    if (!stat.isFile) throw new SourceError("", { cause: new Error("is no longer a regular file") });
    // Private until it is whole, where it will get another's access.
    const mode = preserve || staged.replaced?.isFile ? 0o600 : (stat.mode ?? 0o666) & 0o777;
    const assertUnchanged = () => {
      const after = file.statSync();
      if (after.size === stat.size && modifiedAt(after) === modifiedAt(stat)) return;
      throw new SourceError("", { cause: new Error("changed while it was copied") });
    };
    // Some strategies go by the size, so a file that misreports it is read.
    if (strategy && hasSize(file, stat.size)) {
      return await this.#byStrategy(source, stat, staged, mode).finally(assertUnchanged);
    }
    const steps = this.#content.begin(file, staged.create(mode), stat, device);
    const bytes = steps ? await runSteps(steps, this.#advance) : stat.size;
    if (!steps) this.#advance(bytes);
    assertUnchanged();
    staged.close({ sync });
    if (verify) await assertCopied(source, staged.temporaryPath);
    return { outcome: steps ? "copied" : "cloned", bytes };
  }

  async #byStrategy(source: string, { size }: FileStat, staged: StagedFile, mode: number): Promise<Filled> {
    const { strategy: name, bufferSize = 256 * KIB, sync, verify } = this.#config;
    const strategy = findStrategy(name!);
    const copy = staged.temporaryPath;
    if (size > (strategy.sizeLimit ?? Infinity)) throw new RangeError(`too large for '${strategy.name}'`);
    // Only making a file shows what the umask leaves of a mode, and a strategy makes its own.
    this.#allowedBits ??= permittedBits(copy);
    const { bytes } = await strategy.copy(exactPath(source), exactPath(copy), bufferSize);
    await checkStrategyCopy(strategy, source, staged, bytes, { sync, verify });
    setMode(copy, mode & this.#allowedBits);
    this.#advance(size);
    const isClone = strategy.mayClone && outcomeOf(source, copy).outcome === "clone";
    return { outcome: isClone ? "cloned" : "copied", bytes: size };
  }
}

/** The bits that the umask leaves a new file beside this path. */
export function permittedBits(path: string): number {
  using trial = new StagedFile(path, { temporaryPath: folderOf(path) + temporaryName() });
  return trial.tryOut(0o777) ?? 0o777;
}
