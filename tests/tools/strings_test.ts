import { randomBytes, utf16, utf8 } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("as GNU strings, across blocks and at the end", needs("GNU", "strings"), async () => {
  const data = randomBytes(200_000);
  data.set(utf8("\0ab\tcdef\0"), 65_533);
  data.set(utf16("across a block"), 131_063);
  data.set(utf16("even offset", false), 500);
  data.set(utf8("the very end"), data.length - 12);
  using box = new Sandbox({ data, long: "x".repeat(200_000), wide: utf16("last") });
  for (
    const flags of [
      "-a",
      "-n 7 -t d",
      "-t o -n1",
      "-f -t x",
      "-e l -t d",
      "-e b -t x",
      "-e l -n 1",
      "-8",
      "-es",
    ]
  ) {
    await box.likeGnu("strings", [...flags.split(" "), "data", "long", "wide"]);
  }
  await box.likeGnu("strings", ["-f"], data);
});
