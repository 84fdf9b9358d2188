// Finds an input's header and the ends of its records.
import { ParseError, type Reader } from "../../../mod.ts";
import { concatBytes, CR, KIB, LF, MIB, NO_BYTES } from "../../base/bytes.ts";
import type { FormatOptions, TextFormat } from "../../encoding/format.ts";
import { LineMarker } from "../../read/line_marks.ts";
import { RawText } from "../../read/raw_text.ts";
import { Arena } from "../../simd/arena.ts";
import { countByte, passBytes } from "../../simd/bytes.ts";
import { declaredSeparator, detectSeparator } from "../../text/csv.ts";

/** Bytes of the input, and their marks as {@linkcode LineMarker} gives them: `mark` where a record ends. */
export interface Chunk {
  bytes: Uint8Array;
  marks: Uint8Array;
  mark: number;
}

export function chunkFrom({ bytes, marks, mark }: Chunk, start: number): Chunk {
  return { bytes: bytes.subarray(start), marks: marks.subarray(start), mark };
}

export interface RecordOptions extends FormatOptions {
  csv: boolean;
  headerLines?: number;
  /**
   * Where lone CRs end lines, lets every CR end one. Lines that are dealt out get new neighbours, and a CR must
   * not be read as half of a CRLF when they are put together again.
   */
  withoutLookahead?: boolean;
}

const READ_SIZE = 256 * KIB;
const MAX_HEADER = 32 * MIB;

/** An input as what every part starts with, and a body in chunks. */
export class Records {
  readonly format: TextFormat;
  readonly marker: LineMarker;
  /** The mark and header that each part gets. */
  prefix: Uint8Array = NO_BYTES;
  /** How much of the prefix is the byte-order mark. */
  markLength = 0;
  readonly #text: RawText;
  readonly #csv?: CsvMarker;
  /** Chunks of the body that were read along with the prefix. */
  readonly #ahead: Chunk[] = [];

  static async open(reader: Reader, options: RecordOptions): Promise<Records> {
    const arena = new Arena();
    // The CSV kernel's input and output. A chunk is at most one read and the head before it.
    const regions = [arena.reserve(2 * READ_SIZE), arena.reserve(2 * READ_SIZE)];
    const text = await RawText.open(reader, {
      ...options,
      loneCr: options.csv ? "beforeLf" : undefined,
      arena,
      readSize: READ_SIZE,
    });
    const head = options.csv
      ? new TextDecoder(text.format.encoding).decode(text.head.subarray(0, 64 * KIB))
      : "";
    const csv = options.csv ? new CsvMarker(arena, regions, text, detectSeparator(head)) : undefined;
    const records = new Records(text, options, csv);
    await records.#readPrefix(options.headerLines ?? (!csv ? 0 : declaredSeparator(head) ? 2 : 1));
    return records;
  }

  private constructor(text: RawText, { withoutLookahead }: RecordOptions, csv?: CsvMarker) {
    this.#text = text;
    this.#csv = csv;
    this.format = text.format;
    this.marker = withoutLookahead && text.format.crEndsLine
      ? new LineMarker({ ...text.format, crEndsLine: false }, CR)
      : text.marker;
  }

  /** The next chunk of the body, valid until the next call, or null. */
  async next(): Promise<Chunk | null> {
    return this.#ahead.shift() ?? await this.#read();
  }

  async #read(): Promise<Chunk | null> {
    const bytes = await this.#text.next();
    if (!bytes) {
      this.#csv?.assertClosed();
      return null;
    }
    return { bytes, marks: (this.#csv ?? this.marker).marksOf(bytes), mark: this.marker.mark };
  }

  async #readPrefix(headerLines: number): Promise<void> {
    const { mark } = this.#text;
    if (headerLines === 0 && this.marker.unit === 1) {
      // UTF-8 opens without its mark, so that stays in the first part alone, as it does with GNU split.
      const marks = mark.map(() => this.marker.mark ^ 1);
      if (mark.length > 0) this.#ahead.push({ bytes: mark, marks, mark: this.marker.mark });
      return;
    }
    const pieces = [mark];
    for (let left = headerLines, length = 0, chunk: Chunk | null; left > 0 && (chunk = await this.#read());) {
      const { passed, end } = passBytes(chunk.marks, chunk.mark, left);
      if ((length += end) > MAX_HEADER) throw new RangeError(`the header is longer than ${MAX_HEADER} bytes`);
      pieces.push(chunk.bytes.slice(0, end));
      left -= passed;
      if (end < chunk.bytes.length) this.#ahead.push(chunkFrom(chunk, end));
    }
    this.prefix = concatBytes(pieces);
    this.markLength = mark.length;
  }
}

/** Marks the line ends that are not inside a quoted field. */
class CsvMarker {
  readonly #arena: Arena;
  readonly #regions: number[];
  readonly #text: RawText;
  readonly #separator: number;
  #linesBefore = 0;
  #openedOnLine = 0;

  constructor(arena: Arena, regions: number[], text: RawText, separator: string) {
    this.#arena = arena;
    this.#regions = regions;
    this.#text = text;
    this.#separator = separator.charCodeAt(0);
    arena.kernels.csvReset();
  }

  marksOf(bytes: Uint8Array): Uint8Array {
    const { marker } = this.#text;
    if (marker.isPlain) return this.#mask(bytes);
    // The kernel reads a byte for each character, with LF for every line end.
    const marks = marker.marksOf(bytes);
    const { unit } = marker;
    const low = this.#text.format.encoding === "utf-16be" ? 1 : 0;
    const narrow = this.#arena.bytes.subarray(
      this.#regions[0],
      this.#regions[0] + Math.floor(bytes.length / unit),
    );
    for (let index = 0, at = 0; index < narrow.length; index++, at += unit) {
      narrow[index] = marks[at + unit - 1] === LF
        ? LF
        : unit === 2 && bytes[at + 1 - low] !== 0
        ? 0x80
        : bytes[at + low];
    }
    const masked = this.#mask(narrow);
    for (let index = 0; index < masked.length; index++) marks[(index + 1) * unit - 1] = masked[index];
    return marks;
  }

  assertClosed(): void {
    if (this.#arena.kernels.csvIsInQuotes()) {
      throw new ParseError(`line ${this.#openedOnLine}: the quote is never closed`);
    }
  }

  #mask(text: Uint8Array): Uint8Array {
    const { kernels, bytes } = this.#arena;
    const out = this.#regions[1];
    kernels.maskQuoted(text.byteOffset, text.byteOffset + text.length, this.#separator, out);
    this.#linesBefore += countByte(text, LF);
    const openedAt = kernels.csvOpenedAt();
    if (kernels.csvIsInQuotes() && openedAt >= 0) {
      this.#openedOnLine = this.#linesBefore - countByte(text.subarray(openedAt), LF) + 1;
    }
    return bytes.subarray(out, out + text.length);
  }
}
