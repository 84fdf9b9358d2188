// Chooses the engines for a list of patterns.
import { CR } from "../base/bytes.ts";
import { causeOf, ParseError } from "../base/errors.ts";
import { encodeLossless } from "../base/lossless.ts";
import { byteLength, codeAt } from "../base/utf8.ts";
import { isAscii } from "../text/characters.ts";
import { isMatchStart, needsBacktracking, type Node, someNode } from "./ast.ts";
import { classesIn } from "./bit_parallel.ts";
import {
  AutomatonEngine,
  BacktrackingEngine,
  bounded,
  decodeBytes,
  type Engine,
  type Extent,
  LiteralEngine,
  type Ranked,
  type Span,
} from "./engines.ts";
import { plainText, requiredLiterals } from "./literals.ts";
import { namesHighBytes, PerlParser } from "./perl.ts";
import { PosixParser } from "./posix.ts";

export interface PatternOptions {
  syntax: "basic" | "extended" | "fixed" | "perl";
  foldCase: boolean;
  extent: Extent;
  /** The text is bytes, so `\x80` and above are bytes too. */
  raw?: boolean;
  /** The byte that ends lines, where that is not LF. */
  delimiter?: number;
}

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
  /** How many bytes of each match come before its `\K`. Undefined where that varies. */
  readonly hiddenLength?: number;
  /** Of the matches that start at one place, that of the first alternative counts. Otherwise the longest does. */
  readonly firstWins: boolean;
  /** Only ASCII can be part of a match, or stand in its way. */
  readonly isAsciiOnly: boolean;
  /** A longer line is to be tried out first. */
  readonly safeLength: number;
  readonly #backtracking: BacktrackingEngine[];
  /** They are made on first use, since a kernel often leaves them nothing to do. */
  readonly #makers: (() => Engine)[] = [];
  #made?: Engine[];
  /** Each byte is a character. */
  readonly #byBytes: boolean;

  constructor(patterns: string[], options: PatternOptions) {
    const { syntax, foldCase, extent, raw } = options;
    const firstWins = this.firstWins = syntax === "perl";
    const byBytes = this.#byBytes = !!raw && syntax === "perl" && patterns.some(namesHighBytes);
    const { plain, regular, irregular } = sortAlternatives(patterns, options, byBytes);
    const trees: Node = { type: "choice", items: [...regular.items, ...irregular.items] };
    this.literals = byBytes ? undefined : literalsOf(trees, plain.items);
    this.foldsCase = foldCase || someNode(trees, (node) => node.type === "character" && node.foldCase);
    this.seeksCr = plain.items.some((text) => text.includes("\r")) || someNode(trees, namesCr);
    this.areLiterals = trees.items.length === 0;
    // Which lines match does not depend on a `\K`, nor on the order of the alternatives.
    const areRegular = !byBytes && !irregular.items.some(needsBacktracking);
    this.isAsciiOnly = areRegular && extent !== "word" &&
      plain.items.every(isAscii) &&
      classesIn(trees).every(({ isAsciiOnly }) => isAsciiOnly);

    const arePlainFew = plain.items.reduce((sum, text) => sum + text.length, 0) <= MOST_MERGED;
    const merged = arePlainFew ? merge(plain, regular, foldCase) : undefined;
    if (merged && areRegular) {
      this.node = bounded({ type: "choice", items: [...merged.items, ...irregular.items] }, extent);
    }
    this.hiddenLength = hiddenLengthOf(trees.items, plain.items.length + trees.items.length);

    const engineOptions = { foldCase, extent, firstWins };
    const hasAutomaton = regular.items.length > 0;
    if (hasAutomaton) {
      const engine = new AutomatonEngine(merged ?? regular, engineOptions);
      this.#makers.push(() => engine);
    }
    if (plain.items.length > 0 && !(hasAutomaton && merged)) {
      this.#makers.push(() => new LiteralEngine(plain, engineOptions));
    }
    this.#backtracking = irregular.items.map((node, index) =>
      new BacktrackingEngine(node, irregular.ranks[index], engineOptions, byBytes)
    );
    for (const engine of this.#backtracking) this.#makers.push(() => engine);
    this.safeLength = this.#backtracking.reduce((least, it) => Math.min(least, it.safeLength), Infinity);
  }

  /** Fails where {@linkcode matches} or, with `needsSpans`, {@linkcode spans} would not end in time. */
  tryOut(lines: Uint8Array[], needsSpans: boolean): void {
    for (const engine of this.#backtracking) engine.tryOut(lines, needsSpans);
  }

  get #engines(): Engine[] {
    return this.#made ??= this.#makers.map((make) => make());
  }

  matches(bytes: Uint8Array, start: number, end: number): boolean {
    for (const engine of this.#engines) if (engine.matches(bytes, start, end)) return true;
    return false;
  }

  /** The matches in a line that are not empty: each time the leftmost, and of those the first or the longest. */
  *spans(bytes: Uint8Array, start: number, end: number): Generator<Span> {
    const engines = this.#engines;
    // An empty match counts only where it keeps a later alternative of another engine from matching.
    const needsEmpty = this.firstWins && engines.length > 1;
    const searches = engines.map((engine) => engine.search(bytes, start, end, needsEmpty));
    const upcoming = searches.map((search) => search(start));
    for (let from = start; from < end;) {
      let best: Span | undefined;
      let winner = 0;
      for (let index = 0; index < engines.length; index++) {
        let match = upcoming[index];
        if (match && match[0] < from) match = upcoming[index] = searches[index](from);
        if (!match || (best && match[0] > best[0])) continue;
        if (best && match[0] === best[0]) {
          const loses = this.firstWins
            ? engines[index].rankOf(match, bytes, start, end) >
              engines[winner].rankOf(best, bytes, start, end)
            : match[1] <= best[1];
          if (loses) continue;
        }
        best = match;
        winner = index;
      }
      if (!best) return;
      from = best[1];
      if (best[1] > (best[2] ?? best[0])) yield best[2] === undefined ? best : [best[2], best[1]];
      else from += this.#byBytes || from === end ? 1 : byteLength(codeAt(bytes, from, end));
    }
  }
}

/** The alternatives of all the patterns, by the engine that they need. */
interface Alternatives {
  plain: Ranked<string>;
  regular: Ranked<Node>;
  irregular: Ranked<Node>;
}

/** A choice is taken apart, so that from here on nothing can tell `A|B` from the two patterns. */
function sortAlternatives(patterns: string[], options: PatternOptions, byBytes: boolean): Alternatives {
  const { syntax, foldCase, extent } = options;
  const plain: Ranked<string> = { items: [], ranks: [] };
  const regular: Ranked<Node> = { items: [], ranks: [] };
  const irregular: Ranked<Node> = { items: [], ranks: [] };
  let rank = 0;
  let parsed = 0;
  const seen = new Set<string>();

  function add<T>({ items, ranks }: Ranked<T>, item: T): void {
    items.push(item);
    ranks.push(rank++);
  }

  for (const pattern of patterns) {
    // A long list of words or numbers is spared a tree for each.
    const isPlain = pattern !== "" && (syntax === "fixed" || !/[\\^$.*+?()[\]{}|]/.test(pattern)) &&
      (!foldCase || isAscii(pattern)) && !(byBytes && extent === "word");
    if (isPlain) {
      add(plain, pattern);
      continue;
    }
    if (seen.has(pattern)) continue;
    seen.add(pattern);
    parsed += pattern.length;
    if (parsed > MOST_PARSED) {
      throw new ParseError(`the patterns that are not plain strings have over ${MOST_PARSED} characters`);
    }
    const node = parse(byBytes ? decodeBytes(encodeLossless(pattern)) : pattern, options);
    // Perl's references go by the groups of the whole pattern, and V8 lets the first alternative win anyway.
    if (byBytes || (syntax === "perl" && (needsBacktracking(node) || someNode(node, isMatchStart)))) {
      add(irregular, node);
      continue;
    }
    for (const alternative of node.type === "choice" ? node.items : [node]) {
      const text = plainText(alternative, foldCase);
      if (text !== undefined) add(plain, text);
      else add(needsBacktracking(alternative) ? irregular : regular, alternative);
    }
  }
  return { plain, regular, irregular };
}

/** A list of a million strings is not copied without need. */
function literalsOf(trees: Node, plain: string[]): string[] | undefined {
  const required = requiredLiterals(trees);
  return required?.length === 0 ? plain : required?.concat(plain);
}

function hiddenLengthOf(trees: Node[], alternatives: number): number | undefined {
  if (!trees.some((tree) => someNode(tree, isMatchStart))) return 0;
  const [tree] = trees;
  if (alternatives > 1 || tree.type !== "sequence") return undefined;
  const length = tree.items.findIndex((item) => item.type !== "character" || item.code >= 0x80);
  const isFixed = isMatchStart(tree.items[length]) &&
    !tree.items.slice(length + 1).some((item) => someNode(item, isMatchStart));
  return isFixed ? length : undefined;
}

/** All as trees, in order of rank. */
function merge(plain: Ranked<string>, regular: Ranked<Node>, foldCase: boolean): Ranked<Node> {
  const items = [...plain.items.map((text) => sequenceOf(text, foldCase)), ...regular.items];
  const ranks = [...plain.ranks, ...regular.ranks];
  const order = [...ranks.keys()].sort((a, b) => ranks[a] - ranks[b]);
  return { items: order.map((index) => items[index]), ranks: order.map((index) => ranks[index]) };
}

function namesCr(node: Node): boolean {
  return node.type === "set" ? node.namesCr : node.type === "character" && node.code === CR;
}

function sequenceOf(text: string, foldCase: boolean): Node {
  return {
    type: "sequence",
    items: [...text].map((character) => ({ type: "character", code: character.codePointAt(0)!, foldCase })),
  };
}

function parse(pattern: string, { syntax, foldCase, delimiter }: PatternOptions): Node {
  try {
    if (syntax === "perl") return new PerlParser(pattern, foldCase, delimiter === 0).parseAll();
    if (syntax !== "fixed") return new PosixParser(pattern, foldCase, syntax === "extended").parse();
  } catch (error) {
    throw error instanceof ParseError ? new ParseError(`pattern '${pattern}': ${causeOf(error)}`) : error;
  }
  return sequenceOf(pattern, foldCase);
}
