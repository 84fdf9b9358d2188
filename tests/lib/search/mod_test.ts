// The functions give what their tools print under --json.
import { assert, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import { concatReadableStreams, LimitedTransformStream, toTransformStream } from "@std/streams";
import { gzipSync } from "node:zlib";
import { countText, countWords, mergeCounts, printMatches, search } from "../../../lib/search/mod.ts";
import { EncodingError, LineTooLongError, ParseError, readLinesSync } from "../../../mod.ts";
import { fromUtf8, latin1, prose, SAVED_AS, utf8 } from "../../support/data.ts";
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

/** More files than one batch holds, and one that is large enough to be divided. */
function treeBox() {
  const small = Array.from(
    { length: 150 },
    (_, index) => [`tree/d${index % 4}/f${index}.txt`, prose(index % 9)],
  );
  return new Sandbox({
    ...Object.fromEntries(small),
    "tree/.gitignore": "d3\n",
    "tree/large.log": `${"-".repeat(999)}\n`.repeat(4500) + TEXT,
    "tree/packed.gz": FILES.packed,
    "tree/wide.txt": FILES.wide,
  });
}

function collector() {
  const chunks = [];
  return {
    writeSync: (bytes) => chunks.push(bytes.slice()) && bytes.length,
    text: () => fromUtf8(Buffer.concat(chunks)),
  };
}

Deno.test("they walk a folder as their tools do, on any number of threads", async () => {
  using box = treeBox();
  const tree = box.path("tree");
  const walks = [
    { jobs: 2, decompress: true },
    { jobs: 1, gitignore: true, exclude: ["f1*", "*.gz"] },
    { include: ["*.txt"], excludeDir: ["d0"] },
  ];
  for (const walk of walks) {
    const options = { recursive: true, ...walk };
    const flags = ["--json", ...flagsOf({ ...options, jobs: 1 })];
    const [lines, counts, words] = await Promise.all([
      box.output("grep", [...flags, "cat", tree]),
      box.json("wc", [...flags, tree]),
      box.json("count", [...flags, "--hits", "-e", "cat", tree]),
    ]);
    assert(counts.files.length > 50 && words.rows.length > 50);
    assertEquals(await search(tree, "cat", options).toArray(), lines.trim().split("\n").map(JSON.parse));
    assertEquals(await countText(tree, options), counts);
    assertEquals(await countWords(tree, ["cat"], { ...options, hits: true }), words);
  }
  await assertRejects(() => countText(tree), Deno.errors.IsADirectory);
});

Deno.test("they print to any writer, in the form of their tools", async () => {
  using box = new Sandbox({ a: "a cat\ndog\n", b: "cat cat\n" });
  const paths = [box.path("a"), box.path("b")];
  async function printed(call) {
    const output = collector();
    return [await call(output), output.text().replaceAll(`${box.root}/`, "")];
  }
  assertEquals(
    await printed((output) => printMatches(paths, /c.t/, output, { lineNumber: true })),
    [true, "a:1:a cat\nb:1:cat cat\n"],
  );
  assertEquals(await printed((output) => printMatches(paths[0], "cow", output, { count: true })), [
    false,
    "0\n",
  ]);
  assertEquals((await printed((output) => countText(paths[0], { perLine: true, output })))[1], "2\n1\n");
  assertEquals(
    (await printed((output) => countWords(paths, ["cat"], { output })))[1],
    await box.output("count", ["-e", "cat", "a", "b"]),
  );

  using file = Deno.openSync(paths[0], { append: true });
  await assertRejects(() => printMatches(paths, "cat", file), Error, "output");
  assertEquals(box.text("a"), "a cat\ndog\n");
});

Deno.test("with onError they go on past a source that fails, and without it they keep what came before", async () => {
  using box = new Sandbox({ a: "cat\n", binary: "cat\0\n" });
  const paths = ["a", "absent", "binary", "a"].map((name) => box.path(name));
  const heard = [];
  const hooks = {
    onError: (path, error) => heard.push(`${path.slice(box.root.length)} ${error.name}`),
    onWarning: (message) => heard.push(message),
  };
  assertEquals((await search(paths, "cat", hooks).toArray()).length, 2);
  assertEquals(heard.splice(0), ["/absent NotFound", "/binary EncodingError"]);
  assertEquals((await countText(paths, hooks)).total.lines, 3);
  assertEquals(heard.splice(0), ["/absent NotFound"]);
  assertEquals((await countWords(paths, ["cat"], { ...hooks, total: true })).totals[0].count, 3);
  assertEquals(heard.splice(0), [
    "/absent NotFound",
    "the totals are incomplete, since not every file could be read",
  ]);
  assertEquals((await countWords(paths[1], ["cat"], hooks)).totals, []);

  const found = search(paths, "cat");
  assertEquals((await found.next()).value.text, "cat");
  await assertRejects(() => found.next(), Deno.errors.NotFound);
});

Deno.test("lines are not taken for paths, and an error names the option's key", async () => {
  assertEquals((await countText(readLinesSync({ text: "deno.json\n" }))).total.bytes, 10);
  await assertRejects(() => countText(["deno.json"].values()), TypeError, "no source");
  await assertRejects(() => countText(".", { gitignore: true }), RangeError, "`gitignore` needs `recursive`");
  assertThrows(() => search("x", "a", { afterContext: -1 }), RangeError, "`afterContext`");
  using box = new Sandbox();
  await box.fails("wc", ["--gitignore", "."], 2, /--gitignore needs -r/);
});

Deno.test("mergeCounts adds up what was counted alike", async () => {
  const saved = async (text, options) => ({
    text: JSON.stringify(await countWords({ text }, ["a", "b"], { total: true, ...options })),
  });
  const { totals } = await mergeCounts([await saved("a b a"), await saved("a")]);
  assertEquals(totals, [{ word: "a", count: 3 }, { word: "b", count: 1 }]);
  const unlike = [await saved("a"), await saved("A", { ignoreCase: true })];
  await assertRejects(() => mergeCounts(unlike), ParseError, "`ignoreCase`");
});

Deno.test("a failure names its own source, and a wrong output is refused", async () => {
  using box = new Sandbox({ a: "cat\n" });
  const missing = await assertRejects(() => countText(box.path("absent")), Deno.errors.NotFound, "absent'");
  assertEquals(missing.path, box.path("absent"));
  assertEquals((await assertRejects(() => countText(""), Deno.errors.NotFound)).path, "");
  const refused = await assertRejects(() => countText(new Response("", { status: 404 })));
  assertMatch(refused.message, /^The response has the status 404/);
  for (const output of [undefined, new WritableStream()]) {
    await assertRejects(() => printMatches(box.path("a"), "cat", output), TypeError, "writeSync");
  }
  const seen = [];
  await countText(box.path("a"), { bytes: true, onProgress: ({ bytes }) => seen.push(bytes) });
  assertEquals(seen.at(-1), 4);
});
