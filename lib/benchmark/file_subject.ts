// One file as the subject: the user's, or incompressible data.
import { KIB, MIB } from "../base/bytes.ts";
import { syncIfOffered } from "../os/checked_file.ts";
import { Descriptor } from "../os/descriptor.ts";
import { statIfExists } from "../os/file_identity.ts";
import { files, type OpenFile } from "../os/files.ts";
import { dataRanges, type Steps } from "../os/kernel_copy.ts";
import { writeAll, type WriterSync } from "../write/buffered_writer.ts";
import { firstDifference } from "../copy/verify.ts";
import { type Footprint, outcomeOf } from "../copy/outcome.ts";
import { copyWithHoles, isSparse, readAndWrite, runSteps } from "../copy/sparse.ts";
import { type Portion, rangesUntil, type Scrutiny, type Subject } from "./subject.ts";

/** Up to this size, every run is compared in full. */
const CHEAP_TO_CHECK = MIB;
const [SAMPLES, SAMPLE_SIZE] = [64, 16 * KIB];

export class FileSubject implements Subject {
  readonly whole: Subject["whole"];
  readonly firstAmount = 64 * KIB;
  readonly fairAmount = 4 * MIB;
  readonly originals: Subject["originals"];

  constructor(path: string | undefined, size: number) {
    this.whole = { path, amount: size, bytes: size };
    this.originals = path === undefined ? [] : [{ path, size }];
  }

  async make(bytes: number, path: string): Promise<{ bytes: number }> {
    using target = files().create(path, 0o644);
    const buffer = new Uint8Array(256 * KIB);
    using source = this.whole.path === undefined ? undefined : files().open(this.whole.path);
    // Written out, since a clone would share its pages with the copies that clone.
    await writeContent(source, target, bytes, buffer);
    // Otherwise it would be written back in the middle of a timed run.
    syncIfOffered(target);
    target.close();
    return { bytes };
  }

  stampOf({ path }: Portion): string {
    const stat = statIfExists(path);
    return `${stat?.size} ${stat?.mtime?.getTime()}`;
  }

  filesOf(): string[] {
    return [""];
  }

  async check({ path, bytes }: Portion, target: string, scrutiny: Scrutiny): Promise<Footprint> {
    const size = statIfExists(target)?.size;
    if (size !== bytes) {
      throw new Error(size === undefined ? "made no copy" : `copied ${size} of ${bytes} bytes`);
    }
    const offset = await firstDifference(path, target, rangesOf(path, bytes, scrutiny));
    if (offset !== undefined) throw new Error(`the copy differs at byte ${offset}`);
    return outcomeOf(path, target);
  }
}

function* rangesOf(
  path: string,
  size: number,
  { isThorough, withinMs }: Scrutiny,
): Generator<[number, number]> {
  if (isThorough || size <= CHEAP_TO_CHECK) yield* rangesUntil(performance.now() + withinMs, size);
  if (size > CHEAP_TO_CHECK) yield* samplesOf(path, size);
}

/** Both ends, a random place in each stretch between, and the data of a file that is mostly holes. */
function samplesOf(path: string, size: number): [number, number][] {
  const starts = Array.from(
    { length: SAMPLES },
    (_, index) => Math.floor((index + Math.random()) * size / SAMPLES),
  );
  using file = files("read").open(path);
  if (file instanceof Descriptor && isSparse(file.statSync())) {
    starts.push(...dataRanges(file).take(SAMPLES).map(([start]) => start));
  }
  return [0, ...starts, size - SAMPLE_SIZE].map((start) => [start, start + SAMPLE_SIZE]);
}

/** Writes the first `size` bytes of a source, with its holes, or random ones where there is none. Gives how many. */
export function writeContent(
  source: OpenFile | undefined,
  target: OpenFile,
  size: number,
  buffer: Uint8Array,
): Promise<number> {
  if (!source) return runSteps(randomSteps(target, size));
  if (isSparse(source.statSync())) return runSteps(copyWithHoles(source, target, size, buffer));
  return runSteps(readAndWrite(source, target, buffer, size));
}

/** Nothing can compress them. */
export function randomBytes(size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let at = 0; at < size; at += 64 * KIB) crypto.getRandomValues(bytes.subarray(at, at + 64 * KIB));
  return bytes;
}

function* randomSteps(target: WriterSync, size: number): Steps {
  for (let left = size; left > 0; left -= 256 * KIB) {
    const bytes = randomBytes(Math.min(left, 256 * KIB));
    writeAll(target, bytes);
    yield bytes.length;
  }
}
