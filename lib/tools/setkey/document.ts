// A config file as text that can be changed in places.
import { EncodingError } from "../../../mod.ts";
import { concatBytes } from "../../base/bytes.ts";
import { assertText } from "../../encoding/binary.ts";
import { type Codec, codecFor, LOSSLESS } from "../../encoding/codec.ts";
import { kindOfLine } from "../../encoding/decode.ts";
import { encodeLines, loadEncoder } from "../../encoding/encode.ts";
import { detectFormat, type FormatOptions, type TextFormat } from "../../encoding/format.ts";
import { splitEnding } from "../../read/line_cursor.ts";
import { LineMarker } from "../../read/line_marks.ts";
import { findInvalidUtf8, findNonAscii } from "../../simd/bytes.ts";

export interface Line {
  text: string;
  ending: string;
}

interface SavedLine extends Line {
  bytes: Uint8Array;
  codec: Codec;
}

/** A small text in memory, in which lines can be replaced while all others keep their very bytes. */
export class Document {
  /** Some of it is not valid UTF-8. */
  readonly usedFallback: boolean;
  readonly #mark: Uint8Array;
  readonly #lines: SavedLine[];
  /** For a line that does not show its own encoding. */
  readonly #codec: Codec;

  static async parse(bytes: Uint8Array, options: FormatOptions): Promise<Document> {
    const format = detectFormat(bytes, true, options)!;
    const { encoding } = format;
    if (!format.needsDecoder) return new Document(bytes, format, options);
    const decoder = new TextDecoder(encoding, { ignoreBOM: true });
    return new Document(bytes, format, options, {
      encoding,
      decode: (line) => decoder.decode(line),
      encode: await loadEncoder(encoding),
    });
  }

  private constructor(bytes: Uint8Array, format: TextFormat, { raw }: FormatOptions, named?: Codec) {
    this.#mark = bytes.subarray(0, format.bomLength);
    const body = bytes.subarray(format.bomLength);
    if (!raw) assertText(body, format);
    const lines = [...new LineMarker(format).linesOf(body)];

    this.usedFallback = !raw && !named && findInvalidUtf8(body) >= 0;
    this.#codec = named ??
      (this.usedFallback && format.bomLength === 0 ? codecFor(kindOfLine(body)) : LOSSLESS);
    this.#lines = lines.map((line) => {
      const codec = this.usedFallback && findNonAscii(line) >= 0 ? codecFor(kindOfLine(line)) : this.#codec;
      const [text, ending] = splitEnding(codec.decode(line), { raw, crEndsLine: format.crEndsLine });
      return { text, ending, bytes: line, codec };
    });
  }

  get lines(): readonly Line[] {
    return this.#lines;
  }

  /** Puts one line, or none, in place of `count` lines. */
  replace(index: number, count: number, text?: string): void {
    const old = this.#lines.slice(index, index + count);
    if (text === undefined) return void this.#lines.splice(index, count);
    for (const line of old) {
      if (this.#encoded(line, line.codec, index).bytes.toHex() === line.bytes.toHex()) continue;
      throw new EncodingError(`line ${index + 1} is not valid ${line.codec.encoding}, and would be damaged`);
    }
    this.#lines.splice(
      index,
      count,
      this.#encoded({ text, ending: old.at(-1)!.ending }, old[0].codec, index),
    );
  }

  /** Inserts a line, ended as the others are. */
  insert(index: number, text: string): void {
    const ending = this.#lines.find((line) => line.ending)?.ending ?? "\n";
    const previous = this.#lines[index - 1];
    if (previous && !previous.ending) {
      previous.bytes = concatBytes([previous.bytes, previous.codec.encode(ending)!]);
      previous.ending = ending;
    }
    this.#lines.splice(index, 0, this.#encoded({ text, ending }, this.#codec, index));
  }

  toBytes(): Uint8Array {
    return concatBytes([this.#mark, ...this.#lines.map((line) => line.bytes)]);
  }

  #encoded({ text, ending }: Line, codec: Codec, index: number): SavedLine {
    return {
      text,
      ending,
      codec,
      bytes: encodeLines(text + ending, codec.encode, codec.encoding, index + 1),
    };
  }
}
