// `-e A -e B` is `A|B`, whichever engines A and B go to.
import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { forAll, latin1, seededRandom, stringOf } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";
import { FILE_CHOOSING_OPTIONS, grepWith, optionsBut, PATTERN_OPTIONS, runIn, runs } from "./grep_runs.ts";

// Few letters, so that the matches of different patterns overlap and start together.
const word = stringOf([..."aab1é", "ab", "S", "k"], 3).filter(Boolean);
const REGULAR = String.raw`a+ [0-9]+ b[ab]* a.b é?a ^a+ b$ (a|ab)1 (ab)+ \w+1 b.*1 [a-z]{2} [^a]1 b* [s]b`
  .split(" ");
/** `\#` refers to the pattern's own group. */
const REFERRING = String.raw`(a)\# ([ab])\#+ (.)b\# (é+)\# (s).\#`.split(" ");
const JAVASCRIPT = String.raw`a+? b*? (?<=a)b+ a(?=b) (?!a)\w\w (?=1) (?i:s)a \bab a\B \B a(?=\r) [\r]`.split(
  " ",
);

/** Words that match nothing, to take a list past each limit on its length. */
const padding = fc.constantFrom(0, 0, 0, 9, 25, 90, 1100).map((count) =>
  Array.from({ length: count }, (_, index) => `zq${index}z`)
);

function listOf(...kinds) {
  const pattern = fc.oneof({ weight: 2, arbitrary: word }, ...kinds.map((kind) => fc.constantFrom(...kind)));
  return fc.tuple(fc.array(pattern, { minLength: 2, maxLength: 5 }), padding, fc.nat(5))
    .map(([patterns, padding, at]) => patterns.toSpliced(at, 0, ...padding));
}

const alone = (pattern) => pattern.replaceAll("\\#", "\\1");

function joined(patterns) {
  let groups = 0;
  return patterns.map((pattern) => {
    const own = groups + 1;
    groups += pattern.match(/\((?!\?)/g)?.length ?? 0;
    return pattern.replaceAll("\\#", `\\${own}`);
  }).join("|");
}

const basic = (pattern) => pattern.replace(/[(){}|+?]/g, "\\$&");
const each = (patterns) => patterns.flatMap((pattern) => ["-e", pattern]);

/** For each syntax, the arguments that give a list one by one, and as one pattern. */
const spellings = fc.oneof(
  listOf(REGULAR, REFERRING, [""]).map((list) => ["-E", list.map(alone), "-E", joined(list)]),
  listOf(REGULAR, REFERRING).map((list) => ["-G", list.map(alone).map(basic), "-G", basic(joined(list))]),
  listOf().map((list) => ["-F", list, "-E", joined(list)]),
  listOf().map((list) => ["-P", list, "-P", joined(list)]),
  listOf(REGULAR, REFERRING, JAVASCRIPT, ["", "\\xa9"]).map((
    list,
  ) => ["-P", list.map(alone), "-P", joined(list)]),
);

/** The automaton remembers its way through a line of over 256 bytes. */
function linesOf(seed, pieces) {
  const random = seededRandom(seed);
  const line = (length) => Array.from({ length }, () => pieces[random(pieces.length)]).join("");
  return [0, 1, 1, 2, 2, 2, 3, 3, 4, 6, 9, 30, 250, 400].map(line);
}

const PIECES = [..."aaabb11 éÉsSk", "ab", "42"];
const lines = fc.nat(9999).map((seed) => linesOf(seed, PIECES));
const texts = fc.oneof(
  fc.nat(9999).map((seed) => linesOf(seed, [...PIECES, "ſ", "\u212a", "😀"]).join("\n")),
  lines.map((lines) => lines.join("\r\n")),
  lines.map((lines) => latin1(lines.join("\n"))),
);

/** The laws are about matches, so one of these is always on. */
const outputs = fc.constantFrom("-o", "-ob", "--json", "--color=always", "--count-matches");
const options = optionsBut([...PATTERN_OPTIONS, ...FILE_CHOOSING_OPTIONS], {
  favoured: ["ignoreCase", "wordRegexp", "lineRegexp", "raw"],
});

Deno.test("a list of patterns, by -e or -f, is the choice of them", async () => {
  using box = new Sandbox();
  await forAll(
    [spellings, options, outputs, texts, fc.boolean()],
    (spelling, options, output, text, isFiled) => {
      const [syntax, list, joinedSyntax, choice] = spelling;
      box.write("list", list.map((pattern) => `${pattern}\n`).join(""));
      assertEquals(
        grepWith([syntax, ...options, output, ...isFiled ? ["-f", box.path("list")] : each(list)])(text),
        grepWith([joinedSyntax, ...options, output, "-e", choice])(text),
      );
    },
    runs(200),
  );
});

Deno.test("a list of POSIX patterns matches as in GNU grep", async () => {
  using box = new Sandbox();
  const flags = fc.constantFrom("-Eob", "-Eo", "-Eoi", "-Eox", "-Enw");
  await forAll([listOf(REGULAR, REFERRING), flags, lines], (list, flags, lines) => {
    // GNU grep takes very long over a long line where there are many patterns or a back-reference.
    const isQuick = list.length < 30 && !list.some((pattern) => REFERRING.includes(pattern));
    box.write("text", `${lines.slice(0, isQuick ? undefined : -2).join("\n")}\n`);
    const args = [flags, ...each(list.map(alone))];
    assertEquals(grepWith(args)(box.bytes("text")).stdout, runIn(box, ["grep", ...args, "text"]).stdout);
  }, runs(60));
});

Deno.test("under -P the first pattern that matches wins, as in V8", async () => {
  const flags = fc.constantFrom("", "b", "i", "x");
  await forAll([listOf(REGULAR, REFERRING, JAVASCRIPT), flags, lines], (list, flags, lines) => {
    const source = flags === "x" ? `^(?:${joined(list)})$` : joined(list);
    const pattern = new RegExp(source, flags === "i" ? "giu" : "gu");
    const { stdout } = grepWith([`-Po${flags}`, ...each(list.map(alone))])(lines.join("\n"));
    assertEquals(
      stdout.split("\n").slice(0, -1).map((match) => match.replace(/^\d+:/, "")),
      lines.flatMap((line) => line.match(pattern) ?? []).filter(Boolean),
    );
  }, runs(100));
});

Deno.test("a pattern matches the same where an idle lookaround sends it to V8", async () => {
  await forAll(
    [fc.constantFrom(...REGULAR, ...JAVASCRIPT), options, outputs, texts],
    (pattern, options, output, text) => {
      const search = (pattern) => grepWith(["-P", ...options, output, "-e", pattern])(text);
      assertEquals(search(`${pattern}(?=)`), search(pattern));
    },
    runs(40),
  );
});
