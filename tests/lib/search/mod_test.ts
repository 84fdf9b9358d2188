// The functions give what their tools print under --json.
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { concatReadableStreams, LimitedTransformStream, toTransformStream } from "@std/streams";
import { gzipSync } from "node:zlib";
import { countText, countWords, search } from "../../../lib/search/mod.ts";
import { EncodingError, LineTooLongError, ParseError } from "../../../mod.ts";
import { latin1, prose, SAVED_AS, utf8 } from "../../support/data.ts";
import { flagsOf } from "../../support/flags.ts";
import { encodedAs, PARAGRAPHS } from "../../support/legacy.ts";
import { Sandbox } from "../../support/sandbox.ts";

const TEXT = prose(300);
const FILES = {
  large: prose(40_000).trimEnd(),
  wide: SAVED_AS["UTF-16LE with CRLF"](TEXT),
  western: latin1("le café\ncat\n"),
  russian: encodedAs("koi8-r", `${PARAGRAPHS["koi8-r"]} cat\n`),
  packed: gzipSync(TEXT),
  empty: "",
};

/** Compares a function with its tool on all the files, in its result and in its notes. */
async function assertLikeTool(box, tool, args, options, call) {
  const paths = Object.keys(FILES).map((name) => box.path(name));
  const notes = [];
  const result = await call(paths, { ...options, onWarning: (note) => notes.push(`${tool}: ${note}\n`) });
  const { stdout, stderr } = await box.run(tool, ["--json", ...flagsOf(options), ...args, ...paths]);
  const printed = tool === "grep" ? stdout.split("\n").slice(0, -1).map(JSON.parse) : JSON.parse(stdout);
  assertEquals([result, notes.join("")], [printed, stderr], JSON.stringify(options));
}

Deno.test("search gives what grep prints", async () => {
  using box = new Sandbox(FILES);
  const cases = [
    ["caf\\(é\\) dog", {}],
    ["ПОЕЗД|(a\\+b) 42$", { extendedRegexp: true, ignoreCase: true, context: 1 }],
    ["cat", { fixedStrings: true, wordRegexp: true, maxCount: 3, afterContext: 2 }],
    ["(?<=foo)bar -\\d", { perlRegexp: true, beforeContext: 3 }],
    ["..*", { invertMatch: true, lineRegexp: true, maxCount: 5 }],
    ["caf", { encoding: "latin1", maxCount: 2 }],
    ["caf", { raw: true, text: true, maxCount: 2 }],
    ["café dog cat", { nullData: true, maxCount: 1 }],
  ];
  for (const [pattern, options] of cases) {
    await assertLikeTool(
      box,
      "grep",
      [pattern],
      options,
      (paths, all) => search(paths, pattern, all).toArray(),
    );
  }
});

Deno.test("countText gives what wc prints, and countWords what count does", async () => {
  using box = new Sandbox(FILES);
  for (
    const options of [{}, { bytes: true }, { records: true, chars: true, maxLineLength: true }, {
      lines: true,
      raw: true,
    }]
  ) {
    await assertLikeTool(box, "wc", [], options, countText);
  }
  for (const options of [{}, { hits: true, ignoreCase: true }, { total: true, substring: true }]) {
    const call = (paths, all) => countWords(paths, ["cat", "café"], all);
    await assertLikeTool(box, "count", ["-ecat", "-ecafé"], options, call);
  }
  await assertLikeTool(box, "count", [], { top: 5, ignoreCase: true }, countWords);
});

Deno.test("search takes a RegExp and any stream, and gives a line before its source has ended", async () => {
  let isCancelled = false;
  const live = new ReadableStream({
    start: (it) => it.enqueue("ab\nxAB\n"),
    cancel: () => isCancelled = true,
  });
  const lines = concatReadableStreams(ReadableStream.from(["no\n"]), live)
    .pipeThrough(toTransformStream((text) => search(text, /.ab$/i, { label: "live" })))
    .pipeThrough(new LimitedTransformStream(1));
  assertEquals((await lines.getReader().read()).value, {
    version: 1,
    type: "match",
    file: "live",
    line: 3,
    offset: 6,
    text: "xAB",
    matches: [{ offset: 6, text: "xAB" }],
  });
  const other = new ReadableStream({
    start: (it) => it.enqueue(utf8("a\n")),
    cancel: () => isCancelled = true,
  });
  await search(other, "a").take(1).toArray();
  assert(isCancelled);
  const response = new Response(encodedAs("cp850", "é\n"), {
    headers: { "content-type": "text/plain;charset=cp850" },
  });
  assertEquals((await search(response, "é").toArray()).length, 1);
});

Deno.test("they throw, tell their progress, and stop on a signal", async () => {
  using box = new Sandbox(FILES);
  assertThrows(() => search("x", "a\\("), ParseError);
  assertThrows(() => search("x", "a", { count: true }), TypeError, "no option `count`");
  assertThrows(() => search("x", /a/, { fixedStrings: true }), RangeError, "exclude each other");
  await assertRejects(() => search(box.path("absent"), "a").toArray(), Deno.errors.NotFound);
  await assertRejects(() => search(utf8("text\0\na\n"), "a").toArray(), EncodingError, "binary file matches");
  await assertRejects(() => search({ text: "long" }, "a", { maxLine: 2 }).toArray(), LineTooLongError);
  await assertRejects(() => countWords({ text: "" }, "cat"), TypeError, "list of strings");

  const stop = new AbortController();
  const seen = [];
  const onProgress = (progress) => seen.push(progress) && stop.abort("enough");
  assertEquals(
    await countText(box.path("large"), { signal: stop.signal, onProgress }).catch((reason) => reason),
    "enough",
  );
  assertEquals(seen, [{ file: box.path("large"), bytes: 512 * 1024, totalBytes: box.bytes("large").length }]);
  await assertRejects(
    () => search(new ReadableStream(), "a", { signal: AbortSignal.timeout(20) }).next(),
    DOMException,
  );
});
