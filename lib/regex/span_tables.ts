// The tables by which a kernel finds the matches within a line. Each entry is taken from a DFA when it is missed.
import type { Arena } from "../simd/arena.ts";
import { isAsciiWord } from "../text/characters.ts";
import type { CharacterClass } from "./alphabet.ts";
import type { Node } from "./ast.ts";
import { classesIn } from "./bit_parallel.ts";
import { Dfa, OFFSET } from "./dfa.ts";
import { compileNfa } from "./nfa.ts";

// The layout, as lib/simd/assembly/spans.ts describes it.
/** The table, state and character of the entry that was missed. */
const MISSING = [0, 4, 8];
const ENTRY_SIZE = 4;
const COLUMNS = 0xc2000;
const BACKWARDS = 0x1d2000;
const FORWARDS = 0x5d3000;
const SIZE = 0x9d4000;
const EDGE = 0xd800;

const LAST_COLUMN = 255;

export class SpanTables {
  readonly address: number;
  /** The pattern has more states or kinds of characters than the tables hold, so the kernel must not be used. */
  isFull = false;
  readonly #arena: Arena;
  readonly #automata: Record<number, Dfa>;
  readonly #classes: CharacterClass[];
  /** Characters that the pattern cannot tell apart share a column. */
  readonly #columns = new Map<string, number>();

  constructor(arena: Arena, node: Node, firstWins: boolean) {
    this.address = arena.reserve(SIZE);
    this.#arena = arena;
    this.#automata = {
      [BACKWARDS]: new Dfa(compileNfa([node], { backwards: true }), { unanchored: true }),
      [FORWARDS]: new Dfa(compileNfa([node], { keepsOrder: firstWins }), { firstWins }),
    };
    this.#classes = [...new Map(classesIn(node).map((it) => [it.key, it])).values()];
    // One by one, each would stop the kernel.
    for (let code = 0; code < 0x80; code++) this.#columnOf(code);
  }

  /** Fills the entry that the kernel last missed, and gives whether it is worth running again. */
  fillMissing(): boolean {
    const arena = this.#arena;
    const [table, state, code] = MISSING.map((offset) => arena.int32At(this.address + offset));
    if (table === 0) return false;
    arena.setInt32(this.address + MISSING[0], 0);
    const dfa = this.#automata[table];
    const column = this.#columnOf(code);
    const next = dfa.step(state & OFFSET, code === EDGE ? undefined : code);
    this.isFull ||= dfa.wasReset;
    if (!this.isFull) arena.setInt32(this.address + table + ENTRY_SIZE * ((state & OFFSET) + column), next);
    return !this.isFull;
  }

  #columnOf(code: number): number {
    const kind = code === EDGE
      ? "edge"
      : `${isAsciiWord(code)} ${this.#classes.map((it) => it.accepts(code))}`;
    if (!this.#columns.has(kind)) this.#columns.set(kind, this.#columns.size + 1);
    const column = this.#columns.get(kind)!;
    this.isFull ||= column > LAST_COLUMN;
    this.#arena.bytes[this.address + COLUMNS + code] = column;
    return column;
  }
}
