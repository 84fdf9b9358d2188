// Syncs a copy, and checks it against its source.
import { MIB } from "../base/bytes.ts";
import { notStoredError, syncIfOffered } from "../os/checked_file.ts";
import { isUnsupported } from "../os/error_codes.ts";
import { statIfExists } from "../os/file_identity.ts";
import { files } from "../os/files.ts";
import { isWindows } from "../os/paths.ts";
import { runWork, type Work } from "../os/work.ts";
import { readAt } from "../read/sources/readers.ts";
import type { StagedFile } from "../write/staged_file.ts";
import type { Pair } from "./settings.ts";
import type { Strategy } from "./strategies.ts";

export async function syncFile(path: string): Promise<void> {
  if (!path.isWellFormed()) {
    using exact = files().open(path);
    return syncIfOffered(exact);
  }
  // Only Windows needs the file open for writing, which a copy of a read-only file may not allow.
  using file = Deno.openSync(path, { read: true, write: isWindows() });
  await file.sync().catch((error) => isUnsupported(error) || Promise.reject(error));
}

export function* assertCopied(source: string, copy: string): Work {
  const offset = yield* findDifference(source, copy);
  if (offset !== undefined) throw new Error(`the copy differs from the source at byte ${offset}`);
}

/** A file that was there already, and is left as it is. */
export function* assertAlike({ source, target }: Pair, isSymlink: boolean): Work {
  const system = files("read");
  const differs = (how: string) =>
    new Error(`was skipped, and differs from its source${how}; remove it to have it copied`);
  if (isSymlink) {
    if (system.lstat(target).isSymlink && system.readLink(source) === system.readLink(target)) return;
    throw differs(", which is a symlink");
  }
  if (!statIfExists(target, system.stat)?.isFile) throw differs(", which is a regular file");
  const offset = yield* findDifference(source, target);
  if (offset !== undefined) throw differs(` at byte ${offset}`);
}

/**
 * Most strategies write through Deno, which drops the error of `close`, so their copy of `bytes` is read back: its
 * end or, where it replaces a file or could have a gap, all of it. One that replaces a file is to be synced first.
 */
export function* checkStrategyCopy(
  { writesOutOfOrder }: Strategy,
  source: string,
  { temporaryPath: copy, replaced }: StagedFile,
  bytes: number,
  verify?: boolean,
): Work {
  if (verify) return yield* assertCopied(source, copy);
  const start = replaced || writesOutOfOrder ? 0 : Math.max(0, bytes - 1);
  if ((yield* findDifference(source, copy, [[start, Infinity]])) !== undefined) throw notStoredError();
}

type Ranges = Iterable<[start: number, end: number]>;

const buffers = [new Uint8Array(MIB / 4), new Uint8Array(MIB / 4)];

/** The offset of the first byte at which two files differ, or undefined where they are the same. */
export function firstDifference(pathA: string, pathB: string, ranges?: Ranges): Promise<number | undefined> {
  return runWork(findDifference(pathA, pathB, ranges));
}

/** The work of {@linkcode firstDifference}. */
export function* findDifference(
  pathA: string,
  pathB: string,
  ranges: Ranges = [[0, Infinity]],
): Work<number | undefined> {
  using fileA = files("read").open(pathA);
  using fileB = files("read").open(pathB);
  for (const [start, end] of ranges) {
    for (let offset = start; offset < end; offset += buffers[0].length) {
      const a = readAt(fileA, offset, buffers[0].subarray(0, end - offset));
      const b = readAt(fileB, offset, buffers[1].subarray(0, end - offset));
      const same = commonLength(a, b);
      if (same < Math.max(a.length, b.length)) return offset + same;
      if (a.length < buffers[0].length) break;
      yield;
    }
  }
  return undefined;
}

function commonLength(a: Uint8Array, b: Uint8Array): number {
  const length = Math.min(a.length, b.length);
  const [wordsA, wordsB] = [
    new Int32Array(a.buffer, 0, length >> 2),
    new Int32Array(b.buffer, 0, length >> 2),
  ];
  let word = 0;
  while (word < wordsA.length && wordsA[word] === wordsB[word]) word++;
  let same = word * 4;
  while (same < length && a[same] === b[same]) same++;
  return same;
}
