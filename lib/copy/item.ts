// Copies one file or symlink, on any thread: to a temporary name beside its place, and then into place.
import { KIB, MIB } from "../base/bytes.ts";
import { isInternal } from "../base/errors.ts";
import { type FileStat, modifiedAt } from "../os/descriptor.ts";
import { hasCode, isOutOfReach, isUnsupported } from "../os/error_codes.ts";
import { hasExactId, isSameFile, statIfExists } from "../os/file_identity.ts";
import { files, type OpenFile } from "../os/files.ts";
import { exactPath, folderOf, isAbsolute, withoutLastSlash } from "../os/paths.ts";
import { SmallFileCopier } from "../os/small_files.ts";
import { waitFor, type Work } from "../os/work.ts";
import { hasSize } from "../read/sources/file_format.ts";
import { isReadOnly, setReadOnly } from "../write/access.ts";
import { StagedFile } from "../write/staged_file.ts";
import { removeIfThere, temporaryName } from "../write/temporary.ts";
import { copyByDeno, suitsDeno } from "./by_deno.ts";
import { ContentCopier, type Way } from "./content.ts";
import { EarlierCopies } from "./earlier_copies.ts";
import { type FileAt, keepMetadata, keepsAccess } from "./metadata.ts";
import { outcomeOf } from "./outcome.ts";
import { Replacing } from "./replacing.ts";
import type { CopySettings, FileSettings, Kept, Pair } from "./settings.ts";
import { bufferFor, findStrategy } from "./strategies.ts";
import { permittedBits } from "./trials.ts";
import { assertAlike, assertCopied, checkStrategyCopy, findDifference, syncFile } from "./verify.ts";

export interface ItemConfig extends FileSettings {
  keep: Kept;
  /** Shared by all threads: {@linkcode BYTES} done, and 1 at {@linkcode STOP} once the copy is to end. */
  counters: BigInt64Array;
}

export const [BYTES, STOP] = [0, 1];
/** A file of up to this size is on the disk in a moment. */
const QUICK_SYNC = 16 * MIB;

export interface Item extends Pair {
  isSymlink: boolean;
  /** Its folder was made by this run, so nothing can have its name. */
  isNew: boolean;
  /** Of the target's folder. */
  device: number;
  /** A symlink that is followed may lead to the same file. */
  mayHaveAlias: boolean;
}

export interface ItemResult {
  /** `shared` is a file with other names, which is left to the main thread. */
  outcome: "copied" | "cloned" | "linked" | "skipped" | "shared" | "stopped" | "failed";
  bytes: number;
  warnings?: string[];
  /** The same for all names of a shared file. */
  identity?: string;
  /** An error loses its class on the way from a worker. */
  failure?: { name: string; message: string; code?: string; isSource: boolean };
}

/** What only the main thread has. */
export interface MainThread extends Pick<CopySettings, "confirm" | "onCounts" | "signal"> {
  onProgress?(): void;
  /** There is no event loop. */
  isSync?: boolean;
}

/** Gives a copy of the same file to link to, if there is one. */
export type FindCopy = (isEarlierCopy: (item: Item) => Work<boolean>) => Work<string | undefined>;

type Filled = Pick<ItemResult, "outcome" | "bytes"> & {
  /** The mode that it is still to be given. */
  mode?: number;
  hasSourceGrown?: boolean;
};

/** What has been found out about an item that is to be copied. */
interface Plan {
  item: Item;
  source: FileAt;
  /** The source, where it is open already. */
  file?: OpenFile;
  /** What has the target's name. */
  old?: FileAt;
  /** The copy takes the old file's owner and mode. */
  inheritsAccess: boolean;
  /** A copy of the same source to link to. */
  otherCopy?: string;
}

function sizeOf({ isFile, size }: FileStat): number {
  return isFile ? size : 0;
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

function resultOf(error: unknown): ItemResult {
  if (error instanceof Stopped) return { outcome: "stopped", bytes: 0 };
  const isSource = error instanceof SourceError;
  const { name, message, code } = (isSource ? error.cause : error) as Error & { code?: string };
  return { outcome: "failed", bytes: 0, failure: { name, message, code, isSource } };
}

/**
 * Runs `check` on a copy, and fails if its source has changed since `stat`. A log in use only grows, so a copy that is
 * still the start of its source is good: then it gives the copy's size.
 */
function* checkCopy(source: FileAt, file: OpenFile, copy: string, check?: Work): Work<Partial<Filled>> {
  const { size } = source.stat;
  const hasChanged = (now = file.statSync()) =>
    now.size !== size || modifiedAt(now) !== modifiedAt(source.stat);
  try {
    if (check) yield* check;
  } catch (error) {
    if (isInternal(error) || !hasChanged()) throw error;
  }
  if (!hasChanged()) return {};
  const bytes = files().stat(copy).size;
  const hasGrown = file.statSync().size > size && bytes >= size;
  if (hasGrown && (yield* findDifference(source.path, copy, [[0, bytes]])) === undefined) {
    return { bytes, hasSourceGrown: true };
  }
  throw new SourceError("", { cause: new Error("changed while it was copied") });
}

/** A relative path means something else from another folder. */
function assertLinkable({ source, target }: Pair): void {
  const { stat } = files();
  if (isAbsolute(source) || isSameFile(stat(folderOf(target) || "."), stat("."))) return;
  throw new Error("a symlink outside the current folder needs an absolute SOURCE");
}

/** FAT has no hard links, and other file systems allow only so many. */
function tryLink(from: string, to: string): boolean {
  try {
    files().link(from, to, false);
    return true;
  } catch (error) {
    if (hasCode(error, "EPERM", "EXDEV", "EMLINK") || isUnsupported(error)) return false;
    throw error;
  }
}

export class ItemCopier {
  /** What the last {@linkcode copy} spent on opening and renaming, which shows how long a call to the disks takes. */
  calls = { openingMs: 0, renamingMs: 0 };
  /** Nothing is asked for but the bytes, and the C library can be called. */
  readonly isPlain: boolean;
  readonly #config: ItemConfig;
  readonly #main: MainThread;
  readonly #content: ContentCopier;
  readonly #replacing: Replacing;
  readonly #earlier: EarlierCopies;
  readonly #temporaryName = temporaryName();
  readonly #onlyLinks: boolean;
  #permitted?: number;

  constructor(config: ItemConfig, main: MainThread = {}) {
    this.#config = config;
    this.#main = main;
    this.#content = new ContentCopier(config);
    this.#replacing = new Replacing(config);
    this.#earlier = new EarlierCopies(config, this.#replacing);
    const { keep, mode, link, symbolicLink, strategy, verify, sync, dryRun } = config;
    this.#onlyLinks = !!(link || symbolicLink);
    this.isPlain = files().isExact && !Object.values(keep).includes(true) && mode !== "default" &&
      !(this.#onlyLinks || strategy || verify || sync || dryRun);
  }

  /** How the last file's bytes got across, unless `Deno.copyFile` or a strategy took them. */
  get way(): Way | undefined {
    return this.#content.way;
  }

  *copyAll(items: Item[]): Work<ItemResult[]> {
    const results: ItemResult[] = [];
    while (results.length < items.length) {
      const done = yield* this.copyNeighbours(items, results.length);
      yield;
      results.push(...done.length > 0 ? done : [yield* this.copy(items[results.length])]);
    }
    return results;
  }

  /**
   * The fast way, for the items from `start` on, as long as they are small new files of one folder. With a temporary
   * name of its own it waits aside, so that many of these can run at once.
   */
  *copyNeighbours(items: Item[], start: number, ownName?: string): Work<ItemResult[]> {
    const first = items[start];
    const results: ItemResult[] = [];
    const { counters, mode } = this.#config;
    if (!this.isPlain || !first.isNew || first.isSymlink || Atomics.load(counters, STOP)) return results;
    const [folder, targetFolder] = [folderOf(first.source), folderOf(first.target)];
    try {
      const permitted = mode === "source" ? this.#permittedBeside(first.target) : 0o777;
      const temporary = ownName ?? this.#temporaryName;
      using copier = new SmallFileCopier(folder, withoutLastSlash(targetFolder), temporary, permitted);
      const way = this.#content.plainWay(copier.device, first.device);
      while (way && start + results.length < items.length && !Atomics.load(counters, STOP)) {
        const { source, target, isSymlink } = items[start + results.length];
        const name = source.slice(folder.length);
        const isNeighbour = source.startsWith(folder) && !name.includes("/") &&
          target === targetFolder + name;
        if (isSymlink || !isNeighbour) break;
        const bytes = ownName ? yield* waitFor(copier.copyAside(name, way)) : copier.copy(name, way);
        if (bytes === undefined) break;
        results.push({ outcome: "copied", bytes });
      }
    } catch (error) {
      // The usual way names the failure.
      if (isInternal(error)) throw error;
    }
    Atomics.add(counters, BYTES, BigInt(results.reduce((sum, { bytes }) => sum + bytes, 0)));
    return results;
  }

  /** Without `findCopy`, a file that is to stay linked to others is left as `shared`. It never throws. */
  *copy(item: Item, findCopy?: FindCopy): Work<ItemResult> {
    try {
      this.#advance(0);
      return yield* this.#copy(item, findCopy);
    } catch (error) {
      return resultOf(error);
    }
  }

  #advance(bytes: number): void {
    const { counters } = this.#config;
    if (Atomics.load(counters, STOP)) throw new Stopped();
    if (bytes > 0) Atomics.add(counters, BYTES, BigInt(bytes));
    this.#main.onProgress?.();
  }

  /** Runs steps that yield their bytes, and gives the sum. */
  *#counting(steps: Work): Work<number> {
    let total = 0;
    for (const step of steps) {
      if (typeof step === "number") {
        total += step;
        this.#advance(step);
      }
      yield step;
    }
    return total;
  }

  /** Decides what becomes of the item. */
  *#copy(item: Item, findCopy?: FindCopy): Work<ItemResult> {
    const { keep, dryRun } = this.#config;
    const system = files();
    const began = performance.now();
    const oldStat = item.isNew ? undefined : statIfExists(item.target, system.lstat);
    const old = oldStat && { path: item.target, stat: oldStat };
    // What may not be copied at all is not opened, so that it need not be readable.
    const mustBeRead = !item.isSymlink && !old && !this.#onlyLinks;
    using file = mustBeRead ? fromSource(() => system.open(item.source)) : undefined;
    const stat = fromSource(() =>
      file?.statSync() ?? (item.isSymlink ? system.lstat : system.stat)(item.source)
    );
    const source = { path: item.source, stat };
    this.calls = { openingMs: performance.now() - began, renamingMs: 0 };

    const keepsLinks = keep.links && !this.#onlyLinks && (stat.nlink! > 1 || item.mayHaveAlias);
    if (keepsLinks && !findCopy && hasExactId(stat)) {
      const identity = `${stat.dev} ${stat.exactIno ?? stat.realPath ?? stat.ino}`;
      return { outcome: "shared", bytes: 0, identity };
    }
    if (old && !(yield* this.#replaces(source, old))) {
      if (this.#config.verify) {
        if (!item.isSymlink) fromSource(() => system.open(item.source))[Symbol.dispose]();
        yield* assertAlike(item, item.isSymlink);
      }
      this.#advance(sizeOf(stat));
      return { outcome: "skipped", bytes: 0 };
    }
    const inheritsAccess = !!old && this.#replacing.passesAccessOn(old) && stat.isFile;
    const otherCopy = findCopy && (yield* findCopy((other) => this.#earlier.isCopied(other, item.target)));
    if (this.#config.symbolicLink) assertLinkable(item);
    if (dryRun) {
      this.#advance(sizeOf(stat));
      return this.#onlyLinks || otherCopy
        ? { outcome: "linked", bytes: 0 }
        : { outcome: "copied", bytes: sizeOf(stat) };
    }

    if (item.isSymlink && !old && this.isPlain) {
      // It appears whole by itself, and a rename would be another round trip.
      system.symlink(fromSource(() => system.readLink(item.source)), item.target, item.source);
      this.calls.renamingMs = performance.now() - began - this.calls.openingMs;
      return { outcome: "copied", bytes: 0 };
    }
    const result = yield* this.#write({ item, source, file, old, inheritsAccess, otherCopy });
    if (keepsLinks && !hasExactId(stat)) {
      result.warnings.push("its hard links could not be found, and are not kept");
    }
    return result;
  }

  /** Makes the target under the temporary name, and renames it. */
  *#write(plan: Plan): Work<ItemResult & { warnings: string[] }> {
    const { item, source, old, inheritsAccess, otherCopy } = plan;
    const { keep, mode: rule, removeDestination } = this.#config;
    const temporaryPath = folderOf(item.target) + this.#temporaryName;
    using staged = new StagedFile(item.target, { replaced: old?.stat, temporaryPath });
    const isLink = this.#link(plan, temporaryPath);
    const { outcome, bytes, mode, hasSourceGrown }: Filled = isLink
      ? { outcome: "linked", bytes: 0 }
      : yield* this.#duplicate(plan, staged);
    const fallback = inheritsAccess
      ? { replaced: old, mode: rule === "source" ? mode : undefined }
      : { mode };
    const warnings = isLink ? [] : keepMetadata(source, temporaryPath, keep, fallback);
    // With a time after the last append, -u would take it for up to date.
    if (hasSourceGrown && !keep.timestamps) {
      warnings.push(...keepMetadata(source, temporaryPath, { timestamps: true }));
    }
    const began = performance.now();
    const onReplacing = staged.place();
    this.calls.renamingMs = performance.now() - began;
    const takesMode = keep.mode || rule === "source" || (rule !== "default" && !inheritsAccess);
    if (!isLink && takesMode && isReadOnly(source.stat)) setReadOnly(item.target, true);
    // A rename between two names of one file leaves both.
    if (isLink && old) removeIfThere(temporaryPath);
    if (!removeDestination && !otherCopy) warnings.push(...onReplacing);
    if (otherCopy && !isLink) warnings.push("it could not be hard-linked there, and is a copy");
    if (hasSourceGrown) warnings.push("its source grew while it was copied, so it may lack the newest bytes");
    return { outcome, bytes, warnings };
  }

  /** Makes a link where one is wanted, and gives whether it did. */
  #link({ item, source, otherCopy }: Plan, path: string): boolean {
    if (this.#config.symbolicLink) files().symlink(source.path, path, source.path);
    else if (this.#config.link) files().link(source.path, path, !item.isSymlink);
    else if (otherCopy === undefined || !tryLink(otherCopy, path)) return false;
    this.#advance(sizeOf(source.stat));
    return true;
  }

  *#duplicate({ item, source, file }: Plan, staged: StagedFile): Work<Filled> {
    const system = files();
    if (item.isSymlink) {
      system.symlink(fromSource(() => system.readLink(source.path)), staged.temporaryPath, source.path);
      return { outcome: "copied", bytes: 0 };
    }
    using opened = file ? undefined : fromSource(() => system.open(source.path));
    return yield* this.#fill(item, file ?? opened!, source.stat, staged);
  }

  *#replaces(source: FileAt, old: FileAt): Work<boolean> {
    if (!this.#replacing.isWanted(source, old)) return false;
    const { confirm } = this.#main;
    if (!confirm || this.#config.dryRun) return true;
    const isConfirmed = yield* waitFor(confirm(old.path));
    this.#advance(0);
    return isConfirmed;
  }

  /** Only making a file shows what the umask leaves of a mode. */
  #permittedBeside(path: string): number {
    return this.#permitted ??= permittedBits(path);
  }

  /** Writes the temporary file, and checks it. */
  *#fill({ source, device }: Item, file: OpenFile, stat: FileStat, staged: StagedFile): Work<Filled> {
    const { keep, mode: rule, strategy, verify, sync } = this.#config;
    if (!stat.isFile) throw new SourceError("", { cause: new Error("is no longer a regular file") });
    const wanted = rule === "default" ? 0o666 : (stat.mode ?? 0o666) & 0o777;
    const permitted = () => this.#permittedBeside(staged.temporaryPath);
    const finalMode = () => rule === "source" || keep.mode ? wanted : wanted & permitted();
    const checked = (check?: Work) => checkCopy({ path: source, stat }, file, staged.temporaryPath, check);
    const isByDeno = !files().isExact && !staged.replaced && !sync &&
      suitsDeno(stat, finalMode(), this.#config);
    // These go by the size, so a file that misreports it is read.
    if ((strategy || isByDeno) && hasSize(file, stat.size)) {
      return { ...yield* this.#byPath(source, stat, staged, checked), mode: finalMode() };
    }
    // It is private until it is whole, where it will get other access.
    const isPrivate = keepsAccess(keep) || staged.replaced?.isFile;
    const steps = this.#content.begin(file, staged.create(isPrivate ? 0o600 : wanted), stat, device);
    const bytes = steps ? yield* this.#counting(steps) : stat.size;
    if (!steps) this.#advance(bytes);
    if ((sync || staged.replaced) && bytes > QUICK_SYNC && !this.#main.isSync) {
      // The sync in `close` holds the event loop, so it is left nothing to do.
      yield* waitFor(
        syncFile(staged.temporaryPath).catch((error) => isOutOfReach(error) || Promise.reject(error)),
      );
      this.#advance(0);
    }
    staged.close({ sync });
    const grown = yield* checked(verify ? assertCopied(source, staged.temporaryPath) : undefined);
    const needsMode = isPrivate || (rule === "source" && (wanted & ~permitted()) !== 0);
    return {
      outcome: steps ? "copied" : "cloned",
      bytes,
      mode: needsMode ? finalMode() : undefined,
      ...grown,
    };
  }

  /** By a way that opens the files itself. */
  *#byPath(
    source: string,
    { size }: FileStat,
    staged: StagedFile,
    checked: (check: Work) => Work<Partial<Filled>>,
  ): Work<Filled> {
    const { strategy: name, sync, verify } = this.#config;
    const strategy = findStrategy(name ?? "native");
    const bufferSize = bufferFor(strategy, this.#config.bufferSize, 256 * KIB);
    const copy = staged.temporaryPath;
    if (size > (strategy.sizeLimit ?? Infinity)) throw new RangeError(`too large for '${strategy.name}'`);
    let bytes = size;
    if (name) {
      const copying = strategy.copy(exactPath(source), exactPath(copy), bufferSize, this.#main.signal);
      // One that the signal has ended is stopped, and has not failed.
      const counts = yield* waitFor(copying.finally(() => this.#advance(0)));
      setReadOnly(copy, false);
      this.#main.onCounts?.(counts);
      bytes = counts.bytes;
      this.#advance(size);
    } else yield* this.#counting(copyByDeno({ source, target: copy }, size, !this.#main.isSync));
    if (sync || staged.replaced) yield* waitFor(syncFile(copy));
    const grown = yield* checked(checkStrategyCopy(strategy, source, staged, bytes, verify));
    const isClone = strategy.mayClone && outcomeOf(source, copy).outcome === "clone";
    return { outcome: isClone ? "cloned" : "copied", bytes: size, ...grown };
  }
}
