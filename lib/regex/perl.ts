// Perl's syntax, as PCRE2 reads it, and the escapes that only JavaScript has.
import { CR } from "../base/bytes.ts";
import { attempt, isA, ParseError } from "../base/errors.ts";
import { type Assertion, isMatchStart, type Node, someNode } from "./ast.ts";
import { FOLDED_TO_ASCII } from "./case_folding.ts";
import { boundsOf, escapeCode, Parser } from "./parser.ts";
import { ESCAPED_SETS, LINE_BREAKS, posixSet, propertySet } from "./perl_sets.ts";

const UNSUPPORTED: [syntax: RegExp, name: string][] = [
  [/\(\?(R\)|[+-]?\d+\)|&|P>)|\\g[<']/y, "recursion"],
  [/\(\?\(/y, "a conditional group"],
  [/\(\?\|/y, "a branch reset group, (?|...),"],
  [/\(\?C/y, "a callout"],
  [/\(\*[\w:]+/y, "a verb such as (*SKIP) or (*UCP)"],
  [/\\G/y, "\\G, the end of the last match,"],
  [/\\X/y, "\\X, a grapheme cluster,"],
  [/\\N\{(?!U\+|\d)/y, "\\N{NAME}"],
  [/\\C/y, "\\C, a single byte,"],
];

const ASSERTIONS: Record<string, Assertion> = {
  A: "start",
  z: "end",
  b: "asciiBoundary",
  B: "notAsciiBoundary",
};
const CONTROLS: Record<string, number> = { a: 7, e: 0x1b, f: 0xc, n: 0xa, r: CR, t: 9, v: 0xb };
const MAX_REPEAT = 2 ** 31;
const NOTHING: Node = { type: "sequence", items: [] };

/** Whether a pattern has an escape such as `\x80`, which in the C locale of other greps is a byte. */
export function namesHighBytes(pattern: string): boolean {
  return /(?<!\\)(?:\\\\)*\\(x\{?[89a-f][\da-f](?:\}|(?<!\{..))|[23][0-7][0-7])/i.test(pattern);
}

/** Whether a pattern has an escape that may stand for a character beyond ASCII. */
export function escapesNonAscii(pattern: string): boolean {
  return /(?<!\\)(?:\\\\)*\\([pPuhR]|[xoN]\{)/.test(pattern) || namesHighBytes(pattern);
}

/** A RegExp's source in Perl's syntax, in which a `]` that comes first in a class does not end it. */
export function perlSourceOf({ source }: RegExp): string {
  const emptyClasses: Record<string, string> = { "[]": "(?!)", "[^]": "[\\s\\S]" };
  return source.replace(/\\.|\[(?:\\.|[^\]])*\]/gs, (piece) => emptyClasses[piece] ?? piece);
}

function isJavaScript(source: string): boolean {
  return !!attempt(() => new RegExp(source.replace(/\\[^a-z\d]/gi, "x"), "u"), isA(SyntaxError));
}

export class PerlParser extends Parser {
  protected readonly or = "|";
  protected readonly close = ")";
  /** Lines end with NUL, so they can hold an LF. */
  readonly #holdsLineFeeds: boolean;
  /** Those that are on, other than `i`. */
  #flags = "";
  /** The name of each group, by its number less one. */
  readonly #groups: (string | undefined)[] = [];
  /** They are resolved at the end, since one may come before its group. */
  readonly #references: { node: Node & { type: "reference" }; target: number | string }[] = [];
  readonly #lookarounds: string[] = [];
  #helperGroups = 0;
  #isQuoting = false;
  /** The present class has two members that {@linkcode posixSet} has left out. */
  #lacksFoldedToAscii = false;
  /** The last thing read was an atom, and not the start of a branch or a change of flags. */
  #canRepeat = false;

  constructor(source: string, foldCase: boolean, holdsLineFeeds: boolean) {
    super(source, foldCase);
    this.#holdsLineFeeds = holdsLineFeeds;
  }

  /** The name of each group that has been read, by its number less one. */
  get groupNames(): readonly (string | undefined)[] {
    return this.#groups;
  }

  parseAll(): Node {
    this.match(/\(\*UTF8?\)/y);
    const root = this.parse();
    for (const { node, target } of this.#references) {
      const numbers = this.#groups.flatMap((name, index) =>
        target === name || target === index + 1 ? index + 1 : []
      );
      if (numbers.length === 0) throw new ParseError(`a back-reference to ${target} refers to no group`);
      // Of several groups with one name, those that took no part are empty.
      node.source = numbers.map((number) => `\\k<g${number}>`).join("");
    }
    return root;
  }

  protected override atEndOfBranch(): boolean {
    return this.#isQuoting ? this.at >= this.source.length : super.atEndOfBranch();
  }

  protected step(items: Node[]): void {
    if (this.#skipsQuoteMark() || (!this.#isQuoting && this.#skipsComment())) return;
    const canRepeat = this.#canRepeat && items.length > 0;
    const repetition = this.#isQuoting ? null : this.match(/([*+?])|\{(\d+(?:,\d*)?|,\d+)\}/y);
    if (repetition && !canRepeat) throw new ParseError(`nothing to repeat before ${repetition[0]}`);
    const node = repetition ? this.#repeated(items.pop()!, repetition[1] ?? repetition[2]) : this.#atom();
    this.#canRepeat = !!node && node.type !== "assertion";
    if (node) items.push(node);
  }

  #skipsQuoteMark(): boolean {
    const mark = this.match(this.#isQuoting ? /\\E/y : /\\[QE]/y)?.[0];
    if (mark) this.#isQuoting = mark === "\\Q";
    return !!mark;
  }

  #skipsComment(): boolean {
    return !!(this.match(/\(\?#[^)]*\)/y) ?? (this.#flags.includes("x") && this.match(/[\t-\r ]+|#.*/y)));
  }

  #repeated(item: Node, bounds: string): Node {
    const { min, max } = boundsOf(bounds);
    if (min > max) throw new ParseError("numbers out of order in { }");
    if (min >= MAX_REPEAT) throw new ParseError("a count in { } is too large");
    // V8 forgets the groups of a repetition's earlier rounds.
    const mayPassStart = (node: Node) =>
      (node.type === "choice" || node.type === "repeat") && someNode(node, isMatchStart);
    if (max > 1 && someNode(item, mayPassStart)) {
      throw new ParseError("an optional \\K in a repeated group is not supported");
    }
    if (this.skip("+")) return this.#atomic({ type: "repeat", item, min, max, lazy: false });
    return { type: "repeat", item, min, max, lazy: this.skip("?") !== this.#flags.includes("U") };
  }

  /** Undefined for a change of flags. */
  #atom(): Node | undefined {
    if (this.#isQuoting) return this.character(this.nextCode());
    for (const [syntax, name] of UNSUPPORTED) {
      if (this.match(syntax)) throw new ParseError(`${name} is not supported`);
    }
    if (this.sees("(")) return this.#group();
    if (this.sees(")")) throw new ParseError("unmatched )");
    if (this.skip("[")) return this.#bracket();
    if (this.skip("\\")) return this.#escape();
    if (this.skip(".")) return this.set(this.#flags.includes("s") ? "[^]" : "[^\\n]");
    const isMultiline = this.#holdsLineFeeds && this.#flags.includes("m");
    if (this.skip("^")) {
      return isMultiline ? fragment("(?:\\A|(?<=\\n)(?!\\z))") : { type: "assertion", test: "start" };
    }
    if (this.skip("$")) return isMultiline ? fragment("(?![^\\n])") : { type: "assertion", test: "end" };
    return this.character(this.nextCode());
  }

  #group(): Node | undefined {
    const reference = this.match(/\(\?P=([^)]+)\)/y);
    if (reference) return this.#reference(reference[1]);
    const lookaround = this.match(/\(\?<?[=!]/y)?.[0];
    if (lookaround) {
      this.#lookarounds.push(lookaround);
      const item = this.#scoped();
      this.#lookarounds.pop();
      return { type: "lookaround", opening: lookaround, item };
    }
    if (this.skip("(?>")) return this.#atomic(this.#scoped());
    const flags = this.match(/\(\?(\^?[imnsxJU]*)(?:-([imnsxJU]*))?([:)])/y);
    if (flags?.[3] === ")") return void this.#setFlags(flags[1], flags[2]);
    if (flags) return { type: "group", opening: "(?:", item: this.#scoped(flags[1], flags[2]) };
    const named = this.match(/\(\?(?:P?<([^\s<>()]+)>|'(\w+)')/y);
    if (!named && this.sees("(?")) {
      throw new ParseError(`${this.source.slice(this.at, this.at + 3)} starts no known group`);
    }
    if (!named) this.skip("(");
    if (!named && this.#flags.includes("n")) return { type: "group", opening: "(?:", item: this.#scoped() };
    const number = this.#groups.push(named?.[1] ?? named?.[2]);
    return { type: "group", opening: `(?<g${number}>`, item: this.#scoped() };
  }

  /** The inside of a group, at whose end the flags are as before. */
  #scoped(on = "", off = ""): Node {
    const outer = { flags: this.#flags, foldCase: this.foldCase };
    this.#setFlags(on, off);
    const item = this.inside();
    this.#flags = outer.flags;
    this.foldCase = outer.foldCase;
    return item;
  }

  #setFlags(on: string, off = ""): void {
    if (on.includes("xx")) throw new ParseError("the flag xx is not supported");
    const inherited = this.#flags + (this.foldCase ? "i" : "");
    const kept = on.startsWith("^") ? inherited.replace(/[imnsx]/g, "") : inherited;
    const flags = [...new Set(kept + on)].filter((flag) => !off.includes(flag) && flag !== "^").join("");
    this.foldCase = flags.includes("i");
    this.#flags = flags.replace("i", "");
  }

  /** V8 never goes back into a lookahead, so one that is then read by a reference is atomic. */
  #atomic(item: Node): Node {
    // What stands in a lookbehind has one length, and nothing to give back.
    if (this.#lookarounds.at(-1)?.includes("<")) return { type: "group", opening: "(?:", item };
    const name = `a${++this.#helperGroups}`;
    const ahead: Node = {
      type: "lookaround",
      opening: "(?=",
      item: { type: "group", opening: `(?<${name}>`, item },
    };
    return {
      type: "sequence",
      items: [ahead, { type: "reference", source: `\\k<${name}>`, foldCase: false }],
    };
  }

  #reference(target: string): Node {
    const node = { type: "reference" as const, source: "", foldCase: this.foldCase };
    const number = /^[+-]?\d+$/.test(target) ? Number(target) : undefined;
    const base = { "-": this.#groups.length + 1, "+": this.#groups.length }[target[0]] ?? 0;
    this.#references.push({ node, target: number === undefined ? target : base + number });
    return node;
  }

  #escape(): Node {
    const named = this.match(/k<([^>]+)>|k'(\w+)'|[kg]\{([+-]?\w+)\}|g(-?\d+)/y);
    if (named) return this.#reference(named.slice(1).find(Boolean)!);
    // A larger number than there are groups is octal.
    const [digits = ""] = /^[1-9]\d*/.exec(this.source.slice(this.at, this.at + 5)) ?? [];
    const isReference = /^(.|[89].*)$/.test(digits) || (digits && Number(digits) <= this.#groups.length);
    if (isReference && this.skip(digits)) return this.#reference(digits);
    const assertion = this.match(/[AzbB]/y)?.[0];
    if (assertion) return { type: "assertion", test: ASSERTIONS[assertion] };
    if (this.skip("Z")) {
      return this.#holdsLineFeeds ? fragment("(?=\\n?\\z)") : { type: "assertion", test: "end" };
    }
    if (this.skip("R")) {
      return this.#holdsLineFeeds
        ? fragment(`(?:\\r\\n|(?!\\r\\n)[${LINE_BREAKS}])`)
        : this.set(`[${LINE_BREAKS}]`);
    }
    if (this.match(/N(?!\{U\+)/y)) return this.set("[^\\n]");
    if (this.skip("K")) {
      if (this.#lookarounds.length > 0) throw new ParseError("\\K in a lookaround is not supported");
      return { type: "group", opening: `(?<k${++this.#helperGroups}>`, item: NOTHING };
    }
    const members = this.#escapedSet();
    if (members !== undefined) {
      return this.set(members.length === 2 ? members : this.#classSource(members, false));
    }
    const code = this.#escapedCode();
    // The kernels' literals must hold no line end, and no half of a character.
    const isLiteral = code !== 0 && code !== 0xa && (code < 0xd800 || code > 0xdfff);
    return isLiteral ? this.character(code) : this.set(`[${escapeCode(code)}]`);
  }

  /** After a backslash. */
  #escapedSet(): string | undefined {
    const property = this.match(/([pP])(?:\{(\^?)([^}]*)\}|([A-Za-z]))/y);
    if (property?.[3] === "ASCII") return this.#posixSet("ascii", (property[1] === "P") !== !!property[2]);
    if (property) return propertySet(property[3] ?? property[4], (property[1] === "P") !== !!property[2]);
    const letter = this.match(/[dDsSwWhHV]/y)?.[0];
    return letter && ESCAPED_SETS[letter];
  }

  /** After a backslash. */
  #escapedCode(): number {
    const pair = this.match(/u([dD][89abAB]\p{AHex}{2})\\u([dD][c-fC-F]\p{AHex}{2})/uy);
    if (pair) return String.fromCharCode(parseInt(pair[1], 16), parseInt(pair[2], 16)).codePointAt(0)!;
    const hex = this.match(/(?:[xu]\{|N\{U\+)(\p{AHex}+)\}|u(\p{AHex}{4})|x(\p{AHex}{1,2})/uy);
    const octal = hex ? null : this.match(/o\{([0-7]+)\}|([0-7]{1,3})/y);
    const digits = (hex ?? octal)?.slice(1).find(Boolean);
    if (digits !== undefined) {
      const code = parseInt(digits, hex ? 16 : 8);
      if (code > 0x10ffff) throw new ParseError("an escape names a number beyond Unicode");
      return code;
    }
    const control = this.match(/c([ -~])/y)?.[1];
    if (control) return control.toUpperCase().charCodeAt(0) ^ 0x40;
    if (this.at >= this.source.length) throw new ParseError("trailing backslash");
    const letter = this.match(/[A-Za-z]/y)?.[0];
    if (letter && !(letter in CONTROLS)) throw new ParseError(`\\${letter} is not a known escape here`);
    return letter ? CONTROLS[letter] : this.nextCode();
  }

  #bracket(): Node {
    // In JavaScript this is any character.
    if (this.sees("^]") && !this.sees("^][") && isJavaScript(this.source) && this.skip("^]")) {
      return this.set("[^]");
    }
    const isNegated = this.skip("^");
    let members = "";
    let namesCr = false;
    while (members === "" || this.#isQuoting || !this.skip("]")) {
      if (this.#skipsQuoteMark()) continue;
      const low = this.#member();
      if (typeof low === "string") {
        members += low;
        continue;
      }
      while (this.#isQuoting && this.#skipsQuoteMark());
      const high = !this.#isQuoting && this.match(/-(?!\])/y) ? this.#member() : low;
      if (typeof high === "string") members += `${escapeCode(low)}\\-${high}`;
      else if (high < low) throw new ParseError("a range in [ ] runs backwards");
      else {
        members += `${escapeCode(low)}-${escapeCode(high)}`;
        namesCr ||= isNegated ? low === CR || high === CR : low <= CR && CR <= high;
      }
    }
    return this.set(this.#classSource(members, isNegated), namesCr);
  }

  #posixSet(name: string, isNegated: boolean): string {
    this.#lacksFoldedToAscii ||= isNegated && this.foldCase;
    return posixSet(name, isNegated, this.foldCase);
  }

  #classSource(members: string, isNegated: boolean): string {
    const source = `[${isNegated ? "^" : ""}${members}]`;
    if (!this.#lacksFoldedToAscii) return source;
    this.#lacksFoldedToAscii = false;
    const lacking = `(?-i:[${FOLDED_TO_ASCII}])`;
    return isNegated ? `(?:(?!${lacking})${source})` : `(?:${lacking}|${source})`;
  }

  /** A character of a class, or the members of a set in it. */
  #member(): number | string {
    while (this.#skipsQuoteMark());
    if (this.at >= this.source.length) throw new ParseError("unmatched [");
    if (this.#isQuoting) return this.nextCode();
    const posix = this.match(/\[:(\^?)([a-z]+):\]/y);
    if (posix) return this.#posixSet(posix[2], !!posix[1]);
    if (this.match(/\[([.=])[^\]]+\1\]/y)) throw new ParseError("[.x.] and [=x=] are not supported");
    if (this.match(/\[:[<>]:\]/y)) throw new ParseError("[[:<:]] and [[:>:]] are not supported; \\b is");
    if (!this.skip("\\")) return this.nextCode();
    return this.skip("b") ? 8 : this.#escapedSet() ?? this.#escapedCode();
  }
}

/** What an escape is short for. It has no group that captures. */
function fragment(source: string): Node {
  return new PerlParser(source, false, true).parseAll();
}
