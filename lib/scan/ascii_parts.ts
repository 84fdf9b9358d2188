// Tells from a text's bytes that its encoding cannot matter to a search, since ASCII is the same in all that are guessed.
import { LF } from "../base/bytes.ts";
import { ESC } from "../encoding/iso2022.ts";
import { Arena } from "../simd/arena.ts";
import { LiteralSet } from "./literal_set.ts";

function longestAsciiRun(literal: string): string {
  return literal.split(/[\x80-\uffff]/).reduce((longest, run) => run.length > longest.length ? run : longest);
}

/** The longest stretch of ASCII in each of some literals, of which every match holds one. */
export class AsciiParts {
  readonly #arena = new Arena();
  /** Absent where a literal has no ASCII. */
  readonly #set?: LiteralSet;

  constructor(literals: readonly string[], foldCase: boolean) {
    const parts = literals.map(longestAsciiRun);
    if (!parts.includes("")) this.#set = new LiteralSet(this.#arena, parts, { foldCase });
  }

  /** Whether any line may match. */
  occurIn(text: Uint8Array): boolean {
    return this.#someLine(text, LF, () => true);
  }

  /** Whether a line that may match has more than ASCII. */
  occurBeyondAscii(text: Uint8Array, delimiter: number = LF): boolean {
    return this.#someLine(
      text,
      delimiter,
      (start, end) => this.#arena.kernels.findNonAscii(start, end) < end,
    );
  }

  #someLine(text: Uint8Array, delimiter: number, test: (start: number, end: number) => boolean): boolean {
    const { kernels } = this.#arena;
    const start = this.#arena.hold(text);
    const end = start + text.length;
    // In ISO-2022, bytes of ASCII stand for other characters too.
    if (!this.#set || kernels.findByte(start, end, ESC) < end) return true;
    let judgedTo = start;
    return this.#set.forEach(start, end, (at) => {
      if (at < judgedTo) return false;
      judgedTo = kernels.findByte(at, end, delimiter);
      return test(kernels.findLineStart(start, at, delimiter), judgedTo);
    });
  }
}
