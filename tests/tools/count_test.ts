import { assertEquals, assertMatch } from "@std/assert";
import { gzipSync } from "node:zlib";
import { shellQuote } from "../../lib/text/escape.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { latin1, prose, seededRandom, utf16 } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { Sandbox, toolCommand } from "../support/sandbox.ts";

Deno.test("a header, a row for each line, and totals", async () => {
  using box = new Sandbox({ a: "cat dog cat\n\ndog", b: "cat\n", words: "cat\r\n\r\n dog \r\n" });
  assertEquals(
    await box.output("count", ["a", "cat", "dog"]),
    "line\tcat\tdog\n1\t2\t1\n2\t0\t0\n3\t0\t1\ntotal\t2\t2\n",
  );
  assertEquals(
    await box.output("count", ["--hits", "-e", "cat", "a", "b"]),
    "file\tline\tcat\na\t1\t2\nb\t1\t1\ntotal\t\t3\n",
  );
  assertEquals(
    await box.output("count", ["--total", "-e", "eel", "-e", "dog", "-f", "words", "a"]),
    "eel\t0\ndog\t2\ncat\t2\ndog\t2\n",
  );
  const { rows, totals } = await box.json("count", ["--json", "--hits", "-e", "dog", "a", "b", "a"]);
  assertEquals([rows.length, rows[1], totals], [4, { file: "a", line: 3, counts: [1] }, [{
    word: "dog",
    count: 4,
  }]]);
  await box.fails("count", ["a"], 2, /missing WORD/);
  await box.fails("count", ["a", ""], 2, /cannot be empty/);
});

Deno.test("what a word is", async () => {
  using box = new Sandbox();
  const cases = [
    ["Am I? I am, am.", "am", [], 2],
    ["Am I? I am, am.", "am", ["-i"], 3],
    ["café cafe\u0301 caf_ 2caf жcaf «caf»", "caf", [], 1],
    ["-2 a-2 -22 (-2)", "-2", [], 2],
    ["c++ c++11 abc++ c++.", "c++", [], 2],
    ["café cafe\u0301 CAFE\u0301", "cafe\u0301", [], 2],
    ["café cafe\u0301 CAFE\u0301", "café", ["-i"], 3],
    ["café cafe\u0301 cafe", "cafe", ["--substring"], 1],
    ["aaaaa", "aa", ["--substring"], 2],
    ["ΟΔΟΣ οδος", "οδοσ", ["-i"], 2],
    ["New York, New Yorker", "New York", [], 1],
    [latin1("café caf"), "caf", [], 1],
    [`${"x".repeat(262_142)} cat ${"cat ".repeat(200_000)}`, "cat", [], 200_001],
  ];
  for (const [text, word, flags, count] of cases) {
    assertEquals(
      (await box.run("count", ["--total", ...flags, "-e", word], text)).stdout,
      `${word}\t${count}\n`,
    );
  }
});

Deno.test("the most frequent words", async () => {
  using box = new Sandbox();
  assertEquals(
    await box.output("count", ["--top", "3", "-i"], "b B É e\u0301 a, a. z\né"),
    "é\t3\na\t2\nb\t2\n",
  );
});

Deno.test("any number of threads gives the counts of a plain search", async () => {
  const text = prose(50_000).repeat(5);
  using box = new Sandbox({ big: text });
  const words = ["cat", "café", "a", "한국어"];
  const counts = words.map((word) =>
    text.match(new RegExp(`(?<![\\p{L}_])${word}(?![\\p{L}_])`, "gu")).length
  );
  const run = (args) =>
    Promise.all(["-j1", "-j3"].map((jobs) => box.output("count", [jobs, "big", ...args])));
  const [one, three] = await run(words);
  assertEquals([one === three, one.trimEnd().split("\n").at(-1)], [true, `total\t${counts.join("\t")}`]);
  assertEquals(await run(["--top", "1"]), [`a\t${counts[2]}\n`, `a\t${counts[2]}\n`]);
});

Deno.test("merging: version 1, pretty-printed results, and what cannot be added up", async () => {
  const saved = projectPath("fixtures/formats/count-1.json");
  using box = new Sandbox({ pretty: JSON.stringify(JSON.parse(Deno.readTextFileSync(saved)), null, 2) });
  assertEquals(await box.output("count", ["--merge", saved, "pretty"]), "ferry\t14\nwhale\t0\n");
  box.write("folded", await box.output("count", ["--total", "--json", "-i", "-e", "x"]));
  await box.fails("count", ["--merge", saved, "folded"], 1, /folded: counted with another -i/);
  await box.fails("count", ["--merge"], 1, /standard input: not results of count/, "ferry\t7\n");
});

Deno.test("the recipe for GNU parallel", needs("parallel"), async () => {
  using box = new Sandbox({ big: prose(20_000) });
  const count = toolCommand("count", ["--total", "--json", "-e", "cat", "-e", "café"]).map(shellQuote).join(
    " ",
  );
  const { stdout } = await box.shell(
    `parallel -q --pipepart -a big --block 100k ${count} | bl count --merge`,
  );
  assertEquals(stdout, await box.output("count", ["--total", "big", "cat", "café"]));
});

Deno.test("scripts without spaces have their own word bounds", async () => {
  using box = new Sandbox({ a: "我们去北京。北京很大。\n我的iPhone手机\nภาษาไทยง่าย\n" });
  const words = ["北京", "北", "iPhone", "手机", "ไทย"];
  assertEquals(
    await box.output("count", ["--total", "a", ...words]),
    "北京\t2\n北\t0\niPhone\t1\n手机\t1\nไทย\t1\n",
  );
  assertEquals(await box.output("count", ["--top=1", "a"]), "北京\t2\n");
});

Deno.test("--top is exact over many different words", needs("GNU"), async () => {
  const random = seededRandom(5);
  using box = new Sandbox({
    a: Array.from({ length: 400_000 }, () => random(200_000).toString(36)).join("\n"),
  });
  const gnu = "LC_ALL=C sort a | uniq -c | awk '{ print $2 \"\\t\" $1 }' | LC_ALL=C sort -s -k2,2nr";
  assertEquals(
    (await box.shell(
      `cmp <(bl count --top 999999 a) <(${gnu}) && cmp <(bl count --top 99 a) <(${gnu} | head -99)`,
    )).code,
    0,
  );
});

Deno.test("--top keeps a word with an apostrophe whole, as Unicode's word rules do", async () => {
  const text = "don't Don’t 'tis dogs' l'été rock'n'roll a''b 1'000 5'a 北'京 'x' it'";
  using box = new Sandbox({ text });
  const segments = [...new Intl.Segmenter("en", { granularity: "word" }).segment(text)];
  assertEquals(
    (await box.json("count", ["--top=99", "--json", "text"])).top.map(({ word }) => word).toSorted(),
    [...new Set(segments.filter((it) => it.isWordLike).map((it) => it.segment))].toSorted(),
  );
});

Deno.test("no count stands beside a failure as if it were whole", async () => {
  using box = new Sandbox({ "cut.gz": gzipSync("error\n".repeat(1000)).subarray(0, -9), whole: "error\n" });
  for (const flags of ["--total -e error", "--total --json -e error", "--top 1"]) {
    assertEquals((await box.fails("count", [...flags.split(" "), "cut.gz"], 1, /cut short/)).stdout, "");
  }
  assertEquals(JSON.parse((await box.run("count", ["--json", "cut.gz", "error"])).stdout).totals, undefined);
  const { code, stdout, stderr } = await box.run("count", ["--total", "-e", "error", "cut.gz", "whole"]);
  assertEquals([code, stdout], [1, "error\t1\n"]);
  assertMatch(stderr, /the totals are incomplete, since not every file could be read/);
});

Deno.test("a file among the words is pointed out", async () => {
  using box = new Sandbox({ "a.log": "error\n", "b.log": "error\n" });
  const { stderr } = await box.run("count", ["--total", "a.log", "b.log", "error"]);
  assertMatch(stderr, /^count: 'b.log' is a file, and is counted as a word; .* -e\n$/);
});

Deno.test("--top skips the binary files of a folder, and not one that is named", async () => {
  using box = new Sandbox({
    "d/a.py": "import\n",
    "d/a.pyc": "\0\0x x x",
    "d/wide": utf16("\ufeffimport\n"),
  });
  const { stdout, stderr } = await box.run("count", ["--top=5", "-r", "d"]);
  assertEquals([stdout, stderr], ["import\t2\n", "count: skipped 1 binary file; --notes lists them\n"]);
  assertEquals(await box.output("count", ["--top=5", "d/a.pyc"]), "x\t3\n");
});
