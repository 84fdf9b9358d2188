// Counts every word of a text.
import { KIB, utf8 } from "../base/bytes.ts";
import { decodeUtf8 } from "../base/lossless.ts";
import { byteLength, codeAt, codeBefore } from "../base/utf8.ts";
import { decodeLines } from "../encoding/decode.ts";
import { blocksOf, type Part, type Scan, type Scanner } from "../scan/scanner.ts";
import { Arena } from "../simd/arena.ts";
import { findNonAscii } from "../simd/bytes.ts";
import { isWordCode } from "../text/characters.ts";
import { hasUnspacedScript, segmentsOf } from "./unspaced.ts";
import { WordTable } from "../records/word_table.ts";
import { addWordCounts, canonical, type WordConfig, type WordCounts } from "./words.ts";

const [UNKNOWN, OTHER, WORD, UNSPACED] = [0, 1, 2, 3];

function isApostrophe(code: number): boolean {
  return code === 0x27 || code === 0x2019;
}

/** As in Unicode's word rules, an apostrophe at `start..end` joins two letters or two digits. */
function isInsideWord(bytes: Uint8Array, start: number, end: number): boolean {
  if (end === bytes.length) return false;
  const sides = String.fromCodePoint(codeBefore(bytes, 0, start), codeAt(bytes, end, bytes.length));
  return /^(?:[\p{L}\p{M}]\p{L}|\p{Nd}{2})$/u.test(sides) && !hasUnspacedScript(sides);
}

/** All files go into one table, whose memory grows with the vocabulary. */
export class FrequencyCounter implements Scanner<WordCounts> {
  readonly needsMainThread = true;
  readonly merge = addWordCounts;
  readonly table = new WordTable();
  readonly #config: WordConfig;
  readonly #arena = new Arena();
  /** The kind of each character that has been met. */
  readonly #kinds = new Uint8Array(0x110000);

  constructor(config: WordConfig) {
    this.#config = config;
  }

  begin(part: Part): Scan<WordCounts> {
    const { raw, ignoreCase } = this.#config;
    let usedFallback = false;
    // The first block decides, since what has been counted cannot be taken back.
    let isBinary = part.isWalked ? undefined : false;
    return {
      get isFinal() {
        return isBinary;
      },
      blocks: blocksOf(part, this.#config, { arena: this.#arena, pieces: "words", readSize: 56 * KIB }),
      add: (block) => {
        isBinary ??= block.includes(0);
        if (isBinary) return;
        if (!ignoreCase && findNonAscii(block) < 0) return this.#countWords(block);
        const text = raw ? decodeUtf8(block) : decodeLines(block, { onFallback: () => usedFallback = true });
        this.#countWords(utf8(canonical(text, ignoreCase)));
      },
      end: () => ({ lines: 0, usedFallback, isBinary, counts: new Map() }),
    };
  }

  #countWords(bytes: Uint8Array): void {
    const kinds = this.#kinds;
    let start = 0;
    let highest = OTHER;
    for (let at = 0; at <= bytes.length;) {
      let code = at < bytes.length ? bytes[at] : 0;
      if (code >= 0x80) code = codeAt(bytes, at, bytes.length);
      const kind = kinds[code] === UNKNOWN ? this.#learn(code) : kinds[code];
      const next = at + (code < 0x80 ? 1 : byteLength(code));
      if (kind > highest) highest = kind;
      else if (kind === OTHER && !(isApostrophe(code) && highest > OTHER && isInsideWord(bytes, at, next))) {
        if (highest === WORD) this.table.add(bytes, start, at);
        else if (highest === UNSPACED) this.#countSegments(bytes.subarray(start, at));
        start = next;
        highest = OTHER;
      }
      at = next;
    }
  }

  #learn(code: number): number {
    let kind = isWordCode(code) ? WORD : OTHER;
    if (kind === WORD && code >= 0x80 && hasUnspacedScript(String.fromCodePoint(code))) kind = UNSPACED;
    this.#kinds[code] = kind;
    return kind;
  }

  #countSegments(run: Uint8Array): void {
    for (const word of segmentsOf(decodeUtf8(run))) {
      const bytes = utf8(word);
      this.table.add(bytes, 0, bytes.length);
    }
  }
}
