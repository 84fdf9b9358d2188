import { assertEquals } from "@std/assert";
import { hasCode, isUnsupported, numbersOf } from "../../../lib/os/error_codes.ts";

Deno.test("an error is known by its number on each system", () => {
  const notSupported = ["linux", "darwin", "windows"].map((os) => numbersOf("EOPNOTSUPP", os));
  assertEquals(notSupported, [[95], [45, 102], [1, 50]]);
  assertEquals([numbersOf("ENOLCK", "darwin"), numbersOf("EBUSY", "darwin")], [[77], [16]]);
  // 16 is another error there.
  assertEquals(numbersOf("EBUSY", "windows"), []);
  const failure = (code) => new Error(`It failed (os error ${numbersOf(code)[0]}): sync`);
  assertEquals([isUnsupported(failure("EOPNOTSUPP")), isUnsupported(failure("ENOSPC"))], [true, false]);
  assertEquals([hasCode(failure("ENOSPC"), "EDQUOT", "ENOSPC"), hasCode("28", "ENOSPC")], [true, false]);
});
