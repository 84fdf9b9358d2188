// Chooses the engines for a list of patterns.
import { CR } from "../base/bytes.ts";
import { causeOf, ParseError } from "../base/errors.ts";
import { encodeLossless } from "../base/lossless.ts";
import { isAscii } from "../text/characters.ts";
import { type Assertion, type Node, someNode } from "./ast.ts";
import {
  AutomatonEngine,
  BacktrackingEngine,
  decodeBytes,
  type Engine,
  type Extent,
  LiteralEngine,
  type Span,
} from "./engines.ts";
import { checkedSource, JavaScriptParser, namesHighBytes, withPlainDots } from "./javascript.ts";
import { plainText, requiredLiterals } from "./literals.ts";
import { PosixParser } from "./posix.ts";

export interface PatternOptions {
  syntax: "basic" | "extended" | "fixed" | "javascript";
  foldCase: boolean;
  extent: Extent;
  /** The text is bytes, so `\x80` and above are bytes too. */
  raw?: boolean;
}

const BOUNDS: Record<Extent, Assertion[]> = {
  anywhere: [],
  word: ["noWordBefore", "noWordAfter"],
  line: ["start", "end"],
};

/** Patterns of which any may match, each on the simplest engine that can match it. */
export class PatternSet {
  /** Every matching line holds one of these. Undefined where there are none such. */
  readonly literals?: string[];
  /** The literals must be found in either ASCII case. */
  readonly foldsCase: boolean;
  /** A line that holds one of the literals matches, whatever else is in it. */
  readonly literalsSuffice: boolean;
  /** A pattern asks for a CR, so the CR of a CRLF has to be seen. */
  readonly seeksCr: boolean;
  readonly #engines: Engine[] = [];

  constructor(patterns: string[], options: PatternOptions) {
    const { syntax, foldCase, extent } = options;
    const plain: string[] = [];
    const nodes: Node[] = [];
    const regular: Node[] = [];
    for (const pattern of patterns) {
      if (options.raw && syntax === "javascript" && namesHighBytes(pattern)) {
        const node = backtrackingNode(decodeBytes(encodeLossless(pattern)));
        this.#engines.push(new BacktrackingEngine(bounded(node, extent), foldCase, true));
        nodes.push(node);
        continue;
      }
      // A long list of words or numbers is spared a tree for each.
      const isPlain = pattern !== "" && (syntax === "fixed" || !/[\\^$.*+?()[\]{}|]/.test(pattern)) &&
        (!foldCase || isAscii(pattern));
      const node = isPlain ? undefined : parse(pattern, options);
      const text = node ? plainText(node) : pattern;
      if (text !== undefined) plain.push(text);
      else if (!someNode(node!, ({ type }) => type === "backtrack")) regular.push(node!);
      else {
        const item = syntax === "javascript" ? backtrackingNode(pattern) : node!;
        this.#engines.push(new BacktrackingEngine(bounded(item, extent), foldCase));
      }
      if (text === undefined) nodes.push(node!);
    }
    const all: Node = { type: "choice", items: nodes };
    this.literals = requiredLiterals(all)?.concat(plain);
    this.foldsCase = foldCase || someNode(all, (node) => node.type === "character" && node.foldCase);
    this.seeksCr = plain.some((text) => text.includes("\r")) ||
      someNode(all, (node) => node.type === "character" && node.code === CR);
    if (plain.length > 0) this.#engines.unshift(new LiteralEngine(plain, foldCase, extent));
    if (regular.length > 0) {
      this.#engines.unshift(
        new AutomatonEngine(bounded({ type: "choice", items: regular }, extent), syntax === "javascript"),
      );
    }
    this.literalsSuffice = nodes.length === 0 && extent === "anywhere" && plain.every(isAscii);
  }

  matches(bytes: Uint8Array, start: number, end: number): boolean {
    for (const engine of this.#engines) if (engine.matches(bytes, start, end)) return true;
    return false;
  }

  /** The matches in a line that are not empty: each time the leftmost, and of those the longest. */
  *spans(bytes: Uint8Array, start: number, end: number): Generator<Span> {
    const searches = this.#engines.map((engine) => engine.search(bytes, start, end));
    for (let from = start;;) {
      let best: Span | undefined;
      for (const search of searches) {
        const span = search(from);
        if (span && (!best || span[0] < best[0] || (span[0] === best[0] && span[1] > best[1]))) best = span;
      }
      if (!best) return;
      yield best;
      from = best[1];
    }
  }
}

function parse(pattern: string, { syntax, foldCase }: PatternOptions): Node {
  try {
    if (syntax === "javascript") return new JavaScriptParser(checkedSource(pattern), foldCase).parse();
    if (syntax !== "fixed") return new PosixParser(pattern, foldCase, syntax === "extended").parse();
  } catch (error) {
    throw error instanceof ParseError ? new ParseError(`pattern '${pattern}': ${causeOf(error)}`) : error;
  }
  const items = [...pattern].map((character): Node => ({
    type: "character",
    code: character.codePointAt(0)!,
    foldCase,
  }));
  return { type: "sequence", items };
}

function backtrackingNode(pattern: string): Node {
  return { type: "backtrack", source: `(?:${withPlainDots(checkedSource(pattern))})` };
}

function bounded(node: Node, extent: Extent): Node {
  const [before, after] = BOUNDS[extent].map((test): Node => ({ type: "assertion", test }));
  return before ? { type: "sequence", items: [before, node, after] } : node;
}
