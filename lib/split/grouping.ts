// Finds records and keys in bytes that keep their encoding: it reads a decoded copy, whose lines are the same.
import { ByteSink, KIB, LF, MIB } from "../base/bytes.ts";
import { EncodingError } from "../base/errors.ts";
import { repairLines } from "../encoding/decode.ts";
import type { LineMarker } from "../read/bytes/line_marks.ts";
import type { LegacyOptions } from "../read/lines/legacy_text.ts";
import { LineBlocks } from "../read/lines/line_blocks.ts";
import type { Head } from "../records/head.ts";
import type { RecordRules } from "../records/options.ts";
import type { RecordReader } from "../records/record_reader.ts";
import type { Tally } from "../records/tally.ts";
import { Arena } from "../simd/arena.ts";
import { countByte, indexesOf } from "../simd/bytes.ts";
import { type Chunk, NO_KEY } from "./chunk.ts";

export interface GroupingOptions extends Pick<LegacyOptions, "detectEncoding" | "legacyEncoding"> {
  rules: RecordRules;
  /** Gives the number by which a key is known from here on. */
  numberOf?(bytes: Uint8Array, start: number, end: number): number;
  onFallback?(): void;
}

export class Grouping {
  /** Known at the end. */
  tally?: Tally;
  /** What the text has been guessed to be in. */
  legacyEncoding?: string;
  readonly #options: GroupingOptions;
  readonly #marker: LineMarker;
  readonly #reader: RecordReader;
  readonly #blocks: LineBlocks;
  /** What is in no chunk yet, after the `#given` bytes of the last one. */
  readonly #bytes = new ByteSink();
  readonly #lineMarks: ByteSink;
  #given = 0;
  #recordMarks = new Uint8Array(0);
  /** How many line ends have been in the head or in a chunk, and how many the copy has had. */
  #linesGiven = 0;
  #linesDecoded = 0;
  /** The last line and the key of each record that has ended since the last chunk, and the key of the present one. */
  readonly #lastLines: number[] = [];
  #keys: number[] = [];
  #key = NO_KEY;

  /** `above` is all of the head but its BOM. */
  constructor(
    reader: RecordReader,
    marker: LineMarker,
    head: Head,
    above: Uint8Array,
    options: GroupingOptions,
  ) {
    const { rules: { raw, lineEnd }, numberOf, detectEncoding, legacyEncoding } = this.#options = options;
    const { format } = this.#marker = marker;
    this.#reader = reader;
    this.#lineMarks = marker.isPlain ? this.#bytes : new ByteSink();
    const detect = detectEncoding && ((sample: Uint8Array) => this.legacyEncoding = detectEncoding(sample));
    this.#blocks = new LineBlocks({
      ...{
        format,
        raw,
        delimiter: lineEnd,
        maxLineBytes: 1024 * MIB,
        readSize: 256 * KIB,
        arena: new Arena(),
      },
      ...format.bomLength === 0 && { detectEncoding: detect, legacyEncoding, readsAhead: true },
    });
    reader.begin(head, {
      onKey: (bytes, start, end) => this.#key = numberOf!(bytes, start, end),
      onEnd: (lastLine) => {
        this.#lastLines.push(lastLine);
        this.#keys.push(this.#key);
        this.#key = NO_KEY;
      },
    });
    this.#linesGiven = countByte(marker.marksOf(above), marker.mark);
    this.#decode(above);
  }

  /** Takes more of the body. The chunk stops before the last byte of a line, since only the next tells whether a record ends there. */
  add(bytes: Uint8Array): Chunk | undefined {
    this.#dropGiven();
    this.#bytes.write(bytes);
    if (!this.#marker.isPlain) this.#lineMarks.write(this.#marker.marksOf(bytes));
    const linesKnown = this.#reader.lastLine;
    this.#decode(bytes);
    const { lastLine } = this.#reader;
    if (lastLine === linesKnown) return undefined;
    const lineEnds = indexesOf(this.#lineMarks.bytes, this.#marker.mark);
    const chunk = this.#chunkOf(lineEnds[lastLine - this.#linesGiven - 1], lineEnds);
    this.#linesGiven = lastLine - 1;
    if (this.#key !== NO_KEY) chunk.keys?.push(this.#key);
    return chunk;
  }

  /** The last record takes all that is left. */
  end(): Chunk | undefined {
    this.#dropGiven();
    this.#blocks.space();
    this.#blocks.commit(null);
    this.#readBlocks();
    this.tally = this.#reader.end();
    const lineEnds = indexesOf(this.#lineMarks.bytes, this.#marker.mark);
    if (this.#linesGiven + lineEnds.length !== this.#linesDecoded) {
      throw new EncodingError(
        "the text is damaged, since decoding it loses a line end; `raw` takes its bytes as they are",
      );
    }
    const { length } = this.#bytes;
    if (length === 0) return undefined;
    if (this.#lastLines.pop() === undefined) this.#keys.push(NO_KEY);
    const chunk = this.#chunkOf(length, lineEnds);
    chunk.marks[length - 1] = chunk.mark;
    return chunk;
  }

  #chunkOf(length: number, lineEnds: Int32Array): Chunk {
    const { mark } = this.#marker;
    if (this.#recordMarks.length < length) this.#recordMarks = new Uint8Array(2 * length);
    const marks = this.#recordMarks.subarray(0, length).fill(mark ^ 1);
    for (const line of this.#lastLines) marks[lineEnds[line - this.#linesGiven - 1]] = mark;
    const keys = this.#options.numberOf && this.#keys;
    this.#lastLines.length = 0;
    this.#keys = [];
    this.#given = length;
    return { bytes: this.#bytes.bytes.subarray(0, length), marks, mark, keys };
  }

  #dropGiven(): void {
    for (const sink of new Set([this.#bytes, this.#lineMarks])) sink.drop(this.#given);
    this.#given = 0;
  }

  #decode(bytes: Uint8Array): void {
    while (bytes.length > 0) {
      const space = this.#blocks.space();
      const some = bytes.subarray(0, space.length);
      space.set(some);
      this.#blocks.commit(some.length);
      this.#readBlocks();
      bytes = bytes.subarray(some.length);
    }
  }

  #readBlocks(): void {
    const { rules: { raw, lineEnd: delimiter }, onFallback } = this.#options;
    for (let block = this.#blocks.take(); block; block = this.#blocks.take()) {
      this.#linesDecoded += countByte(block, delimiter ?? LF);
      this.#reader.add(raw ? block : repairLines(block, { delimiter, onFallback }));
    }
  }
}
