// Takes a file through the matcher to the printer, with context and limits.
import { KIB, LF, MIB } from "../../base/bytes.ts";
import { unitSize } from "../../encoding/format.ts";
import { workerUrl } from "../../os/side_modules.ts";
import type { LineBlocks } from "../../read/line_blocks.ts";
import { blocksOf, NeedsItsTurn, type Part, type Report, type Scanner } from "../../scan/scanner.ts";
import { Arena } from "../../simd/arena.ts";
import { findByte, findInvalidUtf8 } from "../../simd/bytes.ts";
import { CarriedLines, type Stretch } from "./carried_lines.ts";
import type { GrepConfig, GrepSummary } from "./config.ts";
import { Matcher } from "./matcher.ts";
import { type Place, Printer, utf16Length } from "./printer.ts";

/** A NUL this early makes the whole file binary, as in GNU grep. A later one does so from its own line on. */
const BINARY_HEAD = 96 * KIB;

export function createSearcher(config: GrepConfig): Scanner<GrepSummary> {
  const arena = new Arena();
  const matcher = new Matcher(arena, config);
  const rangeSize = printsLines(config) ? 2 * MIB : 16 * MIB;
  return {
    rangeSize: dependsOnEarlierLines(config) || config.initialTab ? undefined : rangeSize,
    needsTurn: config.initialTab,
    scan: (part, report) => new Search(config, arena, matcher, part, report).run(),
  };
}

function dependsOnEarlierLines({ groupSeparator, before, after, maxCount }: GrepConfig): boolean {
  return groupSeparator !== undefined || before + after > 0 || maxCount < Infinity;
}

export function printsLines({ output }: GrepConfig): boolean {
  return output === "lines" || output === "json";
}

/** The search of one part. Positions are addresses in the arena. */
class Search {
  readonly #config: GrepConfig;
  readonly #arena: Arena;
  readonly #matcher: Matcher;
  readonly #part: Part;
  readonly #printer?: Printer;
  readonly #blocks: LineBlocks;
  readonly #report: Report;
  readonly #isPlain: boolean;
  readonly #delimiter: number;
  readonly #summary: GrepSummary = { lines: 0, selected: 0, matches: 0, matchedBinary: false };
  /** The offset in the text from which on it is binary. */
  #binaryFrom = Infinity;
  #isBinary = false;
  #blockEnd = 0;
  /** The place of the line at `#placed`. It only moves forward. */
  readonly #place: Place = { line: 1, offset: 0, isUtf16: false };
  #placed = 0;
  /** Where the lines of this block that have not been printed start. */
  #unprinted = 0;
  /** The offset after the last line that was printed. */
  #printedTo = -1;
  #afterLeft = 0;
  readonly #carried: CarriedLines;

  constructor(config: GrepConfig, arena: Arena, matcher: Matcher, part: Part, report: Report) {
    this.#config = config;
    this.#arena = arena;
    this.#matcher = matcher;
    this.#part = part;
    this.#delimiter = config.delimiter ?? LF;
    this.#carried = new CarriedLines(this.#delimiter);
    if (printsLines(config)) this.#printer = new Printer(config, matcher, part, report);
    this.#report = report;
    this.#isPlain = !!this.#printer?.isBare && !dependsOnEarlierLines(config);
    const mayBeBinary = config.binaryFiles !== "text" && config.delimiter !== 0;
    const inspect = mayBeBinary
      ? (bytes: Uint8Array, offset: number) => this.#lookForNul(bytes, offset)
      : undefined;
    // To a count of ASCII, the encoding matters only where a character's second byte looks like ASCII.
    const watchedBytes = !this.#printer && matcher.patterns.isAsciiOnly ? MIB - part.offset : undefined;
    this.#blocks = blocksOf(part, config, { arena, inspect, watchedBytes });
  }

  run(): GrepSummary {
    const summary = this.#summary;
    this.#matcher.takeFallback();
    this.#place.offset = this.#part.offset;
    let offset = 0;
    for (
      let block: Uint8Array | null;
      !summary.isFinal && (block = this.#blocks.takeFrom(this.#part.reader));
    ) {
      const { format } = this.#blocks;
      // An empty first line may come before it is known that each character takes two bytes.
      if (!this.#place.isUtf16 && unitSize(format) === 2) this.#place.offset *= 2;
      if (offset === 0) this.#place.offset += format.bomLength;
      this.#place.isUtf16 = unitSize(format) === 2;
      const textLength = this.#lengthBeforeBinary(block, this.#binaryFrom - offset);
      const start = block.byteOffset;
      if (textLength > 0) this.#searchBlock(start, start + textLength);
      if (textLength < block.length && !summary.isFinal) {
        this.#isBinary = true;
        this.#afterLeft = 0;
        if (this.#config.binaryFiles === "without-match") summary.isFinal = true;
        else this.#searchBlock(start + textLength, start + block.length);
      }
      offset += block.length;
    }
    summary.lines = this.#place.line - 1;
    summary.usedFallback = this.#matcher.takeFallback() && summary.selected > 0 && !this.#isBinary;
    return summary;
  }

  #lengthBeforeBinary(block: Uint8Array, nul: number): number {
    if (nul >= block.length) return block.length;
    return nul <= 0 ? 0 : block.lastIndexOf(this.#delimiter, nul - 1) + 1;
  }

  /** In a binary file a NUL ends a line, as in GNU grep, or a run of them would be one enormous line. */
  #lookForNul(bytes: Uint8Array, offset: number): void {
    if (this.#binaryFrom === Infinity) {
      const headLeft = Math.max(0, BINARY_HEAD - this.#part.offset - offset);
      // A count is hardly touched by a late NUL, and is a tenth faster without this look.
      const needsAll = this.#printer || this.#config.binaryFiles === "without-match";
      if (!needsAll && headLeft === 0) return;
      const nul = findByte(needsAll ? bytes : bytes.subarray(0, headLeft), 0);
      if (nul < 0) return;
      if (this.#part.isRange) throw new NeedsItsTurn();
      this.#binaryFrom = nul < headLeft ? 0 : offset + nul;
    }
    for (let at = 0; at < bytes.length; at++) if (bytes[at] === 0) bytes[at] = LF;
  }

  #searchBlock(start: number, end: number): void {
    const { invert, output, maxCount } = this.#config;
    const matcher = this.#matcher;
    const summary = this.#summary;
    if (output === "lineCount" && maxCount === Infinity) {
      const matching = matcher.count(start, end);
      const unterminated = this.#arena.bytes[end - 1] === this.#delimiter ? 0 : 1;
      summary.selected += invert ? this.#countLines(start, end) + unterminated - matching : matching;
      return;
    }
    this.#placed = this.#unprinted = start;
    this.#blockEnd = end;
    matcher.beginBlock(start);
    for (let at = start; at < end && !summary.isFinal;) {
      const found = summary.selected < maxCount && matcher.next(at, end);
      const [matchStart, matchEnd] = found
        ? [matcher.lineStart, Math.min(matcher.lineEnd + 1, end)]
        : [end, end];
      this.#takeLines(at, matchStart, invert);
      this.#takeLines(matchStart, matchEnd, !invert);
      at = matchEnd;
    }
    if (this.#printer && !this.#isBinary && this.#config.before > 0) {
      const first = this.#contextStart(end);
      if (first < end) {
        this.#carried.add(this.#arena.bytes.subarray(first, end), this.#placeOf(first), this.#config.before);
      }
    }
    if (this.#printer || maxCount < Infinity) this.#placeOf(end);
  }

  /** Deals with whole lines that are all selected, or all not. */
  #takeLines(at: number, end: number, areSelected: boolean): void {
    const summary = this.#summary;
    const { maxCount } = this.#config;
    if (areSelected && at < end && this.#printAtOnce(at, end)) return;
    while (at < end && !summary.isFinal) {
      const isSelected = areSelected && summary.selected < maxCount;
      if (!isSelected && this.#afterLeft === 0) return;
      const lineEnd = this.#lineEnd(at);
      if (isSelected) {
        this.#select(at, lineEnd);
        if (summary.selected === maxCount && !this.#blocks.isTranscoded) {
          summary.stoppedAt = this.#placeOf(Math.min(lineEnd + 1, this.#blockEnd)).offset;
        }
      } else {
        this.#afterLeft--;
        this.#printLine(at, lineEnd, false);
      }
      if (summary.selected >= maxCount && this.#afterLeft === 0) summary.isFinal = true;
      at = lineEnd + 1;
    }
  }

  /** The usual case: lines that need no context, no count and nothing before them. */
  #printAtOnce(start: number, end: number): boolean {
    const { bytes, kernels } = this.#arena;
    const isUsual = this.#isPlain && !this.#isBinary && bytes[end - 1] === this.#delimiter;
    if (!isUsual || (!this.#config.raw && kernels.findInvalidUtf8(start, end) < end)) return false;
    this.#report.writeBytes(bytes, start, end);
    this.#summary.selected += this.#config.invert ? this.#countLines(start, end) : 1;
    return true;
  }

  #select(start: number, lineEnd: number): void {
    const { output, before, after } = this.#config;
    const summary = this.#summary;
    summary.selected++;
    if (output === "matchCount") {
      const text = this.#matcher.textOf(this.#arena.bytes, start, lineEnd, this.#blockEnd);
      for (const _ of this.#matcher.spans(text)) summary.matches++;
    } else if (output === "presence" || (this.#printer && this.#isBinary)) {
      summary.isFinal = true;
      summary.matchedBinary = output !== "presence";
    } else if (this.#printer) {
      if (before > 0) this.#printContextBefore(start);
      this.#printLine(start, lineEnd, true);
      this.#afterLeft = after;
    }
  }

  #printContextBefore(start: number): void {
    const first = this.#contextStart(start);
    const count = this.#countLines(first, start);
    for (const stretch of this.#carried.take(this.#config.before - count)) this.#printContext(stretch);
    if (count > 0) {
      this.#printContext({
        bytes: this.#arena.bytes.subarray(first, start),
        count,
        place: this.#placeOf(first),
      });
    }
  }

  #printContext({ bytes, place }: Stretch): void {
    const printer = this.#printer!;
    this.#beginLines(place, bytes, 0, bytes.length);
    if (printer.printAtOnce(bytes)) return;
    const isValid = findInvalidUtf8(bytes) < 0;
    const moving = { ...place };
    for (let start = 0; start < bytes.length; moving.line++) {
      const end = bytes.indexOf(this.#delimiter, start);
      printer.print(this.#matcher.textOf(bytes, start, end, bytes.length, isValid), moving, false);
      moving.offset += place.isUtf16 ? utf16Length(bytes, start, end + 1) : end + 1 - start;
      start = end + 1;
    }
  }

  /** The start of the unprinted lines in this block that are context for a line at `at`. */
  #contextStart(at: number): number {
    const { bytes } = this.#arena;
    const unprinted = Math.min(at, this.#unprinted);
    if (this.#config.before >= at - unprinted) return unprinted;
    for (let left = this.#config.before; left > 0 && at > unprinted; left--) {
      for (at--; at > unprinted && bytes[at - 1] !== this.#delimiter;) at--;
    }
    return at;
  }

  #printLine(start: number, lineEnd: number, isSelected: boolean): void {
    const place = this.#placeOf(start);
    this.#beginLines(place, this.#arena.bytes, start, lineEnd + 1);
    this.#printer!.print(
      this.#matcher.textOf(this.#arena.bytes, start, lineEnd, this.#blockEnd),
      place,
      isSelected,
    );
    this.#unprinted = lineEnd + 1;
    this.#carried.clear();
  }

  #beginLines({ offset, isUtf16 }: Place, bytes: Uint8Array, start: number, end: number): void {
    if (this.#config.groupSeparator === undefined) return;
    if (offset !== this.#printedTo) this.#printer!.beginGroup();
    this.#printedTo = offset + (isUtf16 ? utf16Length(bytes, start, end) : end - start);
  }

  #placeOf(at: number): Place {
    const { lineNumbers, output } = this.#config;
    const place = this.#place;
    if (lineNumbers || output === "json") {
      place.line += this.#countLines(this.#placed, at);
    }
    place.offset += place.isUtf16 ? utf16Length(this.#arena.bytes, this.#placed, at) : at - this.#placed;
    this.#placed = at;
    return place;
  }

  #lineEnd(at: number): number {
    return this.#arena.kernels.findByte(at, this.#blockEnd, this.#delimiter);
  }

  #countLines(start: number, end: number): number {
    return this.#arena.kernels.countByte(start, end, this.#delimiter);
  }
}

export const SEARCHER_WORKER: URL = workerUrl("grep_worker", import.meta.url);
