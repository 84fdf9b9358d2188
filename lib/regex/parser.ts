// The part of parsing patterns that all dialects share.
import { ParseError } from "../base/errors.ts";
import type { Node } from "./ast.ts";

const MAX_DEPTH = 200;

/** What the dialects share: a cursor, and the grammar of choices and sequences. */
export abstract class Parser {
  protected at = 0;
  protected depth = 0;
  protected foldCase: boolean;
  protected readonly source: string;
  /** How the dialect spells `|` and `)`. */
  protected abstract readonly or: string;
  protected abstract readonly close: string;

  constructor(source: string, foldCase: boolean) {
    this.source = source;
    this.foldCase = foldCase;
  }

  /** Reads one atom or repetition, given the items of its sequence so far, and adds it to them. */
  protected abstract step(items: Node[]): void;

  parse(): Node {
    const branches: Node[] = [];
    do {
      const items: Node[] = [];
      while (!this.atEndOfBranch()) this.step(items);
      branches.push({ type: "sequence", items });
    } while (this.skip(this.or));
    return branches.length === 1 ? branches[0] : { type: "choice", items: branches };
  }

  protected atEndOfBranch(): boolean {
    return this.at >= this.source.length || this.sees(this.or) || (this.depth > 0 && this.sees(this.close));
  }

  /** The inside of a group whose opening has been read. */
  protected inside(): Node {
    if (++this.depth > MAX_DEPTH) throw new ParseError("groups are nested too deeply");
    const item = this.parse();
    if (!this.skip(this.close)) throw new ParseError("unmatched (");
    this.depth--;
    return item;
  }

  protected sees(text: string): boolean {
    return this.source.startsWith(text, this.at);
  }

  protected skip(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.at += text.length;
    return seen;
  }

  /** Reads what a sticky pattern matches here. */
  protected match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.source);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  protected nextCode(): number {
    const code = this.source.codePointAt(this.at)!;
    this.at += code > 0xffff ? 2 : 1;
    return code;
  }

  protected character(code: number): Node {
    return { type: "character", code, foldCase: this.foldCase };
  }

  protected set(source: string, namesCr = false): Node {
    return { type: "set", source, foldCase: this.foldCase, namesCr };
  }

  protected reference(source: string): Node {
    return { type: "reference", source, foldCase: this.foldCase };
  }
}

/** The bounds of `*`, `+`, `?`, or the `2,5` of an interval. */
export function boundsOf(text: string): { min: number; max: number } {
  if ("*+?".includes(text)) return { min: text === "+" ? 1 : 0, max: text === "?" ? 1 : Infinity };
  const [min, max = min] = text.split(",");
  return { min: Number(min), max: max === "" ? Infinity : Number(max) };
}

/** A character for a JavaScript pattern, inside a class or outside. */
export function escapeCode(code: number): string {
  return `\\u{${code.toString(16)}}`;
}
