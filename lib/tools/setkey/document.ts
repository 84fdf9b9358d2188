// A config file as text that can be changed in places, while all else keeps its very bytes.
import { BufferedWriter, type WriterSync } from "../../../mod.ts";
import { KIB, LF, MIB, resized } from "../../base/bytes.ts";
import { decodeLossless } from "../../base/lossless.ts";
import { loadRunCutter, respell, type Run, type RunCutter } from "../../encoding/codec.ts";
import type { TextFormat } from "../../encoding/format.ts";
import { LineMarker } from "../../read/bytes/line_marks.ts";
import { countByte } from "../../simd/bytes.ts";
import { formatBytes } from "../../text/units.ts";

/** Puts `text` in place of `start..end`. */
export interface Change {
  start: number;
  end: number;
  text: string;
}

export const MAX_CONFIG_SIZE = 64 * MIB;
const RUN_SIZE = 64 * KIB;

export class Document {
  /** With a lone surrogate for each stray byte. */
  readonly text: string;
  readonly #bom: Uint8Array;
  readonly #body: Uint8Array;
  readonly #marker: LineMarker;
  readonly #cut: RunCutter;

  static async parse(bytes: Uint8Array, format: TextFormat, legacyEncoding?: string): Promise<Document> {
    return new Document(
      bytes,
      format,
      await loadRunCutter(format, legacyEncoding),
      !legacyEncoding && !format.needsDecoder,
    );
  }

  private constructor(bytes: Uint8Array, format: TextFormat, cut: RunCutter, isUtf8: boolean) {
    this.#bom = bytes.subarray(0, format.bomLength);
    this.#body = bytes.subarray(format.bomLength);
    this.#marker = new LineMarker(format);
    this.#cut = cut;
    this.text = isUtf8 ? decodeLossless(this.#body) : joined(this.#runs().map((run) => run.text));
  }

  /** Writes the file with these changes, which come in order, and gives its new text. It can do so once. */
  write(changes: Iterator<Change, undefined>, target: WriterSync): string {
    const writer = new BufferedWriter(target);
    writer.write(this.#bom);
    const text = joined(this.#rewrite(changes, writer));
    writer.flush();
    return text;
  }

  *#rewrite(changes: Iterator<Change, undefined>, writer: BufferedWriter): Generator<string> {
    let change = changes.next().value;
    let [copied, end, line, length] = [0, 0, 1, 0];
    for (const run of this.#runs()) {
      end += run.text.length;
      const pieces: string[] = [];
      for (; change && (change.start < end || end === this.text.length); change = changes.next().value) {
        pieces.push(this.text.slice(copied, change.start), change.text);
        length += change.text.length;
        copied = change.end;
      }
      if (length > MAX_CONFIG_SIZE) {
        throw new RangeError(`the result would be larger than ${formatBytes(MAX_CONFIG_SIZE)}`);
      }
      pieces.push(this.text.slice(copied, Math.max(copied, end)));
      copied = Math.max(copied, end);
      const text = pieces.join("");
      writer.write(respell(run, text, line));
      line += countByte(this.#marker.marksOf(run.bytes), LF);
      yield text;
    }
    // Before the pieces are joined, which is when memory is at its highest.
    resized(this.#body, 0);
  }

  /** There is always one, so that an empty file has a place for its first line. */
  *#runs(): Generator<Run> {
    const [body, marker] = [this.#body, this.#marker];
    let start = 0;
    do {
      let end = body.length;
      for (let at = start + RUN_SIZE; at < end; at += KIB) {
        // One unit more, to see whether LF follows a CR.
        const found = marker.marksOf(body.subarray(at, at + KIB + marker.unit)).subarray(0, KIB).indexOf(LF);
        if (found >= 0) end = at + found + 1;
      }
      yield* this.#cut(body.subarray(start, end), (lines) => new LineMarker(marker.format).linesOf(lines));
      start = end;
    } while (start < body.length);
  }
}

/** Joins in two stages, so that millions of small pieces are never held at once. */
function joined(pieces: Iterable<string>): string {
  const batches: string[] = [];
  const batch: string[] = [];
  for (const piece of pieces) if (batch.push(piece) === 4096) batches.push(batch.splice(0).join(""));
  return batches.concat(batch).join("");
}
