// -P finds what GNU grep's -P finds.
import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { forAll, seededRandom } from "../support/data.ts";
import { gnuMatches, ourMatches } from "../support/perl.ts";
import { Sandbox } from "../support/sandbox.ts";

const ATOMS = String
  .raw`a b A é ж 漢 - { } ] \. \- \{ . \w \W \d \h \H \V (?:\N) \s \S \t \x61 \x{e9} \141 \o{142} \e \cI
  [^]] []a] [][a] [^][] [a\]] [\w-] [a-] [[:alpha:]] [[:^digit:]] [[:^alpha:]] [^[:^word:]] [[:upper:]b] [^[:punct:]\h] [\Q]-\E] [\x{400}-\x{4ff}]
  \p{Han} \P{Han} \p{^Cyrillic} \pL \p{L&} \Qa.\E \Q{\E {a} {1a a\E`.split(/\s+/);
const ZERO_WIDTH = String
  .raw`^ $ \A \z \Z \b \B (?i) (?-i) (?s) (?m) (?U) (?^) (?#x) (?<=a) (?<!\d) (?<=\h|ab)`.split(" ");
const OPENINGS = ["(", "(?:", "(?>", "(?i:", "(?-i:", "(?=", "(?!", "(?x: "];
const REPEATS = ["", "", "", "", "*", "+", "?", "*?", "+?", "*+", "++", "?+", "{2}", "{1,2}", "{1,}+"];
const NAMED = [
  [String.raw`(?<n>\w)`, String.raw`\k<n>`],
  [String.raw`(?P<n>[ab])`, "(?P=n)"],
  [String.raw`(?'n'.)`, String.raw`\k'n'`],
  [String.raw`(?<n>a+)`, String.raw`\g{n}`],
  [String.raw`(\d|b)`, String.raw`\g1`],
  [String.raw`(.)`, String.raw`\1`],
];

const { choice, branch } = fc.letrec((tie) => ({
  piece: fc.oneof(
    { maxDepth: 2 },
    {
      weight: 6,
      arbitrary: fc.tuple(fc.constantFrom(...ATOMS), fc.constantFrom(...REPEATS)).map((it) => it.join("")),
    },
    fc.constantFrom(...ZERO_WIDTH),
    fc.tuple(fc.constantFrom(...OPENINGS), tie("choice"), fc.constantFrom(...REPEATS)).map((
      [opening, inside, repeat],
    ) => `${opening}${inside})${/[=!]/.test(opening) ? "" : repeat}`),
  ),
  // Each branch reads a character: the manual says how a round that matches nothing differs.
  branch: fc.tuple(
    fc.array(tie("piece"), { maxLength: 1 }),
    fc.constantFrom(...ATOMS),
    fc.array(tie("piece"), { maxLength: 2 }),
  )
    .map((it) => it.flat().join("")),
  choice: fc.array(tie("branch"), { minLength: 1, maxLength: 2 }).map((it) => it.join("|")),
}));

const pattern = fc.oneof(
  choice,
  choice,
  fc.tuple(branch, branch).map((it) => it.join("\\K")),
  fc.tuple(fc.constantFrom("a", "ab", "(?i)a", "-"), branch).map((it) => it.join("\\K")),
  fc.tuple(branch, branch, choice).map(([a, b, c]) => `${a}\\K${b}|${c}`),
  fc.tuple(fc.constantFrom(...NAMED), fc.array(branch, { maxLength: 1 })).map(([[group, use], more]) =>
    group + more + use
  ),
);

for (const delimiter of ["\n", "\0"]) {
  Deno.test(`property: -P matches as GNU's does, in lines that end with ${Deno.inspect(delimiter)}`, async () => {
    const random = seededRandom(1);
    const alphabet = [..."aaabbABsK1 \téÉж漢-.{}[]\x1b", "ab", ...delimiter === "\0" ? "\n\n" : ""];
    const lineOf = () => Array.from({ length: random(10) }, () => alphabet[random(alphabet.length)]).join("");
    const text = Array.from({ length: 120 }, () => lineOf() + delimiter).join("");
    using box = new Sandbox({ text });
    let found = 0;
    await forAll([pattern, fc.constantFrom("", "", "i", "x")], (source, letters) => {
      const flags = letters + (delimiter === "\0" ? "z" : "");
      const theirs = gnuMatches(source, flags, box.path("text"));
      assertEquals(ourMatches(source, flags, text), theirs);
      found += theirs.matches === "" ? 0 : 1;
    }, 1500);
    assert(found > 500, `only ${found} patterns matched`);
  });
}
