import { assertEquals } from "@std/assert";
import { isSameFile } from "../../../lib/os/file_identity.ts";

Deno.test("neighbours whose ids were rounded to one are told apart by their birth", () => {
  const file = (ino, born) => ({ dev: 1, ino, birthtime: new Date(born) });
  assertEquals(isSameFile(file(2 ** 60, 1), file(2 ** 60 + 1, 2)), false);
  assertEquals(isSameFile(file(2 ** 60, 1), file(2 ** 60, 1)), true);
  assertEquals(isSameFile(file(7, 1), file(7, 2)), true);
});
