// Three ways to match one line. Each takes the line as `bytes[start..end]`, without its ending.
import { utf8 } from "../base/bytes.ts";
import { decodeLossless, encodeLossless } from "../encoding/decode.ts";
import { LiteralSet } from "../scan/literal_set.ts";
import { Arena } from "../simd/arena.ts";
import { standsAlone, WORD_CLASS } from "../text/characters.ts";
import type { Assertion, Node } from "./ast.ts";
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
      for (let at = from; at < end; at++) {
        const matchEnd = this.#starts[at - start] ? this.#anchored.matchEnd(bytes, start, end, at) : -1;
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

  constructor(literals: string[], foldCase: boolean, extent: Extent) {
    const encoded = literals.map(utf8);
    this.#set = new LiteralSet(this.#arena, encoded, { foldCase, wholeWords: extent === "word" });
    this.#lengths = encoded.map((literal) => literal.length);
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
  ): boolean {
    const shift = this.#arena.hold(bytes.subarray(start, end)) - start;
    return this.#set.forEach(start + shift, end + shift, (address, literal) => {
      const from = address - shift;
      const to = from + this.#lengths[literal];
      if (this.#extent === "line" && to - from < end - start) return false;
      return (this.#extent !== "word" || standsAlone(bytes, start, end, from, to)) && visit(from, to);
    });
  }

  search(bytes: Uint8Array, start: number, end: number): SpanSearch {
    const spans: Span[] = [];
    this.#forEach(bytes, start, end, (from, to) => {
      if (spans.at(-1)?.[0] === from) spans.pop();
      spans.push([from, to]);
    });
    let next = 0;
    return (from) => {
      while (spans[next]?.[0] < from) next++;
      return spans[next];
    };
  }
}

/** V8's own engine, for back-references and lookaround. It can take exponential time. */
export class BacktrackingEngine implements Engine {
  readonly #pattern: RegExp;

  constructor(node: Node, foldCase: boolean) {
    this.#pattern = new RegExp(sourceOf(node), foldCase ? "gisu" : "gsu");
  }

  matches(bytes: Uint8Array, start: number, end: number): boolean {
    this.#pattern.lastIndex = 0;
    return this.#pattern.test(decodeLossless(bytes.subarray(start, end)));
  }

  search(bytes: Uint8Array, start: number, end: number): SpanSearch {
    const text = decodeLossless(bytes.subarray(start, end));
    let [index, at] = [0, start];
    this.#pattern.lastIndex = 0;
    const spans = text.matchAll(this.#pattern).filter((match) => match[0] !== "").map((match): Span => {
      const from = at + encodeLossless(text.slice(index, match.index)).length;
      index = match.index + match[0].length;
      at = from + encodeLossless(match[0]).length;
      return [from, at];
    });
    let span = spans.next().value;
    return (from) => {
      while (span && span[0] < from) span = spans.next().value;
      return span;
    };
  }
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

function sourceOf(node: Node): string {
  switch (node.type) {
    case "character":
      return escapeCode(node.code);
    case "assertion":
      return ASSERTION_SOURCES[node.test];
    case "sequence":
      return node.items.map(sourceOf).join("");
    case "choice":
      return `(?:${node.items.map(sourceOf).join("|")})`;
    case "group":
      return `(${sourceOf(node.item)})`;
    case "repeat":
      return `(?:${sourceOf(node.item)}){${node.min},${node.max === Infinity ? "" : node.max}}`;
    default:
      return node.source;
  }
}
