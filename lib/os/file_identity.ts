// Tells whether two names are one file, and whether a name is taken.
import { attempt, isExternal } from "../base/errors.ts";

export interface FileIdentity {
  dev: number;
  /** Rounded above 2^53, as on NTFS and overlayfs, so that neighbours can share one. The others then tell more. */
  ino: number | null;
  /** From the C library. */
  exactIno?: bigint;
  /** Of a file that has no other name. */
  realPath?: string;
  birthtime?: Date | null;
}

/** Whether {@linkcode isSameFile} can never take another file for this one. */
export function hasExactId({ ino, exactIno, realPath }: FileIdentity): boolean {
  return Number.isSafeInteger(ino) || (exactIno ?? realPath) !== undefined;
}

/** Where nothing can tell, it says yes, so that no input is overwritten. */
export function isSameFile(a: FileIdentity | undefined, b: FileIdentity | undefined): boolean {
  if (!a?.ino || a.ino !== b?.ino || a.dev !== b.dev) return false;
  if (Number.isSafeInteger(a.ino)) return true;
  if (a.exactIno && b.exactIno) return a.exactIno === b.exactIno;
  if (a.realPath && b.realPath) return a.realPath === b.realPath;
  return !a.birthtime || !b.birthtime || a.birthtime.getTime() === b.birthtime.getTime();
}

/** What is at a path, or undefined where nothing is. */
export function statIfExists<Stat = Deno.FileInfo>(
  path: string,
  stat: (path: string) => Stat = Deno.statSync as (path: string) => Stat,
): Stat | undefined {
  try {
    return stat(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

/** Removes a file that may be gone already. It is for clean-up, which must not hide the failure that led to it. */
export function removeQuietly(path: string): void {
  attempt(() => Deno.removeSync(path, { recursive: true }), isExternal);
}
