// Three ways to match one line. Each takes the line as `bytes[start..end]`, without its ending.
import { decodeLossless, encodeLossless } from "../base/lossless.ts";
import { LiteralSet } from "../scan/literal_set.ts";
import { Arena } from "../simd/arena.ts";
import { isAscii, standsAlone, WORD_CLASS } from "../text/characters.ts";
import { sourceOfSet } from "./alphabet.ts";
import type { Assertion, Node } from "./ast.ts";
import { caseVariants } from "./case_folding.ts";
import { Dfa } from "./dfa.ts";
import { compileNfa } from "./nfa.ts";
import { escapeCode } from "./parser.ts";
import { assertEndsInTime, safeLengthOf } from "./time_limit.ts";

/** `shownFrom` is the place of a `\K`. */
export type Span = [start: number, end: number, shownFrom?: number];

/** Gives the first match, which may be empty, that starts at or after a position. Positions only grow. */
export type Search = (from: number) => Span | undefined;

export interface Engine {
  matches(bytes: Uint8Array, start: number, end: number): boolean;
  /** Without `needsEmpty`, it may pass over empty matches. */
  search(bytes: Uint8Array, start: number, end: number, needsEmpty: boolean): Search;
  /** The rank of the alternative that gave the last match. It may take time, and is asked only to settle a tie. */
  rankOf(match: Span, bytes: Uint8Array, start: number, end: number): number;
}

export type Extent = "anywhere" | "word" | "line";

export interface EngineOptions {
  foldCase: boolean;
  extent: Extent;
  /** Of the matches that start at one place, that of the lowest rank counts. Otherwise the longest does. */
  firstWins: boolean;
}

/** Alternatives in their order, and the place of each among those of all the engines. */
export interface Ranked<T> {
  items: T[];
  ranks: number[];
}

const BOUNDS: Record<Extent, Assertion[]> = {
  anywhere: [],
  word: ["noWordBefore", "noWordAfter"],
  line: ["start", "end"],
};

export function bounded(node: Node, extent: Extent): Node {
  const [before, after] = BOUNDS[extent].map((test): Node => ({ type: "assertion", test }));
  return before ? { type: "sequence", items: [before, node, after] } : node;
}

/** Any pattern without back-references or lookaround. Whether a line matches is known in linear time. */
export class AutomatonEngine implements Engine {
  readonly #node: Node;
  readonly #ranks: number[];
  readonly #anywhere: Dfa;
  readonly #anchored: Dfa;
  #backwards?: Dfa;
  #starts = new Uint8Array(1024);

  constructor({ items, ranks }: Ranked<Node>, { extent, firstWins }: EngineOptions) {
    this.#node = bounded({ type: "choice", items }, extent);
    this.#ranks = ranks;
    const nfa = compileNfa([this.#node]);
    this.#anywhere = new Dfa(nfa, { unanchored: true });
    const ranked = firstWins
      ? compileNfa(items.map((item) => bounded(item, extent)), { keepsOrder: true })
      : nfa;
    this.#anchored = new Dfa(ranked, { firstWins });
  }

  matches(bytes: Uint8Array, start: number, end: number): boolean {
    return this.#anywhere.matches(bytes, start, end);
  }

  search(bytes: Uint8Array, start: number, end: number, needsEmpty: boolean): Search {
    if (this.#starts.length <= end - start) this.#starts = new Uint8Array(end - start + 1024);
    const [starts, anchored] = [this.#starts, this.#anchored];
    this.#backwards ??= new Dfa(compileNfa([this.#node], { backwards: true }), { unanchored: true });
    this.#backwards.markStarts(bytes, start, end, starts);
    anchored.beginLine(end - start);
    return (from) => {
      for (let at = from; at < end; at++) {
        if (starts[at - start] === 0) continue;
        const matchEnd = anchored.matchEnd(bytes, start, end, at);
        if (matchEnd > at || needsEmpty) return [at, matchEnd];
      }
    };
  }

  rankOf([from, to]: Span, bytes: Uint8Array, start: number, end: number): number {
    return this.#ranks[this.#anchored.branchOf(bytes, start, end, from, to)];
  }
}

/** Plain strings, however many. */
export class LiteralEngine implements Engine {
  readonly #arena = new Arena();
  readonly #set: LiteralSet;
  readonly #lengths: number[];
  readonly #ranks: number[];
  readonly #options: EngineOptions;
  /** From a place in the present line to its address in the arena. */
  #shift = 0;
  #lastLiteral = 0;

  constructor({ items, ranks }: Ranked<string>, options: EngineOptions) {
    const { foldCase, extent } = options;
    this.#set = new LiteralSet(this.#arena, items, { foldCase, wholeWords: extent === "word" });
    this.#lengths = items.map((literal) =>
      isAscii(literal) ? literal.length : encodeLossless(literal).length
    );
    this.#ranks = ranks;
    this.#options = options;
  }

  matches(bytes: Uint8Array, start: number, end: number): boolean {
    return this.#forEach(bytes, start, end, () => true);
  }

  #forEach(
    bytes: Uint8Array,
    start: number,
    end: number,
    visit: (from: number, to: number, literal: number) => unknown,
    first = start,
  ): boolean {
    if (first === start) this.#shift = this.#arena.hold(bytes.subarray(start, end)) - start;
    const shift = this.#shift;
    const { extent } = this.#options;
    return this.#set.forEach(start + shift, end + shift, (address, literal) => {
      const from = address - shift;
      const to = from + this.#lengths[literal];
      if (extent === "line" && to - from < end - start) return false;
      if (extent === "word" && !standsAlone(bytes, start, end, from, to)) return false;
      return visit(from, to, literal);
    }, { from: first + shift, batch: 2 });
  }

  search(bytes: Uint8Array, start: number, end: number): Search {
    const { firstWins } = this.#options;
    return (first) => {
      let best: Span | undefined;
      // Those that start together come from shortest to longest.
      this.#forEach(bytes, start, end, (from, to, literal) => {
        if (best && from > best[0]) return true;
        if (best && firstWins && literal > this.#lastLiteral) return false;
        best = [from, to];
        this.#lastLiteral = literal;
      }, first);
      return best;
    };
  }

  rankOf(): number {
    return this.#ranks[this.#lastLiteral];
  }
}

/** V8's own engine, for back-references, lookaround and `\K`. It can take exponential time. */
export class BacktrackingEngine implements Engine {
  /** A longer line is to be tried out first. */
  readonly safeLength: number;
  readonly #pattern: RegExp;
  readonly #rank: number;
  readonly #decode: (bytes: Uint8Array) => string;
  /** The names of the groups that stand for `\K`, in order. */
  readonly #startGroups: string[];

  /** With `byBytes`, each byte is the character with its number. */
  constructor(node: Node, rank: number, { extent }: EngineOptions, byBytes: boolean) {
    const source = sourceOf(bounded(node, extent), byBytes);
    this.#startGroups = source.match(/(?<=\(\?<)k\d+/g) ?? [];
    this.#pattern = new RegExp(source, this.#startGroups.length > 0 ? "dgu" : "gu");
    this.safeLength = safeLengthOf(node);
    this.#rank = rank;
    this.#decode = byBytes ? decodeBytes : decodeLossless;
  }

  matches(bytes: Uint8Array, start: number, end: number): boolean {
    return this.#find(this.#decode(bytes.subarray(start, end)), 0) !== null;
  }

  search(bytes: Uint8Array, start: number, end: number): Search {
    const text = this.#decode(bytes.subarray(start, end));
    const isNarrow = text.length === end - start;
    const unitsIn = (from: number, to: number) =>
      isNarrow ? to - from : this.#decode(bytes.subarray(from, to)).length;
    const bytesIn = (from: number, to: number) =>
      isNarrow ? to - from : encodeLossless(text.slice(from, to)).length;
    // Each search most often goes on from the end of the last match, whose index is known.
    let [index, at] = [0, start];
    return (first) => {
      index += first >= at ? unitsIn(at, first) : -unitsIn(first, at);
      at = first;
      const match = this.#find(text, index);
      if (!match) return undefined;
      const from = at + bytesIn(index, match.index);
      index = match.index + match[0].length;
      at = from + bytesIn(match.index, index);
      if (!match.indices) return [from, at];
      // The last that it has passed counts.
      const shown = this.#startGroups.reduce(
        (last, name) => match.indices!.groups![name]?.[0] ?? last,
        match.index,
      );
      return [from, at, at - bytesIn(shown, index)];
    };
  }

  rankOf(): number {
    return this.#rank;
  }

  /** The first group of each match in a line that is not empty, where the group has taken part. */
  firstGroups(line: Uint8Array, needsAll: boolean): string[] {
    const text = this.#decode(line);
    const groups: string[] = [];
    for (let match = this.#find(text, 0); match; match = this.#findAfter(match)) {
      const group = match.groups!.g1;
      if (match[0] !== "" && group !== undefined && groups.push(group) && !needsAll) break;
    }
    return groups;
  }

  /** Fails where the search for the first match, or for all, would not end in time. */
  tryOut(lines: Uint8Array[], needsAll: boolean): void {
    assertEndsInTime(lines.map((line) => this.#decode(line)), (text) => {
      let match = this.#find(text, 0);
      while (match && needsAll) match = this.#findAfter(match);
    });
  }

  #findAfter({ 0: matched, index, input }: RegExpExecArray): RegExpExecArray | null {
    // V8 would step back from the middle of a surrogate pair.
    return this.#find(input, index + (matched.length || (input.codePointAt(index)! > 0xffff ? 2 : 1)));
  }

  #exec(text: string): RegExpExecArray | null {
    try {
      return this.#pattern.exec(text);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new RangeError("a line is too long for the pattern, which has run out of room to backtrack");
    }
  }

  #find(text: string, index: number): RegExpExecArray | null {
    while (true) {
      this.#pattern.lastIndex = index;
      const match = this.#exec(text);
      // V8 finds empty matches between the halves of a surrogate pair too.
      if (!match || (text.codePointAt(match.index - 1) ?? 0) <= 0xffff) return match;
      index = match.index + 1;
    }
  }
}

export function decodeBytes(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 4096) {
    text += String.fromCharCode(...bytes.subarray(at, at + 4096));
  }
  return text;
}

const WORD = `[${WORD_CLASS}]`;

const ASSERTION_SOURCES: Record<Assertion, string> = {
  start: "^",
  end: "$",
  boundary: `(?:(?<!${WORD})(?=${WORD})|(?<=${WORD})(?!${WORD}))`,
  notBoundary: `(?:(?<=${WORD})(?=${WORD})|(?<!${WORD})(?!${WORD}))`,
  asciiBoundary: "\\b",
  notAsciiBoundary: "\\B",
  wordStart: `(?<!${WORD})(?=${WORD})`,
  wordEnd: `(?<=${WORD})(?!${WORD})`,
  noWordBefore: `(?<!${WORD})`,
  noWordAfter: `(?!${WORD})`,
};

/** Each node folds case by itself, since the `i` flag would take `s` to match `ſ`. Bytes above ASCII have no case. */
export function sourceOf(node: Node, byBytes: boolean): string {
  const inner = (item: Node) => sourceOf(item, byBytes);
  switch (node.type) {
    case "character":
      return node.foldCase && !(byBytes && node.code >= 0x80)
        ? `[${caseVariants(node.code).map(escapeCode).join("")}]`
        : escapeCode(node.code);
    case "set":
      return sourceOfSet(node, byBytes ? "\\x80-\\xff" : undefined);
    case "assertion":
      return ASSERTION_SOURCES[node.test];
    case "sequence":
      return node.items.map(inner).join("");
    case "choice":
      return `(?:${node.items.map(inner).join("|")})`;
    case "group":
    case "lookaround":
      return `${node.opening}${inner(node.item)})`;
    case "repeat": {
      const bounds = `{${node.min},${node.max === Infinity ? "" : node.max}}`;
      return `(?:${inner(node.item)})${bounds}${node.lazy ? "?" : ""}`;
    }
    case "reference":
      return `(?${node.foldCase ? "i" : ""}:${node.source})`;
  }
}
