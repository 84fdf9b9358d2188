// Folds text to one byte for each character, so that a kernel for bytes matches any script exactly.
// ASCII stays. Other characters become a byte above 127, and share one where the pattern cannot tell them apart.
import { byteLength, codeAt } from "../base/utf8.ts";
import type { Arena } from "../simd/arena.ts";
import type { Node } from "./ast.ts";
import { caseVariants, FOLDED_TO_ASCII } from "./case_folding.ts";

/** The characters that one step of a pattern accepts. */
export interface CharacterClass {
  /** The same for equal classes. */
  key: string;
  accepts(code: number): boolean;
  isAsciiOnly: boolean;
}

/** The source of a set that surely has no member above ASCII. */
const ASCII_SET = /^(?!\[\^)(?:\\u\{[0-7]?[\da-f]\}|\\[^psuxDPSW]|[ -[\]-~])*$/;

/** A long list of patterns has the same few classes again and again. */
const known = {
  folded: new Map<number | string, CharacterClass>(),
  exact: new Map<number | string, CharacterClass>(),
};
const MOST_KNOWN = 10_000;

export function classOf(node: Node & { type: "character" | "set" }): CharacterClass {
  const classes = node.foldCase ? known.folded : known.exact;
  const key = node.type === "character" ? node.code : node.source;
  if (classes.size > MOST_KNOWN) classes.clear();
  if (!classes.has(key)) classes.set(key, newClass(node));
  return classes.get(key)!;
}

function newClass(node: Node & { type: "character" | "set" }): CharacterClass {
  if (node.type === "character") {
    const codes = node.foldCase ? caseVariants(node.code) : [node.code];
    return {
      key: codes.toSorted().join(),
      accepts: (code) => codes.includes(code),
      isAsciiOnly: node.code < 0x80,
    };
  }
  let pattern: RegExp | undefined;
  return {
    key: `${node.foldCase} ${node.source}`,
    accepts: (code) => (pattern ??= new RegExp(sourceOfSet(node), "u")).test(String.fromCodePoint(code)),
    isAsciiOnly: ASCII_SET.test(node.source),
  };
}

/** A set as a JavaScript pattern that needs no `i` flag. The characters in `exact` match only as they are. */
export function sourceOfSet(
  { source, foldCase }: Node & { type: "set" },
  exact: string = FOLDED_TO_ASCII,
): string {
  if (!foldCase) return source;
  return `(?:(?![${exact}])(?i:${source})|(?=[${exact}])${source})`;
}

/** The pattern tells more kinds of characters apart than there are bytes. */
export class AlphabetFullError extends Error {}

const MOST_TABLES = 1024;

export class Alphabet {
  readonly #arena: Arena;
  /** For each character, its byte, or 0 where it has not been met. */
  readonly #bytesAt: number;
  readonly #tablesAt: number;
  readonly #classes: CharacterClass[] = [];
  readonly #bySignature = new Map<string, number>();

  constructor(arena: Arena) {
    this.#arena = arena;
    this.#bytesAt = arena.reserve(0x110000);
    this.#tablesAt = arena.reserve(16 * MOST_TABLES);
  }

  /**
   * The address of a class's table, in which byte `b & 15` has bit `b >> 4 & 7` set for each folded byte `b` of the
   * class. All classes are asked for before any text is folded.
   */
  tableOf(wanted: CharacterClass): number {
    let index = this.#classes.findIndex(({ key }) => key === wanted.key);
    if (index < 0) index = this.#classes.push(wanted) - 1;
    if (index >= MOST_TABLES) throw new AlphabetFullError();
    return this.#tablesAt + 16 * index;
  }

  /**
   * Writes the folded text to `out`, and gives its end. That is undefined where the text is not UTF-8, unless
   * `isRaw`. With `dropsCr`, each CRLF becomes an LF.
   */
  fold(
    start: number,
    end: number,
    out: number,
    { isRaw, dropsCr }: { isRaw: boolean; dropsCr: boolean },
  ): number | undefined {
    const { kernels, bytes } = this.#arena;
    while (true) {
      out = kernels.foldCharacters(start, end, out, this.#bytesAt, isRaw, dropsCr);
      start = kernels.foldStoppedAt();
      if (start === end) return out;
      const code = codeAt(bytes, start, end);
      if (!isRaw && byteLength(code) === 1) return undefined;
      bytes[this.#bytesAt + code] = this.#byteFor(code);
    }
  }

  #byteFor(code: number): number {
    const members = [...this.#classes.keys()].filter((index) => this.#classes[index].accepts(code));
    const signature = members.join();
    if (!this.#bySignature.has(signature)) {
      const byte = 0x80 + this.#bySignature.size;
      if (byte > 0xff) throw new AlphabetFullError();
      this.#bySignature.set(signature, byte);
      for (const index of members) {
        this.#arena.bytes[this.#tablesAt + 16 * index + (byte & 15)] |= 1 << (byte >> 4 & 7);
      }
    }
    return this.#bySignature.get(signature)!;
  }
}
