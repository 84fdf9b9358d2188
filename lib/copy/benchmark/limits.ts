// Measures what each disk can do alone.
import { median } from "simple-statistics";
import { KIB, MIB } from "../../base/bytes.ts";
import { blame, onFile } from "../../base/errors.ts";
import { hasCode } from "../../os/error_codes.ts";
import { yieldIfDue } from "../../os/event_loop.ts";
import { removeQuietly } from "../../os/file_identity.ts";
import { files } from "../../os/files.ts";
import { evict, readingAhead } from "../../os/page_cache.ts";
import { inFolder } from "../../os/paths.ts";
import { writeAll } from "../../write/buffered_writer.ts";
import { isSparse } from "../sparse.ts";
import { syncFile } from "../verify.ts";
import { diskOf } from "./environment.ts";
import { randomBytes } from "./file_subject.ts";
import type { Limits } from "./results.ts";
import type { Run } from "./runner.ts";
import type { Subject } from "./subject.ts";
import { freeBytesIn, type Sources } from "./workspace.ts";

export interface LimitsOptions {
  subject: Subject;
  sources: Sources;
  /** A folder on the target's disk. */
  target: string;
  sync: boolean;
  /** The time for each of the two disks. */
  eachMs: number;
  onStage(stage: string): void;
}

/** A disk's speed is taken on as much as the source has, within these bounds, and as far as the time allows. */
const [LEAST_BYTES, MOST_BYTES] = [16 * MIB, 1024 * MIB];
/** In a smaller file, the first read's wait hides the disk's speed. */
const LARGE_FILE = 8 * MIB;
const [SMALL_FILE, SMALL_FILES] = [64 * KIB, 15];
const REPEATS = 3;
/** Memory is faster than this on any machine, and shares and sticks are slower. */
export const SLOWER_THAN_MEMORY = 300 * MIB;
/** Where the flush takes less of the time than this, the writes had gone through already. */
const FLUSH_SHARE = 0.2;
const ALIKE = 1.2;

interface Transfer {
  bytes: number;
  ms: number;
}

function speedOf({ bytes, ms }: Transfer): number {
  return bytes / ms * 1000;
}

/** Measures at least once, and again while another would end in time. */
async function repeat<T>(
  most: number,
  end: number,
  measure: (index: number) => T | Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  for (
    let began = 0;
    results.length < most && (results.length === 0 || 2 * performance.now() - began < end);
  ) {
    began = performance.now();
    results.push(await measure(results.length));
  }
  return results;
}

async function write(path: string, bytes: number, data: Uint8Array): Promise<Transfer> {
  removeQuietly(path);
  const began = performance.now();
  using file = files().create(path, 0o600);
  for (let left = bytes; left > 0; left -= data.length) {
    writeAll(file, data.subarray(0, left));
    await yieldIfDue();
  }
  file.close();
  return { bytes, ms: performance.now() - began };
}

async function withFlush(path: string, written: Transfer): Promise<Transfer & { flushMs: number }> {
  const began = performance.now();
  await syncFile(path);
  const flushMs = performance.now() - began;
  return { ...written, ms: written.ms + flushMs, flushMs };
}

/** Starts small, since a flush cannot be cut short. It leaves the last file, and gives nothing on a full disk. */
async function timeWriting(
  path: string,
  most: number,
  budgetMs: number,
): Promise<{ speed: number; isCached: boolean } | undefined> {
  const end = performance.now() + budgetMs;
  const data = randomBytes(MIB);
  const all: (Transfer & { flushMs: number })[] = [];
  // A stall only slows a run, and a small one may fit into the disk's own cache.
  const best = () =>
    all.filter(({ bytes }) => bytes >= all.at(-1)!.bytes / 2).sort((a, b) => speedOf(b) - speedOf(a))[0];
  try {
    for (let bytes = Math.min(most, 256 * KIB); all.filter((it) => it.bytes === most).length < REPEATS;) {
      all.push(await withFlush(path, await write(path, bytes, data)));
      const affordable = speedOf(best()) * (end - performance.now()) / 1000;
      if (affordable < bytes) break;
      bytes = Math.floor(Math.min(most, affordable, 16 * bytes));
    }
    return { speed: speedOf(best()), isCached: best().flushMs > best().ms * FLUSH_SHARE };
  } catch (error) {
    if (!hasCode(error, "ENOSPC", "EDQUOT", "EFBIG")) throw error;
    removeQuietly(path);
    return undefined;
  }
}

async function read(path: string, most: number, end: number, buffer: Uint8Array): Promise<Transfer> {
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
  } while (first + bytes < most && performance.now() < end);
  return { bytes, ms: performance.now() - began };
}

function tryToEvict(path: string, length?: number): boolean {
  return files("read").isExact && evict(path, length);
}

async function timeReading(
  path: string,
  budgetMs: number,
): Promise<{ speed: number; isCold: boolean; isCached: boolean }> {
  const buffer = new Uint8Array(256 * KIB);
  const isCold = tryToEvict(path, MOST_BYTES);
  const end = performance.now() + budgetMs;
  const all = await repeat(isCold ? REPEATS : 1, end, (index) => {
    if (index > 0) evict(path, MOST_BYTES);
    return read(path, MOST_BYTES, end, buffer);
  });
  const again = await read(path, all.at(-1)!.bytes, performance.now() + budgetMs / 10, buffer);
  const speed = median(all.map(speedOf));
  return { speed, isCold, isCached: speedOf(again) > Math.min(SLOWER_THAN_MEMORY, 2 * speed) };
}

/** The time for one small file. It leaves them, for a source that has none of its own. */
async function timeSmallWrites(
  folder: string,
  sync: boolean,
  budgetMs: number,
): Promise<{ ms: number; paths: string[] }> {
  const data = randomBytes(4 * KIB);
  const pathOf = (index: number) => inFolder(folder, `small-${index}`);
  const all = await repeat(SMALL_FILES, performance.now() + budgetMs, async (index) => {
    const written = await write(pathOf(index), data.length, data);
    return sync ? await withFlush(pathOf(index), written) : written;
  });
  return { ms: median(all.map(({ ms }) => ms)), paths: all.map((_, index) => pathOf(index)) };
}

async function timeSmallReads(paths: string[], budgetMs: number): Promise<{ ms: number; isCold: boolean }> {
  const buffer = new Uint8Array(SMALL_FILE);
  const all = await repeat(
    Math.min(paths.length, SMALL_FILES),
    performance.now() + budgetMs,
    (index) =>
      onFile(paths[index], () => {
        const isCold = tryToEvict(paths[index]);
        const began = performance.now();
        {
          using file = files("read").open(paths[index]);
          file.readSync(buffer);
        }
        return { ms: performance.now() - began, isCold };
      }),
  );
  return { ms: median(all.map(({ ms }) => ms)), isCold: all.every(({ isCold }) => isCold) };
}

/** What each side alone would take for the whole copy. */
export function msOfSides(
  { readBytesPerSecond, writeBytesPerSecond, readFileMs, writeFileMs }: Omit<Limits, "side">,
  { bytes, files = 0 }: { bytes: number; files?: number },
): { source: number; target: number } {
  return {
    source: bytes / (readBytesPerSecond ?? Infinity) * 1000 + files * (readFileMs ?? 0),
    target: bytes / (writeBytesPerSecond ?? Infinity) * 1000 + files * (writeFileMs ?? 0),
  };
}

/** A source that was read from memory may be slower than it seemed, but no faster. */
function sideOf(limits: Omit<Limits, "side">, { whole }: Subject, isSourceKnown: boolean): Limits["side"] {
  const { source, target } = msOfSides(limits, whole);
  if (limits.writeBytesPerSecond === null) return null;
  if (source > target * ALIKE) return "source";
  if (!isSourceKnown) return null;
  return target > source * ALIKE ? "target" : "neither";
}

/** Adds the plain copier's runs from disk to disk. One file's true copy shows that neither disk is slower than that. */
export function withCopies(limits: Limits, runs: Run[], subject: Subject): Limits {
  if (runs.length === 0) return limits;
  const speed = median(
    runs.map(({ portion, elapsedMs }) => speedOf({ bytes: portion.bytes, ms: elapsedMs })),
  );
  const [{ portion, diskBytes }] = runs;
  if (portion.files || (diskBytes ?? 0) < portion.bytes) return { ...limits, copyBytesPerSecond: speed };
  const [readBytesPerSecond, writeBytesPerSecond] = [limits.readBytesPerSecond, limits.writeBytesPerSecond]
    .map((limit) => limit && Math.max(limit, speed));
  const raised = { ...limits, readBytesPerSecond, writeBytesPerSecond, copyBytesPerSecond: speed };
  return { ...raised, side: sideOf(raised, subject, readBytesPerSecond !== null) };
}

export async function measureLimits(options: LimitsOptions): Promise<Limits> {
  const { subject, sources, target, sync, eachMs, onStage } = options;
  const { whole, originals } = subject;
  const roomIn = (folder: string) =>
    Math.floor(Math.min(Math.max(whole.bytes, LEAST_BYTES), MOST_BYTES, freeBytesIn(folder) / 2));
  const [written, standIn] = [target, sources.folder].map((folder) => inFolder(folder, "probe"));
  using leftovers = new DisposableStack();
  leftovers.defer(() => [written, standIn].forEach(removeQuietly));

  onStage("writing the target alone");
  const writing = roomIn(target) > 0 ? await timeWriting(written, roomIn(target), eachMs) : undefined;

  onStage("reading the source alone");
  // A small or sparse source cannot show its disk's speed, so a new file on that disk stands in for it.
  let path = originals.find(({ path, size }) => size >= LARGE_FILE && !isSparse(files("read").stat(path)))
    ?.path;
  if (path === undefined && !sources.isElsewhere) {
    const made = standIn === written ? writing : await timeWriting(standIn, roomIn(sources.folder), eachMs);
    path = made && standIn;
  }
  const reading = path === undefined
    ? undefined
    : await timeReading(path, eachMs).catch((error) => Promise.reject(blame(path, error)));
  const isInMemory = diskOf(whole.path ?? target)?.fileSystem === "tmpfs";
  const isKnown = !!reading?.speed && (reading.isCold || isInMemory || reading.speed < SLOWER_THAN_MEMORY);
  const limits = {
    readBytesPerSecond: isKnown ? reading.speed : null,
    writeBytesPerSecond: writing?.speed ?? null,
    copyBytesPerSecond: null,
    cachesReads: reading?.isCached ?? null,
    cachesWrites: writing?.isCached ?? null,
  };
  if (!whole.files || !writing) return { ...limits, side: sideOf(limits, subject, isKnown) };

  onStage("one small file on each side");
  const { ms: writeFileMs, paths } = await timeSmallWrites(target, sync, eachMs / 4);
  leftovers.defer(() => paths.forEach(removeQuietly));
  const small = whole.path === undefined
    ? paths
    : originals.filter(({ size }) => size > 0 && size <= SMALL_FILE).map(({ path }) => path);
  const smallReading = small.length > 0 ? await timeSmallReads(small, eachMs / 4) : undefined;
  const ofFolder = { ...limits, readFileMs: smallReading?.ms ?? null, writeFileMs };
  return { ...ofFolder, side: sideOf(ofFolder, subject, isKnown || !!smallReading?.isCold) };
}
