// Globs as fnmatch reads them. @std/path takes `[^a]` for a class with `^` in it, and fails on `[]a]`.
import { POSIX_CLASSES } from "./posix_classes.ts";

export interface GlobOptions {
  /** A wildcard matches `/` too. */
  crossesFolders: boolean;
  foldCase: boolean;
  /** As in rsync, `**` always matches `/` too. */
  hasDoubleStar?: boolean;
}

/** One character of a bracket: as a collating symbol, escaped, or as it is. */
const CHARACTER = String.raw`\[[.=].[.=]\]|\\.|[^\\]`;
const MEMBER = new RegExp(String.raw`\[:(\w*):\]|(${CHARACTER})(?:-(${CHARACTER}))?`, "gsu");
/** A `]` that comes first is a member. A `[` without an end is an ordinary character. */
const BRACKET = String
  .raw`\[(?:[!^]|(?![!^]))(?:\]|(?!\]))(?:\[:\w*:\]|\[[.=].[.=]\]|\\.|(?!\[:\w*:\])[^\\\]])*\]`;
const PIECE = new RegExp(String.raw`${BRACKET}|\*+|\\?.`, "gsu");

/** Beyond fnmatch, `{a,b}` also matches `a` and `b`. */
export function globPattern(glob: string, { crossesFolders, foldCase, hasDoubleStar }: GlobOptions): RegExp {
  const any = crossesFolders ? "[^]" : "[^/]";
  const pieces = glob.match(PIECE) ?? [];
  const sources = pieces.map((piece) => {
    if (hasDoubleStar && piece.startsWith("**")) return "[^]*";
    if (piece.startsWith("*")) return `${any}*`;
    if (piece === "?") return any;
    if (piece.startsWith("[") && piece.length > 1) return `(?=${any})${bracketSource(piece)}`;
    return escaped(codeOf(piece));
  });
  return new RegExp(
    `^(?:${sources.join("")}|${withChoices(pieces, sources).join("")})$`,
    foldCase ? "iu" : "u",
  );
}

/** The sources of the pieces, with each pair of braces as a choice. */
function withChoices(pieces: string[], sources: string[]): string[] {
  const result = [...sources];
  const unclosed: { opening: number; commas: number[] }[] = [];
  for (const [index, piece] of pieces.entries()) {
    if (piece === "{") unclosed.push({ opening: index, commas: [] });
    if (piece === ",") unclosed.at(-1)?.commas.push(index);
    const group = piece === "}" ? unclosed.pop() : undefined;
    if (!group) continue;
    result[group.opening] = "(?:";
    for (const comma of group.commas) result[comma] = "|";
    result[index] = ")";
  }
  return result;
}

function bracketSource(bracket: string): string {
  const isNegated = /^\[[!^]/.test(bracket);
  let members = "";
  for (const [, name, first, last = first] of bracket.slice(isNegated ? 2 : 1, -1).matchAll(MEMBER)) {
    if (name === undefined) {
      if (codeOf(first) <= codeOf(last)) members += `${escaped(codeOf(first))}-${escaped(codeOf(last))}`;
    } else if (Object.hasOwn(POSIX_CLASSES, name)) members += POSIX_CLASSES[name];
    else throw new RangeError(`[:${name}:] in a glob is not a character class`);
  }
  return `[${isNegated ? "^" : ""}${members}]`;
}

function codeOf(character: string): number {
  return character.replace(/^(\\|\[[.=])(?=.)/s, "").codePointAt(0)!;
}

function escaped(code: number): string {
  return `\\u{${code.toString(16)}}`;
}
