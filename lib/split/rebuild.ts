// Checks and joins the parts that a manifest lists.
import { KIB, NO_BYTES } from "../base/bytes.ts";
import { blame, type FileError, onFile } from "../base/errors.ts";
import { PLAIN } from "../encoding/format.ts";
import { yieldIfDue } from "../os/event_loop.ts";
import { inFolder } from "../os/paths.ts";
import { LineMarker } from "../read/bytes/line_marks.ts";
import { chunksOf, readAt } from "../read/sources/readers.ts";
import { writeAll } from "../write/buffered_writer.ts";
import { Digest } from "../write/digest.ts";
import { openSpool, rewindSpool } from "../write/temporary.ts";
import { bufferSizeFor } from "./cutters.ts";
import { type Manifest, type ManifestPart, pathWithin } from "./manifest.ts";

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

/** The source, each chunk valid until the next. It fails at the end unless that has the manifest's size and hash. */
export async function* rebuild(manifest: Manifest, spoolFolder?: string): AsyncGenerator<Uint8Array> {
  const digest = new Digest();
  for await (const chunk of manifest.roundRobin ? interleaved(manifest, spoolFolder) : inOrder(manifest)) {
    digest.writeSync(chunk);
    if (chunk.length > 0) yield chunk;
  }
  const { size, sha256 } = await digest.finish();
  if (size !== manifest.source.size || sha256 !== manifest.source.sha256) {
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
  bounds[0] = Math.min(manifest.repeated.markBytes + manifest.repeated.headerBytes, bounds[1] ?? 0);
  yield readAt(spool, 0, new Uint8Array(bounds[0]));
  for (const chunk of interleave(spool, bounds, manifest.roundRobin!)) {
    yield chunk;
    await yieldIfDue();
  }
}

/** Takes a line from each part in the spool, round-robin. */
function* interleave(
  spool: Deno.FsFile,
  bounds: number[],
  { delimiter, encoding }: NonNullable<Manifest["roundRobin"]>,
): Generator<Uint8Array> {
  // Even, so that a read never ends inside a UTF-16 unit.
  const size = bufferSizeFor(bounds.length * 2) & ~1;
  let parts = bounds.slice(1).map((end, index) => ({
    position: bounds[index],
    end,
    marker: new LineMarker({ ...PLAIN, encoding }, delimiter),
    space: new Uint8Array(Math.min(size, end - bounds[index])),
    bytes: NO_BYTES,
    marks: NO_BYTES,
    at: 0,
  }));
  const output = new Uint8Array(Math.max(CHUNK_SIZE, size));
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
        part.marks = part.marker.marksOf(part.bytes);
        part.position += part.bytes.length;
        part.at = 0;
      }
    }
    parts = unfinished;
  }
  yield output.subarray(0, length);
}
