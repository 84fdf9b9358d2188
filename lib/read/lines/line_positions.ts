// Where lines are in the stored bytes, and the way back to such a place.
import { concatBytes, CR, KIB, LF, NO_BYTES } from "../../base/bytes.ts";
import { detectFormat, type FormatOptions, isMultiByte, type TextFormat } from "../../encoding/format.ts";
import { LineMarker } from "../bytes/line_marks.ts";
import { ReadBuffer } from "../sources/read_buffer.ts";
import type { Seekable } from "../sources/readers.ts";
import type { LineBlocks } from "./line_blocks.ts";

/** No encoding has a larger unit. */
const LARGEST_UNIT = 4;

/** Whether the delimiter's byte can also be a part of another character. */
export function mayHideDelimiter(encoding = "", delimiter: number = LF): boolean {
  return encoding === "iso-2022-jp" ? delimiter > 0x20 : isMultiByte(encoding) && delimiter >= 0x30;
}

/** Whether the unit at `at` is the last of a line. */
function endsLine(marker: LineMarker, bytes: Uint8Array, at: number): boolean {
  const code = marker.asciiAt(bytes, at);
  return code === marker.mark ||
    (marker.format.crEndsLine && code === CR && marker.asciiAt(bytes, at + marker.unit) !== LF);
}

/** Follows a reader's blocks through the stored bytes. It looks for the lines in a block only when it is asked. */
export class LinePositions {
  readonly #origin: number;
  readonly #delimiter: number;
  /** The block as it is stored, and its offset. */
  #stored = NO_BYTES;
  #offset: number;
  /** Its length, which outlasts a buffer that is shrunk. */
  #length = 0;
  #marker?: LineMarker;
  #lineEnds?: number[];
  /** What has been read, from the block on. It is kept only while the blocks may be decoded from it. */
  #undecoded?: ReadBuffer = new ReadBuffer();
  /** The kind of text that this is, where it has no positions. */
  #lostIn?: string;

  constructor(origin: number, delimiter: number = LF) {
    this.#offset = this.#origin = origin;
    this.#delimiter = delimiter;
  }

  get isLost(): boolean {
    return !!this.#lostIn;
  }

  /** The offset after this many lines of the block. */
  after(count: number): number {
    if (this.#lostIn) throw new RangeError(`There is no \`position\` in ${this.#lostIn}`);
    return this.#offset + (count > 0 ? this.findLineEnds()[count - 1] : 0);
  }

  storedLine(index: number): Uint8Array | undefined {
    if (this.#lostIn) return undefined;
    const ends = this.findLineEnds();
    return this.#stored.subarray(ends[index - 1], ends[index]);
  }

  /** After this, the block's bytes are no longer needed. */
  findLineEnds(): number[] {
    let end = 0;
    return this.#lineEnds ??= Array.from(
      this.#marker?.linesOf(this.#stored) ?? [],
      (line) => end += line.length,
    );
  }

  lose(kindOfText: string): void {
    this.#lostIn ??= kindOfText;
    this.#undecoded = undefined;
  }

  /** Sees each read, of up to 64 KiB. */
  record(bytes: Uint8Array, { knowsFormat, format }: LineBlocks): void {
    if (knowsFormat && !format.needsDecoder) this.#undecoded = undefined;
    this.#undecoded?.space().set(bytes);
    this.#undecoded?.commit(bytes.length);
  }

  beginBlock(block: Uint8Array, blocks: LineBlocks): void {
    const { format } = blocks;
    if (!format.needsDecoder && blocks.isTranscoded) this.lose("text whose encoding was guessed; name it");
    else if (format.encoding === "iso-2022-jp") this.lose("ISO-2022-JP");
    else if (mayHideDelimiter(format.encoding, this.#delimiter)) {
      this.lose(`${format.encoding} with this delimiter`);
    }
    if (this.#lostIn) return;
    if (this.#marker?.format !== format) this.#marker = new LineMarker(format, this.#delimiter);
    const { unit } = this.#marker;
    // An empty first line may have been given before it was known that a unit is several bytes.
    const passed = Math.max(format.bomLength, Math.ceil((this.#offset - this.#origin) / unit) * unit);
    this.#offset = this.#origin + passed;
    this.#stored = format.needsDecoder ? this.#undecodedBlock(passed, blocks) : block;
    this.#length = this.#stored.length;
  }

  /** All of the block's lines have been given. */
  passBlock(): void {
    if (this.#length === 0) return;
    this.#offset += this.#length;
    this.#length = 0;
    this.#stored = NO_BYTES;
    this.#lineEnds = undefined;
    this.#undecoded?.shrink();
  }

  /** It ends where as many line ends follow as there are in the decoded text after the block. */
  #undecodedBlock(start: number, blocks: LineBlocks): Uint8Array {
    const [buffer, marker] = [this.#undecoded!, this.#marker!];
    buffer.start = start - buffer.dropped;
    const bytes = buffer.pending;
    let end = bytes.length;
    if (!blocks.endsWithInput) {
      end -= end % marker.unit;
      let endsLeft = blocks.countLinesAhead();
      while (end > 0 && !(endsLine(marker, bytes, end - marker.unit) && endsLeft-- === 0)) end -= marker.unit;
    }
    buffer.start += end;
    return bytes.subarray(0, end);
  }
}

export function endsBeforeError(start: number): RangeError {
  return new RangeError(`The input ends before byte ${start}, which \`start\` names`);
}

export interface Arrival {
  format: TextFormat;
  isLineStart: boolean;
  /** What has been read beyond the place. */
  rest: Uint8Array;
}

/** Learns a text's format from its head, and then passes over the bytes up to `start`: in a file, by a seek. */
export class Resumption {
  readonly #start: number;
  readonly #options: FormatOptions;
  readonly #file?: Seekable;
  readonly #space = new Uint8Array(64 * KIB);
  /** All that was read until the format is known, and then only its end. */
  #held = NO_BYTES;
  #passed = 0;
  #format?: TextFormat;

  constructor(start: number, options: FormatOptions, file?: Seekable) {
    this.#start = start;
    this.#options = options;
    this.#file = file;
  }

  space(): Uint8Array {
    return this.#space;
  }

  /** Takes the result of a read into `space()`. */
  commit(count: number | null): Arrival | undefined {
    const start = this.#start;
    const held = this.#held = concatBytes([this.#held, this.#space.subarray(0, count ?? 0)]);
    this.#passed += count ?? 0;
    const format = this.#format ??= detectFormat(held, count === null, this.#options);
    if (!format) return undefined;
    if (this.#passed >= start) {
      const at = held.length - (this.#passed - start);
      const marker = new LineMarker(format, this.#options.delimiter);
      const followsLine = start % marker.unit === 0 && endsLine(marker, held, at - marker.unit);
      return { format, isLineStart: followsLine || start === format.bomLength, rest: held.subarray(at) };
    }
    if (count === null) throw endsBeforeError(start);
    this.#held = held.subarray(-LARGEST_UNIT);
    if (this.#file && this.#passed < start - LARGEST_UNIT) {
      this.#passed = this.#file.seekSync(start - LARGEST_UNIT, Deno.SeekMode.Start);
    }
  }
}
