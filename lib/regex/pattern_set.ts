// Chooses the engines for a list of patterns.
import { CR } from "../base/bytes.ts";
import { causeOf, ParseError } from "../base/errors.ts";
import { encodeLossless } from "../base/lossless.ts";
import { isAscii } from "../text/characters.ts";
import { type Assertion, needsBacktracking, type Node, someNode } from "./ast.ts";
import { classesIn } from "./bit_parallel.ts";
import {
  AutomatonEngine,
  BacktrackingEngine,
  decodeBytes,
  type Engine,
  type Extent,
  LiteralEngine,
  type Span,
} from "./engines.ts";
import { checkedSource, JavaScriptParser, namesHighBytes } from "./javascript.ts";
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

/** A tree takes a hundred times the memory of its pattern. */
const MOST_PARSED = 1_000_000;
/** Plain strings of up to this many characters in all become part of the one tree. */
const MOST_MERGED = 400;

/** Patterns of which any may match, each on the simplest engine that can match it. */
export class PatternSet {
  /** Every matching line holds one of these. Undefined where there are none such. */
  readonly literals?: string[];
  /** The literals must be found in either ASCII case. */
  readonly foldsCase: boolean;
  /** The patterns are these literals, and nothing more. */
  readonly areLiterals: boolean;
  /** A pattern asks for a CR, so the CR of a CRLF has to be seen. */
  readonly seeksCr: boolean;
  /** All of the patterns as one tree, where they are few and need no backtracking. */
  readonly node?: Node;
  /** Which match of that tree counts, of those that start at one place. Undefined where its patterns differ in this. */
  readonly winner?: "first" | "longest";
  /** Only ASCII can be part of a match, or stand in its way. */
  readonly isAsciiOnly: boolean;
  /** They are made on first use, since a kernel often leaves them nothing to do. */
  readonly #makers: (() => Engine)[] = [];
  #made?: Engine[];

  constructor(patterns: string[], options: PatternOptions) {
    const { syntax, foldCase, extent } = options;
    const plain: string[] = [];
    const regular: Node[] = [];
    const irregular: Node[] = [];
    let parsed = 0;
    for (const pattern of patterns) {
      // A long list of words or numbers is spared a tree for each.
      const isPlain = pattern !== "" && (syntax === "fixed" || !/[\\^$.*+?()[\]{}|]/.test(pattern)) &&
        (!foldCase || isAscii(pattern));
      if (!isPlain) parsed += pattern.length;
      if (parsed > MOST_PARSED) {
        throw new ParseError(`the patterns that are not plain strings have over ${MOST_PARSED} characters`);
      }
      const byBytes = options.raw && syntax === "javascript" && namesHighBytes(pattern);
      const node = isPlain ? undefined : parse(pattern, options);
      const texts = node ? plainTexts(node, foldCase) : [pattern];
      if (texts) plain.push(...texts);
      else if (!byBytes && !needsBacktracking(node!)) regular.push(node!);
      else {
        const item = byBytes ? parse(decodeBytes(encodeLossless(pattern)), options) : node!;
        const engine = new BacktrackingEngine(bounded(item, extent), !!byBytes);
        this.#makers.push(() => engine);
        irregular.push(byBytes ? { type: "lookaround", opening: "(?=", item } : item);
      }
    }
    const all: Node = { type: "choice", items: [...regular, ...irregular] };
    this.literals = requiredLiterals(all)?.concat(plain);
    this.foldsCase = foldCase || someNode(all, (node) => node.type === "character" && node.foldCase);
    this.seeksCr = plain.some((text) => text.includes("\r")) ||
      someNode(
        all,
        (node) => node.type === "set" ? node.namesCr : node.type === "character" && node.code === CR,
      );
    this.areLiterals = all.items.length === 0;
    if (plain.length > 0) this.#makers.unshift(() => new LiteralEngine(plain, foldCase, extent));
    const treeOf = (items: Node[]) => bounded({ type: "choice", items }, extent);
    if (regular.length > 0) {
      const engine = new AutomatonEngine(treeOf(regular), syntax === "javascript");
      this.#makers.unshift(() => engine);
    }
    if (irregular.length === 0 && plain.reduce((sum, text) => sum + text.length, 0) <= MOST_MERGED) {
      this.node = treeOf([...regular, ...plain.map((text) => sequenceOf(text, foldCase))]);
    }
    if (syntax !== "javascript" || regular.length === 0) this.winner = "longest";
    else if (plain.length === 0) this.winner = "first";
    this.isAsciiOnly = irregular.length === 0 && extent !== "word" && plain.every(isAscii) &&
      classesIn(all).every(({ isAsciiOnly }) => isAsciiOnly);
  }

  get #engines(): Engine[] {
    return this.#made ??= this.#makers.map((make) => make());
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

/** The strings that a pattern is a choice of, where it is nothing more. */
function plainTexts(node: Node, foldCase: boolean): string[] | undefined {
  const texts = (node.type === "choice" ? node.items : [node]).map(plainText);
  // The literal engine takes the longest, where JavaScript takes the first.
  const overlap = texts.length > 1000 ||
    texts.some((text, index) =>
      texts.some((other, place) =>
        place !== index && other?.toLowerCase().startsWith(`${text}`.toLowerCase())
      )
    );
  const hasOwnCase = someNode(node, (it) => it.type === "character" && it.foldCase !== foldCase);
  return overlap || hasOwnCase || texts.includes(undefined) ? undefined : texts as string[];
}

function sequenceOf(text: string, foldCase: boolean): Node {
  return {
    type: "sequence",
    items: [...text].map((character) => ({ type: "character", code: character.codePointAt(0)!, foldCase })),
  };
}

function parse(pattern: string, { syntax, foldCase }: PatternOptions): Node {
  try {
    if (syntax === "javascript") return new JavaScriptParser(checkedSource(pattern), foldCase).parse();
    if (syntax !== "fixed") return new PosixParser(pattern, foldCase, syntax === "extended").parse();
  } catch (error) {
    throw error instanceof ParseError ? new ParseError(`pattern '${pattern}': ${causeOf(error)}`) : error;
  }
  return sequenceOf(pattern, foldCase);
}

function bounded(node: Node, extent: Extent): Node {
  const [before, after] = BOUNDS[extent].map((test): Node => ({ type: "assertion", test }));
  return before ? { type: "sequence", items: [before, node, after] } : node;
}
