import { assertEquals } from "@std/assert";
import { createHash } from "node:crypto";
import { Digest } from "../../../lib/write/digest.ts";
import { randomBytes } from "../../support/data.ts";

Deno.test("the sum is the same while pieces are held, when the room for that ends, and after", async () => {
  const buffer = new Uint8Array(1000);
  for (const size of [0, 2500, 700_000, 700_000, 2500, 0]) {
    const bytes = randomBytes(size);
    const digest = new Digest();
    for (let at = 0; at < size; at += buffer.length) {
      const piece = bytes.subarray(at, at + buffer.length);
      buffer.set(piece);
      digest.writeSync(buffer.subarray(0, piece.length));
    }
    assertEquals(await digest.finish(), { size, sha256: createHash("sha256").update(bytes).digest("hex") });
  }
});
