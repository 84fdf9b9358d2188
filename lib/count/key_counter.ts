// Any thread finds keys and lists them, and the main thread counts the lists in its one table.
import { concatBytes, KIB, LF } from "../base/bytes.ts";
import { decodeLossless, encodeLossless } from "../base/lossless.ts";
import { repairLines } from "../encoding/decode.ts";
import { csvHead, type Head, plainHead } from "../records/head.ts";
import { groupsLines, type RecordRules } from "../records/options.ts";
import { RecordReader } from "../records/record_reader.ts";
import { addTally, newTally, type Tally } from "../records/tally.ts";
import { WordList, type WordTable } from "../records/word_table.ts";
import { DirectReport } from "../scan/reports.ts";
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
import { countByte } from "../simd/bytes.ts";
import { CSV_SAMPLE_LINES, CSV_SAMPLE_SIZE } from "../text/csv_shape.ts";

export interface KeyConfig extends ScanConfig {
  rules: RecordRules;
}

export interface KeySummary extends Summary, Tally {
  head?: Head;
}

/** Takes lists of keys in place of an output. */
export class TableReport extends DirectReport {
  readonly #table: WordTable;

  constructor(table: WordTable) {
    super();
    this.#table = table;
  }

  override writeBytes(list: Uint8Array, at: number, end: number): void {
    this.#table.addList(list, at, end);
  }
}

/** A character has at most four bytes. */
const SAMPLE_BYTES = 4 * CSV_SAMPLE_SIZE;

/** The first lines of a CSV, or undefined where more are needed to judge its shape. */
function sampleOf(blocks: Uint8Array[], isAll: boolean): string[] | undefined {
  const text = concatBytes(blocks.map((block) => block.subarray(0, SAMPLE_BYTES)));
  if (!isAll && text.length < SAMPLE_BYTES && countByte(text, LF) < CSV_SAMPLE_LINES) return undefined;
  return decodeLossless(text).replace(/\r?\n$/, "").split(/\r?\n/, CSV_SAMPLE_LINES);
}

export class KeyCounter implements Scanner<KeySummary> {
  readonly dividesFiles: boolean;
  readonly merge = mergeSummaries;
  readonly #config: KeyConfig;
  readonly #reader: RecordReader;
  readonly #arena = new Arena();
  readonly #list = new WordList();

  static async for(config: KeyConfig): Promise<KeyCounter> {
    return new KeyCounter(config, await RecordReader.for(config.rules));
  }

  private constructor(config: KeyConfig, reader: RecordReader) {
    const { rules } = this.#config = config;
    this.#reader = reader;
    // Otherwise only all that came before tells where a record starts, or which column is meant.
    this.dividesFiles = !(rules.csv || rules.header || rules.skip !== undefined || groupsLines(rules));
  }

  begin(part: Part, report: Report): Scan<KeySummary> {
    const { rules, raw } = this.#config;
    const reader = this.#reader;
    const onKey = rules.ignoreCase ? this.#listFolded : this.#list.add;
    const early: Uint8Array[] = [];
    let head: Head | undefined;
    let usedFallback = false;
    // The first block decides, since what has been counted cannot be taken back.
    let isBinary = part.isWalked && part.offset === 0 ? undefined : false;
    this.#list.length = 0;
    function findHead(isAll: boolean): void {
      const sample = rules.csv ? sampleOf(early, isAll) : [];
      if (!sample) return;
      reader.begin(head = rules.csv ? csvHead(sample, rules) : plainHead(rules), { onKey });
      for (const lines of early.splice(0)) reader.add(lines);
    }
    const flush = () => {
      report.writeBytes(this.#list.bytes, 0, this.#list.length);
      this.#list.length = 0;
    };
    findHead(false);
    return {
      get isFinal() {
        return isBinary;
      },
      blocks: blocksOf(part, this.#config, {
        arena: this.#arena,
        loneCr: rules.csv ? "beforeLf" : undefined,
        readSize: 128 * KIB,
      }),
      add: (block) => {
        isBinary ??= block.includes(0);
        if (isBinary) return;
        const lines = raw ? block : repairLines(block, { onFallback: () => usedFallback = true });
        if (head) reader.add(lines);
        else {
          early.push(lines.slice());
          findHead(false);
        }
        flush();
      },
      end: () => {
        if (isBinary) return { ...newTally(), isBinary, isFinal: true };
        if (!head) findHead(true);
        const tally = reader.end();
        flush();
        return { ...tally, usedFallback, head };
      },
    };
  }

  readonly #listFolded = (bytes: Uint8Array, start: number, end: number): void => {
    const list = this.#list;
    let seen = 0;
    for (let at = start; at < end; at++) seen |= bytes[at];
    if (seen < 0x80) {
      list.add(bytes, start, end);
      for (let at = list.length - (end - start); at < list.length; at++) {
        if (list.bytes[at] >= 0x41 && list.bytes[at] <= 0x5a) list.bytes[at] |= 0x20;
      }
      return;
    }
    const folded = encodeLossless(decodeLossless(bytes.subarray(start, end)).toLowerCase());
    list.add(folded, 0, folded.length);
  };
}

function mergeSummaries(earlier: KeySummary, later: KeySummary): KeySummary {
  earlier.usedFallback ||= later.usedFallback;
  return addTally(earlier, later);
}
