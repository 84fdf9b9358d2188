// Checks and joins the parts that a manifest lists.
import { BufferedWriter, type WriterSync } from "../../mod.ts";
import { KIB, NO_BYTES } from "../base/bytes.ts";
import { blame, type FileError, onFile } from "../base/errors.ts";
import { PLAIN } from "../encoding/format.ts";
import { breathe } from "../os/breathe.ts";
import { inFolder } from "../os/paths.ts";
import { LineMarker } from "../read/line_marks.ts";
import { chunksOf, readAt } from "../read/source.ts";
import { writeAll } from "../write/buffered_writer.ts";
import { Digest } from "../write/digest.ts";
import { openSpool, rewindSpool } from "../write/temporary.ts";
import { bufferSizeFor } from "./cutters.ts";
import { type Manifest, type ManifestPart, pathWithin } from "./manifest.ts";

const buffer = new Uint8Array(256 * KIB);

/** A failure for each part that is missing or damaged. */
export async function* findDamage(manifest: Manifest, folder: string): AsyncGenerator<FileError> {
  for (const part of manifest.parts) {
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
      for await (const chunk of contentOf(path, false)) digest.writeSync(chunk);
      if ((await digest.finish()).sha256 !== part.sha256) throw new Error("damaged: its SHA-256 differs");
    } catch (error) {
      yield blame(path, error instanceof Deno.errors.NotFound ? "missing" : error);
    }
  }
}

async function* contentOf(path: string, gzip: boolean): AsyncGenerator<Uint8Array> {
  using file = Deno.openSync(path);
  for await (
    const chunk of gzip ? file.readable.pipeThrough(new DecompressionStream("gzip")) : chunksOf(file, buffer)
  ) {
    yield chunk;
    await breathe();
  }
}

/** Writes the original, and fails unless it has the size and hash that the manifest gives. */
export async function rebuild(
  manifest: Manifest,
  folder: string,
  target: WriterSync,
  spoolFolder?: string,
): Promise<void> {
  const digest = new Digest();
  const output = new BufferedWriter({
    writeSync(bytes) {
      writeAll(target, bytes);
      digest.writeSync(bytes);
      return bytes.length;
    },
  });
  async function copyPart(part: ManifestPart, to: WriterSync): Promise<number> {
    let [skip, length] = [part.repeatedBytes, 0];
    for await (const chunk of contentOf(inFolder(folder, part.name), manifest.gzip)) {
      length += chunk.subarray(skip).length;
      writeAll(to, chunk.subarray(skip));
      skip = Math.max(0, skip - chunk.length);
    }
    return length;
  }

  if (!manifest.roundRobin) {
    for (const part of manifest.parts) {
      await copyPart(part, { writeSync: (bytes) => (output.write(bytes), bytes.length) });
    }
  } else {
    // In one file, thousands of parts need one descriptor and no decompressor.
    using spool = onFile("temporary file", () => openSpool(spoolFolder));
    const bounds = [0];
    for (const part of manifest.parts) bounds.push(bounds.at(-1)! + await copyPart(part, spool));
    onFile("temporary file", () => rewindSpool(spool, bounds.at(-1)!));
    bounds[0] = Math.min(manifest.repeated.markBytes + manifest.repeated.headerBytes, bounds[1] ?? 0);
    output.write(readAt(spool, 0, new Uint8Array(bounds[0])));
    await interleave(spool, bounds, manifest.roundRobin, output);
  }
  output.flush();
  const { size, sha256 } = await digest.finish();
  if (size !== manifest.source.size || sha256 !== manifest.source.sha256) {
    throw new Error("the parts do not add up to the source: the manifest has been changed");
  }
}

/** Takes a line from each stretch of the spool in turn. */
async function interleave(
  spool: Deno.FsFile,
  bounds: number[],
  { delimiter, encoding }: NonNullable<Manifest["roundRobin"]>,
  output: BufferedWriter,
): Promise<void> {
  // Even, so that a read never ends inside a UTF-16 unit.
  const size = bufferSizeFor(bounds.length * 2) & ~1;
  let hands = bounds.slice(1).map((end, index) => ({
    position: bounds[index],
    end,
    marker: new LineMarker({ ...PLAIN, encoding }, delimiter),
    space: new Uint8Array(Math.min(size, end - bounds[index])),
    bytes: NO_BYTES,
    marks: NO_BYTES,
    at: 0,
  }));
  function copyLine(hand: typeof hands[number]): boolean {
    while (true) {
      const lineEnd = hand.marks.indexOf(delimiter, hand.at) + 1;
      const end = lineEnd || hand.bytes.length;
      output.write(hand.bytes, hand.at, end);
      hand.at = end;
      if (lineEnd > 0 || hand.position >= hand.end) return lineEnd > 0;
      hand.bytes = readAt(spool, hand.position, hand.space.subarray(0, hand.end - hand.position));
      hand.marks = hand.marker.marksOf(hand.bytes);
      hand.position += hand.bytes.length;
      hand.at = 0;
    }
  }
  for (let round = 1; (hands = hands.filter(copyLine)).length > 0; round++) {
    if (round % 256 === 0) await breathe();
  }
}
