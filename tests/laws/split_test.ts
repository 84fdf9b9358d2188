// What split cuts with a manifest, unsplit gives back.
import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { forAll, latin1, randomBytes, stringOf } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

async function assertRoundTrip(data, line) {
  using box = new Sandbox({ in: data });
  const { code, stderr } = await box.shell(
    `bl split ${line} --manifest m.json in && bl unsplit m.json -o out && cmp in out`,
  );
  assert(code === 0 || /never closed|does not fit|leave no room/.test(stderr), `${line}: ${stderr}`);
  return code;
}

Deno.test("property: split and then unsplit gives the input", async () => {
  const start = fc.constantFrom("", "\xff\xfe", "\xfe\xff", "\xef\xbb\xbf");
  const body = stringOf(["\n", "\r", "\r\n", "\n\0", "\0\n", "\0", "a", "a,b", '"', "\xff"], 30);
  const mode = fc.constantFrom(
    "-l 2",
    "-b 7",
    "-C 16",
    "-n 3",
    "-n l/3",
    "-n r/3",
    "-e -n r/9",
    "--parts 4",
    "-t a -n r/2",
    "--header 1 -n r/2",
    "--header 2 -n l/3",
    "--header 1 -C 30",
    "--csv -l 1",
    "--csv --parts 2",
  );
  await forAll([start, body, mode, fc.constantFrom("", "", "--gzip")], async (start, body, mode, gzip) => {
    await assertRoundTrip(latin1(start + body), `${mode} ${gzip}`);
  }, 45);
  for (const line of ["--gzip -b 400K", "-n r/3 --gzip", "-C 70K"]) {
    assertEquals(await assertRoundTrip(randomBytes(900_000), line), 0);
  }
  assertEquals(await assertRoundTrip(`${"a\r".repeat(40_000)}\rb\r\n\n\r\n`, "-n r/2"), 0);
  assertEquals(await assertRoundTrip("", "-n 2"), 0);
});
