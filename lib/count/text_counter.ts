// Counts lines, words, characters and bytes, and finds the widest line.
import { CR, LF } from "../base/bytes.ts";
import { byteLength, codeAt } from "../base/utf8.ts";
import type { RowOptions } from "../scan/options.ts";
import {
  blocksOf,
  type Part,
  type Report,
  type Scan,
  type ScanConfig,
  type Scanner,
  type Summary,
} from "../scan/scanner.ts";
import { Arena } from "../simd/arena.ts";
import { IntList } from "../simd/int_list.ts";
import { escapeControls } from "../text/escape.ts";
import { loadCodeWidth } from "../text/width.ts";

export interface TextCounterConfig extends ScanConfig, Omit<RowOptions, "output"> {
  /** What is counted. */
  columns: Column[];
  /** Prints the number of words on each line. */
  perLine?: boolean;
}

export interface TextCounts extends Summary {
  /** Lines with the unterminated last one, which `lines` leaves out. */
  records: number;
  words: number;
  chars: number;
  bytes: number;
  maxLineLength: number;
}

/** In the order in which they are printed. */
export const COLUMNS = ["lines", "records", "words", "chars", "bytes", "maxLineLength"] as const;
export type Column = typeof COLUMNS[number];

export function noCounts(): TextCounts {
  return { lines: 0, records: 0, words: 0, chars: 0, bytes: 0, maxLineLength: 0 };
}

export function addCounts(a: TextCounts, b: TextCounts): TextCounts {
  return {
    lines: a.lines + b.lines,
    records: a.records + b.records,
    words: a.words + b.words,
    chars: a.chars + b.chars,
    bytes: a.bytes + b.bytes,
    maxLineLength: Math.max(a.maxLineLength, b.maxLineLength),
    usedFallback: a.usedFallback || b.usedFallback,
  };
}

export async function createTextCounter(config: TextCounterConfig): Promise<Scanner<TextCounts>> {
  return new TextCounter(
    config,
    config.columns.includes("maxLineLength") ? await loadCodeWidth() : undefined,
  );
}

/** The fields of the kernel's state. */
const [WORDS, CHARACTERS, INVALID, IN_WORD] = [0, 1, 2, 3];

class TextCounter implements Scanner<TextCounts> {
  readonly dividesFiles: boolean;
  readonly merge = addCounts;
  readonly #config: TextCounterConfig;
  readonly #codeWidth?: (code: number) => number;
  readonly #countsText: boolean;
  readonly #arena = new Arena();
  readonly #state = new IntList(this.#arena, 4);
  #counts = noCounts();
  #column = 0;
  #wordsBeforeLine = 0;

  constructor(config: TextCounterConfig, codeWidth?: (code: number) => number) {
    this.#config = config;
    this.#codeWidth = codeWidth;
    this.#countsText = config.columns.includes("words") || config.columns.includes("chars");
    this.dividesFiles = config.columns.join() !== "bytes";
  }

  begin(part: Part, report: Report): Scan<TextCounts> {
    const [arena, countsText, { perLine }] = [this.#arena, this.#countsText, this.#config];
    // Where only bytes are counted, a size that can be trusted will do.
    const size = this.dividesFiles || this.#config.onProgress ? undefined : part.size;
    const counts = this.#counts = noCounts();
    this.#state.set(IN_WORD, 0);
    this.#column = 0;
    this.#wordsBeforeLine = 0;
    let isLineOpen = false;
    return {
      isFinal: size !== undefined,
      blocks: blocksOf(part, this.#config, {
        arena,
        pieces: "characters",
        ...!countsText && !this.#codeWidth && { detectEncoding: undefined },
      }),
      add: (block) => {
        const [start, end] = [block.byteOffset, block.byteOffset + block.length];
        isLineOpen = block[block.length - 1] !== LF;
        if (this.#codeWidth) this.#measure(block, this.#codeWidth);
        if (perLine) return this.#countEachLine(start, end, part.name, report);
        counts.lines += arena.kernels.countByte(start, end, LF);
        if (countsText) this.#countText(start, end);
      },
      end: (length) => {
        counts.bytes = size ?? length;
        counts.records = counts.lines + (isLineOpen ? 1 : 0);
        if (perLine && isLineOpen) this.#printLine(counts.records, part.name, report);
        return counts;
      },
    };
  }

  #countText(start: number, end: number): void {
    const state = this.#state;
    this.#arena.kernels.countText(start, end, state.address);
    this.#counts.words += state.get(WORDS);
    this.#counts.chars += state.get(CHARACTERS);
    if (state.get(INVALID) > 0 && !this.#config.raw) this.#counts.usedFallback = true;
  }

  #countEachLine(at: number, end: number, name: string, report: Report): void {
    while (at < end) {
      const lineEnd = this.#arena.kernels.findByte(at, end, LF);
      this.#countText(at, Math.min(lineEnd + 1, end));
      at = lineEnd + 1;
      if (lineEnd < end) this.#printLine(++this.#counts.lines, name, report);
    }
  }

  #printLine(line: number, name: string, report: Report): void {
    const { json, withFilename } = this.#config;
    const words = this.#counts.words - this.#wordsBeforeLine;
    this.#wordsBeforeLine = this.#counts.words;
    if (!json) return report.write(withFilename ? `${words} ${escapeControls(name)}\n` : `${words}\n`);
    report.write(`{"version":1,"file":${JSON.stringify(name)},"line":`);
    report.writeLineNumber(line);
    report.write(`,"words":${words}}\n`);
  }

  #measure(block: Uint8Array, codeWidth: (code: number) => number): void {
    let column = this.#column;
    let widest = this.#counts.maxLineLength;
    for (let at = 0; at < block.length; at++) {
      const byte = block[at];
      if (byte >= 0x20 && byte < 0x7f) column++;
      else if (byte === 0x09) column += 8 - column % 8;
      else if (byte === LF || byte === CR || byte === 0x0c) {
        widest = Math.max(widest, column);
        column = 0;
      } else if (byte >= 0x80) {
        const code = codeAt(block, at, block.length);
        const length = byteLength(code);
        column += length === 1 ? 1 : codeWidth(code);
        at += length - 1;
      }
    }
    this.#column = column;
    this.#counts.maxLineLength = Math.max(widest, column);
  }
}
