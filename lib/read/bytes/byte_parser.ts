// What the two byte readers share.
import { concatBytes, CR, endBeforeCr, isAsciiSpace, LF, NO_BYTES } from "../../base/bytes.ts";
import { checkByte } from "../../base/checks.ts";
import { LineTooLongError, ParseError, placed, ShortReadError } from "../../base/errors.ts";
import {
  detectFormat,
  encodingOfBom,
  hasOnlyCr,
  HEAD_SIZE,
  PLAIN,
  type TextFormat,
} from "../../encoding/format.ts";
import { countByte } from "../../simd/bytes.ts";
import { DEFAULT_MAX_LINE } from "../lines/line_blocks.ts";
import { endWithCr } from "../lines/line_cursor.ts";
import {
  checkByteReaderOptions,
  delimiterByte,
  lineDecoder,
  type TextOptions,
} from "../lines/line_options.ts";
import { ReadBuffer } from "../sources/read_buffer.ts";

/** Longer than any number that a double can tell from its neighbours, written out in full. */
const LONGEST_NUMBER = 2048;

/**
 * The logic of the byte readers, without I/O. Each method gives undefined when the buffer must be filled
 * first, and is then called again.
 */
export class ByteParser {
  readonly buffer: ReadBuffer = new ReadBuffer();
  readonly #options: TextOptions;
  readonly #decode: (bytes: Uint8Array) => string;
  #format?: TextFormat;
  #crEndsLine?: boolean;
  #gaveEmptyFirstLine = false;
  /** How many pending bytes an unfinished search has been through. */
  #searched = 0;
  /** The number of the line at a position. Lines are counted only in what is read as text from its first buffer on. */
  #counted?: { line: number; position: number };

  constructor(options: TextOptions) {
    checkByteReaderOptions(options);
    this.#options = options;
    this.#decode = lineDecoder(options);
  }

  get position(): number {
    return this.buffer.dropped + this.buffer.start;
  }

  /** Where the next read goes. */
  space(): Uint8Array {
    this.#countLines();
    return this.buffer.space();
  }

  peek(): number | null | undefined {
    const { bytes, start, end, atEnd } = this.buffer;
    return start < end ? bytes[start] : atEnd ? null : undefined;
  }

  byte(): number | null | undefined {
    const byte = this.peek();
    if (typeof byte === "number") this.buffer.start++;
    return byte;
  }

  pushBack(bytes: number | Uint8Array): void {
    if (!(bytes instanceof Uint8Array)) checkByte(bytes);
    const returned = typeof bytes === "number" ? Uint8Array.of(bytes) : bytes;
    const line = this.#countLines();
    this.buffer.unshift(returned);
    this.#counted = line === undefined
      ? line
      : { line: line - this.#lineEndsIn(returned), position: this.position };
  }

  exactly(count: number): Uint8Array | undefined {
    return this.#has(count) ? this.#take(count, 0).slice() : undefined;
  }

  view(count: number): DataView | undefined {
    if (!this.#has(count)) return undefined;
    // A decoder may move the buffer at any read.
    return this.buffer.isDecoding
      ? new DataView(this.#take(count, 0).slice().buffer)
      : this.buffer.lend(count);
  }

  /** Gives a step that passes over `count` bytes, and holds none of them. Far ones in a `file` are never read. */
  skipping(count: number, file: () => Deno.FsFile | undefined): () => true | undefined {
    checkCount(count);
    const { buffer, position: offset } = this;
    return () => {
      buffer.start = Math.min(buffer.end, offset + count - buffer.dropped);
      const left = offset + count - this.position;
      if (left === 0) return true;
      if (buffer.atEnd) throw placed(new ShortReadError(count, count - left), { offset });
      if (left > buffer.readSize && !buffer.isDecoding) this.#seekAhead(file(), left);
    };
  }

  /** Moves what is pending into `target`, as a read does. */
  into(target: Uint8Array): number | null | undefined {
    if (this.#options.encoding && !this.buffer.isDecoding && !this.#options.raw) {
      throw new TypeError("This reader has read no text, so give `encoding` to the one that reads the rest");
    }
    const { length, atEnd } = this.buffer;
    if (length === 0 && target.length > 0) return atEnd ? null : undefined;
    const bytes = this.#take(Math.min(length, target.length), 0);
    target.set(bytes);
    return bytes.length;
  }

  until(delimiter: number | string): Uint8Array | null | undefined {
    const byte = typeof delimiter === "string" ? delimiterByte(delimiter) : delimiter;
    checkByte(byte);
    const record = this.#takeUpTo(this.buffer.pending.indexOf(byte, this.#searched), "record");
    return record && record.slice();
  }

  line(): string | null | undefined {
    if (this.#takeEmptyFirstLine()) return "";
    if (!this.#detectEncoding(true) || !this.#detectLineEnds()) return undefined;
    const { pending, atEnd } = this.buffer;
    let end = this.#crEndsLine
      ? endWithCr(pending, this.#searched, pending.length)
      : pending.indexOf(LF, this.#searched);
    if (end === pending.length - 1 && pending[end] === CR && !atEnd) end = -1;
    const textEnd = end < 0 || this.#options.raw ? end : endBeforeCr(pending, 0, end);
    const line = this.#takeUpTo(textEnd, "line", end - textEnd + 1);
    return line && this.#decode(line);
  }

  token(): string | null | undefined {
    if (!this.#skipSpace()) return undefined;
    const { pending } = this.buffer;
    let end = this.#searched;
    while (end < pending.length && !isAsciiSpace(pending[end])) end++;
    const token = this.#takeUpTo(end < pending.length ? end : -1, "token", 0);
    return token && this.#decode(token);
  }

  number(kind: "integer" | "float"): number | null | undefined {
    if (!this.#skipSpace()) return undefined;
    const { pending, atEnd } = this.buffer;
    if (pending.length === 0) return null;
    let text = "";
    while (text.length < Math.min(pending.length, LONGEST_NUMBER)) {
      const character = String.fromCharCode(pending[text.length]);
      if (!(kind === "integer" ? "0123456789+-" : "0123456789+-.eE").includes(character)) break;
      text += character;
    }
    if (text.length === LONGEST_NUMBER) {
      throw this.#here(new ParseError(`the number at byte ${this.position} is too long`));
    }
    if (text.length === pending.length && !atEnd) return undefined;
    const digits = (kind === "integer" ? /^[+-]?\d+/ : /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/i).exec(text)
      ?.[0];
    if (digits === undefined) {
      const found = JSON.stringify(new TextDecoder().decode(pending.subarray(0, 20)).split(/\s/)[0]);
      const wanted = kind === "integer" ? "an integer" : "a number";
      throw this.#here(new ParseError(`expected ${wanted} at byte ${this.position}, found ${found}`));
    }
    const value = Number(digits);
    if (kind === "integer" ? !Number.isSafeInteger(value) : !Number.isFinite(value)) {
      throw this.#here(new ParseError(`${digits} at byte ${this.position} is out of range`));
    }
    this.buffer.start += digits.length;
    return value;
  }

  #has(count: number): boolean {
    checkCount(count);
    const { length, atEnd } = this.buffer;
    if (length < count && atEnd) throw placed(new ShortReadError(count, length), { offset: this.position });
    return length >= count;
  }

  /** The last byte is left to a read, which shows that it is there. */
  #seekAhead(file: Deno.FsFile | undefined, count: number): void {
    const stat = file?.statSync();
    if (!stat?.isFile) return;
    const distance = Math.min(count - 1, stat.size - file!.seekSync(0, Deno.SeekMode.Current));
    if (distance <= 0) return;
    file!.seekSync(distance, Deno.SeekMode.Current);
    this.buffer.dropped += distance;
    this.#counted = undefined;
  }

  #here(error: Error): Error {
    return placed(error, { line: this.#countLines(), offset: this.position });
  }

  /** Gives the number of the line that the position is in, where that is known. */
  #countLines(): number | undefined {
    if (!this.#counted) return undefined;
    const { bytes, start, dropped } = this.buffer;
    this.#counted.line += this.#lineEndsIn(bytes.subarray(this.#counted.position - dropped, start));
    this.#counted.position = this.position;
    return this.#counted.line;
  }

  #lineEndsIn(bytes: Uint8Array): number {
    return countByte(bytes, this.#crEndsLine ? CR : LF);
  }

  #take(length: number, skip: number): Uint8Array {
    const { bytes, start } = this.buffer;
    this.buffer.start += length + skip;
    this.#searched = 0;
    return bytes.subarray(start, start + length);
  }

  /** The bytes before `end`; with -1 for not found, the rest of an input that has ended. */
  #takeUpTo(end: number, what: string, skip = 1): Uint8Array | null | undefined {
    const { length, atEnd } = this.buffer;
    const limit = this.#options.maxLineBytes ?? DEFAULT_MAX_LINE;
    if ((end >= 0 ? end : atEnd ? length : length - 1) > limit) {
      this.#searched = 0;
      throw this.#here(new LineTooLongError(`the ${what} at byte ${this.position}`, limit));
    }
    if (end >= 0) return this.#take(end, skip);
    if (atEnd) return length > 0 ? this.#take(length, 0) : null;
    this.#searched = Math.max(0, length - 1);
    return undefined;
  }

  #skipSpace(): boolean {
    if (!this.#detectEncoding(false)) return false;
    const buffer = this.buffer;
    while (buffer.start < buffer.end && isAsciiSpace(buffer.bytes[buffer.start])) buffer.start++;
    return buffer.length > 0 || buffer.atEnd;
  }

  /** An input is taken for text, and its encoding looked for, only if the first thing read from it is text. */
  #detectEncoding(wantsLine: boolean): boolean {
    if (this.#format) return true;
    const { buffer } = this;
    if (buffer.dropped === 0) this.#counted ??= { line: 1, position: 0 };
    const consumed = this.#gaveEmptyFirstLine ? Uint8Array.of(LF) : NO_BYTES;
    if (this.position !== consumed.length || this.#options.raw) {
      this.#format = PLAIN;
      return true;
    }
    const head = concatBytes([consumed, buffer.pending]);
    if (head.length < 2 && !buffer.atEnd) return false;
    // A token must not wait for the end of its line, so only a start that looks unusual is examined.
    const unusual = head[0] === 0 || head[1] === 0 || encodingOfBom(head, buffer.atEnd) !== null;
    if (wantsLine || unusual) this.#format = detectFormat(head, buffer.atEnd, this.#options);
    else this.#format = this.#options.encoding ? detectFormat(head, true, this.#options) : PLAIN;
    if (!this.#format) return false;
    if (wantsLine) this.#crEndsLine = this.#format.crEndsLine;
    buffer.unshift(consumed);
    buffer.readAs(this.#format);
    buffer.start += consumed.length;
    return true;
  }

  /** A first byte that is LF is an empty line in UTF-8 and UTF-16 alike, so the encoding can wait. */
  #takeEmptyFirstLine(): boolean {
    if (this.#format || this.#options.encoding || this.position !== 0 || this.peek() !== LF) return false;
    this.buffer.start++;
    this.#gaveEmptyFirstLine = true;
    return true;
  }

  #detectLineEnds(): boolean {
    const { raw } = this.#options;
    this.#crEndsLine ??= raw ? false : detectLoneCr(this.buffer);
    return this.#crEndsLine !== undefined;
  }
}

function checkCount(count: number): void {
  if (!Number.isSafeInteger(count) || count < 0) throw new RangeError(`${count} is not a number of bytes`);
}

function detectLoneCr({ pending, atEnd }: ReadBuffer): boolean | undefined {
  return hasOnlyCr(pending.subarray(0, HEAD_SIZE), atEnd || pending.length >= HEAD_SIZE, "utf-8");
}
