// Each parser gets seeded nonsense. It must give a result, or an error of a kind that is shown as a clear message.
import { assert } from "@std/assert";
import * as fc from "fast-check";
import { parseCommandLine } from "../../lib/cli/parse.ts";
import { UsageError } from "../../lib/base/errors.ts";
import { allOptions, longNames } from "../../lib/cli/tool.ts";
import { range } from "../../lib/text/range.ts";
import { size } from "../../lib/text/values.ts";
import { PatternSet } from "../../lib/regex/pattern_set.ts";
import { detectCsvShape } from "../../lib/text/csv_shape.ts";
import { checkDistinct } from "../../lib/text/name_check.ts";
import { Template } from "../../lib/text/name_template.ts";
import { CommentScanner } from "../../tools/comments.ts";
import { parseBaseline } from "../../lib/benchmark/earlier.ts";
import { parseSavedTotals } from "../../lib/count/saved_totals.ts";
import { csv, tagged } from "../../lib/tools/fields/layouts.ts";
import { KEYS, parseConfig } from "../../lib/names/config.ts";
import { Settings } from "../../lib/names/settings.ts";
import { Series } from "../../lib/names/series.ts";
import { DIALECT_NAMES, dialectOf } from "../../lib/tools/setkey/detect.ts";
import { entriesOf } from "../../lib/tools/setkey/dialect.ts";
import { parseManifest } from "../../lib/split/manifest.ts";
import { orderParts } from "../../tools/unsplit.ts";
import { render } from "../../tools/tidy.ts";
import { ParseError, tokenize } from "../../mod.ts";
import { loadTool, projectPath, TOOL_NAMES } from "../../tools/tasks/project.ts";
import { forAll, stringOf, utf8 } from "../support/data.ts";

async function fuzz(arbitrary, parse, runs = 1500) {
  let results = 0;
  await forAll([arbitrary], async (input) => {
    try {
      await parse(input);
      results++;
    } catch (error) {
      const isOurs = error instanceof ParseError || error instanceof UsageError ||
        (error instanceof RangeError && !/^(Invalid|Maximum) /.test(error.message));
      if (!isOurs) throw error;
    }
  }, runs);
  assert(results > 0, "no input was ever accepted, so this says nothing");
}

const ODD = [
  "",
  " ",
  "\n",
  "\0",
  "é",
  "😀",
  "__proto__",
  "constructor",
  "99999999999999999999",
  "-1",
  "0",
  "7",
];

Deno.test("options", async () => {
  for (const tool of await Promise.all(TOOL_NAMES.map(loadTool))) {
    const flags = allOptions(tool).flatMap((
      [key, option],
    ) => [...longNames(key, option).map((name) => `--${name}`), `-${option.short ?? ""}`]);
    const word = fc.tuple(
      fc.constantFrom(...flags, "", "--"),
      stringOf([...ODD, "=", ",", "-", "K", "/", "{", "n}"], 2),
    ).map((it) => it.join(""));
    await fuzz(fc.array(word, { maxLength: 3 }), (args) => parseCommandLine(tool, args), 250);
  }
});

Deno.test("sizes and ranges", async () => {
  const text = stringOf([...ODD, "-", "K", "iB", "B", "E", "."], 4);
  await fuzz(text, (it) => assert(Number.isSafeInteger(size(0)(it))));
  await fuzz(text, (it) => assert(range(it).first >= 1 && range(it).last >= range(it).first));
});

Deno.test("templates and configs", async () => {
  const pieces = [
    ...ODD,
    "{",
    "}",
    "{n}",
    "{name}",
    "{x:03}",
    ":",
    "=",
    ",",
    '"',
    "'",
    "[",
    "]",
    "#",
    "/",
    "a",
    "\nname=",
    "\ncount=",
    "\nx=",
    "\ntemplate=",
    "\nwidth=",
  ];
  await fuzz(
    stringOf(pieces, 6),
    (text) => new Template(text).checkKeys(["n"]).fill(new Map([["n", "1"]]), { width: 2 }),
  );
  const json = fc.dictionary(
    fc.constantFrom("name", "count", "template", "ext", "__proto__", "x"),
    fc.oneof(fc.jsonValue({ maxDepth: 1 }), stringOf(pieces, 2)),
  );
  await fuzz(
    fc.tuple(fc.oneof(stringOf(pieces, 8), json.map(JSON.stringify)), fc.constantFrom("", "", ".toml")),
    async ([text, extension]) => {
      const settings = await parseConfig(text.split("\n"), extension, () => {});
      const series = new Series(new Settings(settings, KEYS, () => {}));
      checkDistinct(series.all().take(50).map((choice) => series.pathOf(choice)));
    },
  );
});

/** A saved file with one of its values replaced, or cut short. */
function damaged(name) {
  const text = Deno.readTextFileSync(projectPath(`fixtures/formats/${name}`));
  const replaced = fc.tuple(fc.nat(60), fc.jsonValue({ maxDepth: 1 })).map(([place, value]) =>
    JSON.stringify(JSON.parse(text), (_, old) => place-- === 0 ? value : old)
  );
  return fc.oneof(replaced, fc.nat(text.length).map((length) => text.slice(0, length)));
}

Deno.test("manifests, benchmark results and totals", async () => {
  await fuzz(
    damaged("split-1/notepad.json"),
    (text) => parseManifest(text).parts.map((part) => part.name.length + part.size),
  );
  await fuzz(
    damaged("copybench-1.json"),
    (text) => parseBaseline(text).results.map((result) => result.samplesMs.length),
  );
  await fuzz(damaged("count-1.json"), (text) => parseSavedTotals(text.split("\n")));
  await fuzz(
    fc.array(stringOf(["a", "z", "1", "09", "."], 4), { minLength: 1 }),
    (names) => assert(orderParts(names).ordered.length === names.length),
  );
});

Deno.test("patterns", async () => {
  const pieces = [
    ..."ab()[]{}|*+?^$.\\-,12é",
    "\\(",
    "\\)",
    "\\{",
    "\\}",
    "\\1",
    "[:alpha:]",
    "(?",
    "(?=",
    "(?<n>",
    "\\k<n>",
    "\\p{L}",
    "\\b",
    "{9999}",
    "\\u",
  ];
  const options = fc.record({
    syntax: fc.constantFrom("basic", "extended", "perl"),
    foldCase: fc.boolean(),
    extent: fc.constantFrom("anywhere", "word"),
  });
  const line = Uint8Array.of(...utf8("ab (é) 12"), 0xff);
  await fuzz(fc.tuple(stringOf(pieces, 7), options), ([pattern, options]) => {
    const set = new PatternSet([pattern], options);
    const spans = set.spans(line, 0, line.length).toArray();
    assert(set.matches(line, 0, line.length) || spans.length === 0);
  }, 3000);
});

Deno.test("lines of quotes, fields, settings and terminal codes", async () => {
  const dialects = await Promise.all(DIALECT_NAMES.map((name) => dialectOf("file", "", "key", name)));
  await fuzz(stringOf([...ODD, ...`"'\\,;=#[]<>\r\b`, "\x1b[", "K", "C"], 12), (text) => {
    const lines = text.split("\n");
    for (const layout of [csv(detectCsvShape(lines, { findsHeader: true }).separator, 100), tagged(",")]) {
      lines.forEach((line) => layout.push(line));
    }
    for (const dialect of dialects) entriesOf(dialect, text).toArray();
    assert(!/[\r\b]/.test(render(lines[0])) && !render(lines[0]).includes("\x1b"));
    tokenize(text, { quotes: true });
  });
});

Deno.test("C source: every character is either code or comment", async () => {
  await fuzz(
    stringOf(["/", "*", "/*", "*/", "//", "\\\n", "\n", '"', "'", "\\", 'R"(', ')"', "1", "a", "#"], 12),
    (text) => {
      let seen = "";
      const scanner = new CommentScanner({
        code: (it) => seen += it,
        comment: (it) => seen += it,
        commentEnd() {},
      });
      for (const line of text.match(/.*\n|.+/g) ?? []) scanner.push(line);
      scanner.end();
      assert(seen === text, JSON.stringify(seen));
    },
  );
});
