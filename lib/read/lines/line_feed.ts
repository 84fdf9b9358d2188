// Turns what is read into lines, as the public options ask.
import { CR, KIB, LF, NO_BYTES } from "../../base/bytes.ts";
import { attempt, EncodingError, isA, LineTooLongError, placed } from "../../base/errors.ts";
import { decodeUtf8 } from "../../base/lossless.ts";
import { decoderFor, encodingNamed } from "../../encoding/decoders.ts";
import { PLAIN, type TextFormat } from "../../encoding/format.ts";
import { findInvalidUtf8 } from "../../simd/bytes.ts";
import { hasSize } from "../sources/file_format.ts";
import { Fingerprint, type Place, placeOf } from "./checkpoint.ts";
import { LastLineBlocks, seekLastLines } from "./last_lines.ts";
import { LineBlocks, type LineBlocksOptions } from "./line_blocks.ts";
import { ByteCursor, type LineCursor, StringCursor } from "./line_cursor.ts";
import { LineMarker } from "../bytes/line_marks.ts";
import { delimiterByte, lineDecoder, type ReadLinesOptions } from "./line_options.ts";
import { endsBeforeError, LinePositions, mayHideDelimiter, Resumption } from "./line_positions.ts";
import { declaredEncoding, type SourceFacts } from "../sources/source.ts";

/** V8 makes short-lived strings of up to 128 KiB much faster than larger ones. */
const READ_SIZE = 56 * KIB;

/**
 * The lines of one source. It does no waiting itself, so that both readers and the stream share it: where `next()`
 * and `firstOfNextBlock()` give undefined and it is not `done`, call `commit(read(space()))` or `push(bytes)`.
 */
export class LineFeed {
  readonly #source: SourceFacts;
  readonly #options: ReadLinesOptions;
  readonly #settings: LineBlocksOptions;
  readonly #cursor: LineCursor<string | Uint8Array>;
  readonly #positions: LinePositions;
  readonly #signal?: AbortSignal;
  readonly #start?: Place;
  readonly #fingerprint?: Fingerprint;
  #blocks: LineBlocks;
  #resumption?: Resumption;
  /** Where the next read goes. */
  #space = NO_BYTES;
  /** Bytes that have come, and have yet to go through `commit`. */
  #pushed = NO_BYTES;
  /** The number of lines that were given: of this block, and of those before it. */
  #given = 0;
  #givenBefore: number;
  #hasFallenBack = false;
  /** What is thrown once the block is used up. */
  #failure?: Error;
  /** `start` is at the end of an unterminated line, which nothing but its ending may have followed since. */
  #isInLine = false;

  constructor(source: SourceFacts, options: ReadLinesOptions) {
    const { file } = source;
    const { last } = options;
    this.#start = placeOf(options.start);
    const start = this.#start?.offset;
    this.#givenBefore = this.#start?.line ?? 0;
    const stat = file?.statSync();
    const regular = stat?.isFile ? file : undefined;
    const delimiter = options.delimiter === undefined ? undefined : delimiterByte(options.delimiter);
    const settings = this.#settings = {
      readsAhead: !!regular && !options.follow,
      ...options,
      encoding: options.encoding ?? declaredEncoding(source, !options.fatal),
      delimiter,
      completeOnly: options.completeOnly || options.follow,
      linesBefore: this.#givenBefore,
      keepCr: true,
      readSize: READ_SIZE,
      // Here the line can be named.
      fatal: false,
    };
    this.#source = source;
    this.#options = options;
    this.#signal = options.signal;
    const onFallback = () => {
      this.#hasFallenBack = true;
      options.onFallback?.();
    };
    this.#cursor = options.bytes
      ? new ByteCursor(settings)
      : new StringCursor(settings, lineDecoder({ ...options, onFallback }, delimiter));

    const canSeekLast = () =>
      regular && (stat!.size === 0 && options.follow || hasSize(regular, stat!.size)) &&
      !mayHideDelimiter(settings.encoding && encodingNamed(settings.encoding), delimiter);
    const holdsLast = last !== undefined && !canSeekLast();
    if (holdsLast && options.follow) {
      throw new RangeError("This file cannot be read backwards, as `last` with `follow` needs");
    }
    if (last === undefined) this.#blocks = new LineBlocks(settings);
    else if (holdsLast) this.#blocks = new LastLineBlocks(last, settings);
    else {
      const format = stat!.size > 0 ? seekLastLines(regular!, stat!.size, last, settings) : undefined;
      this.#blocks = new LineBlocks({ ...settings, format });
    }
    const origin = start ?? regular?.seekSync(0, Deno.SeekMode.Current) ?? 0;
    this.#fingerprint = regular && new Fingerprint(regular, stat!, origin);
    if (this.#fingerprint) this.#fingerprint.isWatched = !!options.completeOnly;
    if (typeof options.start === "string") this.#fileFingerprint().confirm(options.start);
    if (start && options.follow && start > stat!.size) throw endsBeforeError(start);
    if (start !== undefined) regular?.seekSync(0, Deno.SeekMode.Start);
    if (start) this.#resumption = new Resumption(start, settings, regular);
    this.#positions = new LinePositions(origin, delimiter);
    if (holdsLast) this.#positions.lose("the `last` lines of anything but a regular file");
  }

  get position(): number {
    if (this.#source.isCompressed) this.#positions.lose("compressed text");
    return this.#positions.after(this.#given);
  }

  get lineNumber(): number {
    return this.#givenBefore + this.#given;
  }

  get checkpoint(): string {
    return this.#fileFingerprint().checkpointAt(this.#place);
  }

  get encoding(): string | undefined {
    if (!this.#blocks.knowsFormat) return undefined;
    const { encoding } = this.#blocks;
    return encoding === "utf-8" && this.#hasFallenBack ? "windows-1252" : encoding;
  }

  get done(): boolean {
    return this.#blocks.done;
  }

  /** The next line of the block, or undefined. */
  next(): string | Uint8Array | undefined {
    if (this.#signal?.aborted) return undefined;
    const line = this.#cursor.next();
    if (line !== undefined) this.#given++;
    return line;
  }

  /** Undefined where more has to be read first. */
  firstOfNextBlock(): string | Uint8Array | undefined {
    this.#signal?.throwIfAborted();
    if (this.#failure) throw this.#failure;
    this.#positions.passBlock();
    this.#givenBefore += this.#given;
    this.#given = 0;
    const block = this.#takeBlock();
    if (!block) return undefined;
    if (this.#isInLine && !this.#startsWithLineEnd(block)) {
      throw new RangeError(
        `No line starts at byte ${this.#start!.offset}, which \`start\` names; ` +
          "for a file that is still being written, `completeOnly` keeps the position at a line's start",
      );
    }
    // The rest of that line is passed over, and it has had its number.
    if (this.#isInLine) this.#givenBefore--;
    this.#load(block);
    if (this.#isInLine) this.next();
    this.#isInLine = false;
    return this.next() ?? this.firstOfNextBlock();
  }

  space(): Uint8Array {
    return this.#resumption?.space() ?? (this.#space = this.#blocks.space());
  }

  commit(count: number | null): void {
    if (this.#source.isText) this.#expectUtf8();
    if (this.#resumption) return this.#resume(this.#resumption, count);
    // A follower looks for that itself, and starts again.
    if (!this.#options.follow) this.#fingerprint?.assertContinued(() => this.#place);
    if (count) {
      const bytes = this.#space.subarray(0, count);
      this.#positions.record(bytes, this.#blocks);
      this.#fingerprint?.record(bytes);
    }
    this.#blocks.commit(count);
  }

  /** Takes bytes of any length, which must stay as they are until no more lines come. */
  push(bytes: Uint8Array): void {
    this.#pushed = bytes;
  }

  /** For a followed file that has been truncated. */
  assertNothingLost(): void {
    this.#fingerprint?.assertNothingLost(() => this.#place);
  }

  get #place(): Place {
    return { offset: this.position, line: this.lineNumber };
  }

  /** Drops the rest of the block. */
  stop(): void {
    this.#cursor.load(NO_BYTES, false);
  }

  #fileFingerprint(): Fingerprint {
    if (this.#fingerprint) return this.#fingerprint;
    throw new RangeError("A checkpoint needs a regular file that is not compressed");
  }

  /** For an error: the offset after this many lines of the block, where there is one. */
  #offsetAfter(count: number): number | undefined {
    return this.#source.isCompressed || this.#positions.isLost ? undefined : this.#positions.after(count);
  }

  #takeBlock(): Uint8Array | null {
    try {
      let block = this.#blocks.take();
      while (!block && this.#pushed.length > 0) {
        this.#commitPushed();
        block = this.#blocks.take();
      }
      return block;
    } catch (error) {
      throw error instanceof LineTooLongError ? placed(error, { offset: this.#offsetAfter(0) }) : error;
    }
  }

  #expectUtf8(): void {
    const { encoding } = this.#blocks.format;
    if (encoding !== "utf-8") throw new TypeError(`Strings cannot follow bytes in ${encoding}`);
    this.#settings.encoding = "utf-8";
  }

  #commitPushed(): void {
    const space = this.space();
    const bytes = this.#pushed.subarray(0, space.length);
    space.set(bytes);
    this.#pushed = this.#pushed.subarray(bytes.length);
    this.commit(bytes.length);
  }

  #resume(resumption: Resumption, count: number | null): void {
    if (this.#source.isCompressed) throw new RangeError("`start` has no meaning in compressed text");
    const arrival = resumption.commit(count);
    if (!arrival) return;
    this.#resumption = undefined;
    this.#blocks = new LineBlocks({ ...this.#settings, format: arrival.format });
    this.#pushed = arrival.rest;
    this.#isInLine = !arrival.isLineStart;
  }

  #startsWithLineEnd([first, second]: Uint8Array): boolean {
    const { delimiter, raw } = this.#settings;
    const isCrEnd = first === CR && delimiter === undefined && !raw &&
      (second === LF || this.#blocks.format.crEndsLine);
    return first === (delimiter ?? LF) || isCrEnd;
  }

  #load(block: Uint8Array): void {
    const blocks = this.#blocks;
    this.#positions.beginBlock(block, blocks);
    if (this.#options.fatal) block = this.#validPartOf(block, blocks.format);
    this.#cursor.load(block, blocks.format.crEndsLine);
    if (this.#options.bytes || !blocks.isOversized) return;
    this.#positions.findLineEnds();
    blocks.shrink();
  }

  /** The lines before the first invalid one, for which it leaves a failure. */
  #validPartOf(block: Uint8Array, format: TextFormat): Uint8Array {
    const wasDecoded = format.needsDecoder || this.#blocks.isTranscoded;
    const isSuspect = (text: Uint8Array) =>
      wasDecoded ? decodeUtf8(text).includes("\ufffd") : findInvalidUtf8(text) >= 0;
    if (!isSuspect(block)) return block;
    const marker = new LineMarker(
      { ...PLAIN, crEndsLine: format.crEndsLine },
      this.#settings.delimiter ?? LF,
    );
    let index = 0;
    for (const line of marker.linesOf(block)) {
      // A text may hold a U+FFFD of its own.
      if (isSuspect(line) && !(wasDecoded && isValid(this.#positions.storedLine(index), format))) {
        const { start, last } = this.#options;
        const isFromOffset = typeof start === "number" && start > 0;
        const place = isFromOffset
          ? ` after byte ${start}`
          : last === undefined
          ? ""
          : ` of the last ${last}`;
        const encoding = wasDecoded && !format.needsDecoder ? "in its encoding" : format.encoding;
        const number = this.#givenBefore + index + 1;
        this.#failure = placed(new EncodingError(`line ${number}${place} is not valid ${encoding}`), {
          line: number,
          offset: this.#offsetAfter(index),
        });
        return block.subarray(0, line.byteOffset - block.byteOffset);
      }
      index++;
    }
    return block;
  }
}

function isValid(stored: Uint8Array | undefined, { encoding }: TextFormat): boolean {
  return !!stored && !!attempt(() => decoderFor(encoding, { fatal: true }).decode(stored), isA(TypeError));
}

/** What the lines tell of their place. */
export type FeedFacts = Pick<LineFeed, "position" | "lineNumber" | "checkpoint" | "encoding">;

/** Stands in for a feed until the first line is asked for. */
export function beforeReading({ start }: ReadLinesOptions): FeedFacts {
  const place = placeOf(start);
  return {
    position: place?.offset ?? 0,
    lineNumber: place?.line ?? 0,
    encoding: undefined,
    get checkpoint(): string {
      if (typeof start === "string") return start;
      throw new RangeError("There is no `checkpoint` before a line has been asked for");
    },
  };
}
