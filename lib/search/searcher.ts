// Reads a file in blocks, and hands each to the sink for the kind of output.
import { KIB } from "../base/bytes.ts";
import { unitSize } from "../encoding/format.ts";
import type { LineBlocks } from "../read/lines/line_blocks.ts";
import { escapesNonAscii } from "../regex/perl.ts";
import { AsciiParts } from "../scan/ascii_parts.ts";
import {
  blocksOf,
  type Part,
  type Report,
  RetryOnMainThread,
  type Scan,
  type Scanner,
} from "../scan/scanner.ts";
import { Arena } from "../simd/arena.ts";
import { isAscii } from "../text/characters.ts";
import { describesLines, type GrepConfig, type GrepSummary, needsSpans, printsLines } from "./config.ts";
import { Matcher } from "./matcher.ts";
import { MatchPrefilter } from "./prefilter.ts";
import { PrintKernel } from "./print_kernel.ts";
import { type Place, storedLength } from "./printer.ts";
import type { Stages } from "./run_printer.ts";
import { Selection } from "./selection.ts";
import { type Sink, SINKS } from "./sinks.ts";

/** A NUL this early makes the whole file binary, as in GNU grep. A later one does so from its own line on. */
const BINARY_HEAD = 96 * KIB;
/** A file is not divided where each range would have to search more earlier lines than this again. */
const MOST_LEAD_LINES = 1000;
/** The rows of one read are all alive at once, and few of them are far cheaper to collect. */
const ROWS_READ_SIZE = 64 * KIB;

export function createSearcher(config: GrepConfig): Scanner<GrepSummary> {
  const arena = new Arena();
  const matcher = new Matcher(arena, config, needsSpans(config));
  const selection = new Selection(arena, matcher, config);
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
    takesNulAsText: takesNulAsText(config),
    dependsOnEncoding: dependenceOnEncoding(config, matcher),
    passesArchives: config.binaryFiles !== "binary",
    stopsEarly: config.maxCount < Infinity,
    begin: (part, report) => new Search(stages, part, report),
    merge: (earlier, later) => ({
      ...later,
      selected: earlier.selected + later.selected,
      matches: earlier.matches + later.matches,
      usedFallback: earlier.usedFallback || later.usedFallback,
    }),
  };
}

function takesNulAsText({ binaryFiles, delimiter }: GrepConfig): boolean {
  return binaryFiles === "text" || delimiter === 0;
}

function dependenceOnEncoding(
  config: GrepConfig,
  { patterns }: Matcher,
): ((text: Uint8Array) => boolean) | undefined {
  const { literals, foldsCase } = patterns;
  if (!literals || config.invertMatch) return undefined;
  const showsOtherLines = printsLines(config) &&
    (config.before + config.after > 0 || config.byteOffset || describesLines(config));
  let parts: AsciiParts | undefined;
  return (text) => {
    parts ??= new AsciiParts(literals, foldsCase);
    return showsOtherLines ? parts.occurIn(text) : parts.occurBeyondAscii(text, config.delimiter);
  };
}

/** The search of one part. */
class Search implements Scan<GrepSummary> {
  readonly blocks: LineBlocks;
  readonly #stages: Stages;
  readonly #part: Part;
  readonly #sink: Sink;
  readonly #summary: GrepSummary = { lines: 0, selected: 0, matches: 0, matchedBinary: false };
  /** Of the next block. */
  readonly #place: Place;
  #isBinary = false;
  #isAtStart = true;

  constructor(stages: Stages, part: Part, report: Report) {
    const { config, arena, matcher, selection, areAsciiPatterns } = stages;
    this.#stages = stages;
    this.#part = part;
    this.#place = { line: 1, offset: part.offset, unit: 1 };
    selection.beginText();
    this.#sink = SINKS[config.output](stages, this.#summary, part, report);
    matcher.takeFallback();
    // None of a binary file is printed, so its encoding matters only to a pattern beyond ASCII.
    const detection = { headLength: BINARY_HEAD - part.offset, guessesEncoding: !areAsciiPatterns };
    this.blocks = blocksOf(part, config, {
      arena,
      binaryDetection: takesNulAsText(config) ? undefined : detection,
      ...config.output === "rows" && { readSize: ROWS_READ_SIZE },
    });
  }

  get isFinal(): boolean {
    return !!this.#summary.isFinal;
  }

  add(bytes: Uint8Array): void {
    const { config, arena, selection } = this.#stages;
    const summary = this.#summary;
    if (this.blocks.hasNul && this.#part.isRange) throw new RetryOnMainThread();
    const isBinary = this.#isBinary = this.blocks.isBinary;
    if (isBinary && config.binaryFiles === "without-match") {
      summary.isFinal = true;
      return;
    }
    const [start, end] = [bytes.byteOffset, bytes.byteOffset + bytes.length];
    const place = this.#placeOfBlock();
    const limit = config.maxCount - summary.selected;
    this.#sink({ start, end, place, isBinary }, limit);
    if (limit > 0 && summary.selected === config.maxCount) {
      summary.stoppedAt = place.offset + storedLength(place, arena.bytes, start, selection.lastSelectedEnd);
    }
    // In UTF-16 this is a pass over the text, which a plain count does not need.
    if (printsLines(config) || config.maxCount < Infinity) {
      place.offset += storedLength(place, arena.bytes, start, end);
    }
  }

  end(): GrepSummary {
    const summary = this.#summary;
    if (this.blocks.isTranscoded) summary.stoppedAt = undefined;
    summary.usedFallback = this.#stages.matcher.takeFallback() && summary.selected > 0 && !this.#isBinary;
    return summary;
  }

  #placeOfBlock(): Place {
    const { format } = this.blocks;
    const place = this.#place;
    // An empty first line may come before it is known that each character takes several bytes.
    if (place.unit === 1) place.offset *= unitSize(format);
    if (this.#isAtStart) place.offset += format.bomLength;
    place.unit = unitSize(format);
    place.line = this.#summary.lines + 1;
    this.#isAtStart = false;
    return place;
  }
}
