// Counts every word of a text.
import { KIB, MIB } from "../../base/bytes.ts";
import { decodeLines, decodeUtf8 } from "../../encoding/decode.ts";
import { blocksOf, type Part, type Scanner } from "../../scan/scanner.ts";
import { Arena } from "../../simd/arena.ts";
import { isAscii, WORD_CLASS } from "../../text/characters.ts";
import { canonical, type WordConfig, type WordCounts } from "./words.ts";

/** Counts every word. Its memory grows with the vocabulary. */
export class FrequencyCounter implements Scanner<WordCounts> {
  readonly rangeSize = 4 * MIB;
  readonly #config: WordConfig;
  readonly #arena = new Arena();
  readonly #anyWord = new RegExp(`[${WORD_CLASS}]+`, "gu");

  constructor(config: WordConfig) {
    this.#config = config;
  }

  scan(part: Part): WordCounts {
    const { raw, ignoreCase } = this.#config;
    const counts = new Map<string, number>();
    let usedFallback = false;
    const blocks = blocksOf(part, this.#config, { arena: this.#arena, pieces: "words", readSize: 56 * KIB });
    for (const block of blocks.from(part.reader)) {
      const decoded = raw ? decodeUtf8(block) : decodeLines(block, { onFallback: () => usedFallback = true });
      const text = canonical(decoded, ignoreCase);
      for (const word of text.match(isAscii(text) ? /\w+/g : this.#anyWord) ?? []) {
        const count = counts.get(word);
        // A slice would keep its whole block alive, so a new key is a copy.
        counts.set(count ? word : ` ${word}`.slice(1), (count ?? 0) + 1);
      }
    }
    return { lines: 0, usedFallback, counts };
  }
}
