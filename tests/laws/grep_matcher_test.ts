import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { endBeforeCr, LF } from "../../lib/base/bytes.ts";
import { repairLines } from "../../lib/encoding/decode.ts";
import { readLinesSync } from "../../lib/read/lines/read_lines.ts";
import { PatternSet } from "../../lib/regex/pattern_set.ts";
import { Arena } from "../../lib/simd/arena.ts";
import { countByte } from "../../lib/simd/bytes.ts";
import { Matcher } from "../../lib/search/matcher.ts";
import { forAll, prose, seededRandom, utf8 } from "../support/data.ts";
import { pattern, patternOptions, textOf } from "../support/patterns.ts";

/** The numbers of the matching lines, by way of a matcher. */
function byMatcher(config, bytes) {
  const arena = new Arena();
  const matcher = new Matcher(arena, config);
  const start = arena.hold(bytes);
  const end = start + bytes.length;
  const numbers = [];
  for (let at = start; at < end; at = matcher.searchedTo) {
    const count = matcher.searchPiece(at, end);
    for (const lineEnd of matcher.found.view(count)) {
      numbers.push(countByte(arena.bytes.subarray(start, lineEnd), config.delimiter ?? LF));
    }
  }
  assertEquals(matcher.count(start, end), numbers.length);
  return numbers;
}

/** The same by the plain way: each line by itself to the engines, with no literal search and no kernel. */
function byEngines(config, bytes) {
  const set = new PatternSet(config.patterns, config);
  const delimiter = config.delimiter === 0 ? "\0" : undefined;
  const lines = readLinesSync(bytes, { raw: true, bytes: true, keepEnds: true, delimiter }).map((line) => {
    const end = line.at(-1) === (config.delimiter ?? LF) ? line.length - 1 : line.length;
    const dropsCr = !config.raw && !delimiter && !set.seeksCr && end < line.length;
    const stored = line.slice(0, dropsCr ? endBeforeCr(line, 0, end) : end);
    const text = config.raw ? stored : repairLines(stored, { delimiter: config.delimiter ?? LF });
    return set.matches(text, 0, text.length);
  });
  return [...lines].flatMap((isMatch, index) => isMatch ? [index] : []);
}

Deno.test("property: the kernels find the lines that the plain way finds", async () => {
  await forAll([pattern, patternOptions, fc.nat(9999), fc.nat(2)], (source, options, seed, kind) => {
    const config = { ...options, patterns: [source], output: "lines" };
    assertEquals(byMatcher(config, textOf(seed, kind)), byEngines(config, textOf(seed, kind)));
  }, Number(Deno.env.get("RUNS") ?? 500));
});

Deno.test("many words, many kinds of characters, and a text of many pieces", () => {
  const random = seededRandom(7);
  const word = (length, first) =>
    Array.from({ length }, () => String.fromCodePoint(first + random(first > 127 ? 200 : 6))).join("");
  const bytes = utf8(
    Array.from({ length: 30_000 }, () => `${word(1 + random(9), 97)} ${word(random(3), 0x4e00)}\n`).join("") +
      prose(9000),
  );
  const lists = [
    Array.from({ length: 300 }, () => word(3 + random(5), 97)),
    Array.from({ length: 150 }, () => `[${word(1, 0x4e00)}]$`),
    ["cat.*dog"],
    ["a.*[0-9]"],
  ];
  for (const patterns of lists) {
    for (const extent of ["anywhere", "word"]) {
      const config = { patterns, syntax: "extended", foldCase: extent === "word", extent, output: "lines" };
      const arena = new Arena();
      const matcher = new Matcher(arena, config);
      const start = arena.hold(bytes);
      assertEquals(matcher.count(start, start + bytes.length), byEngines(config, bytes).length);
    }
  }
});
