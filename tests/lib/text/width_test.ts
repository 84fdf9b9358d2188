import { assert, assertEquals } from "@std/assert";
import stringWidth from "string-width";
import { narrowWidth } from "../../../tools/wrap.ts";

Deno.test("what is measured without the library has the library's width", () => {
  const characters = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code));
  const narrow = characters.filter((character) => narrowWidth(character) !== undefined);
  assert([..."aéяΩ€–"].every((character) => narrow.includes(character)));
  for (const text of [...narrow.map((it) => `é${it}${it}`), narrow.join("")]) {
    assertEquals(narrowWidth(text), stringWidth(text), text);
  }
});
