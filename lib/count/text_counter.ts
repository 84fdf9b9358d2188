// Counts lines, words, characters and bytes, and finds the widest line.
import { CR, LF } from "../base/bytes.ts";
import { byteLength, codeAt } from "../base/utf8.ts";
import { workerUrl } from "../os/side_modules.ts";
import {
  type BlockScanner,
  blocksOf,
  type Part,
  type PartFacts,
  type Report,
  type Scan,
  type ScanConfig,
  scanThrough,
  type Summary,
} from "../scan/scanner.ts";
import { Arena } from "../simd/arena.ts";
import { IntList } from "../simd/int_list.ts";
import { escapeControls } from "../text/escape.ts";
import { loadCodeWidth } from "../text/width.ts";

export const TEXT_COUNTER_WORKER: () => URL = workerUrl("wc_worker", import.meta.url);

export interface TextCounterConfig extends ScanConfig {
  /** Counts words and characters. */
  countsText: boolean;
  measuresWidth: boolean;
  /** Prints the number of words on each line. */
  perLine?: { format: "text" | "json"; named: boolean };
}

export interface TextCounts extends Summary {
  /** Lines with the unterminated last one, which `lines` leaves out. */
  records: number;
  words: number;
  chars: number;
  bytes: number;
  maxLineLength: number;
}

const COLUMNS = ["lines", "records", "words", "chars", "bytes", "maxLineLength"] as const;
export type Column = typeof COLUMNS[number];

/** The counts that the options ask for, in the order in which they are printed. */
export function chosenColumns(options: Partial<Record<Column, boolean>>): Column[] {
  return COLUMNS.filter((column) => options[column]);
}

export const USUAL_COLUMNS: Column[] = ["lines", "words", "bytes"];

export function counterConfig(columns: Column[], { encoding, raw }: ScanConfig): TextCounterConfig {
  return {
    countsText: columns.includes("words") || columns.includes("chars"),
    measuresWidth: columns.includes("maxLineLength"),
    encoding,
    raw: raw || columns.join() === "bytes",
  };
}

export function pickColumns(counts: TextCounts, columns: Column[]): Partial<Record<Column, number>> {
  return Object.fromEntries(columns.map((column) => [column, counts[column]]));
}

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

export async function createTextCounter(config: TextCounterConfig): Promise<BlockScanner<TextCounts>> {
  return new TextCounter(config, config.measuresWidth ? await loadCodeWidth() : undefined);
}

/** The fields of the kernel's state. */
const [WORDS, CHARACTERS, INVALID, IN_WORD] = [0, 1, 2, 3];

class TextCounter implements BlockScanner<TextCounts> {
  readonly dividesFiles = true;
  readonly #config: TextCounterConfig;
  readonly #codeWidth?: (code: number) => number;
  readonly #arena = new Arena();
  readonly #state = new IntList(this.#arena, 4);
  #counts = noCounts();
  #column = 0;
  #wordsBeforeLine = 0;

  constructor(config: TextCounterConfig, codeWidth?: (code: number) => number) {
    this.#config = config;
    this.#codeWidth = codeWidth;
  }

  get #countsOnlyLines(): boolean {
    return !this.#config.countsText && !this.#codeWidth;
  }

  scan(part: Part, report: Report): TextCounts {
    let bytes = 0;
    const reader = {
      readSync(buffer: Uint8Array): number | null {
        const count = part.reader.readSync(buffer);
        bytes += count ?? 0;
        return count;
      },
    };
    return { ...scanThrough(this.begin(part, report), reader), bytes };
  }

  /** The bytes are left for the caller to count. */
  begin(part: PartFacts, report: Report): Scan<TextCounts> {
    const arena = this.#arena;
    const { countsText, perLine } = this.#config;
    const counts = this.#counts = noCounts();
    this.#state.set(IN_WORD, 0);
    this.#column = 0;
    this.#wordsBeforeLine = 0;
    let isLineOpen = false;
    return {
      blocks: blocksOf(part, this.#config, {
        arena,
        pieces: "characters",
        ...this.#countsOnlyLines && { detectEncoding: undefined },
      }),
      add: (block) => {
        const [start, end] = [block.byteOffset, block.byteOffset + block.length];
        isLineOpen = block[block.length - 1] !== LF;
        if (this.#codeWidth) this.#measure(block, this.#codeWidth);
        if (perLine) return this.#countEachLine(start, end, part.name, report);
        counts.lines += arena.kernels.countByte(start, end, LF);
        if (countsText) this.#countText(start, end);
      },
      end: () => {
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
    const { format, named } = this.#config.perLine!;
    const words = this.#counts.words - this.#wordsBeforeLine;
    this.#wordsBeforeLine = this.#counts.words;
    if (format === "text") return report.write(named ? `${words} ${escapeControls(name)}\n` : `${words}\n`);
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
