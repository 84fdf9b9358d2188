// Splits text into tokens.
import { checkNames, checkOptions } from "../base/checks.ts";
import { ParseError } from "../base/errors.ts";

/** Options for {@linkcode tokenize}. */
export interface TokenizeOptions {
  /** Each of these characters separates tokens. By default, ASCII white space does. */
  delimiters?: string;
  /**
   * Keeps a quoted phrase whole, without its quotes; `\"` in it is a quote. A `'` opens a phrase only at the
   * start of a token, so `don't` is a word. An unclosed quote is a {@linkcode ParseError}.
   * @default {false}
   */
  quotes?: boolean;
  /**
   * Gives an empty token between two delimiters, and where one starts or ends the text.
   * @default {false}
   */
  keepEmpty?: boolean;
  /** Takes each token in place of the result, which stays empty, so that a huge text's tokens need not be held. */
  onToken?: (token: string) => void;
}

const WHITE_SPACE = " \t\n\v\f\r";

/**
 * Splits text into tokens.
 *
 * @example
 * ```ts
 * import { tokenize } from "@byteline/byteline";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(tokenize("- This, a sample.", { delimiters: " ,.-" }), ["This", "a", "sample"]);
 * assertEquals(tokenize('say "two words"', { quotes: true }), ["say", "two words"]);
 * ```
 */
export function tokenize(text: string, options: TokenizeOptions = {}): string[] {
  checkOptions(options, ["quotes", "keepEmpty"]);
  checkNames(options, OPTION_KEYS, READERS_KEYS);
  if (typeof text !== "string" || typeof (options.delimiters ?? "") !== "string") {
    throw new TypeError("The text and the delimiters are strings");
  }
  const tokens: string[] = [];
  forEachToken(text, options, options.onToken ?? ((token) => tokens.push(token)));
  return tokens;
}

const OPTION_KEYS = ["delimiters", "quotes", "keepEmpty", "onToken"];
const READERS_KEYS = ["delimiter"];

/** Line after line is split at the same delimiters. */
let lastDelimiters = { text: "", codes: new Set<number>() };

function codesOf(text: string): Set<number> {
  if (text !== lastDelimiters.text) {
    lastDelimiters = { text, codes: new Set(Array.from(text, (character) => character.codePointAt(0)!)) };
  }
  return lastDelimiters.codes;
}

function forEachToken(text: string, options: TokenizeOptions, use: (token: string) => void): void {
  const { delimiters = WHITE_SPACE, quotes = false, keepEmpty = false } = options;
  const delimiterCodes = codesOf(delimiters);
  /** The token's text before `start`, once it has had a quoted part. */
  let earlier: string | undefined;
  let start = 0;
  for (let at = 0; at <= text.length;) {
    const code = text.codePointAt(at)!;
    const width = code > 0xffff ? 2 : 1;
    const character = text[at];
    if (at === text.length || delimiterCodes.has(code)) {
      if (at > start || earlier !== undefined || keepEmpty) {
        use((earlier ?? "") + text.slice(start, at));
      }
      earlier = undefined;
      start = at += width;
    } else if (quotes && (character === '"' || (character === "'" && at === start))) {
      const close = closingQuote(text, at);
      const phrase = text.slice(at + 1, close);
      earlier = (earlier ?? "") + text.slice(start, at) +
        (character === '"' ? phrase.replaceAll('\\"', '"') : phrase);
      start = at = close + 1;
    } else at += width;
  }
}

function closingQuote(text: string, open: number): number {
  const quote = text[open];
  for (let at = text.indexOf(quote, open + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    if (quote === "'" || text[at - 1] !== "\\") return at;
  }
  throw new ParseError(`the quote in column ${open + 1} is not closed`);
}
