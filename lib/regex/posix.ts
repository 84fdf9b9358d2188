// Basic and extended regular expressions, with GNU's additions.
import { CR } from "../base/bytes.ts";
import { ParseError } from "../base/errors.ts";
import { POSIX_CLASSES } from "../scan/posix_classes.ts";
import { WORD_CLASS } from "../text/characters.ts";
import type { Assertion, Node } from "./ast.ts";
import { boundsOf, escapeCode, Parser } from "./parser.ts";

const ESCAPED_SETS: Record<string, string> = {
  w: `[${WORD_CLASS}]`,
  W: `[^${WORD_CLASS}]`,
  s: `[${POSIX_CLASSES.space}]`,
  S: `[^${POSIX_CLASSES.space}]`,
};

const ESCAPED_ASSERTIONS: Record<string, Assertion> = {
  b: "boundary",
  B: "notBoundary",
  "<": "wordStart",
  ">": "wordEnd",
  "`": "start",
  "'": "end",
};

const MAX_REPEAT = 32767;

export class PosixParser extends Parser {
  protected readonly or: string;
  protected readonly close: string;
  readonly #extended: boolean;
  #groupCount = 0;
  readonly #closedGroups = new Set<number>();

  constructor(source: string, foldCase: boolean, extended: boolean) {
    super(source, foldCase);
    this.#extended = extended;
    this.or = this.#operator("|");
    this.close = this.#operator(")");
  }

  protected step(items: Node[]): void {
    // As in GNU grep, an alternative cannot refer to the groups of another.
    if (this.depth === 0 && items.length === 0) this.#closedGroups.clear();
    // In a basic pattern, a repetition with nothing to repeat is an ordinary character.
    const canRepeat = this.#extended || items.some((item) => item.type !== "assertion");
    const bounds = canRepeat ? this.#repetition() : undefined;
    if (!bounds) {
      items.push(this.#atom(items.length === 0));
      return;
    }
    const item = items.pop();
    if (item) items.push({ type: "repeat", item, ...bounds, lazy: false });
  }

  #operator(character: string): string {
    return this.#extended ? character : `\\${character}`;
  }

  #repetition(): { min: number; max: number } | undefined {
    const simple = this.match(this.#extended ? /([*+?])/y : /(\*)|\\([+?])/y);
    if (simple) return boundsOf(simple[1] ?? simple[2]);
    const interval = this.match(this.#extended ? /\{(\d*,\d*|\d+)\}/y : /\\\{(\d*,\d*|\d+)\\\}/y);
    if (!interval) {
      if (this.sees(this.#extended ? "{}" : "\\{")) throw new ParseError("invalid interval in { }");
      return undefined;
    }
    const { min, max } = boundsOf(interval[1]);
    if (min > max) throw new ParseError("invalid interval in { }");
    if ((max === Infinity ? min : max) > MAX_REPEAT) {
      throw new ParseError(`a count in { } is above ${MAX_REPEAT}`);
    }
    return { min, max };
  }

  #atom(isFirst: boolean): Node {
    if (this.skip(this.#operator("("))) {
      const number = ++this.#groupCount;
      const item = this.inside();
      this.#closedGroups.add(number);
      // A name still holds once the alternative has been taken out of its pattern.
      return { type: "group", item, opening: `(?<g${number}>` };
    }
    if (!this.#extended && this.sees("\\)")) throw new ParseError("unmatched \\)");
    if (this.skip("\\")) return this.#escape();
    if (this.skip("[")) return this.#bracket();
    if (this.skip(".")) return this.set("[^]");
    if ((this.#extended || isFirst) && this.skip("^")) return { type: "assertion", test: "start" };
    const code = this.nextCode();
    if (code === 0x24 && (this.#extended || this.atEndOfBranch())) return { type: "assertion", test: "end" };
    return this.character(code);
  }

  #escape(): Node {
    if (this.at === this.source.length) throw new ParseError("trailing backslash");
    const code = this.nextCode();
    const letter = String.fromCodePoint(code);
    if (letter in ESCAPED_SETS) return this.set(ESCAPED_SETS[letter]);
    if (letter in ESCAPED_ASSERTIONS) return { type: "assertion", test: ESCAPED_ASSERTIONS[letter] };
    if (letter < "1" || letter > "9") return this.character(code);
    if (!this.#closedGroups.has(Number(letter))) throw new ParseError(`\\${letter} refers to no group`);
    return this.reference(`\\k<g${letter}>`);
  }

  #bracket(): Node {
    if (this.match(/:[a-z]+:\]/y)) throw new ParseError("a class is written [[:space:]], not [:space:]");
    const isNegated = this.skip("^");
    let source = isNegated ? "[^" : "[";
    let namesCr = false;
    do {
      const name = this.match(/\[:(.*?):\]/y)?.[1];
      if (name !== undefined) {
        if (!Object.hasOwn(POSIX_CLASSES, name)) throw new ParseError(`[:${name}:] is not a character class`);
        // As in GNU grep, a class of one case is then every letter, also of a script that has no cases.
        source += POSIX_CLASSES[this.foldCase && (name === "upper" || name === "lower") ? "alpha" : name];
        continue;
      }
      const low = this.#bracketCharacter();
      const high = this.match(/-(?!\])/y) ? this.#bracketCharacter() : low;
      if (high < low) throw new ParseError("a range in [ ] runs backwards");
      source += `${escapeCode(low)}-${escapeCode(high)}`;
      namesCr ||= isNegated ? low === CR || high === CR : low <= CR && CR <= high;
    } while (!this.skip("]"));
    return this.set(`${source}]`, namesCr);
  }

  #bracketCharacter(): number {
    if (this.at >= this.source.length) throw new ParseError("unmatched [");
    return this.match(/\[([.=])(.)\1\]/suy)?.[2].codePointAt(0) ?? this.nextCode();
  }
}
