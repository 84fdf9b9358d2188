// The temporary files of a benchmark: the target on the disk under test, and sources on the subject's own.
import { hasCode, isOutOfReach } from "../../os/error_codes.ts";
import { removeQuietly } from "../../os/file_identity.ts";
import { folderOf, inFolder } from "../../os/paths.ts";
import { formatBytes } from "../../text/units.ts";
import { makeTemporaryFolder, removeTemporary } from "../../write/temporary.ts";
import { diskOf } from "./environment.ts";
import type { Portion, Subject } from "./subject.ts";

export function requireSpace(folder: string, bytes: number): void {
  const free = diskOf(folder)?.freeBytes ?? Infinity;
  if (free < bytes) {
    throw new Error(`not enough space: ${formatBytes(bytes)} needed, ${formatBytes(free)} free`);
  }
}

export class Workspace implements Disposable {
  readonly folder: string;
  readonly target: string;
  readonly #portions = new Map<number, Portion & { stamp: string }>();
  #sourceFolder?: string;

  constructor(parent: string) {
    // A full path, so that a symlink which a program makes leads somewhere.
    this.folder = makeTemporaryFolder(Deno.realPathSync(parent), "copybench");
    this.target = inFolder(this.folder, "copy");
  }

  /**
   * What a candidate reads. A custom candidate never gets the user's own, since its arguments might be the wrong way
   * round. Once one needs a private copy, all read that, unless it is on another file system.
   */
  async portion(
    subject: Subject,
    amount: number,
    { isCustom, anyCustom }: { isCustom: boolean; anyCustom: boolean },
  ): Promise<Portion> {
    const { whole } = subject;
    const mayUseOriginal = whole.path !== undefined && amount === whole.amount && !isCustom &&
      !whole.isUnfit && !this.#liesIn(whole.path);
    const isElsewhere = (!mayUseOriginal || anyCustom) && this.#isElsewhere(whole.path);
    if (mayUseOriginal && (!anyCustom || isElsewhere)) {
      return { ...whole, path: whole.path!, isElsewhere: false, makeMs: 0 };
    }
    const known = this.#portions.get(amount);
    // Another program may have moved or changed it.
    if (known && known.stamp === subject.stampOf(known)) return known;
    const path = inFolder(this.#sourceFolder!, `source-${amount}`);
    removeQuietly(path);
    requireSpace(this.#sourceFolder!, this.roomFor(subject, amount));
    const began = performance.now();
    const made = await subject.make(amount, path);
    const portion = { path, amount, isElsewhere, ...made, makeMs: performance.now() - began };
    this.#portions.set(amount, { ...portion, stamp: subject.stampOf(portion) });
    return portion;
  }

  /** Fails where a program has changed what it was given to read. */
  assertUntouched(subject: Subject, { path, amount }: Portion): void {
    const known = this.#portions.get(amount);
    if (known?.path === path && known.stamp !== subject.stampOf(known)) {
      throw new Error("changed or moved its source");
    }
  }

  roomFor({ whole }: Subject, amount: number): number {
    return whole.bytes * amount / whole.amount;
  }

  [Symbol.dispose](): void {
    removeTemporary(this.folder);
    if (this.#sourceFolder) removeTemporary(this.#sourceFolder);
  }

  #liesIn(path: string): boolean {
    return this.folder.startsWith(inFolder(Deno.realPathSync(path), ""));
  }

  /** Finds a folder for the private copies, and gives whether that had to be on another file system. */
  #isElsewhere(path: string | undefined): boolean {
    const device = Deno.statSync(path ?? this.folder).dev;
    const isOnSourceDisk = (folder: string) => Deno.statSync(folder).dev === device;
    this.#sourceFolder ??= isOnSourceDisk(this.folder)
      ? this.folder
      : this.#folderBeside(Deno.realPathSync(path!), isOnSourceDisk) ?? this.folder;
    return !isOnSourceDisk(this.#sourceFolder);
  }

  #folderBeside(path: string, isOnSourceDisk: (folder: string) => boolean): string | undefined {
    for (const parent of [folderOf(path), "/var/tmp", "/tmp"]) {
      try {
        if (isOnSourceDisk(parent)) return makeTemporaryFolder(parent, "copybench");
      } catch (error) {
        if (!isOutOfReach(error) && !hasCode(error, "EROFS", "ENOSPC", "EDQUOT")) throw error;
      }
    }
    return undefined;
  }
}
