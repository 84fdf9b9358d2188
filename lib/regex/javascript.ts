// JavaScript's syntax, as with the `u` flag.
import { causeOf, ParseError } from "../base/errors.ts";
import type { Node } from "./ast.ts";
import { boundsOf, escapeCode, Parser } from "./parser.ts";

/** The pattern as V8 takes it. The `u` flag forbids needless escapes such as `\"`, which people write anyway. */
export function checkedSource(pattern: string): string {
  const source = pattern.replace(
    /\\([^])/gu,
    (escape, character: string) =>
      /[\w^$\\.*+?()[\]{}|/]/.test(character) && character !== "_"
        ? escape
        : escapeCode(character.codePointAt(0)!),
  );
  try {
    new RegExp(source, "u");
  } catch (error) {
    throw new ParseError(causeOf(error).replace(/^.*: /s, "").toLowerCase());
  }
  return source;
}

/** Whether a set lists a CR: by itself or, unless the set is negated, within a range. */
function namesCr(set: string): boolean {
  const members = set.match(/\\[pu]\{[^}]*\}|\\u....|\\x..|\\c.|\\?[^]/giu)!;
  if (set.startsWith("[^")) return members.some((it) => /^(\r|\\(r|cm|x0d|u000d|u\{0*d\}))$/i.test(it));
  const unnamed = members.map((it) => /^\\[sDWpP]/.test(it) ? "\\d" : it);
  return new RegExp(unnamed.join(""), "u").test("\r");
}

/** Whether a pattern has an escape such as `\x80`, which in the C locale of other greps is a byte. */
export function namesHighBytes(pattern: string): boolean {
  return /(?<!\\)(?:\\\\)*\\x[89a-f][\da-f]/i.test(pattern);
}

/** Whether a pattern has an escape that may stand for a character beyond ASCII. */
export function escapesNonAscii(pattern: string): boolean {
  return /(?<!\\)(?:\\\\)*\\[pPu]/.test(pattern) || namesHighBytes(pattern);
}

/** For a source that {@linkcode checkedSource} has passed. */
export class JavaScriptParser extends Parser {
  protected readonly or = "|";
  protected readonly close = ")";

  protected step(items: Node[]): void {
    const repetition = this.match(/(?:([*+?])|\{([\d,]+)\})(\??)/y);
    if (!repetition) {
      items.push(this.#atom());
      return;
    }
    items.push({
      type: "repeat",
      item: items.pop()!,
      ...boundsOf(repetition[1] ?? repetition[2]),
      lazy: !!repetition[3],
    });
  }

  #atom(): Node {
    const lookaround = this.match(/\(\?<?[=!]/y);
    if (lookaround) return { type: "lookaround", opening: lookaround[0], item: this.inside() };
    const flagged = this.match(/\(\?([a-z]*)-?([a-z]*):/y);
    if (flagged) return this.#flaggedGroup(flagged[1], flagged[2]);
    const group = this.match(/\((?:\?<[^>]+>)?/y);
    if (group) return { type: "group", opening: group[0], item: this.inside() };
    const reference = this.match(/\\[1-9]\d*|\\k<[^>]+>/y);
    if (reference) return this.reference(reference[0]);
    if (this.skip("^")) return { type: "assertion", test: "start" };
    if (this.skip("$")) return { type: "assertion", test: "end" };
    if (this.skip("\\b")) return { type: "assertion", test: "asciiBoundary" };
    if (this.skip("\\B")) return { type: "assertion", test: "notAsciiBoundary" };
    if (this.skip(".")) return this.set("[^\\n]");
    if (this.match(/\\r|\\x0d/iy)) return this.character(0x0d);
    const set = this.match(
      /\[(?:\\[^]|[^\]])*\]|\\[pPu]\{[^}]*\}|\\ud[89ab]..\\ud[c-f]..|\\u....|\\x..|\\c.|\\[a-z0]/iy,
    );
    if (set) return this.set(set[0], namesCr(set[0]));
    this.skip("\\");
    return this.character(this.nextCode());
  }

  #flaggedGroup(flagsOn: string, flagsOff: string): Node {
    if (/[ms]/.test(flagsOn)) throw new ParseError("of the flags in a group, only i is supported");
    const outer = this.foldCase;
    this.foldCase = flagsOn.includes("i") || (outer && !flagsOff.includes("i"));
    const item = this.inside();
    this.foldCase = outer;
    return { type: "group", opening: "(?:", item };
  }
}
