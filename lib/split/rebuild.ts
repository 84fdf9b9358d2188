// Checks and joins the parts that a manifest lists.
import { KIB, LF, MIB, NO_BYTES } from "../base/bytes.ts";
import { blame, type FileError, onFile } from "../base/errors.ts";
import { PLAIN } from "../encoding/format.ts";
import { yieldIfDue } from "../os/event_loop.ts";
import { inFolder } from "../os/paths.ts";
import { LineMarker } from "../read/bytes/line_marks.ts";
import { chunksOf, limited, readAt } from "../read/sources/readers.ts";
import { writeAll } from "../write/buffered_writer.ts";
import { Digest } from "../write/digest.ts";
import { openSpool, rewindSpool } from "../write/temporary.ts";
import { type Manifest, type ManifestPart, pathWithin } from "./manifest.ts";
import { Records } from "./records.ts";

const CHUNK_SIZE = 256 * KIB;

/** A failure for each part that is missing or damaged. */
export async function* findDamage(
  { parts, folder = "" }: Manifest,
  signal?: AbortSignal,
): AsyncGenerator<FileError> {
  const buffer = new Uint8Array(CHUNK_SIZE);
  for (const part of parts) {
    const path = inFolder(folder, part.name);
    try {
      if (pathWithin(folder, path) === undefined) {
        throw new Error("a link leads outside the manifest's folder");
      }
      const { size, isFile } = Deno.statSync(path);
      if (!isFile || size !== part.size) {
        throw new Error(`damaged: it has ${size} bytes instead of ${part.size}`);
      }
      const digest = new Digest();
      for await (const chunk of storedChunks(path, 0, buffer)) {
        signal?.throwIfAborted();
        digest.writeSync(chunk);
      }
      if ((await digest.finish()).sha256 !== part.sha256) throw new Error("damaged: its SHA-256 differs");
    } catch (error) {
      signal?.throwIfAborted();
      yield blame(path, error instanceof Deno.errors.NotFound ? "missing" : error);
    }
  }
}

async function* storedChunks(path: string, start: number, buffer: Uint8Array): AsyncGenerator<Uint8Array> {
  using file = Deno.openSync(path);
  if (start > 0) file.seekSync(start, Deno.SeekMode.Start);
  for (const chunk of chunksOf(file, buffer)) {
    yield chunk;
    await yieldIfDue();
  }
}

/** What a part adds to the source. Loading streams takes longer than a small join, so plain parts do without. */
async function* contentOf(
  { gzip, folder = "" }: Manifest,
  part: ManifestPart,
  buffer: Uint8Array,
): AsyncGenerator<Uint8Array> {
  const path = inFolder(folder, part.name);
  if (!gzip) return yield* storedChunks(path, part.repeatedBytes, buffer);
  const { ByteSliceStream } = await import("@std/streams/byte-slice-stream");
  using file = Deno.openSync(path);
  yield* file.readable.pipeThrough(new DecompressionStream("gzip"))
    .pipeThrough<Uint8Array>(new ByteSliceStream(part.repeatedBytes));
}

/** The source, each chunk valid until the next. It fails at the end unless that has the manifest's size and, unless the order is lost, its hash. */
export async function* rebuild(manifest: Manifest, spoolFolder?: string): AsyncGenerator<Uint8Array> {
  const digest = new Digest();
  for await (const chunk of manifest.roundRobin ? interleaved(manifest, spoolFolder) : inOrder(manifest)) {
    digest.writeSync(chunk);
    if (chunk.length > 0) yield chunk;
  }
  const { size, sha256 } = await digest.finish();
  if (size !== manifest.source.size || (sha256 !== manifest.source.sha256 && !manifest.dealt)) {
    throw new Error("the parts do not add up to the source: the manifest has been changed");
  }
}

async function* inOrder(manifest: Manifest): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_SIZE);
  for (const part of manifest.parts) yield* contentOf(manifest, part, buffer);
}

async function* interleaved(manifest: Manifest, spoolFolder?: string): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_SIZE);
  // In one file, thousands of parts need one descriptor and no decompressor.
  using spool = onFile("temporary file", () => openSpool(spoolFolder));
  const bounds = [0];
  let length = 0;
  for (const part of manifest.parts) {
    for await (const chunk of contentOf(manifest, part, buffer)) {
      onFile("temporary file", () => writeAll(spool, chunk));
      length += chunk.length;
    }
    bounds.push(length);
  }
  onFile("temporary file", () => rewindSpool(spool, length));
  const { repeated: { markBytes, headerBytes }, roundRobin } = manifest;
  bounds[0] = Math.min(markBytes + headerBytes + (roundRobin!.titleBytes ?? 0), bounds[1] ?? 0);
  using marks = roundRobin!.records && onFile("temporary file", () => openSpool(spoolFolder));
  if (marks) await markRecords(spool, bounds, roundRobin!, marks);
  yield readAt(spool, 0, new Uint8Array(bounds[0]));
  for (const chunk of interleave(spool, bounds, roundRobin!, marks)) {
    yield chunk;
    await yieldIfDue();
  }
}

type RoundRobin = NonNullable<Manifest["roundRobin"]>;

/** Reads each part in the spool as the source was read, and writes its marks to another. */
async function markRecords(
  spool: Deno.FsFile,
  bounds: number[],
  roundRobin: RoundRobin,
  marks: Deno.FsFile,
): Promise<void> {
  const { encoding, records: { delimiter, recordLines, recordStart, raw, crEndsLine, legacyEncoding } = {} } =
    roundRobin;
  const lineEnd = roundRobin.delimiter === LF ? undefined : roundRobin.delimiter;
  const reading = {
    rules: { csv: delimiter !== undefined, delimiter, header: 0, recordLines, recordStart, raw, lineEnd },
    format: { encoding, needsDecoder: encoding !== "utf-8", bomLength: 0, crEndsLine: !!crEndsLine },
    legacyEncoding,
  };
  spool.seekSync(bounds[0], Deno.SeekMode.Start);
  onFile("temporary file", () => writeAll(marks, new Uint8Array(bounds[0])));
  for (let index = 1; index < bounds.length; index++) {
    const part = limited(spool, bounds[index] - bounds[index - 1]);
    const records = await Records.open(
      { read: (buffer) => yieldIfDue().then(() => part.readSync(buffer)) },
      reading,
    );
    for (let chunk = await records.next(); chunk; chunk = await records.next()) {
      onFile("temporary file", () => writeAll(marks, chunk.marks));
    }
  }
  onFile("temporary file", () => rewindSpool(marks, bounds.at(-1)!));
}

/** Takes a record from each part in the spool, round-robin. Without `marks`, a record is a line. */
function* interleave(
  spool: Deno.FsFile,
  bounds: number[],
  { delimiter, encoding }: RoundRobin,
  marks?: Deno.FsFile,
): Generator<Uint8Array> {
  // A read never ends inside a unit of UTF-16 or UTF-32.
  const size = Math.max(256, Math.min(CHUNK_SIZE, 16 * MIB / bounds.length)) & ~3;
  let parts = bounds.slice(1).map((end, index) => ({
    position: bounds[index],
    end,
    marker: new LineMarker({ ...PLAIN, encoding }, delimiter),
    space: new Uint8Array(Math.min(size, end - bounds[index])),
    bytes: NO_BYTES,
    marks: NO_BYTES,
    at: 0,
  }));
  const output = new Uint8Array(CHUNK_SIZE);
  let length = 0;
  while (parts.length > 0) {
    const unfinished: typeof parts = [];
    for (const part of parts) {
      while (true) {
        const lineEnd = part.marks.indexOf(delimiter, part.at) + 1;
        const end = lineEnd || part.bytes.length;
        if (length + end - part.at > output.length) {
          yield output.subarray(0, length);
          length = 0;
        }
        output.set(part.bytes.subarray(part.at, end), length);
        length += end - part.at;
        part.at = end;
        if (lineEnd > 0) unfinished.push(part);
        if (lineEnd > 0 || part.position >= part.end) break;
        part.bytes = readAt(spool, part.position, part.space.subarray(0, part.end - part.position));
        part.marks = marks
          ? readAt(marks, part.position, new Uint8Array(part.bytes.length))
          : part.marker.marksOf(part.bytes);
        part.position += part.bytes.length;
        part.at = 0;
      }
    }
    parts = unfinished;
  }
  yield output.subarray(0, length);
}
