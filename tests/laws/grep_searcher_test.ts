// Selecting, printing, dividing and dismissing, against a grep that takes one line at a time.
import { assert, assertEquals } from "@std/assert";
import { readLinesSync } from "../../mod.ts";
import { concatBytes, CR, LF } from "../../lib/base/bytes.ts";
import { repairLines } from "../../lib/encoding/decode.ts";
import { PLAIN } from "../../lib/encoding/format.ts";
import { PatternSet } from "../../lib/regex/pattern_set.ts";
import { BufferedReport } from "../../lib/scan/reports.ts";
import { createSearcher } from "../../lib/search/searcher.ts";
import { forAll, inChunks, SAVED_AS, utf8 } from "../support/data.ts";
import { pattern, patternOptions, textOf } from "../support/patterns.ts";
import { printedBy, scanPart } from "../support/searching.ts";
import * as fc from "fast-check";

const RUNS = Number(Deno.env.get("RUNS") ?? 300);
const USUAL = { output: "lines", binaryFiles: "text", maxCount: Infinity, before: 0, after: 0 };
const shown = (pieces) => Buffer.concat(pieces).toString("latin1");

function linesOf({ delimiter }, bytes) {
  const options = { raw: true, bytes: true, keepEnds: true, delimiter: delimiter === 0 ? "\0" : undefined };
  return Array.from(readLinesSync(bytes, options), (line) => line.slice());
}

function plainGrep(config, bytes) {
  const { before, after, invertMatch: invert, raw, delimiter = LF } = config;
  const set = new PatternSet(config.patterns, config);
  const lines = linesOf(config, bytes).map((line) => {
    const isEnded = line.at(-1) === delimiter;
    const stored = isEnded ? line.subarray(0, -1) : line;
    const whole = raw ? stored : repairLines(stored, { delimiter });
    const dropsCr = isEnded && !raw && delimiter === LF && !set.seeksCr && whole.at(-1) === CR;
    const text = dropsCr ? whole.subarray(0, -1) : whole;
    return { whole, text, isMatch: set.matches(text, 0, text.length) };
  });
  const selected = [...lines.keys()].filter((it) => lines[it].isMatch !== invert).slice(0, config.maxCount);
  const output = [];
  let last;
  for (const [index, { whole, text }] of lines.entries()) {
    if (!selected.some((it) => index >= it - before && index <= it + after)) continue;
    if (config.groupSeparator && last < index - 1) output.push(utf8("--\n"));
    last = index;
    const mark = selected.includes(index) ? ":" : "-";
    const prefix = (config.withFilename ? `é${mark}` : "") +
      (config.lineNumber ? index + 1 + mark : "");
    const spans = (mark === ":") === invert ? [] : [...set.spans(text, 0, text.length)];
    for (const piece of config.onlyMatching ? spans.map((span) => text.subarray(...span)) : [whole]) {
      output.push(utf8(prefix), piece, Uint8Array.of(delimiter));
    }
  }
  return shown(output);
}

const printed = (print) => printedBy(print).toString("latin1");

/** As the threads do it: each range by itself into a draft, and the drafts in order. */
function inRanges(searcher, lines, linesInRange, report) {
  const draftReport = new BufferedReport();
  for (let first = 0; first < lines.length; first += linesInRange) {
    const lead = lines.slice(Math.max(0, first - searcher.leadLines), first);
    const summary = scanPart(searcher, {
      name: "é",
      reader: inChunks(concatBytes(lines.slice(first, first + linesInRange)), [Infinity]),
      offset: concatBytes(lines.slice(0, first)).length,
      lead: lead.length > 0 ? concatBytes(lead) : undefined,
      format: PLAIN,
      isRange: true,
    }, draftReport);
    const draft = draftReport.take();
    if (draft) report.writeBuffered(draft);
    report.linesBefore += summary.lines;
  }
}

const context = fc.constantFrom(0, 0, 1, 3, 1e10);
const printing = fc.record({
  invertMatch: fc.constantFrom(false, false, true),
  onlyMatching: fc.boolean(),
  lineNumber: fc.boolean(),
  withFilename: fc.boolean(),
  maxCount: fc.constantFrom(Infinity, Infinity, Infinity, 1, 4),
  before: context,
  after: context,
  groupSeparator: fc.constantFrom("--", undefined),
});

Deno.test("property: a search prints what the plain way does, whatever the reads and the ranges", async () => {
  const texts = fc.tuple(fc.nat(9999), fc.nat(2)).map((it) => textOf(...it));
  const readSize = fc.constantFrom(7, 200, Infinity);
  await forAll(
    [pattern, patternOptions, printing, texts, readSize],
    (source, options, flags, bytes, size) => {
      const config = { ...USUAL, ...options, ...flags, patterns: [source] };
      const expected = plainGrep(config, bytes);
      const searcher = createSearcher(config);
      const part = { name: "é", reader: inChunks(bytes, [size]), offset: 0, format: PLAIN };
      assertEquals(printed((report) => scanPart(searcher, part, report)), expected);
      for (const count of searcher.dividesFiles ? [1, 6] : []) {
        assertEquals(
          printed((report) => inRanges(searcher, linesOf(config, bytes), count, report)),
          expected,
        );
      }
    },
    RUNS,
  );
});

Deno.test("the prefilter dismisses only a whole, plain file without a match", () => {
  const { prefilter } = createSearcher({
    ...USUAL,
    syntax: "basic",
    extent: "anywhere",
    patterns: ["^café$"],
  });
  const dismisses = (data, size = Infinity) => prefilter.dismisses(inChunks(data, [size]));
  assert(dismisses("thé\ncafés\n"));
  assert(dismisses("thé\r\ncaf"));
  for (const [name, save] of Object.entries(SAVED_AS)) {
    for (const text of ["café\nthé\n", "thé\ncafé"]) assert(!dismisses(save(text)), name);
  }
  assert(!dismisses("tea\ncafé\n", 4), "a short read");
  assert(!dismisses("tea\n\0café\n"), "binary");
  assert(!dismisses(`${"tea\n".repeat(2 ** 17)}café\n`), "large");
  assert(!dismisses(`${"tea\r".repeat(2 ** 14)}café\r\ntea\n`), "a late LF");
});
