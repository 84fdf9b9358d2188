import { assertEquals, assertThrows } from "@std/assert";
import { firstDifference } from "../../../lib/copy/verify.ts";
import { STRATEGIES } from "../../../lib/copy/strategies.ts";
import { files } from "../../../lib/os/files.ts";
import { mapAndWrite } from "../../../lib/os/kernel_copy.ts";
import { latin1, randomBytes } from "../../support/data.ts";
import { needs } from "../../support/needs.ts";
import { Sandbox } from "../../support/sandbox.ts";

const IN_KERNEL = ["copy-file-range", "sendfile", "splice", "mmap", "direct", "sparse"];

// Cloning needs a file system that can, and has its test in tests/system.
for (const strategy of STRATEGIES.filter(({ name }) => name !== "clone")) {
  Deno.test(
    `${strategy.name} copies any bytes and length`,
    IN_KERNEL.includes(strategy.name) ? needs("Linux") : {},
    async () => {
      const lengths = [0, 1, 1023, 1024, 1025, 8193, 65535, 65536, 65537];
      for (
        const content of [
          ...lengths.map((length) => randomBytes(length)),
          latin1("\xff\0\x1a\r\n\xff\r\0".repeat(300)),
        ]
      ) {
        using box = new Sandbox({ source: content });
        const { bytes } = await strategy.copy(box.path("source"), box.path("copy"), 1024);
        assertEquals([bytes, box.bytes("copy").toHex()], [content.length, content.toHex()]);
      }
    },
  );
}

Deno.test("verification finds the first wrong, missing or extra byte", async () => {
  const bytes = randomBytes(600_001);
  using box = new Sandbox({
    a: bytes,
    same: bytes,
    wrong: bytes.with(600_000, ~bytes[600_000]),
    short: bytes.subarray(0, 262_144),
  });
  const compare = (a, b) => firstDifference(box.path(a), box.path(b));
  assertEquals(await compare("a", "same"), undefined);
  assertEquals([await compare("a", "wrong"), await compare("a", "short"), await compare("short", "a")], [
    600_000,
    262_144,
    262_144,
  ]);
});

Deno.test("a source that shrinks under `mmap` is an error, and no crash", needs("Linux"), () => {
  for (const size of [0, 2 ** 24 + 5]) {
    using box = new Sandbox({ source: new Uint8Array(2 ** 25 + 9) });
    using source = files().open(box.path("source"));
    using target = files().create(box.path("copy"), 0o600);
    const steps = mapAndWrite(source, target);
    steps.next();
    Deno.truncateSync(box.path("source"), size);
    assertThrows(() => [...steps], Error, "shrank");
  }
});
