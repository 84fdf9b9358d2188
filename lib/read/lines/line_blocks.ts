// Cuts an input into blocks of whole lines in UTF-8.
import { CR, isAsciiSpace, isContinuationByte, LF, MIB } from "../../base/bytes.ts";
import { LineTooLongError } from "../../base/errors.ts";
import { cutBefore, utf8Length } from "../../base/utf8.ts";
import {
  detectFormat,
  encodingOfBom,
  type FormatOptions,
  HEAD_SIZE,
  PLAIN,
  type TextFormat,
} from "../../encoding/format.ts";
import { countByte, findByte, replaceByte } from "../../simd/bytes.ts";
import { ReadBuffer, type ReadBufferOptions } from "../sources/read_buffer.ts";
import type { Reader, ReaderSync } from "../sources/readers.ts";
import { type LegacyOptions, LegacyText } from "./legacy_text.ts";

export const DEFAULT_MAX_LINE = 256 * MIB;
/** So few bytes cost nothing to look over again. */
const SHORT_HEAD = 256;

export interface LineBlocksOptions extends FormatOptions, ReadBufferOptions, LegacyOptions {
  maxLineBytes?: number;
  /** The format, where reading starts after the text's beginning and BOM. */
  format?: TextFormat;
  /** Hands out a long line in pieces, cut between characters or after white space, instead of holding it. */
  pieces?: "characters" | "words";
  /** Leaves each CR that ends a line as it is. By default it becomes an LF. */
  keepCr?: boolean;
  /** Gives the number of the line at a byte offset, for an error. It saves counting lines all along. */
  lineAt?: (offset: number) => number;
  /** The number of lines before the text, for an error. */
  linesBefore?: number;
  /** Drops a last line that lacks its ending, before anything is made of a character that it cuts short. */
  completeOnly?: boolean;
  /** By default a NUL is text like any other byte. */
  binaryDetection?: BinaryDetection;
}

/** The first NUL makes the text binary from its line on. From there each NUL ends a line, or a run of them would be one enormous line. */
export interface BinaryDetection {
  /** A NUL within this many bytes makes all of the text binary. */
  headLength: number;
  /** The legacy encoding of a text that is all binary is still guessed. */
  guessesEncoding: boolean;
}

/**
 * Cuts any input into blocks of whole lines, in UTF-8 unless the bytes were invalid to begin with. This is the
 * one place that applies the rules for reading text. It does no I/O: when `take()` gives null and it is not
 * `done`, call `commit(read(space()))`.
 */
export class LineBlocks {
  readonly #buffer: ReadBuffer;
  readonly #options: LineBlocksOptions;
  readonly #lineEnd: number;
  #format?: TextFormat;
  #legacy?: LegacyText;
  /** How many of the pending bytes are known to hold no line end. */
  #searched = 0;
  #linesBefore: number;
  /** The offset up to which NULs have been looked for. */
  #checkedForNul = 0;
  /** The offset of the NUL that made the text binary, or 0 where all of it is. */
  #binaryFrom = Infinity;
  #gaveEmptyFirstLine = false;

  constructor(options: LineBlocksOptions = {}) {
    this.#options = options;
    this.#buffer = new ReadBuffer(options);
    this.#lineEnd = options.delimiter ?? LF;
    this.#linesBefore = options.linesBefore ?? 0;
    if (options.format) this.#settle({ ...options.format, bomLength: 0 });
  }

  /** The text's format. It can still change while all that was read is one empty line. */
  get format(): TextFormat {
    return this.#format ?? PLAIN;
  }

  /** The text is in a legacy encoding, so offsets in its blocks say nothing of those in the input. */
  get isTranscoded(): boolean {
    return !!this.#legacy?.isTranscoding ||
      (this.format.needsDecoder && !this.format.encoding.startsWith("utf"));
  }

  /** The one that was named, found or guessed. */
  get encoding(): string {
    return this.#legacy?.encoding ?? this.format.encoding;
  }

  /** The last block takes in all that was read, whether that ends with a line end or not. */
  get endsWithInput(): boolean {
    return this.done && !this.#options.completeOnly;
  }

  /** Where the next block starts. A BOM is not counted, and a legacy encoding that was guessed counts as stored. */
  get offset(): number {
    return this.#buffer.dropped + this.#buffer.start - this.format.bomLength;
  }

  get done(): boolean {
    return this.#buffer.atEnd && this.#buffer.length === 0;
  }

  /** A NUL has been read, though it may be in no block yet. */
  get hasNul(): boolean {
    return this.#binaryFrom < Infinity;
  }

  /** Of the last block. */
  get isBinary(): boolean {
    return this.offset > this.#binaryFrom;
  }

  /** False while {@linkcode format} can still change. */
  get knowsFormat(): boolean {
    return !!this.#format;
  }

  /** A huge line has taken memory that {@linkcode shrink} would give back. */
  get isOversized(): boolean {
    return this.#buffer.isOversized;
  }

  /** The line ends that have been read, and are in no block yet. */
  countLinesAhead(): number {
    return countLineEnds(this.#buffer.pending, this.format, this.#lineEnd);
  }

  space(): Uint8Array {
    return this.#buffer.space();
  }

  commit(count: number | null): void {
    this.#buffer.commit(count);
  }

  /** The next block, valid until the next `space()`, or null. */
  take(): Uint8Array | null {
    const buffer = this.#buffer;
    if (!this.#format && !this.#detect()) {
      const line = this.#emptyFirstLine();
      // Under `completeOnly`, what has ended without showing its format holds no more lines.
      if (!line && buffer.atEnd) buffer.end = buffer.start;
      return line;
    }
    if (buffer.atEnd && this.#options.completeOnly) this.#dropUnfinished();
    if (this.#options.binaryDetection) this.#detectBinary(this.#options.binaryDetection);
    let length = this.#lengthBeforeBinary(this.#nextBlockLength());
    if (length > 0 && this.#legacy) length = this.#legacy.pass(buffer, length);
    if (length === 0) return null;
    const block = buffer.bytes.subarray(buffer.start, buffer.start + length);
    buffer.start += length;
    this.#searched = 0;
    if (this.#countsLines) this.#linesBefore += countLineEnds(block, this.format, this.#lineEnd);
    if (this.format.crEndsLine && !this.#options.keepCr) replaceLoneCr(block);
    return block;
  }

  /** What there is of an unfinished line, in whole characters, for a reader that shows a file as it grows. */
  takeUnfinished(): Uint8Array | null {
    const buffer = this.#buffer;
    if (!this.#format) {
      if (buffer.length < 2 || encodingOfBom(buffer.pending, false) === undefined) return null;
      const whole = buffer.pending.subarray(0, buffer.length - buffer.length % 2);
      this.#settle(detectFormat(whole, true, { ...this.#options, loneCr: "never" })!);
    }
    const { pending } = buffer;
    let length = pending.length;
    const lead = pending.findLastIndex((byte) => !isContinuationByte(byte));
    const isCut = lead >= 0 && pending[lead] >= 0xc2 && length - lead < utf8Length(pending[lead]);
    if (!this.#options.raw && (isCut || (this.format.crEndsLine && pending[lead] === CR))) length = lead;
    if (length > 0 && this.#legacy) length = this.#legacy.pass(buffer, length, true);
    const block = buffer.pending.subarray(0, length);
    buffer.start += length;
    this.#searched = 0;
    return length > 0 ? block : null;
  }

  /** Gives back the memory that a huge line took. The last block is then no longer valid. */
  shrink(): void {
    this.#buffer.shrink();
  }

  /** The next block of `reader`, or null at its end. */
  takeFrom(reader: ReaderSync): Uint8Array | null {
    while (true) {
      const block = this.take();
      if (block || this.done) return block;
      this.commit(reader.readSync(this.space()));
    }
  }

  async takeFromAsync(reader: Reader): Promise<Uint8Array | null> {
    while (true) {
      const block = this.take();
      if (block || this.done) return block;
      this.commit(await reader.read(this.space()));
    }
  }

  *from(reader: ReaderSync): Generator<Uint8Array> {
    for (let block = this.takeFrom(reader); block; block = this.takeFrom(reader)) yield block;
  }

  /** Lines are counted only to name one that is too long. */
  get #countsLines(): boolean {
    const { lineAt, pieces } = this.#options;
    return pieces !== "characters" && (!lineAt || this.format.needsDecoder || this.format.crEndsLine);
  }

  #dropUnfinished(): void {
    const { pending, start } = this.#buffer;
    if (this.format.crEndsLine && pending.at(-1) === CR) return;
    this.#buffer.end = start + this.#endOfLastLine(pending);
  }

  #detectBinary({ headLength, guessesEncoding }: BinaryDetection): void {
    const { bytes, start, end, dropped } = this.#buffer;
    const from = Math.max(start, this.#checkedForNul - dropped, this.#legacy?.passPlain(this.#buffer) ?? 0);
    const unchecked = bytes.subarray(from, end);
    this.#checkedForNul = dropped + end;
    if (!this.hasNul) {
      const nul = findByte(unchecked, 0);
      if (nul < 0) return;
      const offset = this.offset + from - start + nul;
      this.#binaryFrom = offset < headLength ? 0 : offset;
      if (this.#binaryFrom === 0 && !guessesEncoding) this.#legacy?.stopGuessing();
    }
    replaceByte(unchecked, 0, LF);
  }

  /** No block holds both text and binary lines. */
  #lengthBeforeBinary(length: number): number {
    const cut = this.#binaryFrom - this.offset;
    if (cut <= 0 || cut >= length) return length;
    const before = this.#buffer.pending.subarray(0, cut);
    const lastCr = this.format.crEndsLine ? before.lastIndexOf(CR) : -1;
    return Math.max(before.lastIndexOf(this.#lineEnd), lastCr) + 1 || length;
  }

  #detect(): boolean {
    if (this.#buffer.length === 0 && !this.#buffer.atEnd) return false;
    const { pending, atEnd } = this.#buffer;
    // Only a line end can settle it, so a long first line that trickles in is not looked over again and again.
    const mayTell = atEnd || pending.length < SHORT_HEAD || pending.length >= HEAD_SIZE ||
      pending.includes(this.#lineEnd, Math.max(0, this.#searched - 1));
    this.#searched = pending.length;
    const format = mayTell && detectFormat(pending, atEnd && !this.#options.completeOnly, this.#options);
    if (format) this.#settle(format);
    return !!format;
  }

  #settle(format: TextFormat): void {
    this.#format = format;
    this.#searched = 0;
    this.#buffer.readAs(format);
    const { raw, detectEncoding, legacyEncoding } = this.#options;
    const isUnknown = !raw && !format.needsDecoder && format.bomLength === 0;
    if (isUnknown && (detectEncoding || legacyEncoding)) this.#legacy = new LegacyText(this.#options);
    if (this.#gaveEmptyFirstLine) this.#buffer.start++;
  }

  /** A first byte that is LF is an empty line in UTF-8 and UTF-16 alike, so a live pipe need not wait for more. */
  #emptyFirstLine(): Uint8Array | null {
    const startsEmpty = this.#buffer.length > 0 && this.#buffer.pending[0] === this.#lineEnd;
    const { encoding } = this.#options;
    if (!startsEmpty || this.#gaveEmptyFirstLine || encoding || this.#lineEnd === 0) {
      return null;
    }
    this.#gaveEmptyFirstLine = true;
    this.#linesBefore++;
    return this.#buffer.pending.subarray(0, 1);
  }

  #nextBlockLength(): number {
    if (this.#buffer.length === 0) return 0;
    const { pending, atEnd, readSize } = this.#buffer;
    const { pieces, maxLineBytes = DEFAULT_MAX_LINE } = this.#options;
    let length = atEnd ? pending.length : this.#endOfLastLine(pending);
    if (length === 0 && pieces && pending.length >= readSize) length = this.#endOfPiece(pending);
    if (length === 0) this.#searched = Math.max(0, pending.length - 1);
    if (pieces === "characters" || pending.length <= maxLineBytes) return length;
    return this.#lengthWithin(maxLineBytes, pending, length);
  }

  #endOfLastLine(pending: Uint8Array): number {
    const fresh = pending.subarray(this.#searched);
    // The kernel rules out a long line much faster than a backward search does.
    let last = this.#searched > 0 && findByte(fresh, this.#lineEnd) < 0
      ? -1
      : fresh.lastIndexOf(this.#lineEnd);
    // A CR in the last byte may be half of a CRLF.
    if (this.format.crEndsLine) last = Math.max(last, fresh.subarray(0, -1).lastIndexOf(CR));
    return last < 0 ? 0 : this.#searched + last + 1;
  }

  #endOfPiece(pending: Uint8Array): number {
    let end = pending.length - 1;
    if (this.#options.pieces === "words") {
      while (end > this.#searched && !isAsciiSpace(pending[end - 1])) end--;
      return isAsciiSpace(pending[end - 1]) ? end : 0;
    }
    end = cutBefore(pending, end);
    // CRs stay with the LF that may follow them.
    while (end > 1 && pending[end - 1] === CR) end--;
    return end;
  }

  /** Shortens a block to the lines before one that is too long, and fails when that one is next. */
  #lengthWithin(limit: number, pending: Uint8Array, length: number): number {
    const knowsCr = this.#options.delimiter === undefined && !this.#options.raw;
    const crEndsLine = this.format.crEndsLine;
    if (length === 0 && pending.length <= limit + 1) return 0;
    const scanned = length || pending.length;
    for (let start = 0, at = 0; at <= scanned; at++) {
      if (at < scanned && pending[at] !== this.#lineEnd && !(crEndsLine && pending[at] === CR)) continue;
      const isCrlf = knowsCr && at < scanned && pending[at - 1] === CR;
      if (at - start - (isCrlf ? 1 : 0) > limit) {
        if (start > 0) return start;
        const offset = this.#buffer.dropped + this.#buffer.start;
        throw new LineTooLongError(
          this.#countsLines ? this.#linesBefore + 1 : this.#options.lineAt!(offset),
          limit,
        );
      }
      start = at + 1;
    }
    return length;
  }
}

function countLineEnds(block: Uint8Array, format: TextFormat, lineEnd: number): number {
  let count = countByte(block, lineEnd);
  if (format.crEndsLine) {
    for (let at = 0; at < block.length; at++) if (block[at] === CR && block[at + 1] !== LF) count++;
  }
  return count;
}

function replaceLoneCr(block: Uint8Array): void {
  for (let at = 0; at < block.length; at++) if (block[at] === CR && block[at + 1] !== LF) block[at] = LF;
}
