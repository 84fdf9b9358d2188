// The temporary files of a benchmark: the target on the disk under test, and sources on the subject's own.
import { MIB } from "../base/bytes.ts";
import { hasCode, isOutOfReach } from "../os/error_codes.ts";
import { removeQuietly } from "../os/file_identity.ts";
import { folderOf, inFolder, mayRead, mayWrite } from "../os/paths.ts";
import { formatBytes } from "../text/units.ts";
import { makeTemporaryFolder, removeTemporary } from "../write/temporary.ts";
import { diskOf, isOneDisk } from "./environment.ts";
import type { Portion, Subject } from "./subject.ts";

/** What a file takes on a disk beyond its bytes, and what a file system needs to spare. */
const [BLOCK_SIZE, MARGIN] = [4096, 1.1];
/** A source's disk with less room than this is no place for private copies. */
const LEAST_ROOM = 16 * MIB;
const TEMPORARY_FOLDERS = ["/var/tmp", "/tmp"];

export function freeBytesIn(folder: string): number {
  return diskOf(folder)?.freeBytes ?? Infinity;
}

/** Makes a folder for private copies in the first of these that takes one. */
function folderInAny(parents: string[], isSuitable: (parent: string) => boolean): string | undefined {
  for (const parent of parents) {
    try {
      if (mayRead(parent) && mayWrite(parent) && isSuitable(parent) && freeBytesIn(parent) >= LEAST_ROOM) {
        return makeTemporaryFolder(parent, "copybench");
      }
    } catch (error) {
      if (!isOutOfReach(error) && !hasCode(error, "EROFS", "ENOSPC", "EDQUOT")) throw error;
    }
  }
  return undefined;
}

/** The hidden folder on the disk under test. */
export class TargetFolder implements Disposable {
  readonly path: string;
  /** Where each copy goes. */
  readonly copy: string;

  constructor(parent: string) {
    // A full path, so that a symlink which a program makes leads somewhere.
    this.path = makeTemporaryFolder(Deno.realPathSync(parent), "copybench");
    this.copy = inFolder(this.path, "copy");
  }

  [Symbol.dispose](): void {
    removeTemporary(this.path);
  }
}

/** What the candidates read: the subject itself, or private copies of it and of its parts. */
export class Sources implements Disposable {
  /** On the source's disk, where that can be. */
  readonly folder: string;
  /** It could not be. */
  readonly isElsewhere: boolean;
  /** What the largest copy so far took to make, for each unit of its amount. */
  makeMsPerAmount = 0;
  readonly #subject: Subject;
  readonly #target: string;
  readonly #anyCustom: boolean;
  /** What was free at the start. */
  readonly #room: { source: number; target: number };
  readonly #portions = new Map<number, Portion & { stamp: string }>();

  constructor(subject: Subject, target: string, anyCustom: boolean) {
    [this.#subject, this.#target, this.#anyCustom] = [subject, target, anyCustom];
    const source = Deno.realPathSync(subject.whole.path ?? target);
    // On the target's disk they would slow it, and might be cloned.
    this.folder = isOneDisk(source, target)
      ? target
      : folderInAny([folderOf(source), ...TEMPORARY_FOLDERS], (parent) => isOneDisk(parent, source)) ??
        folderInAny(TEMPORARY_FOLDERS, (parent) => !isOneDisk(parent, target)) ?? target;
    this.isElsewhere = !isOneDisk(this.folder, source);
    this.#room = { source: freeBytesIn(this.folder), target: freeBytesIn(target) };
  }

  /**
   * A custom candidate never gets the user's own, since its arguments might be the wrong way round. Where one needs a
   * private copy, all read that, unless it is on another file system.
   */
  isOriginal(amount: number, isCustom = false): boolean {
    const { path, amount: whole, isUnfit } = this.#subject.whole;
    if (path === undefined || amount < whole || isUnfit || isCustom) return false;
    const holdsTarget = this.#target.startsWith(inFolder(Deno.realPathSync(path), ""));
    return !holdsTarget && (!this.#anyCustom || this.isElsewhere);
  }

  /** Of the private copies that are there. */
  get amounts(): number[] {
    return [...this.#portions.keys()];
  }

  /** Why the disks cannot hold this amount and its copy, if they cannot. */
  lackOfRoom(amount: number, isCustom = false): string | undefined {
    const bytes = this.#bytesFor(amount);
    const own = this.isOriginal(amount, isCustom) ? 0 : bytes;
    const needs = this.folder === this.#target ? [[bytes + own, this.#room.target, ""] as const] : [
      [bytes, this.#room.target, ""] as const,
      [own, this.#room.source, ` in ${folderOf(this.folder)}`] as const,
    ];
    const [needed, free, where] = needs.find(([needed, free]) => needed > free) ?? [];
    return needed
      ? `not enough space: ${formatBytes(needed)} needed, ${formatBytes(free!)} free${where}`
      : undefined;
  }

  /** What a candidate reads, with room for its copy. */
  async portion(amount: number, isCustom = false): Promise<Portion> {
    const subject = this.#subject;
    const lack = this.lackOfRoom(amount, isCustom);
    if (lack) throw new Error(lack);
    this.#makeRoom(amount);
    if (this.isOriginal(amount, isCustom)) {
      return { ...subject.whole, path: subject.whole.path!, isElsewhere: false };
    }
    const known = this.#portions.get(amount);
    // Another program may have moved or changed it.
    if (known && known.stamp === subject.stampOf(known)) return known;
    const path = inFolder(this.folder, `source-${amount}`);
    removeQuietly(path);
    const began = performance.now();
    const portion = { path, amount, isElsewhere: this.isElsewhere, ...await subject.make(amount, path) };
    if (this.#portions.keys().every((other) => other <= amount)) {
      this.makeMsPerAmount = (performance.now() - began) / amount;
    }
    this.#portions.set(amount, { ...portion, stamp: subject.stampOf(portion) });
    return portion;
  }

  /** Fails where a program has changed what it was given to read. */
  assertUntouched({ path, amount }: Portion): void {
    const known = this.#portions.get(amount);
    if (known?.path === path && known.stamp !== this.#subject.stampOf(known)) {
      throw new Error("changed or moved its source");
    }
  }

  [Symbol.dispose](): void {
    if (this.folder !== this.#target) removeTemporary(this.folder);
  }

  #bytesFor(amount: number): number {
    const { bytes, files = 0, amount: whole } = this.#subject.whole;
    return (bytes + files * BLOCK_SIZE) * amount / whole * MARGIN;
  }

  /** On a small disk, the other parts go, and are made again when they are needed. */
  #makeRoom(amount: number): void {
    const others = [...this.#portions.values()].filter((portion) => portion.amount !== amount);
    const wanted = others.reduce((sum, portion) => sum + portion.amount, 2 * amount);
    if (this.#bytesFor(wanted) <= this.#room.source) return;
    for (const { path, amount } of others) {
      removeQuietly(path);
      this.#portions.delete(amount);
    }
  }
}
