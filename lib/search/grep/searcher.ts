// Takes a file through the matcher and the selection to the printer.
import { KIB, LF } from "../../base/bytes.ts";
import { unitSize } from "../../encoding/format.ts";
import { workerUrl } from "../../os/side_modules.ts";
import type { LineBlocks } from "../../read/line_blocks.ts";
import { escapesNonAscii } from "../../regex/perl.ts";
import { AsciiParts } from "../../scan/ascii_parts.ts";
import {
  type BlockScanner,
  blocksOf,
  type PartFacts,
  type Report,
  RetryOnMainThread,
  type Scan,
  scanThrough,
} from "../../scan/scanner.ts";
import { Arena } from "../../simd/arena.ts";
import { countByte, findByte } from "../../simd/bytes.ts";
import { isAscii } from "../../text/characters.ts";
import type { GrepConfig, GrepSummary } from "./config.ts";
import { Matcher } from "./matcher.ts";
import { PrintKernel } from "./print_kernel.ts";
import { type Place, storedLength } from "./printer.ts";
import { RunPrinter, type Stages } from "./run_printer.ts";
import { RUN_SIZE, Selection } from "./selection.ts";
import { MatchPrefilter } from "./prefilter.ts";

/** A NUL this early makes the whole file binary, as in GNU grep. A later one does so from its own line on. */
const BINARY_HEAD = 96 * KIB;
/** A file is not divided where each range would have to search more earlier lines than this again. */
const MOST_LEAD_LINES = 1000;

export function createSearcher(config: GrepConfig): BlockScanner<GrepSummary> {
  const arena = new Arena();
  const matcher = new Matcher(arena, config);
  const selection = new Selection(arena, config);
  const printKernel = printsLines(config) ? new PrintKernel(arena, config, matcher) : undefined;
  const areAsciiPatterns = config.patterns.every(isAscii) &&
    !(config.syntax === "perl" && config.patterns.some(escapesNonAscii));
  const stages = { config, arena, matcher, selection, printKernel, areAsciiPatterns };
  // What is printed from a line on depends on matches up to this far before it.
  const hasGroups = printKernel && (config.groupSeparator !== undefined || config.before + config.after > 0);
  const leadLines = hasGroups ? config.before + config.after + 1 : 0;
  return {
    dividesFiles: leadLines <= MOST_LEAD_LINES && config.maxCount === Infinity && !config.initialTab,
    leadLines,
    needsMainThread: config.initialTab,
    prefilter: MatchPrefilter.for(arena, matcher, config),
    takesNulAsText: config.binaryFiles === "text" || config.delimiter === 0,
    dependsOnEncoding: encodingTest(config, matcher),
    begin: (part, report) => new Search(stages, part, report),
    scan: (part, report) => scanThrough(new Search(stages, part, report), part.reader),
  };
}

function encodingTest(
  config: GrepConfig,
  { patterns }: Matcher,
): ((text: Uint8Array) => boolean) | undefined {
  const { literals, foldsCase } = patterns;
  if (!literals || config.invert) return undefined;
  const showsOtherLines = printsLines(config) &&
    (config.before + config.after > 0 || config.byteOffsets || config.output === "json");
  let parts: AsciiParts | undefined;
  return (text) => {
    parts ??= new AsciiParts(literals, foldsCase);
    return showsOtherLines ? parts.occurIn(text) : parts.occurBeyondAscii(text, config.delimiter);
  };
}

export function printsLines({ output }: GrepConfig): boolean {
  return output === "lines" || output === "json";
}

/** The search of one part. Positions are addresses in the arena. */
class Search implements Scan<GrepSummary> {
  readonly blocks: LineBlocks;
  readonly #stages: Stages;
  readonly #part: PartFacts;
  readonly #printer?: RunPrinter;
  readonly #delimiter: number;
  readonly #summary: GrepSummary = { lines: 0, selected: 0, matches: 0, matchedBinary: false };
  /** Of the next block's first line. */
  readonly #place: Place = { line: 1, offset: 0, unit: 1 };
  /** The offset in the text from which on it is binary. */
  #binaryFrom = Infinity;
  #isBinary = false;
  #isAtStart = true;

  constructor(stages: Stages, part: PartFacts, report: Report) {
    this.#stages = stages;
    this.#part = part;
    this.#delimiter = stages.config.delimiter ?? LF;
    if (stages.printKernel) this.#printer = new RunPrinter(stages, stages.printKernel, part, report);
    const { config, arena, matcher, selection } = stages;
    selection.beginText();
    this.#place.offset = part.offset;
    if (part.lead) this.#catchUp(part.lead);
    matcher.takeFallback();
    const mayBeBinary = config.binaryFiles !== "text" && config.delimiter !== 0;
    this.blocks = blocksOf(part, config, {
      arena,
      inspect: mayBeBinary ? (bytes, offset) => this.#lookForNul(bytes, offset) : undefined,
      // None of a binary file is printed, so its encoding matters only to a pattern beyond ASCII.
      needsEncoding: () => this.#binaryFrom > 0 || !stages.areAsciiPatterns,
    });
  }

  get isFinal(): boolean {
    return !!this.#summary.isFinal;
  }

  add(block: Uint8Array): void {
    const { format, offset } = this.blocks;
    const place = this.#place;
    // An empty first line may come before it is known that each character takes several bytes.
    if (place.unit === 1) place.offset *= unitSize(format);
    if (this.#isAtStart) place.offset += format.bomLength;
    place.unit = unitSize(format);
    this.#isAtStart = false;
    this.#isBinary = offset > this.#binaryFrom;
    if (this.#isBinary && this.#stages.config.binaryFiles === "without-match") this.#summary.isFinal = true;
    else this.#searchBlock(block.byteOffset, block.byteOffset + block.length);
  }

  end(): GrepSummary {
    const summary = this.#summary;
    if (this.blocks.isTranscoded) summary.stoppedAt = undefined;
    summary.lines = this.#place.line - 1;
    summary.usedFallback = this.#stages.matcher.takeFallback() && summary.selected > 0 && !this.#isBinary;
    return summary;
  }

  /** Searches the lines before the part without printing, to know what context they leave and are owed. */
  #catchUp(lead: Uint8Array): void {
    const { arena, matcher, selection } = this.#stages;
    const start = arena.hold(lead);
    const end = start + lead.length;
    const line = 1 - countByte(lead, this.#delimiter);
    this.#printer!.beginBlock(start, end, { line, offset: this.#part.offset - lead.length, unit: 1 });
    selection.beginBlock(start, Infinity);
    for (let at = start; at < end; at = matcher.searchedTo) {
      const count = matcher.searchPiece(at, end);
      selection.take(at, matcher.searchedTo, matcher.found, count);
      this.#printer!.skip();
    }
    this.#printer!.endBlock();
  }

  /**
   * Gives where the text turns binary, once it does: at its start, or after its head at the line of the NUL.
   * From there on a NUL ends a line, as in GNU grep, or a run of them would be one enormous line.
   */
  #lookForNul(bytes: Uint8Array, offset: number): number | undefined {
    if (this.#binaryFrom === Infinity) {
      const nul = findByte(bytes, 0);
      if (nul < 0) return undefined;
      if (this.#part.isRange) throw new RetryOnMainThread();
      this.#binaryFrom = this.#part.offset + offset + nul < BINARY_HEAD ? 0 : offset + nul;
    }
    this.#stages.arena.kernels.replaceByte(bytes.byteOffset, bytes.byteOffset + bytes.length, 0, LF);
    return this.#binaryFrom;
  }

  #searchBlock(start: number, end: number): void {
    const { config: { output, maxCount }, arena, matcher, selection } = this.#stages;
    const [summary, place] = [this.#summary, this.#place];
    if (output === "lineCount" && maxCount === Infinity) return this.#countBlock(start, end);
    const printer = this.#isBinary ? undefined : this.#printer;
    const needsOne = output === "presence" || (this.#isBinary && !!this.#printer);
    const left = Math.min(maxCount - summary.selected, needsOne ? 1 : Infinity);
    const [earlier, limit] = [summary.selected - selection.count, selection.count + left];
    selection.beginBlock(start, limit);
    printer?.beginBlock(start, end, place);
    for (let at = start; at < end && !summary.isFinal;) {
      const isFull = selection.count === limit;
      const count = isFull ? 0 : matcher.searchPiece(at, end);
      const pieceEnd = isFull ? end : matcher.searchedTo;
      selection.take(at, pieceEnd, matcher.found, count);
      if (output === "matchCount") this.#countMatches(end);
      else printer?.print();
      summary.isFinal = selection.count === limit && !(printer && selection.hasContextLeft);
      at = pieceEnd;
    }
    summary.selected = earlier + selection.count;
    if (left > 0 && selection.count === limit) {
      summary.matchedBinary = needsOne && output !== "presence";
      if (summary.selected === maxCount) {
        summary.stoppedAt = place.offset + storedLength(place, arena.bytes, start, selection.lastSelectedEnd);
      }
    }
    if (printer) place.line = printer.endBlock();
    if (printer || maxCount < Infinity) place.offset += storedLength(place, arena.bytes, start, end);
  }

  #countBlock(start: number, end: number): void {
    const { config, arena, matcher } = this.#stages;
    const matching = matcher.count(start, end);
    // The last line may lack its delimiter.
    const all = config.invert ? arena.kernels.countByte(start, end - 1, this.#delimiter) + 1 : 0;
    this.#summary.selected += config.invert ? all - matching : matching;
  }

  /** Each run is one selected line. */
  #countMatches(blockEnd: number): void {
    const { arena: { integers, bytes }, matcher, selection } = this.#stages;
    for (let run = selection.firstRun; run < selection.runsEnd; run += RUN_SIZE) {
      const end = integers[(run >> 2) + 1];
      const lineEnd = bytes[end - 1] === this.#delimiter ? end - 1 : end;
      for (const _ of matcher.spans(matcher.textOf(bytes, integers[run >> 2], lineEnd, blockEnd))) {
        this.#summary.matches++;
      }
    }
  }
}

export const SEARCHER_WORKER: () => URL = workerUrl("grep_worker", import.meta.url);
