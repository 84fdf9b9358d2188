// Searches for many literals at once.
import { KIB, MIB } from "../base/bytes.ts";
import { encodeLossless } from "../base/lossless.ts";
import type { Arena } from "../simd/arena.ts";
import { isAscii, isAsciiLetter, isAsciiWord } from "../text/characters.ts";
import { putText } from "../write/buffered_writer.ts";
import type { Finder } from "./literal.ts";

// The table's layout, as lib/simd/assembly/literal_set.ts describes it.
const FOLDED = 96;
const IS_WORD = 352;
const SHIFT = 608;
const GRAMS = 612;
const SIEVE = 616;
const SIEVE_PLACES = 680;
const EDGES = 696;
const [PAIRS_SIZE, HASHES_SIZE] = [2 ** 16, 2 ** 18];
/** With more literals than this, the nibbles let most of a text through. */
const FEW = 24;
/** A node's number has to fit in a key beside a byte. */
const MAX_SLOT_BITS = 22;
const BATCH = 4096;
/** The sieve reads this far past a place, and so past the end of the text. */
const MOST_SIFTED_BYTES = 16;

export interface LiteralSetOptions {
  /** ASCII letters match in either case. */
  foldCase?: boolean;
  /** Leaves out occurrences that an ASCII word character touches. */
  wholeWords?: boolean;
}

/** Many literals, none empty, found in one pass: a SIMD filter on their first three bytes, a hash of their first four, and a trie. */
export class LiteralSet implements Finder {
  readonly #arena: Arena;
  readonly #table: number;
  readonly #hits: number;

  constructor(
    arena: Arena,
    literals: readonly (Uint8Array | string)[],
    { foldCase, wholeWords }: LiteralSetOptions = {},
  ) {
    // An array for each of many literals would take more memory than the trie.
    const spelled = new Uint8Array(KIB);
    const bytesOf = (literal: Uint8Array | string) => {
      if (typeof literal !== "string") return literal;
      return literal.length < KIB && isAscii(literal)
        ? spelled.subarray(0, putText(literal, spelled, 0))
        : encodeLossless(literal);
    };
    const total = literals.reduce(
      (sum, literal) => sum + (literal.length > MIB ? literal.length : bytesOf(literal).length),
      0,
    );
    if (total > 2 ** MAX_SLOT_BITS * 0.9) {
      throw new RangeError(`too much to search for at once: ${total} bytes`);
    }
    const slotBits = Math.min(
      MAX_SLOT_BITS,
      Math.ceil(Math.log2(total * (total < 64 * KIB ? 3 : 1.4) + 256)),
    );
    this.#arena = arena;
    this.#table = arena.reserve(EDGES + 8 * 2 ** slotBits);
    // The kernel finishes an address before it stops, and every literal may start there.
    this.#hits = arena.reserve(8 * (BATCH + literals.length));

    const grams = literals.length > FEW ? arena.reserve(PAIRS_SIZE + HASHES_SIZE) : 0;
    arena.integers[(this.#table + GRAMS) / 4] = grams;

    const table = arena.bytes.subarray(this.#table);
    for (let byte = 0; byte < 256; byte++) {
      table[FOLDED + byte] = foldCase && isAsciiLetter(byte) ? byte | 0x20 : byte;
      table[IS_WORD + byte] = wholeWords && isAsciiWord(byte) ? 1 : 0;
    }
    arena.integers[(this.#table + SHIFT) / 4] = 32 - slotBits;
    const edges = arena.integers.subarray((this.#table + EDGES) / 4);
    for (const [index, literal] of literals.entries()) {
      let folded = bytesOf(literal);
      if (foldCase) folded = folded.map((byte) => table[FOLDED + byte]);
      if (grams) addToGrams(arena.bytes, grams, folded);
      // Literals that share a bucket let each other's nibbles through, so many are grouped by first byte.
      addToFilter(table, folded, 1 << (literals.length <= 8 ? index : folded[0] & 7), !!foldCase);
      addToTrie(edges, slotBits, folded, index);
    }
    if (!grams) this.#buildSieve(literals.map((literal) => bytesOf(literal).slice()));
  }

  /** Low nibbles are the same in either case, in Greek and Cyrillic mostly too. */
  #buildSieve(literals: Uint8Array[]): void {
    const { bytes, integers } = this.#arena;
    const shortest = Math.min(MOST_SIFTED_BYTES, ...literals.map(({ length }) => length));
    // In most scripts a character's first byte hardly varies.
    const telling = [...new Array(shortest).keys()].filter((place) =>
      literals.some((it) => it[place] < 0xc0)
    );
    if (telling.length < 3) return;
    const places = [0, 1, 2, 3].map((index) => telling[Math.round(index * (telling.length - 1) / 3)]);
    integers.set(places, (this.#table + SIEVE_PLACES) / 4);
    const spellings = new Set(
      literals.map((it) => String.fromCharCode(...places.map((place) => it[place] & 15))),
    );
    for (const [index, nibbles] of [...spellings].entries()) {
      for (const row of places.keys()) {
        bytes[this.#table + SIEVE + 16 * row + nibbles.charCodeAt(row)] |= 1 << index % 8;
      }
    }
  }

  findLines(at: number, end: number, delimiter: number, out: number, most: number): number {
    return this.#arena.kernels.findLinesWithLiterals(at, end, this.#table, this.#hits, delimiter, out, most);
  }

  /** Visits every occurrence, overlapping ones too: by address, and then from shortest to longest. Stops, and gives true, when `visit` does. */
  forEach(
    start: number,
    end: number,
    visit: (at: number, literal: number) => unknown,
    { from = start, batch = BATCH } = {},
  ): boolean {
    const { kernels, integers } = this.#arena;
    for (let at = from; at < end;) {
      const count = kernels.findLiterals(start, end, at, end, this.#table, this.#hits, batch);
      at = kernels.literalsStoppedAt();
      for (let hit = this.#hits >> 2, last = hit + count * 2; hit < last; hit += 2) {
        if (visit(integers[hit], integers[hit + 1]) === true) return true;
      }
    }
    return false;
  }
}

function addToFilter(table: Uint8Array, literal: Uint8Array, bucket: number, foldCase: boolean): void {
  for (let position = 0; position < 3; position++) {
    const nibbles = table.subarray(position * 32, position * 32 + 32);
    const byte = literal[position];
    if (byte === undefined) nibbles.forEach((_, index) => nibbles[index] |= bucket);
    else {
      nibbles[byte & 15] |= bucket;
      nibbles[16 + (byte >> 4)] |= bucket;
      if (foldCase && isAsciiLetter(byte)) nibbles[16 + ((byte ^ 0x20) >> 4)] |= bucket;
    }
  }
}

function addToGrams(bytes: Uint8Array, grams: number, literal: Uint8Array): void {
  const gram = literal[0] | literal[1] << 8 | literal[2] << 16 | literal[3] << 24 | 0x20202020;
  if (literal.length >= 4) bytes[grams + PAIRS_SIZE + (Math.imul(gram, 0x9e3779b1) >>> 14)] = 1;
  else if (literal.length >= 2) bytes[grams + (gram & 0xffff)] = 1;
  else for (let next = 0; next < 256; next++) bytes[grams + (gram & 0xff | next << 8)] = 1;
}

function addToTrie(edges: Int32Array, slotBits: number, literal: Uint8Array, index: number): void {
  let slot = -1;
  for (const byte of literal) {
    const key = ((slot + 1) << 8 | byte) + 1;
    slot = Math.imul(key, 0x9e3779b1) >>> (32 - slotBits);
    while (edges[slot * 2] !== 0 && edges[slot * 2] !== key) slot = (slot + 1) % 2 ** slotBits;
    edges[slot * 2] = key;
  }
  edges[slot * 2 + 1] ||= index + 1;
}
