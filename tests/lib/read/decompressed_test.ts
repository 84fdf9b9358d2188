import { assertEquals, assertThrows } from "@std/assert";
import { gzipSync, zstdCompressSync } from "node:zlib";
import { concatBytes } from "../../../lib/base/bytes.ts";
import { EncodingError } from "../../../lib/base/errors.ts";
import { ByteReader } from "../../../lib/read/bytes/byte_reader.ts";
import { readLines, readLinesSync } from "../../../mod.ts";
import { chunkSizes, forAll, inChunks, livePipe, prose, utf8 } from "../../support/data.ts";
import { Sandbox } from "../../support/sandbox.ts";

const read = (source, options) =>
  readLinesSync(source, { decompress: true, keepEnds: true, ...options }).toArray().join("");

for (const [name, compress] of [["gzip", gzipSync], ["zstd", zstdCompressSync]]) {
  const members = [prose(30), "", prose(9, 2)];
  const parts = members.map((text) => compress(text));
  const whole = concatBytes(parts);

  Deno.test(`${name}: several members, wherever the reads end`, async () => {
    await forAll([chunkSizes], (sizes) => assertEquals(read(inChunks(whole, sizes)), members.join("")), 30);
    const large = prose(60_000);
    assertEquals(read(compress(large)) === large, true);
    const lines = await Array.fromAsync(
      readLines(new Blob([whole]).stream(), { decompress: true, keepEnds: true }),
    );
    assertEquals(lines.join(""), members.join(""));
    assertEquals(new ByteReader(compress("42 a"), { decompress: true }).readInt(), 42);
  });

  Deno.test(`${name}: a cut at any byte, or what follows the end, is an error`, () => {
    const bounds = [parts[0].length, parts[0].length + parts[1].length];
    for (let length = 4; length < whole.length; length++) {
      if (!bounds.includes(length)) {
        assertThrows(() => read(whole.subarray(0, length)), EncodingError, name, `at ${length}`);
      }
    }
    assertThrows(() => read(concatBytes([whole, utf8("appended text\n")])), EncodingError, name);
  });

  Deno.test(`${name}: the last lines of a file`, () => {
    using box = new Sandbox({ file: compress("a\nb\n") });
    assertEquals(read(box.path("file"), { last: 1 }), "b\n");
  });
}

Deno.test("gzip: a wrong checksum is an error, and padding is none", () => {
  const bytes = gzipSync("text\n");
  assertThrows(() => read(bytes.with(-6, ~bytes.at(-6))), EncodingError, "damaged");
  assertEquals(read(concatBytes([bytes, new Uint8Array(200_000)])), "text\n");
});

Deno.test("text that starts like a magic number passes, and keeps no pipe waiting", () => {
  for (const line of ["P\n", "PK\n", "(a)\n", "BZh9 no\n"]) {
    assertEquals(readLinesSync(livePipe(line), { decompress: true, keepEnds: true }).next().value, line);
  }
});
