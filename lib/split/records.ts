// Finds an input's header and the ends of its records.
import { ByteSink, concatBytes, CR, isAsciiSpace, KIB, LF, MIB, NO_BYTES } from "../base/bytes.ts";
import { compressionOf } from "../encoding/compression.ts";
import { decoderFor } from "../encoding/decoders.ts";
import type { TextFormat } from "../encoding/format.ts";
import { LineMarker } from "../read/bytes/line_marks.ts";
import { RawText } from "../read/bytes/raw_text.ts";
import type { Reader } from "../read/sources/readers.ts";
import { csvHead, type Head, plainHead } from "../records/head.ts";
import { groupsLines, hasKey } from "../records/options.ts";
import { RecordReader } from "../records/record_reader.ts";
import type { Tally } from "../records/tally.ts";
import { Arena } from "../simd/arena.ts";
import { countByte, passBytes } from "../simd/bytes.ts";
import { CSV_SAMPLE_LINES, CSV_SAMPLE_SIZE } from "../text/csv_shape.ts";
import { type Chunk, chunkFrom } from "./chunk.ts";
import { CsvMarker } from "./csv_marker.ts";
import { Grouping, type GroupingOptions } from "./grouping.ts";

export interface Reading extends GroupingOptions {
  encoding?: string;
  /** Of a text that has no BOM, where that is known. */
  format?: TextFormat;
  /** Hears of each guess. */
  onNote?(note: string): void;
  /**
   * Where lone CRs end lines, lets every CR end one. Lines that are dealt out get new neighbours, and a CR must
   * not be read as half of a CRLF when they are put together again.
   */
  withoutLookahead?: boolean;
  /** The parts are never joined, so each gets the BOM of UTF-8 too. */
  repeatsBom?: boolean;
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
  readonly separator?: string;
  /** How much of the prefix is the BOM. */
  bomLength = 0;
  readonly #text: RawText;
  /** What finds the ends of records that are not lines. */
  #csv?: CsvMarker;
  #grouping?: Grouping;
  /** Chunks of the body that were read along with the prefix. */
  readonly #ahead: Chunk[] = [];

  static async open(reader: Reader, reading: Reading): Promise<Records> {
    const { rules, encoding, format, onNote } = reading;
    const recordReader = groupsLines(rules) || hasKey(rules) ? await RecordReader.for(rules) : undefined;
    const arena = new Arena();
    // The CSV kernel's input and output. A chunk is at most one read and the head before it.
    const regions = [arena.reserve(2 * READ_SIZE), arena.reserve(2 * READ_SIZE)];
    const text = await RawText.open(reader, {
      ...{
        encoding,
        format,
        raw: rules.raw,
        delimiter: rules.lineEnd,
        loneCr: rules.csv ? "beforeLf" : undefined,
      },
      ...{ arena, readSize: READ_SIZE },
    });
    const head = rules.csv ? csvHead(await sampleOf(text), rules) : plainHead(rules);
    const compression = !rules.raw && compressionOf(text.head, true);
    if (compression) {
      const remedy = compression.opener
        ? `pipe it through ${compression.opener}`
        : "--decompress cuts the text inside it";
      onNote?.(`this is ${compression.name} data, whose parts will not open by themselves; ${remedy}`);
    }
    head.notes.forEach((note) => onNote?.(note));
    if (head.looksHeadless) {
      onNote?.(
        "the first row is repeated as the header, though it looks like data; --header 0 repeats no row, and --header 1 confirms this one",
      );
    }
    const records = new Records(text, head, reading);
    if (head.separator) records.#csv = new CsvMarker(arena, regions, text, head.separator);
    const above = await records.#readPrefix(head);
    const rest = records.#ahead.pop();
    if (recordReader) records.#grouping = new Grouping(recordReader, records.marker, head, above, reading);
    records.#beginBody(
      rest?.bytes ?? NO_BYTES,
      !!reading.repeatsBom || head.declared + head.titles + head.header > 0,
    );
    return records;
  }

  private constructor(text: RawText, { separator }: Head, { withoutLookahead }: Reading) {
    this.#text = text;
    this.separator = separator;
    this.format = text.format;
    this.marker = withoutLookahead && text.format.crEndsLine
      ? new LineMarker({ ...text.format, crEndsLine: false }, CR)
      : text.marker;
  }

  /** Known at the end, where records have keys or are groups of lines. */
  get tally(): Tally | undefined {
    return this.#grouping?.tally;
  }

  get legacyEncoding(): string | undefined {
    return this.#grouping?.legacyEncoding;
  }

  /** The next chunk of the body, valid until the next call, or null. */
  async next(): Promise<Chunk | null> {
    let chunk = this.#ahead.shift();
    while (!chunk) {
      const bytes = await this.#text.next();
      if (!bytes) return this.#end();
      chunk = this.#chunkOf(bytes);
    }
    return chunk;
  }

  #chunkOf(bytes: Uint8Array): Chunk | undefined {
    if (this.#grouping) return this.#grouping.add(bytes);
    return { bytes, marks: (this.#csv ?? this.marker).marksOf(bytes), mark: this.marker.mark };
  }

  #end(): Chunk | null {
    if (this.#grouping) return this.tally ? null : this.#grouping.end() ?? null;
    this.#csv?.assertClosed();
    return null;
  }

  /** Gives the rows that it has read. */
  async #readPrefix({ declared, titles, header }: Head): Promise<Uint8Array> {
    const { bom } = this.#text;
    const rows = [await this.#readRows(declared), await this.#readRows(titles), await this.#readRows(header)];
    this.prefix = concatBytes([bom, rows[0], rows[2]]);
    this.firstPrefix = concatBytes([bom, ...rows]);
    this.bomLength = bom.length;
    return this.firstPrefix.subarray(bom.length);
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

  /** Marks what was read beyond the header again, now by the rules for the body. */
  #beginBody(rest: Uint8Array, repeatsBom: boolean): void {
    const { mark, unit } = this.marker;
    const { bom } = this.#text;
    if (!repeatsBom && unit === 1 && bom.length > 0) {
      // UTF-8 opens without its BOM, so that stays in the first part alone, as it does with GNU split.
      this.#ahead.push({ bytes: bom, marks: bom.map(() => mark ^ 1), mark });
      this.prefix = this.firstPrefix = NO_BYTES;
      this.bomLength = 0;
    }
    this.#csv?.beginBody(rest);
    const chunk = rest.length > 0 && this.#chunkOf(rest);
    if (chunk) this.#ahead.push(chunk);
  }

  /** Whether these bytes hold nothing but blank rows of CSV. */
  areBlank(bytes: Uint8Array): boolean {
    const separator = this.separator?.charCodeAt(0);
    return separator !== undefined &&
      bytes.every((byte) => byte === 0 || byte === separator || isAsciiSpace(byte));
  }
}

/** The first lines of a CSV. */
async function sampleOf(text: RawText): Promise<string[]> {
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
  return lines;
}

export async function countRecords(records: Records): Promise<number> {
  let count = 0;
  let isOpen = false;
  for (let chunk = await records.next(); chunk; chunk = await records.next()) {
    count += countByte(chunk.marks, chunk.mark);
    const rest = chunk.marks.lastIndexOf(chunk.mark) + 1;
    isOpen = (isOpen && rest === 0) ||
      (rest < chunk.bytes.length && !records.areBlank(chunk.bytes.subarray(rest)));
  }
  return count + (isOpen ? 1 : 0);
}
