import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { outline, spellValue } from "../../lib/tools/setkey/key_values.ts";
import { forAll, SAVED_AS, stringOf } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("only the value changes, however the file was saved", async () => {
  const text = (value) => `# é one=0\nnone=1\n  one = ${value}  # née\nlast=x`;
  for (const save of Object.values(SAVED_AS)) {
    using box = new Sandbox({ file: save(text("1234")) });
    assertEquals((await box.run("setkey", ["file", "one", "très long"])).code, 0);
    assertEquals(box.bytes("file"), save(text("très long")));
    await box.run("setkey", ["--add", "file", "new", "-5"]);
    assertEquals(box.bytes("file"), save(`${text("très long")}\nnew=-5\n`));
  }
});

Deno.test("quotes, sections, duplicates, adding and deleting", async () => {
  const ini = "top=1\n[a]\nx = 1\n\n[b] ; two\nx = 2\ny = #fff\n";
  const cases = [
    ["one=1234\n", ["one", "1567"], "one=1567\n"],
    ["export A='x' # c\nA=\"y\"\n", ["A", '$& "q"'], 'export A=\'$& "q"\' # c\nA="$& \\"q\\""\n'],
    ["A= # none\n", ["A", "a # b"], 'A="a # b" # none\n'],
    ['K="one\nB=2\n"\nB=3\n', ["B", "4"], 'K="one\nB=2\n"\nB=4\n'],
    ['K="one\nB=2\n"\nB=3\n', ["K", "--delete"], "B=3\n"],
    [ini, ["--section=b", "x", "9"], ini.replace("2", "9")],
    [ini, ["y", "red"], ini.replace("#fff", "red")],
    [ini, ["--add", "--section=a", "z", "3"], ini.replace("x = 1\n", "x = 1\nz = 3\n")],
    [ini, ["--add", "--section=c", "z", "3"], `${ini}[c]\nz = 3\n`],
    [ini, ["--add", "z", "3"], ini.replace("\n", "\nz=3\n")],
  ];
  for (const [before, args, after] of cases) {
    using box = new Sandbox({ file: before });
    await box.output("setkey", ["file", ...args]);
    assertEquals(box.text("file"), after);
  }
  using box = new Sandbox({ file: ini });
  assertEquals(await box.output("setkey", ["file", "y"]), "#fff\n");
  await box.fails("setkey", ["file", "x", "1"], 1, /in \[a\] and \[b\]; choose with --section/);
  await box.fails("setkey", ["file", "absent", "1"], 1, /no key 'absent'; --add/);
  for (
    const args of [["top", "1\nadmin=yes"], ["top", "1\rb"], ["--add", "a=b", "1"], [
      "--add",
      "--section=a]\n[b",
      "k",
      "v",
    ]]
  ) {
    await box.fails("setkey", ["file", ...args], 2, /cannot/);
  }
  assertEquals(box.text("file"), ini);
});

Deno.test("property: a value reads back as it was set", async () => {
  const around = fc.constantFrom(["k=", ""], ["k = ", "  ; note"], ["k = ", ""], ["k=", " # note"]);
  await forAll([
    stringOf([" ", "#", ";", '"', "'", "\\", "a", "="], 6),
    fc.constantFrom("", "'", '"'),
    around,
  ], (value, quote, [before, after]) => {
    const lines = [before + spellValue(value, quote) + after, 'next="x"'].map((text) => ({ text }));
    assertEquals(outline(lines).assignments.map((it) => it.value), [value, "x"]);
  }, 3000);
});

Deno.test("concurrent runs lose no update", async () => {
  using box = new Sandbox();
  const keys = Array.from({ length: 16 }, (_, index) => `key${index}`);
  await Promise.all(keys.map((key) => box.output("setkey", ["--add", "file", key, "1"])));
  assertEquals(box.text("file").trim().split("\n").sort(), keys.map((key) => `${key}=1`).sort());
});
