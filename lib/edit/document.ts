import { concatBytes } from "../io/bytes.ts";
import { decodeLossless, encodeLossless, encodeWindows1252 } from "../io/decode.ts";
import { encodeLines, type Encoder, loadEncoder } from "../io/encode.ts";
import { EncodingError } from "../io/errors.ts";
import { detectFormat, type FormatOptions } from "../io/format.ts";
import { LineMarker } from "../io/line_marks.ts";
import { findInvalidUtf8, findNonAscii } from "../simd/bytes.ts";
import { assertText } from "./convert.ts";
import { splitEnding } from "./rewrite.ts";

export interface Line {
  text: string;
  ending: string;
}

interface SavedLine extends Line {
  bytes: Uint8Array;
  encoding: string;
}

/** A small text in memory, in which lines can be replaced while all others keep their very bytes. */
export class Document {
  /** Some of it was read as Windows-1252. */
  readonly usedFallback: boolean;
  readonly #mark: Uint8Array;
  readonly #lines: SavedLine[] = [];
  readonly #encoding: string;
  readonly #encoders: Record<string, Encoder>;

  static async parse(bytes: Uint8Array, options: FormatOptions): Promise<Document> {
    const { encoding } = detectFormat(bytes, true, options)!;
    return new Document(bytes, options, options.raw ? encodeLossless : await loadEncoder(encoding));
  }

  private constructor(bytes: Uint8Array, options: FormatOptions, encode: Encoder) {
    const { raw } = options;
    const format = detectFormat(bytes, true, options)!;
    this.#mark = bytes.subarray(0, format.bomLength);
    this.#encoders = { "windows-1252": encodeWindows1252, [format.encoding]: encode };
    const body = bytes.subarray(format.bomLength);
    if (!raw) assertText(body, format);
    const marker = new LineMarker(format);
    const marks = marker.marksOf(body);
    this.usedFallback = !raw && !format.needsDecoder && findInvalidUtf8(body) >= 0;
    this.#encoding = this.usedFallback && format.bomLength === 0 ? "windows-1252" : format.encoding;
    for (let start = 0; start < body.length;) {
      const line = body.subarray(start, start = marks.indexOf(marker.mark, start) + 1 || body.length);
      const showsOwn = this.usedFallback && findNonAscii(line) >= 0;
      const encoding = !showsOwn ? this.#encoding : findInvalidUtf8(line) < 0 ? "utf-8" : "windows-1252";
      const decoded = raw
        ? decodeLossless(line)
        : new TextDecoder(encoding, { ignoreBOM: true }).decode(line);
      const [text, ending] = splitEnding(decoded, { raw, crEndsLine: format.crEndsLine });
      this.#lines.push({ text, ending, bytes: line, encoding });
    }
  }

  get lines(): readonly Line[] {
    return this.#lines;
  }

  /** Puts one line, or none, in place of `count` lines. */
  replace(index: number, count: number, text?: string): void {
    const old = this.#lines.slice(index, index + count);
    if (text === undefined) return void this.#lines.splice(index, count);
    for (const line of old) {
      if (this.#encoded(line, line.encoding, index).bytes.toHex() === line.bytes.toHex()) continue;
      throw new EncodingError(`line ${index + 1} is not valid ${line.encoding}, and would be damaged`);
    }
    this.#lines.splice(
      index,
      count,
      this.#encoded({ text, ending: old.at(-1)!.ending }, old[0].encoding, index),
    );
  }

  /** Inserts a line, ended as the others are. */
  insert(index: number, text: string): void {
    const ending = this.#lines.find((line) => line.ending)?.ending ?? "\n";
    const previous = this.#lines[index - 1];
    if (previous && !previous.ending) {
      previous.bytes = concatBytes([previous.bytes, this.#encoders[previous.encoding](ending)!]);
      previous.ending = ending;
    }
    this.#lines.splice(index, 0, this.#encoded({ text, ending }, this.#encoding, index));
  }

  toBytes(): Uint8Array {
    return concatBytes([this.#mark, ...this.#lines.map((line) => line.bytes)]);
  }

  #encoded({ text, ending }: Line, encoding: string, index: number): SavedLine {
    return {
      text,
      ending,
      encoding,
      bytes: encodeLines(text + ending, this.#encoders[encoding], encoding, index + 1),
    };
  }
}
