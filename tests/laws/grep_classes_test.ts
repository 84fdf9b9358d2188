// A class finds what its member finds: in a pattern, under -i, and in a glob.
import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { concatBytes } from "../../lib/base/bytes.ts";
import { findFiles } from "../../lib/cli/mod.ts";
import { parseCommandLine } from "../../lib/cli/parse.ts";
import { PatternSet } from "../../lib/regex/pattern_set.ts";
import { tool } from "../../tools/grep.ts";
import { forAll, latin1, SAVED_AS, seededRandom, stringOf, utf8 } from "../support/data.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
import { Sandbox } from "../support/sandbox.ts";
import { FILE_CHOOSING_OPTIONS, grepWith, optionsBut, PATTERN_OPTIONS, runIn, runs } from "./grep_runs.ts";

const MEMBERS = [..."ask1 \t\r\ré\u00b5\u03bcſ\u212aßтǅ😀"];
const hex = (character) => character.codePointAt(0).toString(16);

/** Other ways to write a character. U+0001 is in no text. */
const CLASSES = {
  "-E": (it) => [`[${it}]`, `[\x01${it}]`, `[${it}-${it}]`, `[[.${it}.]]`, `(${it}|\x01)`, `(${it})()\\2`],
  "-P": (it) => [
    `[${it}]`,
    `[${it}\\x01]`,
    `\\u{${hex(it)}}`,
    `[\\u{${hex(it)}}-\\u{${hex(it)}}]`,
    `(?=${it})[^]`,
    `[^](?<=[${it}])`,
    ...it === "\r" ? String.raw`\r \cM \u000D [\x0d] [\r\x01] [\x0c-\x0e]`.split(" ") : [],
  ],
};

/** Lines of the members, their other cases and some bytes of Windows-1252. */
function textOf(seed, end, hasStrays) {
  const random = seededRandom(seed);
  const pieces = [...MEMBERS, ..."aaééSKÉΜẞТᲄǄǆ", end, end, end, end].map(utf8);
  if (hasStrays) pieces.push(latin1("é"), latin1("é"), latin1("\xb5"));
  return concatBytes([utf8(`a${end}`), ...Array.from({ length: 2000 }, () => pieces[random(pieces.length)])]);
}

Deno.test("a class of one member finds what that member finds", async () => {
  const options = optionsBut([...PATTERN_OPTIONS, ...FILE_CHOOSING_OPTIONS], {
    favoured: ["ignoreCase", "wordRegexp", "onlyMatching", "count"],
  });
  const neighbour = fc.constantFrom("", "", "a", "é", "т");
  const texts = fc.tuple(fc.nat(9999), fc.constantFrom("\n", "\r\n"), fc.boolean());
  await forAll(
    [
      fc.constantFrom("-E", "-P"),
      fc.constantFrom(...MEMBERS),
      fc.nat(),
      neighbour,
      neighbour,
      options,
      texts,
    ],
    (syntax, member, choice, before, after, options, plan) => {
      const classes = CLASSES[syntax](member);
      const search = (middle) =>
        grepWith([syntax, ...options, "-e", before + middle + after])(textOf(...plan));
      assertEquals(search(classes[choice % classes.length]), search(member));
    },
    runs(260),
  );
});

Deno.test("a negated class finds what its member does not", async () => {
  const flags = fc.constantFrom("-E", "-P", "-Ei", "-Pi");
  await forAll([flags, fc.constantFrom(...MEMBERS), fc.constantFrom("\n", "\r\n")], (flags, member, end) => {
    const text = [...MEMBERS, ..."SKÉΜẞТᲄǄǆ"].filter((it) => it !== "\r").map((it) => it + end).join("");
    assertEquals(grepWith([flags, `[^${member}]$`])(text), grepWith([flags, "-v", `${member}$`])(text));
  }, runs(30));
});

Deno.test("-i follows all of Unicode's case folding, but an ASCII letter matches only ASCII", () => {
  const codes = Array.from({ length: 0x20000 }, (_, code) => String.fromCodePoint(code));
  const cased = codes.filter((it) => /[\p{Changes_When_Casemapped}\p{Changes_When_Casefolded}]/u.test(it));
  const all = cased.join("");
  const wrong = cased.filter((letter) => {
    const expected = all.match(new RegExp(letter, "giu")).filter((it) => letter > "z" || it <= "z");
    const { literals } = new PatternSet([letter], { syntax: "fixed", foldCase: true, extent: "anywhere" });
    const found = literals.flatMap((it) => it <= "z" ? [it.toLowerCase(), it.toUpperCase()] : [it]);
    return `${[...new Set(found)].sort()}` !== `${expected.sort()}`;
  });
  assertEquals(wrong, []);
});

Deno.test("-i finds the lines that GNU grep finds, in any encoding", () => {
  using box = new Sandbox();
  const text = "5 µs\n5 MS\nCAFÉ\nÿ\n";
  box.write("text", text);
  for (const pattern of ["\u03bcs", "\u00b5S", "\u039cS", "[\u03bc]s", "café", "Ÿ"]) {
    const expected = Number(runIn(box, ["grep", "-ic", pattern, "text"]).stdout);
    const count = grepWith(["-ic", pattern]);
    for (const [name, save] of Object.entries(SAVED_AS)) {
      assertEquals(count(save(text)).selected, expected, `${pattern} in ${name}`);
    }
  }
});

// All are ASCII, since glibc takes `é` both for one character and for two.
const NAMES = String
  .raw`a.c b.c A.c ab.c .c .a a ^.c !.c ].c -.c [a].c [.c *.c \.c a+.c (a).c 1.c $.c {a,b}.c`
  .split(" ").concat("a\n.c", "a b.c");
const GLOB_PIECES = String
  .raw`a b .c .c * * ? [a] [^a] [!a] [a-b] [b-a] []a] [^]] [a-] [[:upper:]] [![:alpha:]] [[:digit:]a] [\]] [ ] \* \a \[ \\ + ( ) $ ^ ! - / ** d`
  .split(" ");

Deno.test("globs choose the files that GNU grep chooses", async () => {
  const paths = ["", "d/", "d/a/", "b.c.d/"].flatMap((folder) => NAMES.map((name) => `t/${folder}${name}x`));
  using box = new Sandbox(Object.fromEntries(paths.map((path) => [path.replace(/(?<=\.c)x$/, ""), "x\n"])));
  const glob = fc.tuple(stringOf(GLOB_PIECES, 3), fc.constantFrom("", ".c", ".c", "*")).map((it) =>
    it.join("")
  );
  const rule = fc.tuple(fc.constantFrom("--include", "--exclude", "--exclude-dir"), glob.filter(Boolean));
  const operands = fc.constantFrom(["t"], ["t/d", "t/b.c.d"], ["t/a.c", "t/d/b.c", "t/d/a/A.c", "t/[a].c"]);
  // Listing is asynchronous, and a property of `forAll` cannot wait.
  const cases = [];
  const rules = fc.array(rule, { minLength: 1, maxLength: 2 });
  await forAll([rules, operands], (...drawn) => void cases.push(drawn), runs(200));
  for (const [rules, operands] of cases) {
    const args = ["-rlZ", ...rules.map((rule) => rule.join("=")), "x", ...operands.map((it) => box.path(it))];
    const { options, given, operands: [, ...names] } = parseCommandLine(tool, args);
    assertEquals(
      Array.from(await findFiles(names, options, given), ({ name }) => name).sort(),
      runIn(box, ["grep", ...args]).stdout.split("\0").filter(Boolean).sort(),
      args.join(" "),
    );
  }
});

Deno.test("an escape finds what its character finds in a binary file of a legacy encoding", () => {
  const bytes = encodedAs("windows-1251", `\0\n${PARAGRAPHS["windows-1251"]}\n`);
  for (const pattern of ["т", ...CLASSES["-P"]("т"), "\\p{Script=Cyrillic}"]) {
    assertEquals(grepWith(["-Pc", pattern])(bytes).selected, 1, pattern);
  }
});
