// Searches for many literals at once.
import { encodeLossless } from "../base/lossless.ts";
import type { Arena } from "../simd/arena.ts";
import { IntList } from "../simd/int_list.ts";
import { isAscii, isAsciiLetter, isAsciiWord } from "../text/characters.ts";
import { putText } from "../write/buffered_writer.ts";
import type { Finder } from "./literal.ts";

// The table's layout, as lib/simd/assembly/literal_set.ts describes it.
const FOLDED = 96;
const IS_WORD = 352;
const SLOT_COUNT = 608;
const GRAMS = 612;
const NODES = 616;
const EDGES = 624;
const NODE_SIZE = 12;
const [PAIRS_SIZE, HASHES_SIZE] = [2 ** 16, 2 ** 18];
/** With more literals than this, the nibbles let most of a text through. */
const FEW = 24;
/** Each takes up to two nodes, and a node's number has to fit in a key beside a byte. */
const MOST_LITERALS = 2 ** 23 - 1;
/** A small table can afford to be nearly empty, so that a miss ends at its first slot. */
const [SLOTS_PER_NODE, SPARE_SLOTS] = [1.3, 16_384];
const MOST_BYTES_PER_UNIT = 3;
const BATCH = 4096;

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
  /** Pairs of an address and the number of the literal there. */
  readonly #hits: IntList;

  constructor(
    arena: Arena,
    literals: readonly (Uint8Array | string)[],
    { foldCase, wholeWords }: LiteralSetOptions = {},
  ) {
    if (literals.length > MOST_LITERALS) {
      throw new RangeError(`too much to search for at once: ${literals.length} strings`);
    }
    // An array for each of many literals would take more memory than the trie.
    const spelled = (literal: Uint8Array | string) =>
      typeof literal === "string" && !isAscii(literal) ? encodeLossless(literal) : literal;
    // Memory that is never written to costs nothing.
    const total = literals.reduce((sum, { length }) => sum + length * MOST_BYTES_PER_UNIT, 0);
    const mostNodes = 2 * literals.length + 1;
    const slotCount = Math.ceil(mostNodes * SLOTS_PER_NODE) + SPARE_SLOTS;
    this.#arena = arena;
    this.#table = arena.reserve(EDGES + 8 * slotCount);
    // The kernel finishes an address before it stops, and every literal may start there.
    this.#hits = new IntList(arena, 2 * (BATCH + literals.length));
    const [nodes, text] = [arena.reserve(NODE_SIZE * mostNodes), arena.reserve(total)];
    const grams = literals.length > FEW ? arena.reserve(PAIRS_SIZE + HASHES_SIZE) : 0;

    const { bytes, kernels } = arena;
    arena.setInt32(this.#table + GRAMS, grams);
    arena.setInt32(this.#table + SLOT_COUNT, slotCount);
    arena.setInt32(this.#table + NODES, nodes);
    const table = bytes.subarray(this.#table);
    for (let byte = 0; byte < 256; byte++) {
      table[FOLDED + byte] = foldCase && isAsciiLetter(byte) ? byte | 0x20 : byte;
      table[IS_WORD + byte] = wholeWords && isAsciiWord(byte) ? 1 : 0;
    }
    for (let index = 0, at = text; index < literals.length; index++) {
      const literal = spelled(literals[index]);
      const end = at + literal.length;
      if (typeof literal === "string") putText(literal, bytes, at);
      else bytes.set(literal, at);
      kernels.addLiteral(this.#table, at, end, index);
      if (grams) addToGrams(bytes, grams, at, end);
      // Literals that share a bucket let each other's nibbles through, so many are grouped by first byte.
      const bucket = 1 << (literals.length <= 8 ? index : bytes[at] & 7);
      for (let place = 0; place < 3; place++) {
        addToFilter(table, place, at + place < end ? bytes[at + place] : undefined, bucket, !!foldCase);
      }
      at = end;
    }
  }

  findLines(at: number, end: number, delimiter: number, out: number): number {
    return this.#arena.kernels.findLinesWithLiterals(
      at,
      end,
      this.#table,
      this.#hits.address,
      delimiter,
      out,
    );
  }

  /** Visits every occurrence, overlapping ones too: by address, and then from shortest to longest. Stops, and gives true, when `visit` does. */
  forEach(
    start: number,
    end: number,
    visit: (at: number, literal: number) => unknown,
    { from = start, batch = BATCH } = {},
  ): boolean {
    const [{ kernels }, hits] = [this.#arena, this.#hits];
    for (let at = from; at < end;) {
      const count = kernels.findLiterals(start, end, at, end, this.#table, hits.address, batch);
      at = kernels.literalsStoppedAt();
      for (let hit = 0; hit < count; hit++) {
        if (visit(hits.get(2 * hit), hits.get(2 * hit + 1)) === true) return true;
      }
    }
    return false;
  }
}

/** Without a byte, the literal has ended, and anything may stand at this place. */
function addToFilter(
  table: Uint8Array,
  place: number,
  byte: number | undefined,
  bucket: number,
  foldCase: boolean,
): void {
  const [low, high] = [place * 32, place * 32 + 16];
  if (byte === undefined) {
    for (let index = low; index < low + 32; index++) table[index] |= bucket;
    return;
  }
  table[low + (byte & 15)] |= bucket;
  table[high + (byte >> 4)] |= bucket;
  if (foldCase && isAsciiLetter(byte)) table[high + ((byte ^ 0x20) >> 4)] |= bucket;
}

function addToGrams(bytes: Uint8Array, grams: number, at: number, end: number): void {
  const gram = bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16 | bytes[at + 3] << 24 | 0x20202020;
  if (end - at >= 4) bytes[grams + PAIRS_SIZE + (Math.imul(gram, 0x9e3779b1) >>> 14)] = 1;
  else if (end - at >= 2) bytes[grams + (gram & 0xffff)] = 1;
  else for (let next = 0; next < 256; next++) bytes[grams + (gram & 0xff | next << 8)] = 1;
}
