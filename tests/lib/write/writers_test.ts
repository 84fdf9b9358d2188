import { assert, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { decodeLossless, encodeLossless } from "../../../lib/base/lossless.ts";
import { AtomicFile, BufferedWriter } from "../../../mod.ts";
import { forAll, toBytes, utf8 } from "../../support/data.ts";
import { Sandbox } from "../../support/sandbox.ts";

function replace(path, text, options) {
  using file = new AtomicFile(path, options);
  file.write(text);
  file.commit();
}

Deno.test("property: every byte arrives through partial writes", async () => {
  const writes = fc.array(
    fc.oneof(fc.uint8Array({ maxLength: 90, size: "max" }), fc.string({ unit: "grapheme" })),
  );
  await forAll(
    [writes, fc.integer({ min: 1, max: 200 }), fc.integer({ min: 1, max: 9 })],
    (pieces, bufferSize, most) => {
      const received = [];
      const writeSync = (bytes) => -received.length + received.push(...bytes.subarray(0, most));
      {
        using writer = new BufferedWriter({ writeSync }, { bufferSize });
        for (const piece of pieces) writer.write(piece);
      }
      assertEquals(received, pieces.flatMap((piece) => [...toBytes(piece)]));
    },
  );
});

Deno.test("a failed flush keeps what was not written, and sync flushes first", () => {
  const events = [];
  const writer = new BufferedWriter({
    writeSync(bytes) {
      if (events.push(bytes[0]) === 2) throw new Error("full");
      return 1;
    },
    syncSync: () => events.push("sync"),
  });
  writer.write(Uint8Array.of(1, 2, 3));
  assertThrows(() => writer.flush(), Error, "full");
  writer.sync();
  assertEquals(events, [1, 2, 2, 3, "sync"]);
});

Deno.test("a replacement keeps the mode and owner, and writes through a symlink", () => {
  using box = new Sandbox({ "real/file": "old" });
  Deno.chmodSync(box.path("real/file"), 0o640);
  const owner = Deno.uid() === 0 ? 1234 : Deno.uid();
  Deno.chownSync(box.path("real/file"), owner, null);
  Deno.symlinkSync("real/file", box.path("link"));
  replace(box.path("link"), "new");
  assertEquals([box.text("real/file"), box.mode("real/file"), box.list("real")], ["new", 0o640, ["file"]]);
  assertEquals(Deno.statSync(box.path("link")).uid, owner);
  assert(Deno.lstatSync(box.path("link")).isSymlink);
});

Deno.test("without a commit the old content stays, and nothing else", () => {
  using box = new Sandbox({ file: "old" });
  {
    using file = new AtomicFile(box.path("file"));
    file.write(new Uint8Array(200_000));
  }
  assertEquals([box.text("file"), box.list()], ["old", ["file"]]);
});

Deno.test("of two that create one name, the second fails at its commit", () => {
  using box = new Sandbox();
  using late = new AtomicFile(box.path("file"), { createNew: true });
  replace(box.path("file"), "first", { createNew: true });
  assertThrows(() => late.commit(), Deno.errors.AlreadyExists);
  assertEquals([box.text("file"), box.list()], ["first", ["file"]]);
});

Deno.test("the longest name works; a device, a folder and a link loop are refused", () => {
  using box = new Sandbox();
  replace(box.path("n".repeat(255)), "x");
  assertEquals(box.bytes("n".repeat(255)), utf8("x"));
  Deno.symlinkSync("loop", box.path("loop"));
  assertThrows(() => new AtomicFile("/dev/null"), Error, "Not a regular file");
  assertThrows(() => new AtomicFile(box.root), Deno.errors.IsADirectory);
  assertThrows(() => new AtomicFile(box.path("loop")), Deno.errors.FilesystemLoop);
});

Deno.test("property: lossless decoding gives any bytes back", async () => {
  const mixed = fc.array(fc.oneof(fc.uint8Array(), fc.string({ unit: "binary", size: "medium" }).map(utf8)));
  await forAll([mixed], (pieces) => {
    const bytes = Uint8Array.from(pieces.flatMap((piece) => [...piece]));
    assertEquals(encodeLossless(decodeLossless(bytes)), bytes);
  });
});
