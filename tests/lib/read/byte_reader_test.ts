import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  AsyncByteReader,
  ByteReader,
  LineTooLongError,
  ParseError,
  readLinesSync,
  ShortReadError,
} from "../../../mod.ts";
import {
  chunkSizes,
  forAll,
  inChunks,
  latin1,
  livePipe,
  randomBytes,
  SAVED_AS,
  stringOf,
  toBytes,
  utf8,
} from "../../support/data.ts";

/** Runs the same steps on both readers, with the input whole and a byte at a time. */
async function onEveryReader(data, steps, options) {
  await steps(new ByteReader(toBytes(data), options));
  await steps(new ByteReader(inChunks(data, [1]), options));
  await steps(
    new AsyncByteReader(ReadableStream.from([...toBytes(data)].map((byte) => Uint8Array.of(byte))), options),
  );
}

const failure = (step, ...expected) => assertRejects(async () => await step(), ...expected);

Deno.test("an integer and then bytes", () =>
  onEveryReader("10abcd", async (reader) => {
    assertEquals([await reader.readInt(), reader.position], [10, 2]);
    assertEquals(await reader.readExactly(4), utf8("abcd"));
    assertEquals([await reader.readByte(), await reader.readInt(), await reader.readLine()], [
      null,
      null,
      null,
    ]);
  }));

Deno.test("recovery after a bad line, however the text was saved", async () => {
  for (const save of Object.values(SAVED_AS)) {
    await onEveryReader(save("1\n2b\nc é\n3\n"), async (reader) => {
      assertEquals([await reader.readInt(), await reader.readLine()], [1, ""]);
      assertEquals([await reader.readInt(), await reader.readLine()], [2, "b"]);
      await failure(() => reader.readInt(), ParseError, 'found "c"');
      assertEquals([await reader.readLine(), await reader.readInt()], ["c é", 3]);
    });
  }
});

Deno.test("no byte value is the end, and bytes are never taken for a mark", () =>
  onEveryReader(latin1("\xff\xfe\0\x1a"), async (reader) => {
    for (const byte of [255, 254, 0, 26, null]) {
      assertEquals([await reader.peek(), await reader.readByte()], [byte, byte]);
    }
  }));

Deno.test("push back, a delimiter, and a short read that loses nothing", () =>
  onEveryReader("ab:cd", async (reader) => {
    reader.pushBack(await reader.readByte());
    reader.pushBack(utf8("xy"));
    assertEquals([await reader.readUntil(":"), reader.position], [utf8("xyab"), 3]);
    assertEquals((await failure(() => reader.readExactly(5), ShortReadError, "2 of 5")).received, 2);
    assertEquals([await reader.readUntil(0), await reader.readUntil(0)], [utf8("cd"), null]);
  }));

Deno.test("numbers and tokens", () =>
  onEveryReader(" -1.5e3 .5 7e+ +4,\tword 99999999999999999999 -", async (reader) => {
    assertEquals([await reader.readFloat(), await reader.readFloat(), await reader.readFloat()], [
      -1500,
      0.5,
      7,
    ]);
    assertEquals([await reader.readToken(), await reader.readInt(), await reader.readToken()], [
      "e+",
      4,
      ",",
    ]);
    assertEquals(await reader.readToken(), "word");
    await failure(() => reader.readInt(), ParseError, "out of range");
    assertEquals(await reader.readFloat(), 1e20);
    await failure(() => reader.readFloat(), ParseError, "expected a number");
  }));

Deno.test("a pipe is read no further than needed", () => {
  const reader = new ByteReader(livePipe("10abcd"));
  assertEquals([reader.readInt(), reader.readExactly(4)], [10, utf8("abcd")]);
  assertEquals(new ByteReader(livePipe("\n")).readLine(), "");
  assertEquals(new ByteReader(livePipe("q")).readByte(), 0x71);
});

Deno.test("reads larger than the buffer, and the limit", () => {
  const bytes = randomBytes(300_000);
  assertEquals(new ByteReader(bytes).readExactly(300_000), bytes);
  assertThrows(() => new ByteReader({ text: "abcdef\n" }, { maxLineBytes: 5 }).readLine(), LineTooLongError);
  assertThrows(() => new ByteReader(bytes).pushBack(256), RangeError);
});

Deno.test("property: readLine agrees with readLinesSync", async () => {
  await forAll([stringOf(["\n", "\r", "\r\n", "a", "é"], 12), chunkSizes], (text, sizes) => {
    for (const save of Object.values(SAVED_AS)) {
      const reader = new ByteReader(inChunks(save(text), sizes));
      const lines = [];
      for (let line; (line = reader.readLine()) !== null;) lines.push(line);
      assertEquals(lines, readLinesSync(save(text)).toArray());
    }
  });
});
