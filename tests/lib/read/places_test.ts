import { assertEquals, assertThrows } from "@std/assert";
import {
  ByteReader,
  EncodingError,
  LineTooLongError,
  ParseError,
  readLines,
  readLinesSync,
  ShortReadError,
} from "../../../mod.ts";
import { inChunks, latin1, numberedLines, utf16 } from "../../support/data.ts";
import { Sandbox } from "../../support/sandbox.ts";

function placeOf(action, Class) {
  const { line, offset } = assertThrows(action, Class);
  return [line, offset];
}

Deno.test("lineNumber follows the lines through blocks and helpers", async () => {
  const text = numberedLines(50_000);
  const lines = readLines({ text });
  assertEquals(lines.lineNumber, 0);
  const wrong = await lines.filter((_, index) => lines.lineNumber !== index + 1).toArray();
  assertEquals([wrong, lines.lineNumber], [[], 50_000]);
});

Deno.test("the lines name their encoding", () => {
  const encodingOf = (source, options) => {
    const lines = readLinesSync(source, options);
    assertEquals(lines.encoding, undefined);
    lines.toArray();
    return lines.encoding;
  };
  assertEquals(encodingOf({ text: "é\n" }), "utf-8");
  assertEquals(encodingOf(utf16("\ufeffé\n")), "utf-16le");
  assertEquals(encodingOf(latin1("café\n")), "windows-1252");
  assertEquals(encodingOf(latin1("café\n"), { encoding: "cp1251" }), "windows-1251");
  assertEquals(
    encodingOf(latin1("\xf0\xd2\xc9\xd7\xc5\xd4\n"), { detectEncoding: () => "koi8-r" }),
    "koi8-r",
  );
});

Deno.test("the line readers' errors have their place, also after a checkpoint", () => {
  using box = new Sandbox({ log: latin1("a\nb\ncafé\ntoo long\n") });
  using first = readLinesSync(box.path("log"));
  first.next();
  for (const start of [undefined, first.checkpoint]) {
    const read = (options) => () => readLinesSync(box.path("log"), { start, ...options }).toArray();
    assertEquals(placeOf(read({ fatal: true }), EncodingError), [3, 4]);
    assertEquals(placeOf(read({ maxLineBytes: 4 }), LineTooLongError), [4, 9]);
  }
});

Deno.test("the byte reader's errors have their place", () => {
  const reader = new ByteReader(inChunks(`${"1\r\n".repeat(40_000)}x\nlong\n`, [999]), { maxLineBytes: 3 });
  for (let index = 0; index < 40_000; index++) reader.readInt();
  assertEquals(placeOf(() => reader.readInt(), ParseError), [40_001, 120_000]);
  reader.pushBack(latin1("y\n"));
  assertEquals(placeOf(() => reader.readInt(), ParseError), [40_000, 119_998]);
  reader.skip(4);
  assertEquals(placeOf(() => reader.readLine(), LineTooLongError), [40_002, 120_002]);
  assertEquals(placeOf(() => reader.readView(6), ShortReadError), [undefined, 120_002]);
});
