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

export type Span = [start: number, end: number];

/** Gives the first match that is not empty and starts at or after a position. Positions only grow. */
export type SpanSearch = (from: number) => Span | undefined;

export interface Engine {
  matches(bytes: Uint8Array, start: number, end: number): boolean;
  search(bytes: Uint8Array, start: number, end: number): SpanSearch;
}

/** Any pattern without back-references or lookaround. Whether a line matches is known in linear time. */
export class AutomatonEngine implements Engine {
  readonly #node: Node;
  readonly #anywhere: Dfa;
  readonly #anchored: Dfa;
  #backwards?: Dfa;
  #starts = new Uint8Array(1024);

  constructor(node: Node, firstWins: boolean) {
    const nfa = compileNfa(node, false);
    this.#node = node;
    this.#anywhere = new Dfa(nfa, { unanchored: true });
    this.#anchored = new Dfa(nfa, { firstWins });
  }

  matches(bytes: Uint8Array, start: number, end: number): boolean {
    return this.#anywhere.matches(bytes, start, end);
  }

  search(bytes: Uint8Array, start: number, end: number): SpanSearch {
    if (this.#starts.length <= end - start) this.#starts = new Uint8Array(end - start + 1024);
    this.#backwards ??= new Dfa(compileNfa(this.#node, true), { unanchored: true });
    this.#backwards.markStarts(bytes, start, end, this.#starts);
    this.#anchored.beginLine(end - start);
    return (from) => {
      const starts = this.#starts;
      for (let at = from; at < end; at++) {
        if (starts[at - start] === 0) continue;
        const matchEnd = this.#anchored.matchEnd(bytes, start, end, at);
        if (matchEnd > at) return [at, matchEnd];
      }
    };
  }
}

export type Extent = "anywhere" | "word" | "line";

/** Plain strings, however many. */
export class LiteralEngine implements Engine {
  readonly #arena = new Arena();
  readonly #set: LiteralSet;
  readonly #lengths: number[];
  readonly #extent: Extent;
  /** From a place in the present line to its address in the arena. */
  #shift = 0;

  constructor(literals: string[], foldCase: boolean, extent: Extent) {
    this.#set = new LiteralSet(this.#arena, literals, { foldCase, wholeWords: extent === "word" });
    this.#lengths = literals.map((literal) =>
      isAscii(literal) ? literal.length : encodeLossless(literal).length
    );
    this.#extent = extent;
  }

  matches(bytes: Uint8Array, start: number, end: number): boolean {
    return this.#forEach(bytes, start, end, () => true);
  }

  #forEach(
    bytes: Uint8Array,
    start: number,
    end: number,
    visit: (from: number, to: number) => unknown,
    first = start,
  ): boolean {
    if (first === start) this.#shift = this.#arena.hold(bytes.subarray(start, end)) - start;
    const shift = this.#shift;
    return this.#set.forEach(start + shift, end + shift, (address, literal) => {
      const from = address - shift;
      const to = from + this.#lengths[literal];
      if (this.#extent === "line" && to - from < end - start) return false;
      return (this.#extent !== "word" || standsAlone(bytes, start, end, from, to)) && visit(from, to);
    }, { from: first + shift, batch: 2 });
  }

  search(bytes: Uint8Array, start: number, end: number): SpanSearch {
    let span: Span | undefined;
    let isSpent = false;
    return (from) => {
      if (isSpent || (span && span[0] >= from)) return span;
      span = undefined;
      // The longest of those that start first.
      this.#forEach(bytes, start, end, (first, last) => {
        if (span && first > span[0]) return true;
        span = [first, last];
      }, from);
      isSpent = !span;
      return span;
    };
  }
}

/** V8's own engine, for back-references and lookaround. It can take exponential time. */
export class BacktrackingEngine implements Engine {
  readonly #pattern: RegExp;
  readonly #decode: (bytes: Uint8Array) => string;
  readonly #lengthOf: (text: string) => number;

  /** With `byBytes`, each byte is the character with its number. */
  constructor(node: Node, byBytes: boolean) {
    this.#pattern = new RegExp(sourceOf(node), "gu");
    this.#decode = byBytes ? decodeBytes : decodeLossless;
    this.#lengthOf = (text) => byBytes ? text.length : encodeLossless(text).length;
  }

  matches(bytes: Uint8Array, start: number, end: number): boolean {
    this.#pattern.lastIndex = 0;
    return this.#pattern.test(this.#decode(bytes.subarray(start, end)));
  }

  search(bytes: Uint8Array, start: number, end: number): SpanSearch {
    const text = this.#decode(bytes.subarray(start, end));
    let [index, at] = [0, start];
    this.#pattern.lastIndex = 0;
    const spans = text.matchAll(this.#pattern).filter((match) => match[0] !== "").map((match): Span => {
      const from = at + this.#lengthOf(text.slice(index, match.index));
      index = match.index + match[0].length;
      at = from + this.#lengthOf(match[0]);
      return [from, at];
    });
    let span = spans.next().value;
    return (from) => {
      while (span && span[0] < from) span = spans.next().value;
      return span;
    };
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

/** Each node folds case by itself, since the `i` flag would take `s` to match `ſ`. */
function sourceOf(node: Node): string {
  switch (node.type) {
    case "character":
      return node.foldCase ? `[${caseVariants(node.code).map(escapeCode).join("")}]` : escapeCode(node.code);
    case "set":
      return sourceOfSet(node);
    case "assertion":
      return ASSERTION_SOURCES[node.test];
    case "sequence":
      return node.items.map(sourceOf).join("");
    case "choice":
      return `(?:${node.items.map(sourceOf).join("|")})`;
    case "group":
    case "lookaround":
      return `${node.opening}${sourceOf(node.item)})`;
    case "repeat":
      return `(?:${sourceOf(node.item)}){${node.min},${node.max === Infinity ? "" : node.max}}${
        node.lazy ? "?" : ""
      }`;
    case "reference":
      return `(?${node.foldCase ? "i" : ""}:${node.source})`;
  }
}
