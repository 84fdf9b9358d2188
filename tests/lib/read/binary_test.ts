import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { AsyncByteReader, ByteReader, readLines, readLinesSync, ShortReadError } from "../../../mod.ts";
import { forAll, inChunks, randomBytes, utf16, utf8 } from "../../support/data.ts";
import { Sandbox } from "../../support/sandbox.ts";

const bytesOf = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

Deno.test("property: views keep their bytes through any later reads, skips and pushes", async () => {
  const data = randomBytes(1_000_000);
  using box = new Sandbox({ data });
  const size = fc.oneof(fc.nat(20), fc.nat(200_000));
  const steps = fc.array(fc.tuple(fc.constantFrom("readView", "readExactly", "skip", "pushBack"), size));
  await forAll([steps, fc.boolean()], (steps, isFile) => {
    using reader = new ByteReader(isFile ? box.path("data") : inChunks(data, [70_000, 900]));
    const kept = [];
    for (const [method, count] of steps) {
      const at = reader.position;
      if (at + count > data.length) break;
      if (method === "pushBack") {
        reader.pushBack(new Uint8Array(count));
        reader.skip(count);
      } else if (method === "skip") reader.skip(count);
      else kept.push([reader[method](count), data.subarray(at, at + count)]);
      assertEquals(reader.position, method === "pushBack" ? at : at + count);
    }
    assertEquals(kept.filter(([view, bytes]) => !bytesOf(view).equals(bytes)).length, 0);
  });
});

Deno.test("skip seeks in a file, and says how much there was", async () => {
  using box = new Sandbox({ huge: "" });
  const size = 2 ** 32;
  Deno.truncateSync(box.path("huge"), size - 1);
  box.write("huge", "z", { append: true });
  using file = Deno.openSync(box.path("huge"));
  let reads = 0;
  file.readSync = (buffer) => (reads++, Deno.FsFile.prototype.readSync.call(file, buffer));
  const reader = new ByteReader(file);
  reader.skip(size - 1);
  assertEquals([reader.readByte(), reads], [0x7a, 1]);
  await using beyond = new AsyncByteReader(box.path("huge"));
  const { received, offset } = await assertRejects(() => beyond.skip(size * 2), ShortReadError);
  assertEquals([received, offset, beyond.position], [size, 0, size]);
  assertThrows(() => reader.skip(-1), RangeError);
});

Deno.test("the rest of a byte reader is a source", async () => {
  const bytes = Uint8Array.of(0, 2, ...utf16("\ufeffé\r\nb"));
  const reader = new ByteReader(bytes);
  assertEquals([reader.readView(2).getUint16(0), readLinesSync(reader).toArray()], [2, ["é", "b"]]);
  const later = new AsyncByteReader(new Blob([utf16("\ufeff7 é\r\nb")]));
  assertEquals([await later.readInt(), await readLines(later).toArray()], [7, [" é", "b"]]);
  const unread = new ByteReader(bytes, { encoding: "koi8-r" });
  assertThrows(
    () => readLinesSync(unread).next(),
    TypeError,
    "give `encoding` to the one that reads the rest",
  );
});

Deno.test("calls that overlap are answered in order, also past one that fails", async () => {
  const data = randomBytes(300_000);
  const chunks = Array.from({ length: 300 }, (_, index) => data.slice(index * 1000, index * 1000 + 1000));
  const reader = new AsyncByteReader(ReadableStream.from(chunks));
  const calls = [
    reader.readExactly(100_000),
    reader.skip(10),
    reader.readByte(),
    reader.readExactly(300_000).catch(({ name }) => name),
    reader.readExactly(199_989),
  ];
  assertThrows(() => reader.pushBack(1), TypeError, "while a read is waiting");
  const expected = [data.slice(0, 100_000), undefined, data[100_010], "ShortReadError", data.slice(100_011)];
  assertEquals(await Promise.all(calls), expected);
});

Deno.test("a signal or close() fails the calls that wait", async () => {
  for (
    const [end, message] of [[(_, stop) => stop.abort(new Error("enough")), "enough"], [
      (it) => it.close(),
      "closed",
    ]]
  ) {
    const stop = new AbortController();
    const stream = new ReadableStream({ start: (controller) => controller.enqueue(utf8("a\nhalf")) });
    await using reader = new AsyncByteReader(stream, { signal: stop.signal });
    assertEquals(await reader.readLine(), "a");
    const waiting = [reader.readLine(), reader.readToken()].map((call) =>
      assertRejects(() => call, Error, message)
    );
    await new Promise((resolve) => setTimeout(resolve));
    await Promise.all([end(reader, stop), ...waiting]);
  }
  assertThrows(() => new ByteReader({ text: "a" }, { signal: AbortSignal.abort() }).readByte(), DOMException);
});
