// Finds an input's header and the ends of its records.
import { ByteSink, concatBytes, CR, isAsciiSpace, KIB, LF, MIB, NO_BYTES } from "../base/bytes.ts";
import { ParseError } from "../base/errors.ts";
import { compressionOf } from "../encoding/compression.ts";
import { decoderFor } from "../encoding/decoders.ts";
import type { TextFormat } from "../encoding/format.ts";
import { LineMarker } from "../read/bytes/line_marks.ts";
import { RawText } from "../read/bytes/raw_text.ts";
import type { Reader } from "../read/sources/readers.ts";
import { Arena } from "../simd/arena.ts";
import { countByte, passBytes } from "../simd/bytes.ts";
import {
  CSV_SAMPLE_LINES,
  CSV_SAMPLE_SIZE,
  type CsvShape,
  describeRivalHeaders,
  detectCsvShape,
} from "../text/csv_shape.ts";
import type { SplitOptions } from "./options.ts";

/** Bytes of the input, and their marks as {@linkcode LineMarker} gives them: `mark` where a record ends. */
export interface Chunk {
  bytes: Uint8Array;
  marks: Uint8Array;
  mark: number;
}

export function chunkFrom({ bytes, marks, mark }: Chunk, start: number): Chunk {
  return { bytes: bytes.subarray(start), marks: marks.subarray(start), mark };
}

export interface RecordOptions
  extends Pick<SplitOptions, "csv" | "header" | "skip" | "delimiter" | "separator" | "encoding" | "raw"> {
  /** Hears of each guess. */
  onNote?(note: string): void;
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
  /** The BOM and header that each part gets. */
  prefix: Uint8Array = NO_BYTES;
  /** What the first part starts with: the prefix, and the rows above the header. */
  firstPrefix: Uint8Array = NO_BYTES;
  /** The separator of CSV. */
  separator?: string;
  /** How much of the prefix is the BOM. */
  bomLength = 0;
  readonly #text: RawText;
  readonly #csv?: CsvMarker;
  /** Chunks of the body that were read along with the prefix. */
  readonly #ahead: Chunk[] = [];

  static async open(reader: Reader, options: RecordOptions): Promise<Records> {
    const arena = new Arena();
    // The CSV kernel's input and output. A chunk is at most one read and the head before it.
    const regions = [arena.reserve(2 * READ_SIZE), arena.reserve(2 * READ_SIZE)];
    const text = await RawText.open(reader, {
      encoding: options.encoding,
      raw: options.raw,
      delimiter: options.separator?.charCodeAt(0),
      loneCr: options.csv ? "beforeLf" : undefined,
      arena,
      readSize: READ_SIZE,
    });
    const { header: headerLines, skip, onNote } = options;
    const shape = options.csv ? await shapeOf(text, options) : undefined;
    if (shape?.rivalSkip !== undefined) {
      throw new ParseError(
        `${describeRivalHeaders(shape)}; choose with \`skip\` ${shape.skip} or \`skip\` ${shape.rivalSkip}`,
      );
    }
    const compression = !options.raw && compressionOf(text.head, true);
    if (compression) {
      const remedy = compression.opener
        ? `pipe it through ${compression.opener}`
        : "--decompress cuts the text inside it";
      onNote?.(`this is ${compression.name} data, whose parts will not open by themselves; ${remedy}`);
    }
    const records = new Records(text, options, shape && new CsvMarker(arena, regions, text, shape.separator));
    records.separator = shape?.separator;
    shape?.notes.forEach((note) => onNote?.(note));
    if (shape?.looksHeadless && headerLines === undefined) {
      onNote?.(
        "the first row is repeated as the header, though it looks like data; --header 0 repeats no row, and --header 1 confirms this one",
      );
    }
    // A number of lines that the user gives counts from the top.
    const declared = shape?.isDeclared && (headerLines === undefined || skip !== undefined) ? 1 : 0;
    await records.#readPrefix(
      declared,
      shape?.skip ?? skip ?? 0,
      headerLines ?? (shape || skip !== undefined ? 1 : 0),
    );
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

  async #readPrefix(declared: number, skip: number, headerLines: number): Promise<void> {
    const { bom } = this.#text;
    const declaration = await this.#readRows(declared);
    const above = await this.#readRows(skip);
    const header = await this.#readRows(headerLines);
    if (this.#csv) this.#markBody(this.#csv, this.#ahead.shift());
    if (declared + skip + headerLines === 0 && this.marker.unit === 1) {
      // UTF-8 opens without its BOM, so that stays in the first part alone, as it does with GNU split.
      const marks = bom.map(() => this.marker.mark ^ 1);
      if (bom.length > 0) this.#ahead.unshift({ bytes: bom, marks, mark: this.marker.mark });
      return;
    }
    this.prefix = concatBytes([bom, declaration, header]);
    this.firstPrefix = concatBytes([bom, declaration, above, header]);
    this.bomLength = bom.length;
  }

  async #readRows(count: number): Promise<Uint8Array> {
    const rows = new ByteSink(KIB);
    while (count > 0) {
      const chunk = await this.next();
      if (!chunk) break;
      const { passed, end } = passBytes(chunk.marks, chunk.mark, count);
      rows.write(chunk.bytes.subarray(0, end));
      if (rows.length > MAX_HEADER) throw new RangeError(`the header is longer than ${MAX_HEADER} bytes`);
      count -= passed;
      if (end < chunk.bytes.length) this.#ahead.push(chunkFrom(chunk, end));
    }
    return rows.bytes;
  }

  /** Marks what was read beyond the header again, now that blank rows no longer count. */
  #markBody(csv: CsvMarker, rest: Chunk | undefined): void {
    csv.beginBody(rest?.bytes ?? NO_BYTES);
    if (rest) this.#ahead.push({ ...rest, marks: csv.marksOf(rest.bytes) });
  }

  /** Whether these bytes hold nothing but blank rows of CSV. */
  areBlank(bytes: Uint8Array): boolean {
    const separator = this.separator?.charCodeAt(0);
    return separator !== undefined &&
      bytes.every((byte) => byte === 0 || byte === separator || isAsciiSpace(byte));
  }
}

async function shapeOf(text: RawText, { delimiter, skip, header }: RecordOptions): Promise<CsvShape> {
  const { format, marker } = text;
  const size = CSV_SAMPLE_SIZE * marker.unit;
  await text.extendHead((head) =>
    head.length > size || countByte(marker.marksOf(head), LF) > CSV_SAMPLE_LINES
  );
  const lines = decoderFor(format.encoding).decode(text.head.subarray(0, size)).split(
    format.crEndsLine ? /\r\n?|\n/ : /\r?\n/,
  );
  // The last is cut short, or is what follows the last line.
  if (lines.length > 1 && (text.head.length > size || lines.at(-1) === "")) lines.pop();
  return detectCsvShape(lines, { separator: delimiter, skip, findsHeader: header === undefined });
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
    const narrow = this.#arena.bytes.subarray(
      this.#regions[0],
      this.#regions[0] + Math.floor(bytes.length / unit),
    );
    for (let index = 0, at = 0; index < narrow.length; index++, at += unit) {
      const code = marks[at + unit - 1] === LF ? LF : marker.asciiAt(bytes, at);
      narrow[index] = code < 0 ? 0x80 : code;
    }
    const masked = this.#mask(narrow);
    for (let index = 0; index < masked.length; index++) marks[(index + 1) * unit - 1] = masked[index];
    return marks;
  }

  /** Starts again at the first record, of which `unused` has been marked once already. */
  beginBody(unused: Uint8Array): void {
    this.#linesBefore -= countByte(this.#text.marker.marksOf(unused), LF);
    // A quote that the header left open stays open.
    if (unused.length > 0 || !this.#arena.kernels.csvIsInQuotes()) this.#arena.kernels.csvReset(true);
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
