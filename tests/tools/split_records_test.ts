import { assert, assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { gzipSync } from "node:zlib";
import { foldedName } from "../../lib/os/spellings.ts";
import { isForbiddenOnWindows } from "../../lib/text/name_check.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { numberedLines } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

const partsIn = (box, folder) =>
  Object.fromEntries(box.list(folder).map((name) => [name, box.text(`${folder}/${name}`)]));

Deno.test("a part for each key, or a series of them", async () => {
  using box = new Sandbox({ "o.csv.gz": gzipSync("id,c\n1,FR\n2,DE\n3,FR\n4\n5,FR") });
  const { stderr } = await box.run("split", ["--csv", "--key=c", "--out-dir=a", "o.csv.gz"]);
  assertMatch(stderr, /^split: o.csv.gz: 1 record without the key, the first at line 5, .*%no-key\n$/);
  assertEquals(partsIn(box, "a"), {
    "o_%no-key.csv": "id,c\n4\n",
    "o_DE.csv": "id,c\n2,DE\n",
    "o_FR.csv": "id,c\n1,FR\n3,FR\n5,FR",
  });
  const series = ["--header=1", "--match=F.", "--force", "--out-dir=b", "o.csv.gz"];
  await box.run("split", [...series, "-l1"]);
  assertMatch((await box.run("split", [...series, "-l2", "-C15"])).stderr, /2 stale parts/);
  assertEquals([box.text("b/o_FR_part1.csv"), box.text("b/o_FR_part2.csv")], [
    "id,c\n1,FR\n3,FR\n",
    "id,c\n5,FR",
  ]);
});

Deno.test("any key has a file of its own inside the folder, which every disk can hold", async () => {
  const readable = ["fr", "São Paulo", "日本", "می\u200cشود", "a.b"];
  const odd = [
    "../x",
    "a/b",
    "a%2Fb",
    "",
    "%empty",
    "CON",
    "nul.txt",
    "FR",
    "fr~2",
    ".",
    "..",
    "a.",
    "a ",
    "a",
    "-rf",
    "é",
    "e\u0301",
  ];
  const keys = [
    ...readable,
    ...odd,
    "a\nb",
    "\0",
    "\u202e",
    "語".repeat(100),
    "y".repeat(300),
    "y".repeat(301),
  ];
  using box = new Sandbox({ in: keys.map((key) => `${JSON.stringify({ key })}\n`).join("") });
  const { stderr } = await box.run("split", [
    "--key=.key",
    "--name={key}",
    "--out-dir=out",
    "--manifest=m.json",
    "in",
  ]);
  assertMatch(stderr, /^split: some keys .* 'FR~2'\n$/);
  const { parts } = JSON.parse(box.text("m.json"));
  assertEquals(
    parts.map(({ name, key }) => [key, JSON.parse(box.text(name)).key]),
    keys.map((key) => [[key], key]),
  );
  const names = box.list("out");
  assertEquals([box.list(), new Set(names.map(foldedName)).size], [["in", "m.json", "out"], keys.length]);
  assertEquals(names.filter((name) => isForbiddenOnWindows(name) || /^[-.]|\p{Cc}/u.test(name)), []);
  assert(readable.every((key) => names.includes(key)));
});

Deno.test("no part appears where one cannot", async () => {
  using box = new Sandbox({
    in: "a\nb\n",
    "out/in_b": "old",
    clash: `a1\n${"a\n".repeat(11)}`,
    long: "a\nb cdef\n",
  });
  await box.fails("split", ["--key=1", "--out-dir=out", "in"], 1, /in_b: File exists/);
  await box.fails(
    "split",
    ["--key=1", "-l1", "--force", "--name={key}{n:1}", "--out-dir=out", "clash"],
    1,
    /two parts would be named 'out.a11'/,
  );
  await box.fails("split", ["--key=1", "-C4", "--out-dir=out", "long"], 1, /record 2 does not fit/);
  await box.fails("split", ["--record-lines=2", "-C4", "--out-dir=out", "long"], 1, /record 1 does not fit/);
  assertEquals(box.list("out"), ["in_b"]);
  await box.fails("split", ["--key=1", "--name={n}", "in"], 2, /needs \{key\}/);
  await box.fails("split", ["--key=1", "--parts=2", "in"], 2, /exclude each other/);
  await box.fails("split", ["--by", "country", "in"], 2, /--key makes a part for each value/);
});

Deno.test("a ratio is exact, repeatable and even, and keeps a key's part from file to file", async () => {
  using box = new Sandbox({ in: numberedLines(1000), few: numberedLines(100) });
  async function dealt(folder, ...args) {
    await box.output(
      "split",
      ["--ratio=80,10,10", "--name={n}", `--out-dir=${folder}`, ...args],
      box.text("in"),
    );
    return Object.values(partsIn(box, folder)).map((text) => text.match(/\d+/g).map(Number));
  }
  const parts = await dealt("a", "--seed=7", "in");
  assertEquals(parts.map(({ length }) => length), [800, 100, 100]);
  assertEquals(await dealt("b", "--seed=7"), parts);
  assertNotEquals(await dealt("c", "in"), parts);
  // The mean of 100 numbers up to 1,000 has a standard deviation of 29.
  for (const part of parts) {
    assert(Math.abs(part.reduce((sum, number) => sum + number) / part.length - 500) < 100);
  }
  const byKey = await dealt("d", "--key=2", "in");
  assert(Math.abs(byKey[0].length - 800) < 50);
  assertEquals(
    await dealt("e", "--key=2", "few"),
    byKey.map((part) => part.filter((number) => number <= 100)),
  );
});

Deno.test("saved parts: records dealt in turn rejoin, and those by key are only checked", async () => {
  const saved = (name) => projectPath(`fixtures/formats/split-records-1/${name}.json`);
  using box = new Sandbox();
  assertEquals(
    await box.output("unsplit", [saved("genes"), "-o-"]),
    Deno.readTextFileSync(projectPath("fixtures/genes.fasta")),
  );
  assertEquals(await box.output("unsplit", ["--check", saved("sales")]), "3 parts: intact\n");
  await box.fails("unsplit", [saved("sales"), "-o", "out"], 1, /their order cannot be restored/);
  assertEquals(box.list(), []);
});

Deno.test("rows above a header stay in the first part, however the parts are made", async () => {
  const text = "title\na,b\n1,2\n3,4\n5,6\n";
  using box = new Sandbox({ in: text });
  await box.output("split", ["--csv", "--skip=1", "-nr/2", "--manifest=m.json", "in"]);
  assertEquals([box.text("in_part2"), await box.output("unsplit", ["m.json", "-o-"])], ["a,b\n3,4\n", text]);
  assertEquals(await box.output("split", ["--skip=1", "-nl/3/3", "in"]), "a,b\n5,6\n");
});

Deno.test("a note where lines are cut that may be records, and where a line is broken", async () => {
  const text = ">a\nAC\n>b\nGT\n+\n";
  using box = new Sandbox({
    "a.fasta": text,
    "a.fq": text,
    "a.sql": text,
    "a.csv": text,
    "a.json": text,
    "doc.tar.gz": text,
  });
  const noteOn = async (...args) => (await box.run("split", ["--force", "--out-dir=out", ...args])).stderr;
  assertMatch(await noteOn("-l3", "a.fq"), /--record-lines 4 keeps/);
  for (const name of ["a.fasta", "a.sql", "a.json"]) assertMatch(await noteOn("-l3", name), /--record-start/);
  assertEquals([await noteOn("-l4", "a.fq"), await noteOn("--record-start=^>", "-l1", "a.fasta")], ["", ""]);
  assertMatch(await noteOn("--key=1", "a.fasta"), /--record-start/);
  assertMatch(await noteOn("--ratio=80%,20%", "a.csv"), /--csv repeats/);
  assertMatch(await noteOn("-C2", "doc.tar.gz"), /^split: doc.tar.gz: line 1 is longer than a part.*\n$/);
  assert(box.list("out").includes("doc_part2.tar.gz"));
});

Deno.test("a format on {key} changes the name, and never joins two keys", async () => {
  using box = new Sandbox({ in: "A&B 1\na-b 2\n!! 3\n" });
  await box.run("split", ["--key=1", "--out-dir=out", "--name={key:slug}.{name:upper}", "in"]);
  assertEquals(box.list("out").map((name) => [name, box.text(`out/${name}`)]), [
    ["!!.IN", "!! 3\n"],
    ["a-b.IN", "A&B 1\n"],
    ["a-b~2.IN", "a-b 2\n"],
  ]);
  await box.fails("split", ["-l1", "--name={n:.0e}", "in"], 2, /takes only a width/);
  await box.fails("split", ["--key=1", "--name={key:%Y}", "in"], 2, /--match can pick a month/);
});
