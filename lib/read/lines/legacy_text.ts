// Watches text for lines that are neither UTF-8 nor Western, asks what they are, and turns them into UTF-8.
import { concatBytes, CR, KIB, LF, utf8 } from "../../base/bytes.ts";
import { EncodingError } from "../../base/errors.ts";
import { hasManyControls } from "../../encoding/controls.ts";
import { decodeWindows1252, stretchesOf } from "../../encoding/decode.ts";
import { type Decoder, decoderFor, encodingNamed } from "../../encoding/decoders.ts";
import { HEAD_SIZE } from "../../encoding/format.ts";
import { findIso2022 } from "../../encoding/iso2022.ts";
import {
  countNonAscii,
  foreignWords,
  legacyLines,
  looksWestern,
  mayBeLatin9,
} from "../../encoding/western.ts";
import { findInvalidUtf8, findNonAscii, findNulOrInvalidUtf8 } from "../../simd/bytes.ts";
import type { ReadBuffer } from "../sources/read_buffer.ts";

export interface LegacyOptions {
  /** Names the encoding of a sample of lines, or gives undefined. */
  detectEncoding?: (sample: Uint8Array) => string | undefined;
  /** The encoding of lines that are not UTF-8, where that is known already. */
  legacyEncoding?: string;
  /** Reading ahead costs no waiting, so Western lines too are judged with those after them. */
  readsAhead?: boolean;
  /**
   * For a caller that must not lose bytes: all of the text is watched, Western text is doubted too, and what cannot be
   * decoded is an error.
   */
  fatal?: boolean;
  /** Lines that are not UTF-8 from before the text, the most telling first. They fill up its first sample. */
  earlierLines?: Uint8Array[];
  /** More text may be long in coming, so lines are judged by what has come. */
  follow?: boolean;
  /** Is asked before any judging, and ends the watch by giving false. */
  needsEncoding?: () => boolean;
  /** What was learnt before this part of the text. It is kept up to date. */
  watch?: Watch;
  /** The head of the text has been read by another. */
  isContinued?: boolean;
  delimiter?: number;
}

export interface Watch {
  /** How many bytes above ASCII have passed for Western. */
  westernBytes: number;
  /** No more is asked, whatever follows. */
  isSettled: boolean;
}

export function newWatch(): Watch {
  return { westernBytes: 0, isSettled: false };
}

/** Adds what was learnt from the next part of a text, where that was watched by itself. */
export function extendWatch(watch: Watch, later: Watch): void {
  watch.westernBytes += later.westernBytes;
  watch.isSettled ||= later.isSettled || watch.westernBytes >= FULL_EVIDENCE;
}

/** A sample ends with the line in which it has this many bytes above ASCII. A pipe waits for no more than it must. */
const LIVE_EVIDENCE = 400;
const FULL_EVIDENCE = 4000;

export class LegacyText {
  readonly #options: LegacyOptions;
  #decoder?: Decoder;
  readonly #watch: Watch;
  /** The offset up to which the text is known to need nothing. */
  #cleared = 0;
  #earlierLines: Uint8Array[];

  constructor(options: LegacyOptions) {
    this.#options = options;
    this.#watch = options.watch ?? newWatch();
    this.#earlierLines = options.earlierLines ?? [];
    this.#use(options.legacyEncoding);
  }

  get isTranscoding(): boolean {
    return !!this.#decoder;
  }

  get encoding(): string | undefined {
    return this.#decoder?.encoding;
  }

  /** The rest of the text is read as all before it was. */
  stopGuessing(): void {
    this.#watch.isSettled = true;
  }

  /**
   * Given the length of the buffer's next block, gives how much can be handed out: 0 where more must be read first,
   * unless `isLast`. It may replace the block with its UTF-8.
   */
  pass(buffer: ReadBuffer, length: number, isLast = buffer.atEnd || !!this.#options.follow): number {
    const { pending } = buffer;
    const offset = buffer.dropped + buffer.start;
    while (!this.#decoder && !this.#watch.isSettled) {
      const from = Math.min(length, Math.max(0, this.#cleared - offset));
      // After lines in a legacy encoding, one that is valid UTF-8 may be so by chance.
      const findInvalid = this.#earlierLines.length > 0 ? findNonAscii : findInvalidUtf8;
      const invalid = findInvalid(pending.subarray(from, length));
      const validEnd = invalid < 0 ? length : from + invalid;
      const at = this.#findEscape(pending.subarray(0, validEnd), offset) ?? validEnd;
      if (at === length) break;
      this.#watch.isSettled = this.#options.needsEncoding?.() === false;
      if (this.#watch.isSettled) break;
      // The lines before it need not wait.
      const before = pending.subarray(0, at).lastIndexOf(this.#options.delimiter ?? LF) + 1;
      if (before > 0) return before;
      let start = at;
      while (start > Math.max(0, at - KIB) && !this.#endsLine(pending, start - 1)) start--;
      const judged = at < validEnd
        ? this.#judgeEscaped(pending.subarray(start, validEnd))
        : this.#judge(pending.subarray(start), isLast);
      if (judged === undefined) return 0;
      this.#cleared = offset + Math.max(start + judged, at + 1);
    }
    return this.#decoder ? this.#transcode(buffer, length, this.#decoder) : length;
  }

  /**
   * Gives an index in the buffer before which all new bytes are UTF-8 without a NUL. One look then serves both
   * {@linkcode pass} and a caller that watches for NUL.
   */
  passPlain({ bytes, start, end, dropped }: ReadBuffer): number {
    if (this.#decoder || this.#watch.isSettled) return start;
    const from = Math.max(start, this.#cleared - dropped);
    const index = findNulOrInvalidUtf8(bytes.subarray(from, end));
    const plainEnd = index < 0 ? end : from + index;
    this.#cleared = dropped + plainEnd;
    return plainEnd;
  }

  #use(encoding: string | undefined): void {
    if (encoding === undefined) return;
    const decoder = decoderFor(encodingNamed(encoding), { fatal: this.#options.fatal });
    if (decoder.encoding !== "windows-1252" && decoder.encoding !== "utf-8") this.#decoder = decoder;
  }

  #endsLine(bytes: Uint8Array, at: number): boolean {
    const { delimiter } = this.#options;
    return delimiter === undefined ? bytes[at] === LF || bytes[at] === CR : bytes[at] === delimiter;
  }

  /** A second pass over all of a large text would slow every search, so readers look at its head alone. */
  #findEscape(text: Uint8Array, offset: number): number | undefined {
    const { fatal, isContinued } = this.#options;
    if (!fatal && (isContinued || offset >= HEAD_SIZE)) return undefined;
    // A sequence that starts in the head may end beyond it.
    const at = findIso2022(fatal ? text : text.subarray(0, HEAD_SIZE - offset + 4))?.at;
    return at !== undefined && (fatal || offset + at < HEAD_SIZE) ? at : undefined;
  }

  /** Judges valid text whose first line has an escape sequence of ISO-2022. */
  #judgeEscaped(text: Uint8Array): number {
    const line = this.#sample(text, 0, true)!;
    const encoding = this.#options.delimiter !== 0 && line.includes(0)
      ? undefined
      : this.#options.detectEncoding?.(line.slice());
    this.#use(encoding);
    this.#watch.isSettled = !this.#decoder;
    return line.length;
  }

  /** Judges the text, whose first line may be in a legacy encoding, and gives how much of it that covers. */
  #judge(text: Uint8Array, isLast: boolean): number | undefined {
    const { readsAhead, fatal, detectEncoding } = this.#options;
    let sample = this.#sample(text, readsAhead ? FULL_EVIDENCE : 1, isLast);
    if (!sample) return undefined;
    if (this.#isBinary(sample)) {
      this.#watch.isSettled = true;
      return sample.length;
    }
    if (!looksWestern(this.#withEarlierLines(sample)) || (fatal && this.#isWorthDoubting(sample))) {
      sample = readsAhead ? sample : this.#sample(text, LIVE_EVIDENCE, isLast);
      if (!sample) return undefined;
      const encoding = this.#isBinary(sample)
        ? undefined
        : detectEncoding?.(this.#withEarlierLines(sample).slice());
      this.#watch.isSettled = encoding === undefined;
      this.#use(encoding);
    }
    this.#earlierLines = [];
    this.#watch.westernBytes += legacyLines(sample).reduce((sum, line) => sum + countNonAscii(line), 0);
    this.#watch.isSettled ||= !fatal && this.#watch.westernBytes >= FULL_EVIDENCE;
    return sample.length;
  }

  /** The sample, filled up to full evidence as far as there are earlier lines. */
  #withEarlierLines(sample: Uint8Array): Uint8Array {
    if (this.#earlierLines.length === 0) return sample;
    const pieces: Uint8Array[] = [];
    let evidence = countNonAscii(sample);
    for (const line of this.#earlierLines) {
      if (evidence >= FULL_EVIDENCE) break;
      pieces.push(line, Uint8Array.of(LF));
      evidence += countNonAscii(line);
    }
    return concatBytes([...pieces, sample]);
  }

  /** A line or two are too few for the detector to know better, and it is too slow for every sample of a long text. */
  #isWorthDoubting(sample: Uint8Array): boolean {
    const lines = legacyLines(sample);
    const text = lines.map(decodeWindows1252).join("\n");
    return (lines.length > 2 && this.#watch.westernBytes === 0) || mayBeLatin9(text) ||
      (lines.length === 1 && foreignWords(text).length > 0);
  }

  #sample(text: Uint8Array, evidence: number, isLast: boolean): Uint8Array | undefined {
    const end = Math.min(text.length, HEAD_SIZE);
    let lastLineEnd = 0;
    for (let at = 0; at < end; at++) {
      evidence -= text[at] >> 7;
      if (!this.#endsLine(text, at)) continue;
      lastLineEnd = at + 1;
      if (evidence <= 0) return text.subarray(0, lastLineEnd);
    }
    if (end === HEAD_SIZE) return text.subarray(0, lastLineEnd || end);
    return isLast ? text : undefined;
  }

  #isBinary(sample: Uint8Array): boolean {
    return (this.#options.delimiter !== 0 && sample.includes(0)) || hasManyControls(sample);
  }

  #transcode(buffer: ReadBuffer, length: number, decoder: Decoder): number {
    const block = buffer.pending.subarray(0, length);
    const isEnd = buffer.atEnd && length === buffer.length;
    const pieces: Uint8Array[] = [];
    try {
      for (const { bytes, isLegacy } of stretchesOf(block, decoder.encoding, this.#options.delimiter)) {
        pieces.push(isLegacy ? utf8(decoder.decode(bytes, { stream: !isEnd })) : bytes);
      }
    } catch (cause) {
      throw new EncodingError(`the text is not valid ${decoder.encoding}`, { cause });
    }
    const text = concatBytes(pieces);
    buffer.start += length;
    buffer.unshift(text);
    return text.length;
  }
}
