import { assert, assertEquals } from "@std/assert";
import { sampleLines } from "../../lib/tools/line/sample.ts";
import { fromUtf8, numberedLines, utf8 } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("ranges come in file order, once", async () => {
  const long = "x".repeat(700_000);
  using box = new Sandbox({ a: `${numberedLines(99_998)}${long}\nend` });
  assertEquals(await box.output("line", ["9,1,4-5,5", "a"]), "line 1\nline 4\nline 5\nline 9\n");
  assertEquals(
    await box.output("line", ["-n", "99998-,-1", "a"]),
    `1\tline 1\n99998\tline 99998\n99999\t${long}\n100000\tend\n`,
  );
  await box.fails("line", ["100001-", "a"], 1, /a: there is no line 100001: it has 100000 lines/);
  assertEquals((await box.fails("line", ["2-3"], 1, /it has 2 lines/, "a\nb\n")).stdout, "b\n");
  for (const ranges of ["0", "3-2", "a", "1,,2"]) await box.fails("line", [ranges, "a"], 2, /RANGES/);
});

Deno.test("it stops after the last line wanted", async () => {
  using box = new Sandbox();
  const running = box.start("line", ["2"]);
  await running.send("a\nb\n");
  assertEquals((await running.exited()).stdout, "b\n");
});

Deno.test("a sample is repeatable, and whole where there are few lines", async () => {
  using box = new Sandbox({ a: numberedLines(1000) });
  const [first, again, other] = await Promise.all(
    ["1", "1", "2"].map((seed) => box.output("line", ["-n", "--random=5", "--seed", seed, "a"])),
  );
  assert(first === again && first !== other && /^((\d+)\tline \2\n){5}$/.test(first));
  assertEquals(await box.output("line", ["--random", "5"], "a\nb"), "a\nb\n");
});

Deno.test("every line is equally likely", () => {
  const hits = new Array(20).fill(0);
  for (let seed = 0; seed < 4000; seed++) {
    for (const [, lines] of sampleLines([utf8(numberedLines(20))].values(), 3, seed)) {
      for (const number of fromUtf8(lines).match(/\d+/g)) hits[number - 1]++;
    }
  }
  const chiSquare = hits.reduce((sum, count) => sum + (count - 600) ** 2 / 600, 0);
  assert(chiSquare < 43.8, `${hits} fails at the 0.1% level with 19 degrees of freedom`);
});
