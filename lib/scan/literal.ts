// Searches for one literal.
import type { Arena } from "../simd/arena.ts";
import { isAsciiLetter } from "../text/characters.ts";

/** Searches text that lies in an arena, by addresses. */
export interface Finder {
  /** Stores at `out` where each line with an occurrence ends, and gives their number. */
  findLines(at: number, end: number, delimiter: number, out: number): number;
}

/** Bytes of source code and English prose, commonest first. Any other byte is taken to be rare. */
const BY_FREQUENCY = " etaoinsrlcdu_pm\nhf,g.()bTyE*SA-Iv/0RNC=OL\"w1k'xDP:;M\t2>U<FG#B3H";

function commonness(byte: number): number {
  // In other scripts the first byte of a character hardly varies.
  if (byte >= 0xc0) return BY_FREQUENCY.length / 2;
  const rank = BY_FREQUENCY.indexOf(String.fromCharCode(byte));
  return rank < 0 ? 0 : BY_FREQUENCY.length - rank;
}

/** One literal, found by its two rarest bytes. `foldCase` applies to ASCII letters. */
export class Literal implements Finder {
  readonly #arena: Arena;
  readonly #needle: number;
  readonly #length: number;
  readonly #first: number;
  readonly #second: number;

  constructor(arena: Arena, literal: Uint8Array, foldCase: boolean) {
    const folds = literal.map((byte) => foldCase && isAsciiLetter(byte) ? 0x20 : 0);
    const bytes = literal.map((byte, index) => byte | folds[index]);
    const rarest = [...bytes.keys()].sort((a, b) => commonness(bytes[a]) - commonness(bytes[b]));
    this.#arena = arena;
    this.#length = bytes.length;
    this.#first = rarest[0];
    this.#second = rarest.find((index) => bytes[index] !== bytes[rarest[0]]) ?? rarest.at(-1)!;
    this.#needle = arena.reserve(bytes.length * 2);
    arena.bytes.set(bytes, this.#needle);
    arena.bytes.set(folds, this.#needle + bytes.length);
  }

  findLines(at: number, end: number, delimiter: number, out: number): number {
    return this.#arena.kernels.findLinesWithLiteral(
      at,
      end,
      this.#needle,
      this.#length,
      this.#first,
      this.#second,
      delimiter,
      out,
    );
  }
}
