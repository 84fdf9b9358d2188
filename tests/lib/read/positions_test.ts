import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { gzipSync } from "node:zlib";
import { concatBytes } from "../../../lib/base/bytes.ts";
import { EncodingError, readLines, readLinesSync } from "../../../mod.ts";
import {
  chunkSizes,
  forAll,
  inChunks,
  latin1,
  prose,
  stringOf,
  utf16,
  utf32,
  utf8,
} from "../../support/data.ts";
import { encodedAs, PARAGRAPHS } from "../../support/legacy.ts";
import { Sandbox } from "../../support/sandbox.ts";

/** Each with characters that hold the bytes of LF or CR, where it has any. */
const SAVINGS = [
  { encode: utf8, letters: "aé😀" },
  { encode: utf8, letters: "aé😀", bom: "\ufeff" },
  { encode: latin1, letters: "aé" },
  { encode: utf16, letters: "a上\u0d0a😀", bom: "\ufeff" },
  { encode: (text) => utf16(text, false), letters: "a上\u0d0a😀", bom: "\ufeff" },
  { encode: utf16, letters: "a上😀", encoding: "utf-16le" },
  { encode: utf32, letters: "a上😀", bom: "\ufeff" },
  { encode: latin1, letters: "a\xe9\xff", encoding: "utf-8" },
  { encode: (text) => encodedAs("shift_jis", text), letters: "a表ｱ", encoding: "shift_jis" },
];

/** The offset after each line, worked out from the text. */
function endsOf(text, { encode, bom = "" }) {
  const lines = text.match(text.includes("\n") ? /[^\n]*\n|[^\n]+/g : /[^\r]*\r|[^\r]+/g) ?? [];
  let end = encode(bom).length;
  return lines.map((line) => end += encode(line).length);
}

function withPositions(lines) {
  return Array.from(lines, (line) => [typeof line === "string" ? line : line.join(), lines.position]);
}

Deno.test("property: position is the stored offset after each line, and start goes on from it", async () => {
  const cases = fc.constantFrom(...SAVINGS).chain((saving) =>
    fc.tuple(fc.constant(saving), stringOf([...saving.letters, "\n", "\r\n", "\r"], 16))
  );
  await forAll([cases, chunkSizes, fc.boolean()], ([saving, text], sizes, bytes) => {
    const stored = saving.encode((saving.bom ?? "") + text);
    const options = { encoding: saving.encoding, bytes };
    const all = withPositions(readLinesSync(inChunks(stored, sizes), options));
    assertEquals(all.map(([, position]) => position), endsOf(text, saving));
    for (const [index, [, start]] of all.entries()) {
      assertEquals(
        withPositions(readLinesSync(inChunks(stored, sizes), { ...options, start })),
        all.slice(index + 1),
      );
    }
  }, 1500);
});

Deno.test("positions hold in a large file, with a huge line, with last, and after break", async () => {
  const text = `${prose(9000)}${"é".repeat(9_000_000)}\n${prose(3000, 2)}`;
  for (const saving of [SAVINGS[1], SAVINGS[3]]) {
    using box = new Sandbox({ in: saving.encode(saving.bom + text) });
    const [path, ends, expected] = [box.path("in"), endsOf(text, saving), text.split("\n")];
    assertEquals(withPositions(readLinesSync(path)).map(([, position]) => position), ends);
    for (const count of [1, 8000, 9001, 9002]) {
      const lines = readLines(path);
      await lines.take(count).toArray();
      assertEquals(lines.position, ends[count - 1]);
      for (const source of [path, new Blob([box.bytes("in")])]) {
        const rest = readLines(source, { start: lines.position });
        assertEquals([await rest.take(2).toArray(), rest.position], [
          expected.slice(count, count + 2),
          ends[count + 1],
        ]);
      }
    }
    assertEquals(
      withPositions(readLinesSync(path, { last: 2 })).map(([, position]) => position),
      ends.slice(-2),
    );
  }
});

Deno.test("where there is no position, it throws", async () => {
  using box = new Sandbox({ packed: gzipSync("a\nb\n"), plain: "one\ntwo\n" });
  const russian = encodedAs("koi8-r", PARAGRAPHS["koi8-r"]);
  const cases = [
    [box.path("packed"), { decompress: true }, "compressed"],
    [utf8("a\nb\n"), { last: 1 }, "regular file"],
    [russian, { detectEncoding: () => "koi8-r" }, "guessed"],
    [utf8("a\n"), { encoding: "iso-2022-jp" }, "ISO-2022-JP"],
  ];
  for (const [source, options, cause] of cases) {
    using lines = readLinesSync(source, options);
    lines.next();
    assertThrows(() => lines.position, RangeError, cause);
  }
  const starting = (name, options) => () => readLines(box.path(name), options).toArray();
  await assertRejects(starting("packed", { decompress: true, start: 2 }), RangeError, "compressed");
  await assertRejects(starting("plain", { start: 2 }), RangeError, "No line starts at byte 2");
  await assertRejects(starting("plain", { start: 9 }), RangeError, "ends before byte 9");
  await assertRejects(starting("plain", { start: 999_999 }), RangeError, "ends before");
  await assertRejects(starting("plain", { start: 9, follow: true }), RangeError, "ends before");
  assertEquals(await starting("plain", { decompress: true, start: 4 })(), ["two"]);
});

Deno.test("fatal gives the lines before an invalid one, and names that", async () => {
  const good = prose(5000).replaceAll("cat", "\ufffd");
  const cases = [
    [utf8(good), latin1('{"n":"\xc3"}\n'), {}, "utf-8"],
    [utf8(good), latin1("caf\xe9"), { encoding: "utf-8" }, "utf-8"],
    [utf8(good), latin1("\xff\n"), { raw: true }, "utf-8"],
    [utf16(`\ufeff${good}`), utf16("a\ud800b\nc\n"), {}, "utf-16le"],
    [utf16(`\ufeff${good}`), Uint8Array.of(65), {}, "utf-16le"],
    [encodedAs("shift_jis", "表\n".repeat(5000)), latin1("\x95\n"), { encoding: "shift_jis" }, "shift_jis"],
  ];
  for (const [valid, invalid, options, encoding] of cases) {
    const lines = readLines(concatBytes([valid, invalid]), { ...options, fatal: true });
    const given = [];
    const error = await assertRejects(() => lines.map((line) => given.push(line)).toArray(), EncodingError);
    assertEquals(error.message, `line 5001 is not valid ${encoding}`);
    assertEquals([given, lines.position], [readLinesSync(valid, options).toArray(), valid.length]);
  }
  assertThrows(
    () => readLinesSync(latin1("a\n\xe9\n"), { fatal: true, start: 2 }).toArray(),
    EncodingError,
    "line 1 after byte 2",
  );
});

Deno.test("the end of an unterminated line is a start once that line has got its ending", () => {
  for (const ending of ["\n", "\r\n"]) {
    assertEquals(withPositions(readLinesSync({ text: `a\nb${ending}c` }, { start: 3 })), [[
      "c",
      4 + ending.length,
    ]]);
  }
});

Deno.test("last counts no delimiter that is half of a character", () => {
  using box = new Sandbox({ in: encodedAs("shift_jis", "a|bポc|") });
  assertEquals(readLinesSync(box.path("in"), { encoding: "sjis", delimiter: "|", last: 1 }).toArray(), [
    "bポc",
  ]);
});
