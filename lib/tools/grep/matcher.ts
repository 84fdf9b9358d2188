// Finds the lines that match.
import { endBeforeCr, LF, NO_BYTES } from "../../base/bytes.ts";
import { encodeLossless } from "../../base/lossless.ts";
import { encodeWindows1252, repairLines } from "../../encoding/decode.ts";
import type { Span } from "../../regex/engines.ts";
import { PatternSet } from "../../regex/pattern_set.ts";
import { type Finder, Literal } from "../../scan/literal.ts";
import { LiteralSet } from "../../scan/literal_set.ts";
import type { Arena } from "../../simd/arena.ts";
import { isAscii } from "../../text/characters.ts";
import type { GrepConfig } from "./config.ts";

/** A line's text, `bytes[start..end]`, as valid UTF-8. It is a copy where the line was Windows-1252. */
export interface LineText {
  bytes: Uint8Array;
  start: number;
  end: number;
  /** A CR stood between the text and the LF. */
  hadCr: boolean;
  /** The line as it is in the file, where that is not the text. */
  source?: Uint8Array;
}

/** Finds matching lines in a block, by addresses: it looks for a literal first, and at a line only around one. */
export class Matcher {
  /** The line that {@linkcode next} found, up to its delimiter. */
  lineStart = 0;
  lineEnd = 0;
  /** A line has been read as Windows-1252. */
  usedFallback = false;
  readonly #arena: Arena;
  readonly #patterns: PatternSet;
  readonly #finder?: Finder;
  readonly #delimiter: number;
  readonly #raw: boolean;
  readonly #dropsCr: boolean;
  readonly #text: LineText = { bytes: NO_BYTES, start: 0, end: 0, hadCr: false, source: undefined };

  constructor(arena: Arena, config: GrepConfig) {
    this.#arena = arena;
    this.#patterns = new PatternSet(config.patterns, config);
    this.#delimiter = config.delimiter ?? LF;
    this.#raw = !!config.raw;
    this.#dropsCr = !config.raw && config.delimiter === undefined && !this.#patterns.seeksCr;
    const { literals, foldsCase } = this.#patterns;
    if (!literals) return;
    // Looking for the legacy spelling too saves validating all of the text.
    const legacy = config.raw ? [] : literals.flatMap((it) => isAscii(it) ? [] : encodeWindows1252(it) ?? []);
    const spellings = [...literals.map(encodeLossless), ...legacy];
    this.#finder = spellings.length === 1
      ? new Literal(arena, spellings[0], foldsCase)
      : new LiteralSet(arena, spellings, { foldCase: foldsCase });
  }

  /** Moves to the first matching line from `at`, which starts a line. */
  next(at: number, end: number): boolean {
    const { bytes, kernels } = this.#arena;
    const delimiter = this.#delimiter;
    while (at < end) {
      const candidate = this.#finder ? this.#finder.find(at, end) : at;
      if (candidate === end) break;
      let start = candidate;
      while (start > at && bytes[start - 1] !== delimiter) start--;
      this.lineStart = start;
      this.lineEnd = kernels.findByte(candidate, end, delimiter);
      if (this.#patterns.literalsSuffice) return true;
      const text = this.textOf(bytes, start, this.lineEnd, end);
      if (this.#patterns.matches(text.bytes, text.start, text.end)) return true;
      at = this.lineEnd + 1;
    }
    return false;
  }

  /** How many lines match. */
  count(at: number, end: number): number {
    let count = 0;
    if (this.#finder && this.#patterns.literalsSuffice) {
      const { kernels } = this.#arena;
      for (; (at = this.#finder.find(at, end)) < end; count++) {
        at = kernels.findByte(at, end, this.#delimiter);
      }
    } else for (; this.next(at, end); count++) at = this.lineEnd + 1;
    return count;
  }

  /** The text of a line in a block, valid until the next call. `isValid` says that it is known to be UTF-8. */
  textOf(bytes: Uint8Array, start: number, lineEnd: number, blockEnd: number, isValid = false): LineText {
    const text = this.#text;
    const end = this.#dropsCr && lineEnd < blockEnd ? endBeforeCr(bytes, start, lineEnd) : lineEnd;
    text.hadCr = end < lineEnd;
    text.source = undefined;
    isValid ||= bytes === this.#arena.bytes && this.#arena.kernels.findInvalidUtf8(start, end) === end;
    if (!isValid && !this.#raw) {
      const line = bytes.subarray(start, end);
      text.bytes = repairLines(line, { delimiter: this.#delimiter });
      if (text.bytes !== line) {
        text.source = line;
        this.usedFallback = true;
      }
      text.start = 0;
      text.end = text.bytes.length;
    } else {
      text.bytes = bytes;
      text.start = start;
      text.end = end;
    }
    return text;
  }

  spans({ bytes, start, end }: LineText): Generator<Span> {
    return this.#patterns.spans(bytes, start, end);
  }
}
