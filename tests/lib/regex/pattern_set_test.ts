import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { PatternSet } from "../../../lib/regex/pattern_set.ts";
import { forAll, fromUtf8, seededRandom, stringOf, utf8 } from "../../support/data.ts";
import { needs } from "../../support/needs.ts";
import { Sandbox } from "../../support/sandbox.ts";

function patterns(atoms, repetitions, anchors) {
  const { choice } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 2 },
      { weight: 4, arbitrary: fc.constantFrom(...atoms) },
      tie("choice").map((it) => `(${it})`),
    ),
    piece: fc.tuple(tie("atom"), fc.constantFrom("", "", "", ...repetitions)).map((parts) => parts.join("")),
    // Each branch reads a character: engines disagree about repeating what may be empty.
    branch: fc.tuple(fc.constantFrom(...atoms), fc.array(tie("piece"), { maxLength: 2 })).map((it) =>
      it.flat().join("")
    ),
    choice: fc.array(tie("branch"), { minLength: 1, maxLength: 2 }).map((branches) => branches.join("|")),
  }));
  const anchor = fc.constantFrom("", "", "", ...anchors);
  return fc.tuple(anchor, choice, anchor).map((parts) => parts.join(""));
}

function outcome(set, line) {
  const bytes = utf8(line);
  const matches = set.matches(bytes, 0, bytes.length);
  const fold = (text) => set.foldsCase ? text.toLowerCase() : text;
  if (matches && set.literals) {
    assert(set.literals.some((literal) => fold(line).includes(fold(literal))), `${set.literals}`);
  }
  return {
    matches,
    texts: set.spans(bytes, 0, bytes.length).map((span) => fromUtf8(bytes.subarray(...span))).toArray(),
  };
}

Deno.test("property: JavaScript patterns match as V8 matches them", async () => {
  const pattern = patterns(["a", "b", "é", ".", "[^a]", "\\w", "\\p{Lu}", " ", "😀"], [
    "*",
    "+",
    "?",
    "*?",
    "+?",
    "{1,2}",
    "{2}",
  ], ["^", "$", "\\b", "(?=a)"]);
  const lines = fc.array(stringOf(["a", "b", "A", "é", "É", " ", "😀"], 10), { minLength: 5, maxLength: 5 });
  await forAll([pattern, lines, fc.boolean()], (source, lines, foldCase) => {
    const set = new PatternSet([source], { syntax: "perl", foldCase, extent: "anywhere" });
    // The last is long enough for searches to learn from each other.
    for (
      const line of [...lines, lines.map((it) => `${it}-`).join("").repeat(52)].slice(
        0,
        /\)[*+{]/.test(source) ? 5 : 6,
      )
    ) {
      const texts = line.match(new RegExp(source, foldCase ? "giu" : "gu")) ?? [];
      assertEquals(outcome(set, line), { matches: texts.length > 0, texts });
    }
  }, 800);
});

Deno.test("property: POSIX patterns match as GNU grep matches them", needs("GNU"), async () => {
  const pattern = patterns(["a", "b", "é", ".", "[^a]", "\\w", "[[:upper:]]", " ", "ab"], [
    "*",
    "+",
    "?",
    "{1,2}",
    "{,2}",
  ], ["^", "$", "\\b", "\\<", "\\>"]);
  const random = seededRandom(3);
  const lines = Array.from(
    { length: 40 },
    () => Array.from({ length: random(9) }, () => "aabbAéÉ  "[random(9)]).join(""),
  );
  using box = new Sandbox({ lines: `${lines.join("\n")}\n` });
  await forAll(
    [pattern, fc.boolean(), fc.constantFrom("anywhere", "anywhere", "line")],
    (ere, extended, extent) => {
      const source = extended ? ere : ere.replace(/[(){}|+?]/g, "\\$&");
      const set = new PatternSet([source], {
        syntax: extended ? "extended" : "basic",
        foldCase: false,
        extent,
      });
      const gnu = (flags) => {
        const args = [
          `${flags}${extended ? "E" : "G"}${extent === "line" ? "x" : ""}`,
          "-e",
          source,
          box.path("lines"),
        ];
        return fromUtf8(new Deno.Command("grep", { args, env: { LC_ALL: "C.UTF-8" } }).outputSync().stdout);
      };
      const outcomes = lines.map((line) => outcome(set, line));
      assertEquals(
        lines.filter((_, index) => outcomes[index].matches).map((line) => `${line}\n`).join(""),
        gnu("-"),
      );
      assertEquals(
        outcomes.flatMap(({ texts }, index) => texts.map((text) => `${index + 1}:${text}\n`)).join(""),
        gnu("-on"),
      );
    },
    400,
  );
});

Deno.test("a pattern with more states than the cache holds is still matched rightly", () => {
  const set = new PatternSet(["a[ab]{13}$"], { syntax: "extended", foldCase: false, extent: "anywhere" });
  const random = seededRandom(1);
  for (let round = 0; round < 30; round++) {
    const line = Array.from({ length: 1000 }, () => "ab"[random(2)]).join("");
    assertEquals(set.matches(utf8(line), 0, line.length), line.at(-14) === "a");
  }
});
