// Reads a text through without changing it, to learn how it was saved.
import { isContinuationByte } from "../../base/bytes.ts";
import { TextCheck } from "../../encoding/binary.ts";
import { decoderFor, hasUnassigned } from "../../encoding/decoders.ts";
import { type FormatOptions, PLAIN, type TextFormat } from "../../encoding/format.ts";
import type { Guess } from "../../encoding/guess.ts";
import { findInvalidUtf8, findNonAscii } from "../../simd/bytes.ts";
import { LineBlocks } from "../lines/line_blocks.ts";
import type { RawText } from "./raw_text.ts";

export interface EncodingSurvey {
  format: TextFormat;
  /** What the bytes are, where the format names no encoding or one that may be a mistake. */
  content: "ascii" | "utf-8" | "other";
  /** Of the lines that are not UTF-8, where there are any and no encoding is named. */
  guess?: Guess;
}

/** Tells whether a text is UTF-8, from chunks that may end inside a character. */
export class Utf8Check {
  #isAscii = true;
  #isValid = true;
  #unfinished: number[] = [];

  get content(): EncodingSurvey["content"] {
    if (this.#isAscii) return "ascii";
    return this.#isValid && findInvalidUtf8(Uint8Array.from(this.#unfinished)) < 0 ? "utf-8" : "other";
  }

  /** Whether the text so far is invalid, however it goes on. */
  get hasFailed(): boolean {
    return !this.#isValid;
  }

  add(bytes: Uint8Array): void {
    if (!this.#isValid || (this.#unfinished.length === 0 && findNonAscii(bytes) < 0)) return;
    this.#isAscii = false;
    const first = bytes.findIndex((byte) => !isContinuationByte(byte));
    if (first < 0 && bytes.length <= 3) {
      this.#unfinished.push(...bytes);
      return;
    }
    const last = bytes.findLastIndex((byte) => !isContinuationByte(byte));
    this.#unfinished.push(...bytes.subarray(0, Math.min(first, 4)));
    this.#isValid = first >= 0 && this.content === "utf-8" &&
      findInvalidUtf8(bytes.subarray(first, last)) < 0;
    this.#unfinished = [...bytes.subarray(last, last + 5)];
  }
}

/** Fails on data that is no text, unless `raw`. `visit` sees each chunk. */
export async function surveyEncoding(
  text: RawText,
  { raw }: FormatOptions,
  guessEncoding: (sample: Uint8Array) => Guess,
  visit?: (chunk: Uint8Array) => void,
): Promise<EncodingSurvey> {
  const { format } = text;
  const check = raw ? undefined : new TextCheck(format);
  const utf8 = new Utf8Check();
  let guess: Guess | undefined;
  const detectEncoding = (sample: Uint8Array) => {
    guess = guessEncoding(sample);
    return guess.encoding === "windows-1252" ? guess.encoding : undefined;
  };
  const reader = text.asReader((chunk) => {
    check?.add(chunk);
    utf8.add(chunk);
    visit?.(chunk);
  }, () => check?.end());
  // The same watch as any reader keeps, so that all tools make one guess.
  const isUnknown = !raw && !format.needsDecoder;
  const blocks = new LineBlocks({
    format: PLAIN,
    pieces: "characters",
    readsAhead: true,
    fatal: true,
    detectEncoding: isUnknown && format.bomLength === 0 ? detectEncoding : undefined,
  });
  const isUsed = new Uint8Array(256);
  for (let block = await blocks.takeFromAsync(reader); block; block = await blocks.takeFromAsync(reader)) {
    if (!guess?.encoding || guess.candidates.length === 1) continue;
    for (let at = 0; at < block.length; at++) isUsed[block[at]] = 1;
  }
  if (guess?.encoding && guess.candidates.length > 1) guess = narrowed(guess, isUsed);
  else if (isUnknown && utf8.content === "other") {
    guess ??= { encoding: "windows-1252", candidates: ["windows-1252"] };
  }
  return { format, content: utf8.content, guess };
}

/** Code pages that agree on a sample may differ on a byte that comes later. */
function narrowed({ candidates }: Guess, isUsed: Uint8Array): Guess {
  const bytes = Uint8Array.from(isUsed.keys().filter((byte) => isUsed[byte]));
  const textIn = (encoding: string) => decoderFor(encoding).decode(bytes);
  const possible = candidates.filter((encoding) => !hasUnassigned(textIn(encoding)));
  if (new Set(possible.map(textIn)).size === 1) return { encoding: possible[0], candidates: possible };
  return { candidates: possible.length > 0 ? possible : candidates };
}
