// Finds the lines that match: those with a literal first, where the patterns need one, and then by a kernel.
import { CR, endBeforeCr, KIB, LF, NO_BYTES } from "../base/bytes.ts";
import { encodeLossless } from "../base/lossless.ts";
import { repairLines } from "../encoding/decode.ts";
import type { Span } from "../regex/engines.ts";
import { LineKernel } from "../regex/line_kernel.ts";
import { type PatternOptions, PatternSet } from "../regex/pattern_set.ts";
import { type Finder, Literal } from "../scan/literal.ts";
import { LiteralSet } from "../scan/literal_set.ts";
import type { Arena } from "../simd/arena.ts";
import { IntList } from "../simd/int_list.ts";
import { legacySpellings } from "./legacy_spellings.ts";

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

/** A block is searched in pieces of whole lines, each of about this size. */
const PIECE = 544 * KIB;
/** The most matching lines that a piece can have. */
export const MOST_FOUND = PIECE + 1;
/** Where more than one in this many bytes is in a line with a literal, looking for that first does not pay. */
const DENSE = 6;
/** The kernel is slower where it has to decode characters. */
const DENSE_BEYOND_ASCII = 2;
/** It is then left out for this many pieces. */
const UNFILTERED_PIECES = 32;

/** `Literal` sorts its bytes by their rarity. */
const LONGEST_SORTED = 64 * KIB;

/** Positions are addresses in the arena. */
export class Matcher {
  /** The end of the last piece. */
  searchedTo = 0;
  /** The list of the ends of its matching lines. */
  readonly found: IntList;
  /** The CR of a CRLF is no part of its line. */
  readonly dropsCr: boolean;
  readonly patterns: PatternSet;
  readonly #arena: Arena;
  readonly #finder?: Finder;
  readonly #kernel?: LineKernel;
  /** A line with one of the literals matches, if it is valid UTF-8 or they are ASCII. */
  readonly #literalsSuffice: boolean;
  readonly #delimiter: number;
  readonly #raw: boolean;
  readonly #needsSpans: boolean;
  readonly #text: LineText = { bytes: NO_BYTES, start: 0, end: 0, hadCr: false, source: undefined };
  /** Two more lists of line ends, and room for the lines that have a literal. */
  readonly #candidates: IntList;
  readonly #copies: IntList;
  readonly #gathered: number;

  #unfilteredLeft = 0;
  #usedFallback = false;
  readonly #hasLegacySpellings: boolean = false;

  constructor(arena: Arena, config: PatternOptions & { patterns: string[] }, needsSpans = false) {
    const patterns = this.patterns = new PatternSet(config.patterns, config);
    const { literals, foldsCase, areLiterals, node } = patterns;
    this.#arena = arena;
    this.#delimiter = config.delimiter ?? LF;
    this.#raw = !!config.raw;
    this.#needsSpans = needsSpans;
    this.dropsCr = !config.raw && config.delimiter === undefined && !patterns.seeksCr;
    this.found = new IntList(arena, MOST_FOUND);
    this.#candidates = new IntList(arena, MOST_FOUND);
    this.#copies = new IntList(arena, MOST_FOUND);
    this.#gathered = arena.reserve(2 * PIECE);
    this.#literalsSuffice = areLiterals && config.extent === "anywhere";
    if (node && !(this.#literalsSuffice && patterns.isAsciiOnly)) {
      this.#kernel = LineKernel.for(arena, node, {
        delimiter: this.#delimiter,
        isRaw: this.#raw,
        dropsCr: this.dropsCr,
      });
    }
    if (!literals) return;
    // Looking for the legacy spellings too saves validating all of the text.
    const legacy = config.raw || patterns.isAsciiOnly ? [] : literals.flatMap(legacySpellings);
    // In most scripts a character's first byte hardly varies, so a set that only filters does better without it.
    const telling = (literal: string) =>
      literal.charCodeAt(0) < 0x80 || !literal.isWellFormed() ? literal : encodeLossless(literal).subarray(1);
    const spellings: (string | Uint8Array)[] = areLiterals ? literals : literals.map(telling);
    this.#finder = literals.length + legacy.length === 1 && literals[0].length <= LONGEST_SORTED
      ? new Literal(arena, encodeLossless(literals[0]), foldsCase)
      : new LiteralSet(arena, legacy.length > 0 ? spellings.concat(legacy) : spellings, {
        foldCase: foldsCase,
        wholeWords: areLiterals && config.extent === "word",
      });
    this.#hasLegacySpellings = legacy.length > 0;
  }

  /** Gives whether a line has been read as Windows-1252 since the last call. */
  takeFallback(): boolean {
    const used = this.#usedFallback || !!this.#kernel?.usedFallback;
    this.#usedFallback = false;
    if (this.#kernel) this.#kernel.usedFallback = false;
    return used;
  }

  /** How many lines match. */
  count(start: number, end: number): number {
    let count = 0;
    for (let at = start; at < end; at = this.searchedTo) count += this.searchPiece(at, end);
    return count;
  }

  /** The text of a line in a block, valid until the next call. `isValid` says that it is known to be UTF-8. */
  textOf(bytes: Uint8Array, start: number, lineEnd: number, blockEnd: number, isValid = false): LineText {
    const text = this.#text;
    const end = this.dropsCr && lineEnd < blockEnd ? endBeforeCr(bytes, start, lineEnd) : lineEnd;
    text.hadCr = end < lineEnd;
    text.source = undefined;
    isValid ||= bytes === this.#arena.bytes && this.#arena.kernels.findInvalidUtf8(start, end) === end;
    if (!isValid && !this.#raw) {
      const line = bytes.subarray(start, end);
      text.bytes = repairLines(line, { delimiter: this.#delimiter });
      if (text.bytes !== line) {
        text.source = line;
        this.#usedFallback = true;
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
    return this.patterns.spans(bytes, start, end);
  }

  /** Lists the matching lines of a block's next piece, and gives their number. */
  searchPiece(start: number, blockEnd: number): number {
    const { kernels, bytes } = this.#arena;
    const delimiter = this.#delimiter;

    let end = blockEnd - start <= PIECE
      ? blockEnd
      : Math.min(blockEnd, kernels.findByte(start + PIECE - 1, blockEnd, delimiter) + 1);
    const isOpen = bytes[end - 1] !== delimiter;
    // A CR that no LF follows is text, so such a last line is judged by itself.
    const isOdd = isOpen && bytes[end - 1] === CR;
    const lastLine = isOdd ? kernels.findLineStart(start, end, delimiter) : end;
    if (lastLine > start) end = lastLine;
    this.searchedTo = end;
    if (lastLine === start) {
      this.found.set(0, end);
      return this.#keepMatching(start, end, this.found, 1);
    }
    // Only the last block can lack its last delimiter, so nothing follows that would be overwritten.
    if (isOpen && !isOdd) bytes[end++] = delimiter;
    const count = this.#findLines(start, end);
    // A kernel has found the lines of a pattern with `\K`, and its matches are still to come.
    if (this.#kernel && this.#needsSpans && this.patterns.hiddenLength === undefined) {
      this.#tryOut(start, end, this.found, count);
    }
    return count;
  }

  /** Fails where the patterns would backtrack without end on one of the listed lines. */
  #tryOut(start: number, end: number, lineEnds: IntList, count: number): void {
    const { safeLength } = this.patterns;
    if (end - start <= safeLength) return;
    const { kernels, bytes } = this.#arena;
    const risky: Uint8Array[] = [];
    for (let index = 0; index < count; index++) {
      const lineEnd = lineEnds.get(index);
      const lineStart = kernels.findLineStart(start, lineEnd, this.#delimiter);
      if (lineEnd - lineStart <= safeLength) continue;
      const text = this.textOf(bytes, lineStart, lineEnd, end);
      risky.push(text.source ? text.bytes.slice() : text.bytes.subarray(text.start, text.end));
    }
    this.patterns.tryOut(risky, this.#needsSpans);
  }

  /** Lists the matching lines of a piece that ends with a delimiter, and gives their number. */
  #findLines(start: number, end: number): number {
    const [finder, kernel, delimiter, found] = [this.#finder, this.#kernel, this.#delimiter, this.found];
    if (finder && this.#literalsSuffice) {
      const count = finder.findLines(start, end, delimiter, found.address);
      const isSure = this.patterns.isAsciiOnly ||
        (!this.#hasLegacySpellings && (count === 0 || this.#areValid(start, end, count)));
      if (isSure || count === 0) return count;
    }
    const filters = finder && (!kernel || (end - start < 2 * PIECE && --this.#unfilteredLeft < 0));
    if (!filters) {
      const count = kernel?.findLines(start, end, found);
      return count ?? this.#keepMatching(start, end, found, this.#listAllLines(start, end));
    }
    const count = finder.findLines(start, end, delimiter, this.#candidates.address);
    return count === 0 ? 0 : this.#judgeCandidates(start, end, count);
  }

  /** Whether the lines that were found are UTF-8. */
  #areValid(start: number, end: number, count: number): boolean {
    const { kernels } = this.#arena;
    if (end - start < 2 * PIECE) {
      end = this.#gather(start, this.found, count);
      start = this.#gathered;
    }
    return kernels.findInvalidUtf8(start, end) === end;
  }

  /** Copies the listed lines side by side, lists the ends of the copies, and gives the end of the last. */
  #gather(start: number, lineEnds: IntList, count: number): number {
    const [out, copies] = [this.#gathered, this.#copies.address];
    return this.#arena.kernels.gatherLines(start, lineEnds.address, count, this.#delimiter, out, copies);
  }

  #judgeCandidates(start: number, end: number, count: number): number {
    const [found, candidates] = [this.found, this.#candidates];
    if (!this.#kernel) return this.#keepMatching(start, end, candidates, count);
    const gatheredEnd = this.#gather(start, candidates, count);
    const dense = this.patterns.isAsciiOnly ? DENSE : DENSE_BEYOND_ASCII;
    if ((gatheredEnd - this.#gathered) * dense > Math.max(PIECE, end - start)) {
      this.#unfilteredLeft = UNFILTERED_PIECES;
    }
    const matching = this.#kernel.findLines(this.#gathered, gatheredEnd, found);
    if (matching === undefined) return this.#keepMatching(start, end, candidates, count);
    // The kernel has listed the copies, and not the lines themselves.
    for (let index = 0, candidate = 0; index < matching; index++) {
      while (this.#copies.get(candidate) !== found.get(index)) candidate++;
      found.set(index, candidates.get(candidate));
    }
    return matching;
  }

  #listAllLines(start: number, end: number): number {
    const [found, delimiter] = [this.found, this.#delimiter];
    const count = this.#arena.kernels.indexBytes(start, end, delimiter, delimiter, found.address);
    for (let index = 0; index < count; index++) found.set(index, start + found.get(index));
    return count;
  }

  /** The plain way: gives each listed line to the engines, and lists those that match. */
  #keepMatching(start: number, end: number, lineEnds: IntList, count: number): number {
    this.#tryOut(start, end, lineEnds, count);
    const { kernels, bytes } = this.#arena;
    let kept = 0;
    for (let index = 0; index < count; index++) {
      const lineEnd = lineEnds.get(index);
      const text = this.textOf(bytes, kernels.findLineStart(start, lineEnd, this.#delimiter), lineEnd, end);
      if (this.patterns.matches(text.bytes, text.start, text.end)) this.found.set(kept++, lineEnd);
    }
    return kept;
  }
}
