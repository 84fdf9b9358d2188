// A lazily built DFA over UTF-8 bytes: a table look-up for each byte, and never more than one new state.
// A library would need the text decoded first, and RE2's ports know word boundaries in ASCII only.
import { byteLength, codeAt, codeBefore } from "../base/utf8.ts";
import { isWordCode } from "../text/characters.ts";
import { ASCII_WORD, EDGE, NON_WORD, OTHER_WORD } from "./ast.ts";
import type { Instruction, Nfa } from "./nfa.ts";

/** A row of the table has a column for each byte. Those above ASCII stay 0, and take the slow path. */
const ROW = 256;
/** A state is its row's offset in the table, with these bits added. 0 is a transition not yet worked out. */
const MATCHED = 1;
const DEAD = 2;
export const OFFSET = ~(MATCHED | DEAD);
/** The cache starts afresh beyond these, which bounds the memory. */
const MAX_STATES = 4096;
const MAX_ENTRIES = 1_000_000;

const SHORT_LINE = 256;

interface State {
  /** The instructions that are waiting, in order of priority. */
  threads: number[];
  /** What kind of character was read last. */
  behind: number;
  matchesAtEnd?: boolean;
}

export interface DfaOptions {
  /** A match may start anywhere, and not only where reading starts. */
  unanchored?: boolean;
  /** A match drops the threads of lower priority, as backtracking would. Otherwise the longest wins. */
  firstWins?: boolean;
}

function sideOf(code: number): number {
  return !isWordCode(code) ? NON_WORD : code < 0x80 ? ASCII_WORD : OTHER_WORD;
}

export class Dfa {
  /** The cache has been emptied, so earlier states mean nothing. */
  wasReset = false;
  readonly #nfa: Nfa;
  readonly #firstWins: boolean;
  readonly #restarts: boolean;
  readonly #table = new Int32Array((MAX_STATES + 2) * ROW);
  readonly #nonAscii = new Map<number, number>();
  readonly #byKey = new Map<string, number>();
  readonly #starts = [0, 0, 0, 0];
  #states: State[] = [];
  #entries = 0;
  readonly #visited: Float64Array;
  #visit = 0;
  #stoppedIn = 0;
  /**
   * The state in which an earlier search passed each place. Beyond `#matchedTo` it found nothing more from there,
   * and nor will a later one. Without this, `a.*b|a` reads to the end of a line of `a`s once for each of
   * them.
   */
  #trail?: Int32Array;
  /** The furthest end of a match in this line. */
  #matchedTo = 0;

  constructor(nfa: Nfa, { unanchored = false, firstWins = false }: DfaOptions) {
    this.#nfa = nfa;
    this.#firstWins = firstWins;
    this.#visited = new Float64Array(nfa.instructions.length);
    // A pattern that starts with ^ gains nothing by starting again, and without that a line fails early.
    const inner = [ASCII_WORD, OTHER_WORD, NON_WORD];
    this.#restarts = unanchored &&
      inner.some((behind) =>
        [EDGE, ...inner].some((ahead) => this.#closure([nfa.start], behind, ahead).length > 0)
      );
  }

  /** Whether the text `start..end` holds a match. */
  matches(bytes: Uint8Array, start: number, end: number): boolean {
    let state = this.#start(EDGE);
    let at = start;
    while (true) {
      at = this.#followKnown(bytes, at, end, state);
      if (at >= end) return this.#matchesAtEnd(this.#stoppedIn);
      const code = codeAt(bytes, at, end);
      state = this.#next(this.#stoppedIn, code);
      if (state !== (state & OFFSET)) return (state & MATCHED) !== 0;
      at += byteLength(code);
    }
  }

  /** The hot loop: follows known transitions that neither match nor fail, and gives where it stopped. */
  #followKnown(bytes: Uint8Array, at: number, end: number, state: number): number {
    const table = this.#table;
    const flags = MATCHED | DEAD;
    for (; at < end; at++) {
      const next = table[state | bytes[at]];
      if (next === 0 || (next & flags) !== 0) break;
      state = next;
    }
    this.#stoppedIn = state;
    return at;
  }

  /** Call before {@linkcode matchEnd} is used on a new line. */
  beginLine(length: number): void {
    this.#trail = length > SHORT_LINE ? new Int32Array(length + 1) : undefined;
    this.#matchedTo = 0;
  }

  /** Where the match that starts at `from` ends, or -1. */
  matchEnd(bytes: Uint8Array, start: number, end: number, from: number): number {
    const found = this.#follow(bytes, start, end, from);
    this.#matchedTo = Math.max(this.#matchedTo, found);
    return found;
  }

  /** The first of the branches that match `from..to`. */
  branchOf(bytes: Uint8Array, start: number, end: number, from: number, to: number): number {
    let state = this.#startAt(bytes, start, from);
    for (let at = from; at < to;) {
      const code = codeAt(bytes, at, end);
      state = this.#next(state, code) & OFFSET;
      at += byteLength(code);
    }
    const { threads, behind } = this.#stateAt(state);
    const ahead = to === end ? EDGE : sideOf(codeAt(bytes, to, end));
    return this.#closure(threads, behind, ahead).find((it) => it.op === "match")!.branch;
  }

  #startAt(bytes: Uint8Array, start: number, from: number): number {
    return this.#start(from === start ? EDGE : sideOf(codeBefore(bytes, start, from)));
  }

  #follow(bytes: Uint8Array, start: number, end: number, from: number): number {
    let state = this.#startAt(bytes, start, from);
    let found = -1;
    const table = this.#table;
    for (let at = from; at < end;) {
      const known = this.#trail ? 0 : table[state & OFFSET | bytes[at]];
      if (known !== 0) {
        state = known;
        if (state & MATCHED) found = at;
        if (state & DEAD) return found;
        at++;
        continue;
      }
      const code = codeAt(bytes, at, end);
      state = this.#next(state & OFFSET, code);
      if (state & MATCHED) found = at;
      if (state & DEAD) return found;
      at += byteLength(code);
      if (!this.#trail) continue;
      if (this.#trail[at - start] === state && at > this.#matchedTo) return found;
      this.#trail[at - start] = state;
    }
    return this.#matchesAtEnd(state & OFFSET) ? end : found;
  }

  /** For a backwards automaton: sets `starts[i]` to whether a match starts at `start + i`. */
  markStarts(bytes: Uint8Array, start: number, end: number, starts: Uint8Array): void {
    starts.fill(0, 0, end - start + 1);
    let state = this.#start(EDGE);
    const table = this.#table;
    for (let at = end; at > start;) {
      const known = table[state & OFFSET | bytes[at - 1]];
      if (known !== 0 && (known & DEAD) === 0) {
        state = known;
        starts[at-- - start] = state & MATCHED;
        continue;
      }
      const code = codeBefore(bytes, start, at);
      state = this.#next(state & OFFSET, code);
      starts[at - start] = state & MATCHED;
      if (state & DEAD) return;
      at -= byteLength(code);
    }
    starts[0] = this.#matchesAtEnd(state & OFFSET) ? 1 : 0;
  }

  /**
   * One entry for a kernel's table: the state after a character, or after the edge of the line where there is none.
   * From offset 0, it is the state that starts there.
   */
  step(offset: number, code: number | undefined): number {
    if (offset === 0) return this.#start(code === undefined ? EDGE : sideOf(code));
    if (code !== undefined) return this.#next(offset, code);
    return this.#matchesAtEnd(offset) ? MATCHED | DEAD : DEAD;
  }

  #start(behind: number): number {
    return this.#starts[behind] ||= this.#intern({ threads: [this.#nfa.start], behind });
  }

  #matchesAtEnd(offset: number): boolean {
    const state = this.#stateAt(offset);
    return state.matchesAtEnd ??= this.#closure(state.threads, state.behind, EDGE).some(({ op }) =>
      op === "match"
    );
  }

  #stateAt(offset: number): State {
    return this.#states[offset / ROW - 1];
  }

  /** The state after a character. Its MATCHED bit says that a match ended just before that character. */
  #next(offset: number, code: number): number {
    const key = offset / ROW * 0x110000 + code;
    const known = code < 0x80 ? this.#table[offset + code] : this.#nonAscii.get(key);
    if (known) return known;
    const from = this.#stateAt(offset);
    if (this.#states.length >= MAX_STATES - 4 || (this.#entries > MAX_ENTRIES && this.#states.length > 1)) {
      this.#reset();
      return this.#next(this.#intern(from), code);
    }
    const ahead = sideOf(code);
    const threads = new Set<number>();
    let flags = 0;
    for (const instruction of this.#closure(from.threads, from.behind, ahead)) {
      if (instruction.op === "consume" && instruction.accepts(code)) threads.add(instruction.next);
      if (instruction.op !== "match") continue;
      flags = MATCHED;
      if (this.#firstWins) break;
    }
    if (this.#restarts) threads.add(this.#nfa.start);
    if (threads.size === 0) flags |= DEAD;
    const ordered = this.#firstWins ? [...threads] : [...threads].sort((a, b) => a - b);
    const state = this.#intern({ threads: ordered, behind: ahead }) | flags;
    if (code < 0x80) this.#table[offset + code] = state;
    else this.#nonAscii.set(key, state);
    this.#entries++;
    return state;
  }

  /** The instructions that read a character or match, reached from these without reading, by priority. */
  #closure(threads: number[], behind: number, ahead: number): Instruction[] {
    const reached: Instruction[] = [];
    const stack = threads.toReversed();
    this.#visit++;
    while (stack.length > 0) {
      const at = stack.pop()!;
      if (this.#visited[at] === this.#visit) continue;
      this.#visited[at] = this.#visit;
      const instruction = this.#nfa.instructions[at];
      if (instruction.op === "fork") {
        for (let index = instruction.targets.length - 1; index >= 0; index--) {
          stack.push(instruction.targets[index]);
        }
      } else if (instruction.op !== "assert") reached.push(instruction);
      else if (instruction.holds(behind, ahead)) stack.push(instruction.next);
    }
    return reached;
  }

  #intern(state: State): number {
    const key = `${state.behind}:${state.threads}`;
    let offset = this.#byKey.get(key);
    if (offset === undefined) {
      offset = this.#states.push(state) * ROW;
      this.#byKey.set(key, offset);
      this.#entries += state.threads.length;
    }
    return offset;
  }

  #reset(): void {
    this.wasReset = true;
    this.#table.fill(0, 0, (this.#states.length + 1) * ROW);
    this.#trail?.fill(0);
    this.#nonAscii.clear();
    this.#byKey.clear();
    this.#starts.fill(0);
    this.#states = [];
    this.#entries = 0;
  }
}
