// Times a copy, and compares it with its source.
import { MIB } from "../base/bytes.ts";
import { breathe, isOutOfBreath } from "../os/breathe.ts";
import { files } from "../os/files.ts";
import { IS_WINDOWS } from "../os/paths.ts";
import { readAt } from "../read/source.ts";
import type { CopyCounts } from "./blocks.ts";

/** Times one copy: opening, copying and closing, and with `sync` the flush to the disk. */
export async function timeCopy(
  copy: () => Promise<CopyCounts>,
  target: string,
  sync: boolean,
): Promise<CopyCounts & { elapsedMs: number }> {
  const start = performance.now();
  const counts = await copy();
  if (sync) await syncFile(target);
  return { ...counts, elapsedMs: performance.now() - start };
}

export async function syncFile(path: string): Promise<void> {
  // Only Windows needs the file open for writing, which a copy of a read-only file may not allow.
  if (!path.isWellFormed()) {
    using exact = files().open(path);
    return exact.syncSync();
  }
  using file = Deno.openSync(path, { read: true, write: IS_WINDOWS });
  await file.sync();
}

const buffers = [new Uint8Array(MIB / 4), new Uint8Array(MIB / 4)];

/** The offset of the first byte at which two files differ, or undefined where they are the same. */
export async function firstDifference(
  pathA: string,
  pathB: string,
  ranges: Iterable<[start: number, end: number]> = [[0, Infinity]],
): Promise<number | undefined> {
  using fileA = files("read").open(pathA);
  using fileB = files("read").open(pathB);
  for (const [start, end] of ranges) {
    for (let offset = start; offset < end; offset += buffers[0].length) {
      const a = readAt(fileA, offset, buffers[0].subarray(0, end - offset));
      const b = readAt(fileB, offset, buffers[1].subarray(0, end - offset));
      const same = commonLength(a, b);
      if (same < Math.max(a.length, b.length)) return offset + same;
      if (a.length < buffers[0].length) break;
      if (isOutOfBreath()) await breathe();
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
