// Times a copy, and compares it with its source.
import { MIB } from "../base/bytes.ts";
import { breathe } from "../os/breathe.ts";
import { IS_WINDOWS } from "../os/paths.ts";
import { readFull } from "../read/source.ts";
import type { CopyCounts } from "./blocks.ts";

export interface Measurement extends CopyCounts {
  /** By a monotonic clock. */
  elapsedMs: number;
  /** User and system time of this process. */
  cpuMs: number;
}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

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

/** {@linkcode timeCopy} with the CPU time, for which Node's `process` has to be loaded. */
export async function measureCopy(...args: Parameters<typeof timeCopy>): Promise<Measurement> {
  const before = cpuMs();
  const timed = await timeCopy(...args);
  return { ...timed, cpuMs: cpuMs() - before };
}

export async function syncFile(path: string): Promise<void> {
  // Only Windows needs the file open for writing, which a copy of a read-only file may not allow.
  using file = Deno.openSync(path, { read: true, write: IS_WINDOWS });
  await file.sync();
}

/** The offset of the first byte at which two files differ, or undefined where they are the same. */
export async function firstDifference(pathA: string, pathB: string): Promise<number | undefined> {
  using fileA = Deno.openSync(pathA);
  using fileB = Deno.openSync(pathB);
  const [bufferA, bufferB] = [new Uint8Array(MIB / 4), new Uint8Array(MIB / 4)];
  for (let offset = 0;; offset += bufferA.length) {
    const [a, b] = [readFull(fileA, bufferA), readFull(fileB, bufferB)];
    const same = commonLength(a, b);
    if (same < Math.max(a.length, b.length)) return offset + same;
    if (a.length < bufferA.length) return undefined;
    await breathe();
  }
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
