// Word bounds in scripts that are written without spaces, which only a dictionary knows.
import { NO_BYTES, utf8 } from "../base/bytes.ts";
import { decodeUtf8 } from "../base/lossless.ts";
import { byteLength, codeAt, codeBefore } from "../base/utf8.ts";
import { isWordCode } from "../text/characters.ts";

let pattern: RegExp | undefined;
let segmenter: Intl.Segmenter | undefined;

/** Segmenting takes time that grows with the square of the length, and no word comes near this. */
const STEP = 256;

export function hasUnspacedScript(text: string): boolean {
  pattern ??= /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
  return pattern.test(text);
}

/** The words in a run of word characters. */
export function* segmentsOf(run: string): Generator<string> {
  segmenter ??= new Intl.Segmenter(undefined, { granularity: "word" });
  for (let at = 0; at < run.length;) {
    const words = Array.from(segmenter.segment(run.slice(at, at + STEP)), ({ segment }) => segment);
    // The last ones may be cut short.
    if (at + STEP < run.length && words.length > 1) words.length = Math.max(1, words.length - 4);
    for (const word of words) at += word.length;
    yield* words;
  }
}

/** Tells where words end in a text. It keeps the bounds of the last run, since hits come in order. */
export class WordBounds {
  readonly #bytes: Uint8Array;
  readonly #start: number;
  readonly #end: number;
  #runStart = 0;
  #runEnd = 0;
  /** For each byte of the run, whether a word starts there. */
  #starts = NO_BYTES;

  constructor(bytes: Uint8Array, start: number, end: number) {
    this.#bytes = bytes;
    this.#start = start;
    this.#end = end;
  }

  /** Whether nothing joins `from..to` to a word beside it. */
  isWhole(from: number, to: number): boolean {
    const bytes = this.#bytes;
    const isFreeBefore = from === this.#start || !isWordCode(codeBefore(bytes, this.#start, from));
    const isFreeAfter = to === this.#end || !isWordCode(codeAt(bytes, to, this.#end));
    return (isFreeBefore || this.#isBound(from)) && (isFreeAfter || this.#isBound(to));
  }

  #isBound(at: number): boolean {
    const bytes = this.#bytes;
    const sides = String.fromCodePoint(codeBefore(bytes, this.#start, at), codeAt(bytes, at, this.#end));
    if (!hasUnspacedScript(sides)) return false;
    if (at <= this.#runStart || at >= this.#runEnd) this.#segmentAround(at);
    return at === this.#runStart || at === this.#runEnd || this.#starts[at - this.#runStart] === 1;
  }

  #segmentAround(at: number): void {
    const bytes = this.#bytes;
    let [start, end] = [at, at];
    while (start > this.#start && isWordCode(codeBefore(bytes, this.#start, start))) {
      start -= byteLength(codeBefore(bytes, this.#start, start));
    }
    while (end < this.#end && isWordCode(codeAt(bytes, end, this.#end))) {
      end += byteLength(codeAt(bytes, end, this.#end));
    }
    this.#runStart = start;
    this.#runEnd = end;
    this.#starts = new Uint8Array(end - start);
    let offset = 0;
    for (const word of segmentsOf(decodeUtf8(bytes.subarray(start, end)))) {
      this.#starts[offset] = 1;
      offset += utf8(word).length;
    }
  }
}
