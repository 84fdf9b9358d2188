import { assertEquals, assertMatch } from "@std/assert";
import { projectPath } from "../../tools/tasks/project.ts";
import { needs } from "../support/needs.ts";
import { assertFailure, onBothPaths, Sandbox, toolCommand } from "../support/sandbox.ts";
import { snapshot } from "../support/tree.ts";

const holdingNames = (names) => Object.fromEntries(names.map((name) => [name, name]));
const newNames = async (box, args, stdin) =>
  (await box.json("rename", ["--dry-run", "--json", ...args], stdin)).renames.map(({ to }) => to);

Deno.test("the variables, and the orders of {n}", async () => {
  const names = ["d/x10.tar.gz", "d/X2.", "d/x1..JPG", "d/.rc"];
  using box = new Sandbox(holdingNames(names));
  names.forEach((name, index) => Deno.utimeSync(box.path(name), 0, 1e9 + [3, 1, 2, 0][index] * 86400));
  assertEquals(await newNames(box, ["-t", "{n}-{parent}-{stem}{ext:lower}", ...names, "./d/.rc"]), [
    "d/1-d-.rc",
    "d/2-d-x1..jpg",
    "d/3-d-X2.",
    "d/4-d-x10.tar.gz",
  ]);
  const byTime = ["--sort=time", "--start=10", "--step=5", "--width=3", "--dir=../{x}", "--set=x=to"];
  assertEquals(
    await newNames(box, [...byTime, "-t", "{n}_{modified:%m%d|utc}", "-0"], names.join("\0")),
    ["to/010_0909", "to/015_0910", "to/020_0911", "to/025_0912"],
  );
  for (const [order, first] of [["none", names[0]], ["name", names[3]]]) {
    const printed = await box.output(
      "rename",
      ["-n", `--sort=${order}`, "-t{n}"],
      `${names.join("\r\n")}\r\n`,
    );
    assertEquals(printed.split("\n")[0], `${first.padEnd(12)} -> d/1`);
  }
});

onBothPaths("a config renames what it matches, and a journal takes that back", async (path) => {
  const before = holdingNames(["img_7.jpg", "IMG_12.jpg", "notes.txt"]);
  using box = new Sandbox(before, path);
  const config = String.raw`match = ^IMG_(?<id>\d{1,3})
place = Zürich Süd
template = {place:slug}/{id:03}{ext}`;
  const args = ["-i", "--config=-", "--encoding=utf-8", "--journal=j", ...Object.keys(before)];
  await box.output("rename", args, config);
  assertEquals([box.list(), box.text("zurich-sud/007.jpg")], [["j", "notes.txt", "zurich-sud"], "img_7.jpg"]);
  assertMatch(await box.output("rename", ["-v", "--undo=j"]), /^zurich-sud\/012.jpg -> IMG_12.jpg\n/);
  assertEquals(snapshot(box.root), { ...before, j: box.text("j") });
  await box.output("rename", ["--resume=j"]);
  assertEquals(box.list("zurich-sud"), ["007.jpg", "012.jpg"]);
});

Deno.test("all conflicts are listed, and nothing changes", needs("Linux"), async () => {
  using box = new Sandbox(holdingNames([..."abcdefg", "taken", "folder/x"]));
  using elsewhere = new DisposableStack();
  const other = elsewhere.adopt(Deno.makeTempDirSync({ dir: "/dev/shm" }), Deno.removeSync);
  const rows = [
    ["a,same"],
    ["b,same", /b cannot become same: a gets that name too/],
    ["c,taken", /c cannot become taken: that exists/],
    [`d,${"é".repeat(200)}`, /too long for this disk/],
    [`e,${other}/e`, /another file system/],
    ["f,taken/f", /taken is not a folder/],
    ["folder,folder/in", /inside itself/],
    ["g,new/g"],
    ["g,h", /g is on line 8 too/],
    ["none.txt,i", /line 10: 'none.txt' is not there/],
  ];
  const before = snapshot(box.root);
  const { code, stderr } = await box.run("rename", ["--map=-"], rows.map(([row]) => row).join("\n"));
  for (const [, cause = /because of these 8 conflicts\n$/] of rows) assertMatch(stderr, cause);
  assertEquals([code, snapshot(box.root)], [1, before]);
  assertMatch((await box.run("rename", ["--match=(x)?", "-t{1}/y", "a"])).stderr, /leads out of its folder/);
  assertMatch((await box.run("rename", ["--journal=b", "-tz", "a"])).stderr, /a journal replaces nothing/);
  await box.fails("rename", ["--undo=a"], 1, /a: not a journal/);
  await box.fails("rename", ["--map=a", "b"], 2, /--map names its own files/);
});

onBothPaths("a symlink is renamed itself, and a hard link keeps its twin", async (path) => {
  using box = new Sandbox({ "d/f": "f" }, path);
  await box.shell("ln -s d link; ln -s nowhere broken; ln d/f twin");
  await box.output("rename", ["-t{stem:upper}", "link/", "link/f", "broken", "twin"]);
  assertEquals(snapshot(box.root), {
    d: "folder",
    "d/F": "f",
    LINK: "-> d",
    BROKEN: "-> nowhere",
    TWIN: "f",
  });
}, needs("Linux"));

Deno.test(
  "names that are not UTF-8 or hold a line break are renamed and restored",
  needs("GNU"),
  async () => {
    using box = new Sandbox();
    const { stdout, stderr } = await box.shell(
      String.raw`mkdir w; cd w; mkdir $'d\xe9'; touch $'d\xe9/\xff' $'a\nb'
    find . -print0 | bl rename -0 --journal ../j -t 'x{stem}'; ls -bR | tr '\n' ' '; bl rename --undo ../j; ls -b`,
    );
    assertEquals([stderr, stdout], ["", String.raw`.: xa\nb xd\351  ./xd\351: x\377 a\nb` + "\nd\\351\n"]);
    await box.shell("rm -r w");
  },
);

Deno.test("the journal of version 1 opens", async () => {
  using box = new Sandbox({ "a.txt": "b", "b.txt": "a", "new/c.txt": "c" });
  for (const name of ["a.txt", "b.txt", "new/c.txt"]) Deno.utimeSync(box.path(name), 1e9, 1e9);
  Deno.copyFileSync(projectPath("fixtures/formats/rename-1.journal"), box.path("j"));
  await box.output("rename", ["--undo=j"]);
  assertEquals(snapshot(box.root), { "a.txt": "a", "b.txt": "b", "c.txt": "c", j: box.text("j") });
});

Deno.test("an undo knows its files, and --lenient goes on without one that is gone", async () => {
  using box = new Sandbox({ a: "1", b: "22", c: "333" });
  await box.output("rename", ["-t{n}", "--journal=j", "a", "b", "c"]);
  await box.output("rename", ["--map=-"], "old,new,why\n1,2,a swap\n2,1,\n");
  assertMatch((await box.run("rename", ["--undo=j"])).stderr, /2 is not the file that it was; --lenient/);
  await box.output("rename", ["--map=-"], "1,2\n2,1\n");
  box.write("1", "edited");
  Deno.removeSync(box.path("2"));
  assertMatch((await box.run("rename", ["--undo=j"])).stderr, /^rename: 2 is not there; --lenient.*\n.*\n$/);
  await box.output("rename", ["--undo=j", "--lenient"]);
  assertEquals(snapshot(box.root), { a: "edited", c: "333", j: box.text("j") });
});

Deno.test("a folder that may not be changed is found before anything moves", needs("Linux"), async () => {
  using box = new Sandbox(holdingNames(["a/1", "b/2"]));
  const { stderr } = await box.shellAsUser("chmod 555 b; bl rename -tx a/1 b/2; chmod 755 b");
  assertMatch(stderr, /b\/ is a folder that you may not change/);
  assertEquals([box.list(), box.list("a")], [["a", "b"], ["1"]]);
});

Deno.test("what would be misread in silence is refused", async () => {
  using box = new Sandbox(holdingNames(["b", "img.jpg", "img (1).jpg", "Mr. X", "e\u0301.txt"]));
  assertMatch((await box.run("rename", ["--map=-"], "Photo 1,z\nb,y\n")).stderr, /'Photo 1' is not there/);
  await box.fails("rename", ["--match=a\\Kb", "-t{0}", "b"], 2, /\\K has no effect/);
  await box.fails("rename", ["--map=-"], 1, /first column/, "New name,Old name\nimg.jpg,b\n");
  await box.fails("rename", ["--match=(b)", "-t$1", "b"], 2, /written \{1\}/);
  assertEquals(await newNames(box, ["--map=-"], "é.txt,e.txt"), ["e.txt"]);
  assertEquals(await newNames(box, ["-t{stem}_{n}{ext}", "img (1).jpg", "img.jpg", "Mr. X"]), [
    "img_1.jpg",
    "img (1)_2.jpg",
    "Mr. X_3",
  ]);
});

Deno.test("a folder that Deno may not write stops the job before it begins, and the current one is not needed", async () => {
  using box = new Sandbox({ "a/1.txt": "", "b/2.txt": "" });
  const rename = (flags, ...paths) => box.exec(toolCommand("rename", ["-t", "{stem}.md", ...paths], flags));
  const refused = await rename(["-R", "--allow-write=a"], "a/1.txt", "b/2.txt");
  assertFailure(
    refused,
    "rename",
    1,
    /permission needed: requires write access to ".*2\.txt"; run: deno run/,
  );
  assertEquals([box.list("a"), box.list("b")], [["1.txt"], ["2.txt"]]);
  const { stderr } = await rename(["--allow-read=a,b", "--allow-write=a,b"], "a/1.txt", "b/2.txt");
  assertEquals([stderr, box.list("a"), box.list("b")], ["", ["1.md"], ["2.md"]]);
});
