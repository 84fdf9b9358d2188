// Joining without a manifest. The round trips with one are in split_test.ts.
import { assertEquals, assertMatch } from "@std/assert";
import { numberedLines } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

const filesNamed = (...names) => Object.fromEntries(names.map((name, index) => [name, `${index}`]));

Deno.test("a prefix that ends in a digit hides no gap, and makes none", async () => {
  using box = new Sandbox({ in: numberedLines(30) });
  await box.output("split", ["-l1", "--out-dir=a", "in", "clip.mp4"]);
  await box.output("split", ["-l1", "--out-dir=d", "-d", "in", "clip.mp4"]);
  const parts = (folder) => box.list(folder).map((name) => `${folder}/${name}`);
  for (const folder of ["a", "d"]) {
    assertEquals(
      (await box.fails("unsplit", ["-o-", ...parts(folder)], 0, /last part/)).stdout,
      numberedLines(30),
    );
  }
  Deno.removeSync(box.path("a/clip.mp4ae"));
  await box.fails("unsplit", ["--check", ...parts("a")], 1, /gap between a.clip.mp4ad and a.clip.mp4af/);
  assertEquals(
    (await box.run("unsplit", ["--check", "--allow-gaps", ...parts("a")])).stdout,
    "29 parts: 1 gap\n",
  );
});

Deno.test("a lost first part is noticed, or it says that it cannot tell", async () => {
  using box = new Sandbox(filesNamed("xab", "xac", "x01", "x02", "front", "back"));
  await box.fails("unsplit", ["--check", "xab", "xac"], 1, /gap before xab/);
  await box.fails("unsplit", ["--check", "x01", "x02"], 0, /cannot tell whether x01 is the first part/);
  await box.fails("unsplit", ["--check", "xab"], 0, /cannot tell whether a part is missing/);
  await box.fails("unsplit", ["--check", "front", "back"], 0, /whether these files belong together/);
});

Deno.test("a manifest among the parts is used, and a stranger is refused", async () => {
  using box = new Sandbox({ in: numberedLines(3) });
  await box.output("split", ["-l1", "--header=1", "--out-dir=p", "--manifest=p/LIST", "in"]);
  const all = () => box.list("p").map((name) => `p/${name}`);
  assertEquals(await box.output("unsplit", ["-o-", ...all()]), numberedLines(3));
  box.write("p/notes.txt", "strange");
  await box.fails("unsplit", ["-o", "out", ...all()], 1, /p.notes.txt is not a part of p.LIST/);
  Deno.removeSync(box.path("p/LIST"));
  await box.fails("unsplit", ["-o", "out", ...all()], 1, /p.notes.txt is not named like the part p.in_part1/);
  assertEquals(box.list(), ["in", "p"]);
});

Deno.test("parts on several disks are joined by their names, and pipes as given", async () => {
  using box = new Sandbox(filesNamed("usb/xaa", "disk/xab", "usb/xac"));
  assertEquals((await box.run("unsplit", ["-o-", "disk/xab", "usb/xaa", "usb/xac"])).stdout, "012");
  assertEquals((await box.shell("bl unsplit -o- <(echo a) <(echo b)")).stdout, "a\nb\n");
  assertMatch((await box.shell("bl unsplit --check <(echo a) <(echo b)")).stderr, /cannot tell/);
});

Deno.test("a part with split's default name shows a stranger or a gap even without a neighbour", async () => {
  using box = new Sandbox(filesNamed("a.txt", "a_part1.txt", "b_part2.txt"));
  await box.fails("unsplit", ["--check", "a_part1.txt", "b_part2.txt"], 1, /b_part2.txt is not named like/);
  await box.fails("unsplit", ["--check", "a.txt", "a_part1.txt"], 1, /a.txt is not named like/);
  await box.fails("unsplit", ["--check", "b_part2.txt"], 1, /gap before b_part2.txt/);
  await box.fails("unsplit", ["--check", "a_part1.txt"], 0, /cannot tell/);
});
