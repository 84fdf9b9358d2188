import { assert, assertEquals, assertMatch } from "@std/assert";
import * as fc from "fast-check";
import { gzipSync } from "node:zlib";
import { projectPath } from "../../tools/tasks/project.ts";
import { forAll, numberedLines, prose, SAVED_AS, stringOf, utf16 } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { Sandbox, until } from "../support/sandbox.ts";

const contents = (box, folder) => box.list(folder).map((name) => box.text(`${folder}/${name}`));

async function assertLikeGnu(data, line, piped = false) {
  using box = new Sandbox({ in: data });
  const ours = piped ? `cat ../in | bl split ${line} - x` : `bl split ${line} ../in x`;
  const { code, stdout, stderr } = await box.shell(
    `mkdir a b; (cd a; ${ours} > .out; echo $? >> .out); (cd b; split ${line} ../in x > .out; echo $? >> .out); diff -r a b`,
  );
  assertEquals([code, stdout], [0, ""], `${line}: ${stderr}`);
}

const UNEVEN = `${prose(300)}${"long ".repeat(900)}\nno end`;

Deno.test("as GNU split", needs("GNU"), async () => {
  const modes = [
    "",
    "-l 7 --verbose",
    "-70",
    "-b 1K",
    "-C 100",
    "-C 1",
    "-n r/7",
    "-n r/2/7",
    "-t a -l 9",
  ];
  const names = [
    "-d -l 3",
    "-x -l 1",
    "--hex-suffixes=9 -l 40",
    "-b 15",
    "-a 3 --numeric-suffixes=7 --additional-suffix=.txt -l 99",
    "-l 99 --verbose --filter='wc -c > $FILE.n'",
    "-n r/3 --filter='head -1 > $FILE'",
  ];
  for (const line of [...modes, ...names]) await assertLikeGnu(line === "-C 1" ? "ab\n\nc" : UNEVEN, line);
  for (const line of ["-l 50", "-C 100", "-n r/3"]) {
    await assertLikeGnu(UNEVEN, line, true);
  }
  for (const line of ["-n r/9", "-e -n r/9", "-C 4"]) {
    await assertLikeGnu("a\nbc", line);
  }
  for (const line of ["-l 9000", "-C 300000", "-n r/2"]) {
    await assertLikeGnu(numberedLines(90_000), line);
  }
  await assertLikeGnu(
    [131071, 2, 131072].map((length) => `${"x".repeat(length - 1)}\n`).join(""),
    "-C 131072",
  );
});

const NEEDS_OLD_GNU = needs("GNU", "GNU split up to 9.1");

Deno.test("-n by size, as GNU split", NEEDS_OLD_GNU, async () => {
  for (const line of ["-n 7", "-n 3/7", "-n l/9", "-e -n l/9", "-n l/2/9", "-n l/7/9", "-d -n 101"]) {
    await assertLikeGnu(UNEVEN, line);
  }
  for (const line of ["-n 3", "-n l/3", "-n l/2/3"]) await assertLikeGnu(UNEVEN, line, true);
  for (const line of ["-n 9", "-n l/9", "-n 9/9"]) await assertLikeGnu("a\nbc", line);
  await assertLikeGnu(numberedLines(90_000), "-n l/3");
});

for (
  const [flags, needed, runs] of [[["-C "], needs("GNU"), 12], [
    ["-n l/", "-n l/2/", "-e -n l/"],
    NEEDS_OLD_GNU,
    18,
  ]]
) {
  Deno.test(`property: any lines are cut as GNU cuts them, by ${flags[0]}N`, needed, async () => {
    const mode = fc.tuple(fc.constantFrom(...flags), fc.integer({ min: 2, max: 9 }));
    await forAll(
      [stringOf(["\n", "a", "bcd"], 20).filter(Boolean), mode],
      (text, mode) => assertLikeGnu(text, mode.join("")),
      runs,
    );
  });
}

Deno.test("--parts: even counts, longer first, padded names, no empty parts", async () => {
  using box = new Sandbox({ "text.txt": numberedLines(50), short: "a\nb", empty: "" });
  await box.output("split", ["--parts", "5", "text.txt", "--out-dir", "five"]);
  assertEquals(box.list("five"), [1, 2, 3, 4, 5].map((n) => `text_part${n}.txt`));
  assertEquals(box.text("five/text_part1.txt"), numberedLines(10));
  await box.output("split", ["--parts", "12", "--out-dir", "twelve", "--name", "{n}/p.{ext}", "text.txt"]);
  assertEquals(box.list("twelve").map((n) => box.text(`twelve/${n}/p.txt`).split("\n").length - 1), [
    5,
    5,
    4,
    4,
    4,
    4,
    4,
    4,
    4,
    4,
    4,
    4,
  ]);
  await box.output("split", ["--parts", "5", "--out-dir", "two"], "a\nb");
  assertEquals([box.list("two"), contents(box, "two")], [["stdin_part1", "stdin_part2"], ["a\n", "b"]]);
  const listed = await box.output("split", ["-l", "5", "--dry-run", "text.txt"]);
  assertMatch(listed, /^text_part01.txt\n[^]*text_part10.txt\n$/);
  await box.output("split", ["-n", "3", "--out-dir", "none", "empty"]);
  assertEquals(box.list(), ["empty", "five", "short", "text.txt", "twelve", "two"]);
});

Deno.test("CSV records stay whole under the header, however the file was saved", async () => {
  const [header, ...records] = ['"é;\nh";b\n', '1;"x\n""y""\n"\n', '2;5" disk\n', '"3\n";z\n'];
  for (const save of Object.values(SAVED_AS)) {
    using box = new Sandbox({ in: save(header + records.join("")) });
    await box.output("split", ["--csv", "-l", "2", "--out-dir", "out", "in"]);
    assertEquals(box.list("out").map((name) => box.bytes(`out/${name}`)), [
      save(header + records[0] + records[1]),
      save(header + records[2]),
    ]);
  }
  using box = new Sandbox({ in: header + records.join(""), open: 'a,b\n"1\n",2\n3,"x\ny\n' });
  await box.output("split", ["--csv", "-C", "27", "--out-dir", "out", "in"]);
  assertEquals(contents(box, "out"), [header + records[0], header + records[1] + records[2]]);
  await box.output("split", ["--csv", "-l", "1", "--out-dir", "out/mac"], 'h\r"1\n"\r2\r');
  assertEquals(contents(box, "out/mac"), ['h\r"1\n"\r', "h\r2\r"]);
  await box.fails("split", ["--csv", "-C", "20", "in"], 1, /record 1 after the header does not fit/);
  await box.fails("split", ["--csv", "-l", "1", "open"], 1, /open: line 4: the quote is never closed/);
  assertEquals(box.list(), ["in", "open", "out"]);
});

Deno.test("UTF-16 parts each get the mark; a header is repeated; gzip reads the parts", async () => {
  using box = new Sandbox({ in: utf16("\ufeff上\r\nਊ\r\n") });
  await box.output("split", ["-l", "1", "in"]);
  assertEquals([box.bytes("in_part1"), box.bytes("in_part2")], [utf16("\ufeff上\r\n"), utf16("\ufeffਊ\r\n")]);
  await box.output("split", ["--header", "2", "-l", "1", "--gzip", "-d"], "h\ni\n1\n2\n");
  assertEquals((await box.shell("gzip -dc x00.gz x01.gz")).stdout, "h\ni\n1\nh\ni\n2\n");
});

Deno.test("it never writes over its input, and over other files only with --force", async () => {
  using box = new Sandbox({ xab: "1\n2\n3\n", in: numberedLines(12) });
  await box.shell("ln xab hard; ln -s xab soft");
  for (const name of ["xab", "hard", "soft"]) {
    await box.fails("split", ["--force", "-l1", name, "x"], 1, /xab: is the same file/);
  }
  assertMatch((await box.shell("bl split --force -l1 - x < xab")).stderr, /xab: is the same file/);
  await box.fails("split", ["-l1", "in", "x"], 1, /xab: File exists; --force/);
  await box.fails("split", ["in", "--manifest", "in", "--force"], 1, /same file/);
  await box.fails("split", ["-a1", "-d", "-l1", "in"], 1, /suffixes have run out/);
  assertEquals([box.list(), box.text("xab")], [["hard", "in", "soft", "xab"], "1\n2\n3\n"]);

  await box.output("split", ["-l1", "in"]);
  assertMatch(
    (await box.run("split", ["-l3", "in"])).stderr,
    /12 stale parts from an earlier run, starting with in_part01/,
  );
  assertMatch((await box.run("split", ["-l6", "in", "--force"])).stderr, /14 stale parts .* in_part3/);
});

Deno.test("from a live pipe whole parts appear, and an interrupted one does not", async () => {
  using box = new Sandbox();
  const running = box.start("split", ["-l2", "-", "x"]);
  await running.send("1\n2\n3\n");
  await until(() => box.list().includes("xaa"));
  assertEquals([(await running.stop("SIGINT")).code, box.list(), box.text("xaa")], [130, ["xaa"], "1\n2\n"]);
});

Deno.test("5,000 parts in turn need few descriptors, there and back", async () => {
  using box = new Sandbox({ in: numberedLines(12_000) });
  const { code, stderr } = await box.shell(
    "ulimit -n 256; bl split -n r/5000 --out-dir p --manifest m.json in && bl unsplit m.json -o out && cmp in out",
  );
  assertEquals([code, stderr, box.list("p").length, box.text("p/in_part0002")], [
    0,
    "",
    5000,
    "line 2\nline 5002\nline 10002\n",
  ]);
});

Deno.test("unsplit opens manifests of version 1", async () => {
  using box = new Sandbox();
  for (const name of ["orders.csv", "notepad.txt"]) {
    await box.output("unsplit", [
      projectPath(`fixtures/formats/split-1/${name.split(".")[0]}.json`),
      "-o",
      name,
    ]);
    assertEquals(box.bytes(name), Deno.readFileSync(projectPath(`fixtures/${name}`)));
  }
});

Deno.test("unsplit names each bad part and writes nothing; a manifest stays inside its folder", async () => {
  using box = new Sandbox({ in: numberedLines(4), secret: "line 1\n" });
  await box.shell("bl split -l1 --out-dir p --manifest p/m.json in x; mv p moved");
  assertEquals(await box.output("unsplit", ["--check", "moved/m.json"]), "4 parts: intact\n");
  await box.fails("unsplit", ["moved/m.json", "-o", "moved/xab", "--force"], 1, /same file/);
  await box.fails(
    "split",
    ["in", "--manifest", "moved/n.json"],
    2,
    /manifest must be in the parts' directory/,
  );
  box.write("moved/out.json", box.text("moved/m.json").replace('"xaa"', '"../secret"'));
  await box.fails("unsplit", ["moved/out.json", "-o", "out"], 1, /outside the manifest's folder/);
  box.write("moved/swapped.json", JSON.stringify({ ...JSON.parse(box.text("moved/m.json")), parts: [] }));
  await box.fails("unsplit", ["moved/swapped.json", "-o", "out"], 1, /do not add up/);
  await box.shell("cd moved; ln -sf ../secret xaa; rm xab; echo 'line X' > xac; echo > xad");
  const { code, stderr } = await box.run("unsplit", ["moved/m.json", "-o", "out"]);
  assertMatch(
    stderr,
    /xaa: a link leads outside.*\n.*xab: missing\n.*xac: damaged: its SHA-256.*\n.*xad: damaged: it has 1 bytes/,
  );
  assertEquals([code, box.list()], [1, ["in", "moved", "secret"]]);
});

Deno.test("unsplit without a manifest: natural order, and gaps", async () => {
  const names = Array.from({ length: 11 }, (_, index) => `v2_part${index + 1}.mp3`);
  using box = new Sandbox({
    ...Object.fromEntries(names.map((name, index) => [name, `line ${index + 1}\n`])),
    xaa: "",
    xac: "",
    xyz: "y",
    xzaaa: "z",
  });
  const doubt = /cannot tell whether v2_part11.mp3 is the last part/;
  assertEquals(
    (await box.fails("unsplit", [...names.toSorted(), "-o-"], 0, doubt)).stdout,
    numberedLines(11),
  );
  await box.fails("unsplit", ["xzaaa", "xyz", "-o-"], 1, /gap before xyz/);
  assertEquals((await box.run("unsplit", ["--allow-gaps", "xzaaa", "xyz", "-o-"])).stdout, "yz");
  await box.fails(
    "unsplit",
    [...names.toSpliced(4, 1), "-o", "out"],
    1,
    /gap between v2_part4.mp3 and v2_part6.mp3/,
  );
  await box.fails("unsplit", [...names.slice(1), "-o", "out"], 1, /gap before v2_part2.mp3/);
  await box.fails("unsplit", ["xaa", "xac", "-o", "out"], 1, /gap between xaa and xac/);
  assert(!box.list().includes("out"));
});

Deno.test("CSV parts have the real header, no part is blank, and the manifest rebuilds the file", async () => {
  const cases = [
    ["\nid,p\n1,2\n3,4\n\n,\n", [], ["\nid,p\n1,2\n", "id,p\n3,4\n\n,\n"]],
    ["Sales,,\nid,item,p\n1,a,2\n\n\n2,b,3", [], ["Sales,,\nid,item,p\n1,a,2\n", "id,item,p\n\n\n2,b,3"]],
    ['id|note\n1|"a\nb"\n2|c\n', [], ['id|note\n1|"a\nb"\n', "id|note\n2|c\n"]],
    ['"sep=;"\nid;p\n1;2\n3;4\n', [], ['"sep=;"\nid;p\n1;2\n', '"sep=;"\nid;p\n3;4\n']],
    ['t\nh:i\n1:"\n"\n2:3\n', ["--delimiter=:", "--skip=1"], ['t\nh:i\n1:"\n"\n', "h:i\n2:3\n"]],
  ];
  for (const [index, [text, flags, parts]] of cases.entries()) {
    const save = Object.values(SAVED_AS)[index];
    using box = new Sandbox({ in: save(text) });
    for (const mode of ["-l1", "--parts=2"]) {
      const { code } = await box.run("split", [
        "--csv",
        mode,
        "--force",
        "--manifest=m.json",
        "--out-dir=p",
        ...flags,
        "in",
      ]);
      assertEquals([code, box.list("p").map((name) => box.bytes(`p/${name}`))], [0, parts.map(save)], text);
    }
    assertEquals((await box.run("unsplit", ["m.json", "-o-"])).bytes, save(text));
    if (index === 2) {
      const { code, stderr } = await box.run("unsplit", ["p/in_part1", "p/in_part2", "-o-"]);
      assertEquals(code, 0);
      assertMatch(stderr, /^.*every part starts with the same line.*\n.*is the last part\n$/);
    }
  }
});

Deno.test("compressed input is cut as bytes, unless its text is asked for", async () => {
  using box = new Sandbox();
  const { stdout } = await box.shell(
    `(echo h; seq 2) | gzip > a.csv.gz; bl split -n 1/1 a.csv.gz | cmp - a.csv.gz
    bl split --decompress -n l/1/1 a.csv.gz; bl split --csv -l1 a.csv.gz; cat a_part2.csv`,
  );
  assertEquals(stdout, "h\n1\n2\nh\n2\n");
});

Deno.test("reading stops once every filter has exited", async () => {
  using box = new Sandbox();
  assertEquals(
    (await box.shell("yes | bl split -n r/2 --filter 'head -1'; echo ${PIPESTATUS[1]}")).stdout,
    "y\ny\n0\n",
  );
});

Deno.test("--encoding and --raw say where lines end", async () => {
  // Without a mark or any ASCII, nothing shows that this is UTF-16. The first character holds the byte of LF.
  using box = new Sandbox({ wide: utf16("上\n下\n"), mac: "a\rb\r" });
  await box.output("split", ["--encoding=utf-16le", "-l1", "wide", "w"]);
  assertEquals([box.bytes("waa"), box.bytes("wab")], [utf16("上\n"), utf16("下\n")]);
  await box.output("split", ["--raw", "-l1", "mac", "m"]);
  assertEquals(box.text("maa"), "a\rb\r");
});

Deno.test("names that differ only in case are two files, where the file system says so", async () => {
  using box = new Sandbox({ Xaa: "1\n2\n", xaa: "old", XAB: "old" });
  await box.output("split", ["--force", "-l1", "--manifest=XAB", "Xaa", "x"]);
  assertEquals([box.text("Xaa"), box.text("xaa"), box.text("xab")], ["1\n2\n", "1\n", "2\n"]);
});

Deno.test("a doubtful header is refused, a single column keeps its own, and gzip by lines gets a note", async () => {
  const report = "Report for May, 2024\nitem,qty\nlamp,2\nrug,3\n";
  using box = new Sandbox({ report, pages: "title\nHome | Acme\nAbout\n404\n", packed: gzipSync(report) });
  await box.fails("split", ["--csv", "-l1", "report"], 1, /row 1 or row 2; choose with --skip 0 or --skip 1/);
  assertEquals(box.list().toSorted(), ["packed", "pages", "report"]);
  await box.output("split", ["--csv", "-l1", "--skip=1", "report", "r"]);
  await box.output("split", ["--csv", "-l2", "pages", "p"]);
  assertEquals([box.text("rab"), box.text("pab")], ["item,qty\nrug,3\n", "title\n404\n"]);
  await box.fails("split", ["-l1", "packed", "g"], 0, /gzip data.*--decompress/);
  await box.output("split", ["-b9", "packed", "b"]);
});

Deno.test("parts of decompressed text are named after it, with or without a header", async () => {
  const packed = gzipSync("a\n");
  using box = new Sandbox({ "A.TXT.GZ": packed, "b.tgz": packed, "c.txt.gz": packed });
  await box.output("split", ["--decompress", "A.TXT.GZ"]);
  await box.output("split", ["--decompress", "b.tgz"]);
  await box.output("split", ["--header=0", "c.txt.gz"]);
  assertEquals(
    ["A_part1.TXT", "b_part1.tar", "c_part1.txt"].map((name) => box.text(name)),
    Array(3).fill("a\n"),
  );
});

Deno.test("cutting by lines says where UTF-16 was appended to 8-bit text", async () => {
  using box = new Sandbox({ in: "one\r\n" });
  box.write("in", utf16("two\r\nthree\r\n"), { append: true });
  await box.fails("split", ["-l1", "in", "l"], 0, /UTF-16 and 8-bit/);
  assertEquals(box.text("laa"), "one\r\n");
  await box.output("split", ["-b4", "in", "b"]);
});

Deno.test("names tell whether a file is compressed, once", async () => {
  using box = new Sandbox({ "a.log.gz": gzipSync("1\n2\n") });
  const args = ["-l1", "--decompress", "--gzip", "--name=p{n}.gz", "--manifest=m.json", "a.log.gz"];
  await box.output("split", args);
  const { source, parts } = JSON.parse(box.text("m.json"));
  assertEquals([source.name, source.size, parts.map(({ name }) => name)], ["a.log", 4, ["p1.gz", "p2.gz"]]);
  assertMatch((await box.run("unsplit", ["m.json", "-o", "b.gz"])).stderr, /b.gz is not compressed/);
});

Deno.test("--filter finds --out-dir made", async () => {
  using box = new Sandbox();
  await box.output("split", ["-l1", "--out-dir=new/parts", "--filter=cat > $FILE", "-", "x"], "1\n2\n");
  assertEquals(box.list("new/parts"), ["xaa", "xab"]);
});
