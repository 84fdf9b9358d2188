// The sets of characters that Perl's syntax names, as the inside of a JavaScript class.
import { attempt, isA, ParseError } from "../base/errors.ts";
import { FOLDED_TO_ASCII } from "./case_folding.ts";
import { escapeCode } from "./parser.ts";

const LAST_CODE = 0x10ffff;

/** Each pair of characters is a range, in order. As `\w` and `\d` do, these know only ASCII. */
const POSIX_RANGES: Record<string, string> = {
  alnum: "09AZaz",
  alpha: "AZaz",
  ascii: "\0\x7f",
  blank: "\t\t  ",
  cntrl: "\0\x1f\x7f\x7f",
  digit: "09",
  graph: "!~",
  lower: "az",
  print: " ~",
  punct: "!/:@[`{~",
  space: "\t\r  ",
  upper: "AZ",
  word: "09AZ__az",
  xdigit: "09AFaf",
};
const HORIZONTAL = "\t\t  \xa0\xa0\u1680\u1680\u180e\u180e\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000";
const VERTICAL = "\n\r\x85\x85\u2028\u2029";

function membersOf(ranges: string, isNegated: boolean): string {
  const codes = Array.from(ranges, (character) => character.charCodeAt(0));
  const bounds = isNegated
    ? [0, ...codes.map((code, index) => index % 2 ? code + 1 : code - 1), LAST_CODE]
    : codes;
  let members = "";
  for (let index = 0; index < bounds.length; index += 2) {
    const [low, high] = [bounds[index], bounds[index + 1]];
    if (low <= high) members += `${escapeCode(low)}-${escapeCode(high)}`;
  }
  return members;
}

/** By the letter after the backslash. */
export const ESCAPED_SETS: Record<string, string> = {
  ...Object.fromEntries([..."dDsSwW"].map((letter) => [letter, `\\${letter}`])),
  h: membersOf(HORIZONTAL, false),
  H: membersOf(HORIZONTAL, true),
  V: membersOf(VERTICAL, true),
};

export const LINE_BREAKS: string = membersOf(VERTICAL, false);

/** In either case, a negated class would bring in `s` and `k` by way of `ſ` and the Kelvin sign, so it leaves those out. */
export function posixSet(name: string, isNegated: boolean, foldCase: boolean): string {
  if (!Object.hasOwn(POSIX_RANGES, name)) throw new ParseError(`[:${name}:] is not a character class`);
  const ranges = POSIX_RANGES[foldCase && (name === "upper" || name === "lower") ? "alpha" : name];
  return membersOf(
    isNegated && foldCase ? ranges + FOLDED_TO_ASCII.replace(/./g, "$&$&") : ranges,
    isNegated,
  );
}

function isKnown(property: string): boolean {
  return !!attempt(() => new RegExp(`\\p{${property}}`, "u"), isA(SyntaxError));
}

/** For `\p{NAME}`. As in PCRE2, a script has the characters that it shares with others too. */
export function propertySet(name: string, isNegated: boolean): string {
  const [, key, value] = /^(?:(\w+)[:=])?(.*)$/s.exec(name === "L&" ? "LC" : name)!;
  const titled = value.toLowerCase().replace(/(?<![a-z])[a-z]/g, (letter) => letter.toUpperCase());
  const spellings = [value, titled.replace(/[ -]/g, "_")];
  const property = spellings.flatMap((it) => key ? [`${key}=${it}`] : [it, `scx=${it}`])
    .find((it) => /^[\w=]+$/.test(it) && isKnown(it));
  if (!property) throw new ParseError(`\\p{${name}} is not a known property`);
  return `\\${isNegated ? "P" : "p"}{${property}}`;
}
