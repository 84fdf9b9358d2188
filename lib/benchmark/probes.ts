// Times one disk, or one file's way between two. The waits for opening a file are left out, since a probe is short.
import { median } from "simple-statistics";
import { KIB, MIB } from "../base/bytes.ts";
import { onFile } from "../base/errors.ts";
import { syncIfOffered } from "../os/checked_file.ts";
import { hasCode } from "../os/error_codes.ts";
import { yieldIfDue } from "../os/event_loop.ts";
import { removeQuietly } from "../os/file_identity.ts";
import { files } from "../os/files.ts";
import { evict, readingAhead } from "../os/page_cache.ts";
import { folderOf, inFolder } from "../os/paths.ts";
import { writeAll } from "../write/buffered_writer.ts";
import { ContentCopier } from "../copy/content.ts";
import { randomBytes } from "./file_subject.ts";

/** Memory is faster than this on any machine, and shares and sticks are slower. */
export const SLOWER_THAN_MEMORY = 300 * MIB;
export const SMALL_FILE = 64 * KIB;
const SMALL_FILES = 15;
const REPEATS = 3;
/** Reads from a far server reach their pace only after this much, which is worth this long beyond the budget. */
const [RUN_UP, RUN_UP_MS] = [2 * MIB, 400];
/** The flush's share of the time where writes end in memory: at least, and beyond doubt. */
const [SOME_FLUSH, MOSTLY_FLUSH] = [0.2, 0.7];

interface Transfer {
  bytes: number;
  ms: number;
}

function speedOf({ bytes, ms }: Transfer): number {
  return bytes / ms * 1000;
}

function msOf(action: () => void): number {
  const began = performance.now();
  action();
  return performance.now() - began;
}

/** Measures at least once, and again while another would end in time. */
async function repeat<T>(
  most: number,
  budgetMs: number,
  measure: (index: number) => T | Promise<T>,
): Promise<T[]> {
  const end = performance.now() + budgetMs;
  const results: T[] = [];
  for (
    let began = 0;
    results.length === 0 || (results.length < most && 2 * performance.now() - began < end);
  ) {
    began = performance.now();
    results.push(await measure(results.length));
  }
  return results;
}

/** A second flush has nothing to write, and so shows what of the first was only the call. */
function flushMsOf(path: string): number {
  using file = files().append(path);
  const [first, second] = [1, 2].map(() => msOf(() => syncIfOffered(file)));
  return Math.max(0, first - second);
}

/** Whether the file could be dropped from the page cache. */
function tryToEvict(path: string, length?: number): boolean {
  return files("read").isExact && evict(path, length);
}

async function write(path: string, bytes: number, data: Uint8Array): Promise<Transfer & { flushMs: number }> {
  removeQuietly(path);
  using file = files().create(path, 0o600);
  const began = performance.now();
  for (let left = bytes; left > 0; left -= data.length) {
    writeAll(file, data.subarray(0, left));
    await yieldIfDue();
  }
  file.close();
  const [ms, flushMs] = [performance.now() - began, flushMsOf(path)];
  return { bytes, ms: ms + flushMs, flushMs };
}

/** Starts small, since a flush cannot be cut short. It leaves the last file, and gives nothing on a full disk. */
export async function timeWriting(
  path: string,
  most: number,
  budgetMs: number,
): Promise<{ speed: number; isCached: boolean } | undefined> {
  const end = performance.now() + budgetMs;
  const data = randomBytes(MIB);
  const all: Awaited<ReturnType<typeof write>>[] = [];
  // A stall only slows a run, and a small one may fit into the disk's own cache.
  const best = () =>
    all.filter(({ bytes }) => bytes >= all.at(-1)!.bytes / 2).sort((a, b) => speedOf(b) - speedOf(a))[0];
  try {
    for (let bytes = Math.min(most, 256 * KIB); all.filter((it) => it.bytes === most).length < REPEATS;) {
      all.push(await write(path, bytes, data));
      const affordable = speedOf(best()) * (end - performance.now()) / 1000;
      if (affordable < bytes) break;
      bytes = Math.floor(Math.min(most, affordable, 16 * bytes));
    }
  } catch (error) {
    if (!hasCode(error, "ENOSPC", "EDQUOT", "EFBIG")) throw error;
    removeQuietly(path);
    return undefined;
  }
  const isCached = all.some(({ bytes, ms, flushMs }) =>
    flushMs > ms * (speedOf({ bytes, ms: ms - flushMs }) > SLOWER_THAN_MEMORY ? SOME_FLUSH : MOSTLY_FLUSH)
  );
  return { speed: speedOf(best()), isCached };
}

async function read(path: string, most: number, budgetMs: number, runUp = RUN_UP): Promise<Transfer> {
  const buffer = new Uint8Array(256 * KIB);
  using file = files("read").open(path);
  const reader = readingAhead(file, most);
  // The first read waits alone, and sets the others going.
  const first = reader.readSync(buffer) ?? 0;
  const began = performance.now();
  let bytes = 0;
  do {
    const count = reader.readSync(buffer);
    if (count === null) break;
    bytes += count;
    await yieldIfDue();
  } while (first + bytes < most && performance.now() - began < budgetMs + (bytes < runUp ? RUN_UP_MS : 0));
  return { bytes, ms: performance.now() - began };
}

/** From a cold file, where that can be had. */
export async function timeReading(
  path: string,
  most: number,
  budgetMs: number,
): Promise<{ speed: number; isCold: boolean; isCached: boolean }> {
  const isCold = tryToEvict(path, most);
  const all = await repeat(isCold ? REPEATS : 1, budgetMs, (index) => {
    if (index > 0) evict(path, most);
    return read(path, most, budgetMs);
  });
  const again = await read(path, all.at(-1)!.bytes, budgetMs / 10, 0);
  const speed = median(all.map(speedOf));
  return { speed, isCold, isCached: speedOf(again) > Math.min(SLOWER_THAN_MEMORY, 2 * speed) };
}

/** The start of a file, as `copy --sync` gets it across. Undefined where that clones it. */
async function copyStart(from: string, to: string, most: number): Promise<Transfer | undefined> {
  tryToEvict(from, most);
  removeQuietly(to);
  using source = files().open(from);
  using target = files().create(to, 0o600);
  const stat = { ...source.statSync(), size: most, blocks: null };
  const steps = new ContentCopier({}).begin(source, target, stat, files().stat(folderOf(to)).dev);
  if (!steps) return undefined;
  let [began, bytes, left] = [performance.now(), 0, most];
  for (const count of steps) {
    // As in reading, the first step sets the others going.
    if (left === most && count <= most / 4) began = performance.now();
    else bytes += count;
    if ((left -= count) <= 0) break;
    await yieldIfDue();
  }
  target.close();
  return { bytes, ms: performance.now() - began + flushMsOf(to) };
}

export async function timeCopying(
  from: string,
  to: string,
  most: number,
  budgetMs: number,
): Promise<number | undefined> {
  const all = await repeat(REPEATS, budgetMs, () => copyStart(from, to, most));
  return all.every((it) => it !== undefined) ? median(all.map(speedOf)) : undefined;
}

/** The time for one small file, from making it to closing it. It leaves them. */
export async function timeSmallWrites(
  folder: string,
  sync: boolean,
  budgetMs: number,
): Promise<{ ms: number; paths: string[] }> {
  const data = randomBytes(4 * KIB);
  const pathOf = (index: number) => inFolder(folder, `small-${index}`);
  const all = await repeat(SMALL_FILES, budgetMs, (index) =>
    msOf(() => {
      using file = files().create(pathOf(index), 0o600);
      writeAll(file, data);
      if (sync) syncIfOffered(file);
      file.close();
    }));
  return { ms: median(all), paths: all.map((_, index) => pathOf(index)) };
}

export async function timeSmallReads(
  paths: string[],
  budgetMs: number,
): Promise<{ ms: number; isCold: boolean }> {
  const buffer = new Uint8Array(SMALL_FILE);
  const measure = (path: string) => ({
    isCold: tryToEvict(path),
    ms: msOf(() => {
      using file = files("read").open(path);
      file.readSync(buffer);
    }),
  });
  const all = await repeat(
    Math.min(paths.length, SMALL_FILES),
    budgetMs,
    (index) => onFile(paths[index], () => measure(paths[index])),
  );
  return { ms: median(all.map(({ ms }) => ms)), isCold: all.every(({ isCold }) => isCold) };
}
