import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { toFileUrl } from "@std/path";
import * as fc from "fast-check";
import { EncodingError, LineTooLongError, readLines, readLinesSync } from "../../../mod.ts";
import {
  chunkSizes,
  forAll,
  fromUtf8,
  inChunks,
  latin1,
  livePipe,
  numberedLines,
  SAVED_AS,
  stringOf,
  toBytes,
  utf16,
  utf32,
  utf8,
} from "../../support/data.ts";
import { Sandbox } from "../../support/sandbox.ts";

/** Checks one expectation through every kind of source, and backwards. */
async function assertLines(data, expected, options = {}) {
  const bytes = toBytes(data);
  using box = new Sandbox({ file: bytes });
  const path = box.path("file");
  using file = Deno.openSync(path);
  for (const source of [bytes, path, toFileUrl(path), file, inChunks(bytes, [1]), inChunks(bytes, [3, 2])]) {
    assertEquals(readLinesSync(source, options).toArray(), expected);
  }
  for (const source of [bytes, path, new Blob([bytes]).stream()]) {
    assertEquals(await Array.fromAsync(readLines(source, options)), expected);
  }
  for (const last of [0, 1, 2, expected.length + 1]) {
    for (const source of [path, inChunks(bytes, [2])]) {
      assertEquals(readLinesSync(source, { ...options, last }).toArray(), last ? expected.slice(-last) : []);
    }
  }
}

Deno.test("line ends", async () => {
  await assertLines("", []);
  await assertLines("\n", [""]);
  await assertLines("a\n", ["a"]);
  await assertLines("\n\na\r\n\r\nb", ["", "", "a", "", "b"]);
  await assertLines("a\rb\r", ["a", "b"]);
  await assertLines("a\rb\nc\r", ["a\rb", "c\r"]);
  await assertLines("a\u2028b\fc\x1ad\n", ["a\u2028b\fc\x1ad"]);
  await assertLines("\ufeff", []);
  await assertLines("\ufeff\ufeffa\n\ufeffb", ["\ufeffa", "\ufeffb"]);
});

Deno.test("only the first 64 KiB decide whether a lone CR ends a line", async () => {
  const long = "x".repeat(65534);
  await assertLines(`a\r${long}\nb\r\nc\rd`, ["a", long, "b", "c", "d"]);
  await assertLines(`a\r${long.slice(1)}\nc\rd`, [`a\r${long.slice(1)}`, "c\rd"]);
});

Deno.test("every way of saving a text gives the same lines", async () => {
  for (const lines of [["café", "", "naïve ÿ"], ["", "", "x"], ["a"]]) {
    for (const save of Object.values(SAVED_AS)) await assertLines(save(`${lines.join("\n")}\n`), lines);
  }
});

Deno.test("UTF-16 in other scripts, with and without a mark", async () => {
  for (const littleEndian of [true, false]) {
    await assertLines(utf16("\ufeff上Ċ\u0d0a😀\r\nਊ", littleEndian), ["上Ċ\u0d0a😀", "ਊ"]);
    await assertLines(utf16("Привет мир\nда\n", littleEndian), ["Привет мир", "да"]);
    await assertLines(utf16("한국어\r\n둘", littleEndian), ["한국어", "둘"]);
  }
});

Deno.test("a stray NUL does not make text UTF-16", async () => {
  for (const line of ["a\0b", "ab\0", "foo\0bar", "é\0", "\0"]) {
    await assertLines(`${line}\nnext\n`, [line, "next"]);
  }
});

Deno.test("Windows-1252 is judged line by line, and reported once", async () => {
  await assertLines(Uint8Array.from([...utf8("é\n"), ...latin1("\x84gro\xdf\x93 \x80\n")]), [
    "é",
    "„groß“ €",
  ]);
  await assertLines(latin1("caf\xc3\xa9 No\xebl\n\xab\xa0\xe9t\xe9\xa0\xbb\n"), [
    "café Noël",
    "«\xa0été\xa0»",
  ]);
  let calls = 0;
  readLinesSync(inChunks(latin1("\xe9\n\xe8\n"), [1]), { onFallback: () => calls++ }).toArray();
  assertEquals(calls, 1);
});

Deno.test("options", async () => {
  await assertLines(latin1("\x93\xfa\x96\x7b\r\nb"), ["日本", "b"], { encoding: "sjis" });
  await assertLines(latin1("\xe9\n"), ["\ufffd"], { encoding: "utf-8" });
  await assertLines(utf16("\ufeffé"), ["é"], { encoding: "koi8-r" });
  await assertLines("\ufeffa\r\nb\rc", ["\ufeffa\r", "b\rc"], { raw: true });
  await assertLines("a\r\nb\n\nc", ["a\r\n", "b\n", "\n", "c"], { keepEnds: true });
  await assertLines("a\r\rb", ["a\r", "\r", "b"], { keepEnds: true });
  await assertLines("a\0b\0\0c\r\n\0", ["a", "b", "", "c\r\n"], { delimiter: "\0" });
  await assertLines(utf16('"say" it'), ["", "say", " it"], { delimiter: '"' });
  assertThrows(() => readLinesSync({ text: "" }, { delimiter: "ab" }), RangeError);
  assertThrows(() => readLinesSync({ text: "" }, { last: -1 }), RangeError);
  assertThrows(() => readLinesSync({ text: "" }, { encoding: "klingon" }), EncodingError);
});

Deno.test("UTF-32 is read in both byte orders, with a BOM or without", async () => {
  for (const littleEndian of [true, false]) {
    await assertLines(utf32("\ufeff上😀\r\nਊ", littleEndian), ["上😀", "ਊ"]);
    await assertLines(utf32("a\nb\n", littleEndian), ["a", "b"]);
    await assertLines(utf32("\ufeffa\rb\r", littleEndian), ["a", "b"]);
  }
  await assertLines(utf32("\na"), ["", "a"]);
  await assertLines(latin1("\xff\xfe\0\0\0\xd8\0\0\0\0\x11\0a\0"), ["\ufffd\ufffd\ufffd"]);
});

Deno.test("byte lines are views of one buffer", () => {
  const views = readLinesSync(latin1("a\xff\r\nbc\n"), { bytes: true }).toArray();
  assertEquals(views, [latin1("a\xff"), utf8("bc")]);
  assert(views[0].buffer === views[1].buffer);
});

Deno.test("a live pipe gives its first line without waiting", () => {
  for (
    const [data, line] of [["a\n", "a"], ["\n", ""], ["a\r\n", "a"], [latin1("\xe9\n"), "é"], [
      utf16("ab\n"),
      "ab",
    ]]
  ) {
    assertEquals(readLinesSync(livePipe(data)).next().value, line);
  }
});

Deno.test("the line limit is exact, and names the line after giving those before it", () => {
  for (const sizes of [[1], [100]]) {
    const lines = readLinesSync(inChunks("1234\r\n1234\n12345\nx\n", sizes), { maxLineBytes: 4 });
    assertEquals([lines.next().value, lines.next().value], ["1234", "1234"]);
    assertThrows(() => lines.next(), LineTooLongError, "line 3");
  }
});

Deno.test("the last lines, across blocks", () => {
  const text = numberedLines(30_000);
  const lines = text.trimEnd().split("\n");
  for (const save of Object.values(SAVED_AS)) {
    using box = new Sandbox({ file: save(text) });
    for (const source of [box.path("file"), save(text)]) {
      assertEquals(readLinesSync(source, { last: 20_001 }).toArray().join(), lines.slice(-20_001).join());
    }
  }
});

Deno.test("what it opens it closes, and nothing else", { sanitizeResources: true }, async () => {
  using box = new Sandbox({ file: "a\nb\n" });
  const path = box.path("file");
  for (const _ of readLinesSync(path)) break;
  for await (const _ of readLines(path)) break;
  assertThrows(() => readLinesSync(path, { maxLineBytes: 0 }).next(), LineTooLongError);
  await assertRejects(() => readLines(box.root).next(), Deno.errors.IsADirectory);
  using _unread = readLinesSync(path);
  await using begun = readLines(path);
  await begun.next();

  using file = Deno.openSync(path);
  readLinesSync(file).toArray();
  assertEquals(file.statSync().size, 4);

  let cancelled = false;
  const endless = new ReadableStream({
    pull: (it) => it.enqueue(utf8("y\n")),
    cancel: () => void (cancelled = true),
  });
  for await (const _ of readLines(endless)) break;
  assert(cancelled);
});

Deno.test("overlapping calls get the lines in order", async () => {
  const lines = readLines(ReadableStream.from(["a", "\nb\n", "c"].map(utf8)));
  const results = await Promise.all([lines.next(), lines.next(), lines.next(), lines.next()]);
  assertEquals(results.map(({ value }) => value), ["a", "b", "c", undefined]);
});

Deno.test("property: any input cut into any chunks gives the same lines", async () => {
  const pieces = [
    "\n",
    "\r",
    "\r\n",
    "\0",
    "a",
    "a\0",
    "\n\0",
    "\xc3\xa9",
    "\xf0\x9f\x98\x80",
    "\xff\xfe",
    "\xfe\xff",
    "\xef\xbb\xbf",
    "\xe9",
  ];
  const options = fc.constantFrom({}, { keepEnds: true }, { raw: true }, { delimiter: "a" }, { last: 2 }, {
    maxLineBytes: 6,
  }, { bytes: true });
  function outcome(source, options) {
    const lines = [];
    try {
      for (const line of readLinesSync(source, options)) lines.push(line.slice());
    } catch (error) {
      assert(error instanceof EncodingError || error instanceof LineTooLongError, error.stack);
      lines.push(error.message);
    }
    return lines;
  }
  await forAll(
    [fc.oneof(stringOf(pieces, 12).map(latin1), fc.uint8Array()), chunkSizes, options],
    (bytes, sizes, options) => {
      assertEquals(outcome(inChunks(bytes, sizes), options), outcome(bytes, options));
    },
    5000,
  );
});

Deno.test("property: lines are those of a plain split", async () => {
  await forAll([stringOf(["\n", "\r\n", "\r", "a", "é", "😀", " "]), chunkSizes], (text, sizes) => {
    const expected = text.split(text.includes("\n") ? /\r?\n/ : /\r/);
    if (expected.at(-1) === "") expected.pop();
    assertEquals(readLinesSync(inChunks(text, sizes)).toArray(), expected);
    assertEquals(readLinesSync(inChunks(text, sizes), { bytes: true }).map(fromUtf8).toArray(), expected);
    assertEquals(readLinesSync(inChunks(utf16(`\ufeff${text}`), sizes)).toArray(), expected);
  });
});
