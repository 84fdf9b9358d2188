// Random patterns, and texts in which they match now and then.
import * as fc from "fast-check";
import { concatBytes } from "../../lib/base/bytes.ts";
import { latin1, seededRandom, utf8 } from "./data.ts";

const ATOMS = [
  "a",
  "b",
  "ab",
  "é",
  "я",
  "😀",
  " ",
  ".",
  "[^a]",
  "\\w",
  "\\s",
  "[a-c]",
  "[0-9]",
  "[а-яé]",
  "[acegik]",
  "^",
  "$",
  "\\b",
  "\\B",
  "\r",
];
const REPEATS = ["", "", "", "*", "+", "?", "{2}", "{5}", "{1,3}", "{0,9}", "{33}", "{2,70}", "{4,}"];

export const { pattern } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 2 },
    { weight: 3, arbitrary: fc.constantFrom(...ATOMS) },
    tie("pattern").map((it) => `(${it})`),
  ),
  piece: fc.tuple(tie("atom"), fc.constantFrom(...REPEATS)).map(([atom, repeat]) =>
    /^([$^]|\\b)$/i.test(atom) || (atom[0] === "(" && /\d\d/.test(repeat)) ? atom : atom + repeat
  ),
  pattern: fc.array(fc.array(tie("piece"), { minLength: 1, maxLength: 6 }).map((it) => it.join("")), {
    minLength: 1,
    maxLength: 2,
  }).map((it) => it.join("|")),
}));

/** Kind 0 is ASCII, 1 has other characters and controls too, and 2 also bytes that are not UTF-8. */
export function textOf(seed, kind) {
  const random = seededRandom(seed);
  const pieces = [..."aaabbc1A  \n", "ab".repeat(20), "a".repeat(40)].map(utf8);
  if (kind > 0) pieces.push(...["é", "É", "я", "😀", "\r\n", "\r", "\0", "K"].map(utf8));
  if (kind > 1) pieces.push(latin1("\xe9"));
  return concatBytes(Array.from({ length: 400 }, () => pieces[random(pieces.length)]));
}

export const patternOptions = fc.record({
  syntax: fc.constantFrom("extended", "perl"),
  foldCase: fc.boolean(),
  extent: fc.constantFrom("anywhere", "anywhere", "word", "line"),
  raw: fc.constantFrom(false, false, true),
  delimiter: fc.constantFrom(undefined, undefined, undefined, 0),
});
