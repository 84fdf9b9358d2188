// Counts given words.
import { KIB, LF, utf8 } from "../base/bytes.ts";
import { decodeLossless, decodeUtf8, encodeLossless } from "../base/lossless.ts";
import { repairLines } from "../encoding/decode.ts";
import { AsciiParts } from "../scan/ascii_parts.ts";
import { LiteralSet } from "../scan/literal_set.ts";
import { blocksOf, type Part, type Report, type Scan, type Scanner } from "../scan/scanner.ts";
import { Arena } from "../simd/arena.ts";
import { findNonAscii } from "../simd/bytes.ts";
import { isAscii } from "../text/characters.ts";
import { Rows } from "./rows.ts";
import { hasUnspacedScript, WordBounds } from "./unspaced.ts";
import { addWordCounts, canonical, type WordConfig, type WordCounts } from "./words.ts";

/** Lines that need decoding are taken at least this many bytes at a time. */
const DECODING_STEP = 2 * KIB;

/** Counts given words in one pass, in all and on each line. */
export class WordCounter implements Scanner<WordCounts> {
  readonly dividesFiles = true;
  readonly merge = addWordCounts;
  readonly #config: WordConfig;
  readonly #readArena = new Arena();
  /** The text is copied here, as it is or normalised, to be searched. */
  readonly #searchArena = new Arena();
  readonly #set: LiteralSet;
  /** The distinct spellings, and for each word of the output the index of its own. */
  readonly #spellings: string[];
  readonly #columns: number[];
  readonly #lengths: number[];
  readonly #normalises: boolean;
  /** A long line can be cut at white space, unless a word holds some. */
  readonly #pieces?: "words";
  /** Where each spelling's last occurrence ended, among all the bytes searched, so that two do not overlap. */
  readonly #ends: Float64Array;
  #searched = 0;
  readonly #totals: Float64Array;
  /** The spellings whose totals are not 0, so that a small file costs little however many words there are. */
  #found: number[] = [];
  #rows?: Rows;
  #asciiParts?: AsciiParts;
  #usedFallback = false;

  /** The kernel leaves out what an ASCII word character touches. */
  readonly #kernelJudges: boolean;

  constructor(config: WordConfig) {
    const { ignoreCase, substring, words = [] } = config;
    this.#kernelJudges = !substring && !words.some((word) => !isAscii(word) && hasUnspacedScript(word));
    const spelled = words.map((word) => canonical(word, ignoreCase));
    this.#config = config;
    this.#spellings = [...new Set(spelled)];
    const indexes = new Map(this.#spellings.map((spelling, index) => [spelling, index]));
    this.#columns = spelled.map((spelling) => indexes.get(spelling)!);
    const literals = this.#spellings.map(utf8);
    this.#lengths = literals.map((literal) => literal.length);
    this.#set = new LiteralSet(this.#searchArena, literals, {
      foldCase: !!ignoreCase,
      wholeWords: this.#kernelJudges,
    });
    // An ASCII word before a combining mark is no whole word, so it needs no normalising to be left out.
    this.#normalises = !!substring || !this.#spellings.every(isAscii);
    this.#pieces = this.#spellings.some((spelling) => /\s/.test(spelling)) ? undefined : "words";
    this.#ends = new Float64Array(literals.length);
    this.#totals = new Float64Array(literals.length);
  }

  /** In either case, a word of ASCII may be spelled with other letters. */
  readonly dependsOnEncoding = (text: Uint8Array): boolean =>
    !!this.#config.ignoreCase ||
    (this.#asciiParts ??= new AsciiParts(this.#spellings, false)).occurBeyondAscii(text);

  begin(part: Part, report: Report): Scan<WordCounts> {
    for (const index of this.#found) this.#totals[index] = 0;
    this.#found = [];
    this.#usedFallback = false;
    this.#rows = this.#config.rows && new Rows(this.#config, part.name, this.#columns, report);
    let isLineOpen = false;
    return {
      blocks: blocksOf(part, this.#config, { arena: this.#readArena, pieces: this.#pieces }),
      add: (block) => {
        isLineOpen = block[block.length - 1] !== LF;
        this.#countBlock(block);
      },
      end: () => {
        if (isLineOpen) this.#rows?.endLine();
        const counts = new Map(this.#found.map((index) => [this.#spellings[index], this.#totals[index]]));
        return { lines: this.#rows?.lines ?? 0, usedFallback: this.#usedFallback, counts };
      },
    };
  }

  #countBlock(rest: Uint8Array): void {
    for (let unusual = findNonAscii(rest); unusual >= 0; unusual = findNonAscii(rest)) {
      const start = rest.lastIndexOf(LF, unusual) + 1;
      const end = rest.indexOf(LF, unusual + DECODING_STEP) + 1 || rest.length;
      this.#countLines(rest.subarray(0, start));
      this.#countLines(this.#normalised(rest.subarray(start, end)));
      rest = rest.subarray(end);
    }
    this.#countLines(rest);
  }

  #normalised(lines: Uint8Array): Uint8Array {
    const { raw, ignoreCase } = this.#config;
    if (!raw) lines = repairLines(lines, { onFallback: () => this.#usedFallback = true });
    if (!this.#normalises) return lines;
    return encodeLossless(canonical(raw ? decodeLossless(lines) : decodeUtf8(lines), ignoreCase));
  }

  #countLines(lines: Uint8Array): void {
    if (lines.length === 0) return;
    const start = this.#searchArena.hold(lines);
    const end = start + lines.length;
    const { bytes, kernels } = this.#searchArena;
    const [lengths, totals, ends, rows] = [this.#lengths, this.#totals, this.#ends, this.#rows];
    const offset = this.#searched - start;
    this.#searched += lines.length;
    const wholeWords = !this.#config.substring;
    const kernelJudges = this.#kernelJudges;
    const bounds = new WordBounds(bytes, start, end);
    let lineEnd = rows ? kernels.findByte(start, end, LF) : end;
    const endLinesBefore = (at: number) => {
      for (; lineEnd < at; lineEnd = kernels.findByte(lineEnd + 1, end, LF)) rows!.endLine();
    };
    this.#set.forEach(start, end, (from, index) => {
      const to = from + lengths[index];
      if (offset + from < ends[index]) return;
      const isJudged = kernelJudges && (bytes[from - 1] | bytes[to]) < 0x80;
      if (wholeWords && !isJudged && !bounds.isWhole(from, to)) return;
      ends[index] = offset + to;
      if (totals[index]++ === 0) this.#found.push(index);
      if (!rows) return;
      endLinesBefore(from);
      rows.add(index);
    });
    endLinesBefore(end);
  }
}
