// Finds what each disk can do alone, and how near the plain copier comes to that.
import { MIB } from "../base/bytes.ts";
import { blame } from "../base/errors.ts";
import { removeQuietly } from "../os/file_identity.ts";
import { files } from "../os/files.ts";
import { inFolder } from "../os/paths.ts";
import { isSparse } from "../copy/sparse.ts";
import { diskOf } from "./environment.ts";
import {
  SLOWER_THAN_MEMORY,
  SMALL_FILE,
  timeCopying,
  timeReading,
  timeSmallReads,
  timeSmallWrites,
  timeWriting,
} from "./probes.ts";
import { countsFiles, type Limits } from "./results.ts";
import type { Subject } from "./subject.ts";
import { freeBytesIn, type Sources } from "./workspace.ts";

export interface LimitsOptions {
  subject: Subject;
  sources: Sources;
  /** A folder on the target's disk. */
  target: string;
  mayClone: boolean;
  sync: boolean;
  /** The time for each of the three probes. */
  eachMs: number;
  onStage(stage: string): void;
}

type Figures = Omit<Limits, "side">;

/** A disk's speed is taken on as much as the source has, within these bounds, and as far as the time allows. */
const [LEAST_BYTES, MOST_BYTES] = [16 * MIB, 1024 * MIB];
/** In a smaller file, the first reads' waits hide the disk's speed. */
const LARGE_FILE = 8 * MIB;
const ALIKE = 1.2;

/** What each side alone would take for the whole copy. */
export function msOfSides(
  { readBytesPerSecond, writeBytesPerSecond, readFileMs, writeFileMs }: Figures,
  { bytes, files = 0 }: { bytes: number; files?: number },
): { source: number; target: number } {
  return {
    source: bytes / (readBytesPerSecond ?? Infinity) * 1000 + files * (readFileMs ?? 0),
    target: bytes / (writeBytesPerSecond ?? Infinity) * 1000 + files * (writeFileMs ?? 0),
  };
}

export async function measureLimits(options: LimitsOptions): Promise<Limits> {
  const { whole } = options.subject;
  const large = await measureLarge(options);
  const { isCold, ...small } = whole.files && large.writeBytesPerSecond
    ? await measureSmall(options)
    : { isCold: false };
  const figures = { ...large, ...small };
  const { source, target } = msOfSides(figures, whole);
  let side: Limits["side"] = target > source * ALIKE ? "target" : "neither";
  // A source that was read from memory may be slower than it seemed, but no faster.
  if (figures.readBytesPerSecond === null && !isCold) side = null;
  if (source > target * ALIKE) side = "source";
  return { ...figures, side: figures.writeBytesPerSecond === null ? null : side };
}

async function measureLarge(
  { subject: { whole, originals }, sources, target, mayClone, eachMs, onStage }: LimitsOptions,
): Promise<Figures> {
  const roomIn = (folder: string) =>
    Math.floor(Math.min(Math.max(whole.bytes, LEAST_BYTES), MOST_BYTES, freeBytesIn(folder) / 2));
  const [written, standIn, copy] = [
    inFolder(target, "probe"),
    inFolder(sources.folder, "probe"),
    inFolder(target, "probe-copy"),
  ];
  using leftovers = new DisposableStack();
  leftovers.defer(() => [written, standIn, copy].forEach(removeQuietly));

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
    : await timeReading(path, MOST_BYTES, eachMs).catch((error) => Promise.reject(blame(path, error)));
  const isInMemory = diskOf(whole.path ?? target)?.fileSystem === "tmpfs";
  const isKnown = !!reading?.speed && (reading.isCold || isInMemory || reading.speed < SLOWER_THAN_MEMORY);

  onStage("copying from disk to disk");
  let speed: number | undefined;
  if (path !== undefined && writing && !countsFiles({ size: whole.bytes, files: whole.files })) {
    const affordable = Math.max(MIB, Math.min(writing.speed, reading!.speed) * eachMs / 1000);
    const most = Math.min(affordable, files("read").stat(path).size, roomIn(target));
    speed = await timeCopying(path, copy, Math.floor(most / 4096) * 4096, eachMs);
  }
  // A true copy shows that neither disk is slower than it.
  const least = mayClone ? 0 : speed ?? 0;
  return {
    readBytesPerSecond: isKnown ? Math.max(least, reading.speed) : null,
    writeBytesPerSecond: writing ? Math.max(least, writing.speed) : null,
    copyBytesPerSecond: speed || null,
    cachesReads: reading?.isCached ?? null,
    cachesWrites: writing?.isCached ?? null,
  };
}

async function measureSmall(
  { subject: { whole, originals }, target, sync, eachMs, onStage }: LimitsOptions,
): Promise<Pick<Limits, "readFileMs" | "writeFileMs"> & { isCold: boolean }> {
  onStage("one small file on each side");
  const written = await timeSmallWrites(target, sync, eachMs / 4);
  const small = whole.path === undefined
    ? written.paths
    : originals.filter(({ size }) => size > 0 && size <= SMALL_FILE).map(({ path }) => path);
  const read = small.length > 0 ? await timeSmallReads(small, eachMs / 4) : undefined;
  written.paths.forEach(removeQuietly);
  return { readFileMs: read?.ms ?? null, writeFileMs: written.ms, isCold: !!read?.isCold };
}
