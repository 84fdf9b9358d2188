import { assertEquals, assertMatch } from "@std/assert";
import { latin1, numberedLines, prose, SAVED_AS, utf16 } from "../support/data.ts";
import { Sandbox, until } from "../support/sandbox.ts";

const FILES = {
  a: `${prose(60)}last foo without an end`,
  b: prose(30, 2),
  empty: "",
  binary: "foo\0bar foo\nfoo\n",
  words: "cat\ncatalog\ncafé\n",
  odd: "a*b\n*a\na{1}\n(a)\na^b$c\nabab\n]-\nΣΟΦΟΣ σοφος\n",
};

Deno.test("as GNU grep", async () => {
  using box = new Sandbox(FILES);
  const cases = [
    ...[
      "",
      "-v",
      "-c",
      "-cv",
      "-nb",
      "-onb",
      "-iw",
      "-x",
      "-l",
      "-L",
      "-lZ",
      "-cZ",
      "-q",
      "-h",
      "-m2",
      "-m0",
      "-cm2",
      "-vm3 -n",
    ]
      .concat(
        "-A1",
        "-B2 -n",
        "-2 -b",
        "-C0",
        "-v -C1 -n",
        "-m1 -A9 -n",
        "-o -C1",
        "-ov -A1",
        "-z",
        "-zc",
        "--color=always -nb -C1",
        "--color=always -v -A1",
      )
      .map((flags) => `${flags} cat a empty b`),
    ...["", "-c", "-a", "-I", "-l", "-Ic", "-o", "-IL"].map((flags) => `${flags} foo binary`),
    ...["-o", "-wo", "-xc", "-Fvc", "-io"].map((flags) => `${flags} -f words a`),
    ...String
      .raw`*a a\{1\} a{1} (a) a^b$c \(ab\)\1 []-] ^* [[:punct:]]\+ \(^a\|b$\) a\( [a [[:foo:]] \1 [:space:] [z-a]`
      .split(" ").map((it) => `-on ${it} odd`),
    ...String.raw`a|ab|aba (ab)\1 a{1} a{ a) ( a{2,1} ()b (|a)b a**`.split(" ").map((it) => `-Eon ${it} odd`),
    "-io σοφος odd",
    "-ic CAFÉ a",
    "-wo -e -2 -e caf -e x -e foo.* a",
    "-e cat -e ^$ -n b",
    "-Fo (a+b) a",
    String.raw`-Po (?<=the\s)\w+ b`,
    "-f empty a",
    "-cvf empty a",
    "nothing a",
    "cat missing a",
    "-s cat missing",
    "-q cat missing a",
    "-H --include=a --include=b --exclude=b cat a b words",
    "-EF cat a",
  ];
  for (const line of cases) await box.likeGnu("grep", line.trim().split(" "));
  await box.likeGnu("grep", ["-Hc", "", "-", "a"], "one\ntwo");
  await box.likeGnu("grep", ["-c", "dog\n42", "a"]);
});

Deno.test("the same bytes for any number of threads, and across blocks", async () => {
  const big = prose(40_000).repeat(6) + numberedLines(30_000);
  using box = new Sandbox({ big });
  for (
    const line of [
      "-nb 9$",
      "-c cat",
      "-on [0-9]77",
      "-vn a",
      "-B3 -A1 -n ^line.*00",
      "-B20000 -n line.30000",
      "-l 29999",
    ]
  ) {
    await box.likeGnu("grep", [...line.split(" "), "big"]);
    const [one, three] = await Promise.all(
      ["-j1", "-j3"].map((jobs) => box.output("grep", [jobs, ...line.split(" "), "big"])),
    );
    assertEquals(one === three, true, line);
  }
  box.write("late", `${big}line 7\0\nline 7\n`);
  box.write("long", `${big}${"x".repeat(2000)}\n`);
  for (const jobs of ["-j1", "-j3"]) {
    const { stdout, stderr } = await box.run("grep", [jobs, "-nx", "line 7", "late"]);
    assertEquals([stdout, stderr], ["240007:line 7\n", "grep: late: binary file matches\n"]);
    await box.fails(
      "grep",
      [jobs, "-c", "--max-line=1000", "x", "long"],
      2,
      /long: line 270001 is longer than 1000 bytes; --max-line/,
    );
  }
});

Deno.test("a tree comes in order of name, for any number of threads", async () => {
  const names = Array.from({ length: 300 }, (_, index) => `tree/${index % 7}/${index}.txt`).sort();
  using box = new Sandbox(Object.fromEntries(names.map((name, index) => [name, prose(5, index)])));
  const expected = (await box.exec(["grep", "-nC1", "dog", ...names])).stdout;
  for (const jobs of ["-j1", "-j3"]) {
    assertEquals(await box.output("grep", [jobs, "-rnC1", "dog", "tree"]), expected);
  }
});

Deno.test("walking: globs, links, loops and names that cannot be opened", async () => {
  using box = new Sandbox({ "t/a.c": "x\n", "t/a.h": "x\n", "t/skip/b.c": "x\n", "other/c.c": "x\n" });
  await box.shell("ln -s ../other t/link; ln -s .. t/skip/loop; mkfifo t/fifo");
  assertEquals(
    await box.output("grep", ["-rl", "--include=*.c", "--exclude-dir=skip", "x"]),
    "other/c.c\nt/a.c\n",
  );
  assertEquals(await box.output("grep", ["-r", "x", "t/a.c"]), "x\n");
  const followed = await box.run("grep", ["-Rl", "x", "t/"]);
  assertEquals([followed.code, followed.stdout], [0, "t/a.c\nt/a.h\nt/link/c.c\nt/skip/b.c\n"]);
  assertMatch(followed.stderr, /t\/skip\/loop: warning: recursive directory loop/);
  await box.shell(String.raw`echo x > other/$'bad\xff'`);
  assertEquals((await box.fails("grep", ["-r", "x", "other"], 2, /not valid UTF-8/)).stdout, "other/c.c:x\n");
});

Deno.test("text as people save it", async () => {
  using box = new Sandbox();
  for (const [name, save] of Object.entries(SAVED_AS)) {
    box.write(`saved/${name}`, save("\ncafé foo\nCAFÉ foo bar\n"));
  }
  const files = Object.keys(SAVED_AS).length;
  for (
    const [args, count] of [[["foo$"], 1], [["café"], 1], [["-iw", "café"], 2], [["^.... "], 2], [
      ["-x", ""],
      1,
    ], [["-w", "caf"], 0]]
  ) {
    assertEquals(
      (await box.run("grep", ["-r", "--total", ...args, "saved"])).stdout,
      `${count * files}\n`,
      `${args}`,
    );
  }
  const legacy = await box.run("grep", ["-ob", "foo"], latin1("é\né foo\n"));
  assertEquals(legacy.stdout, "4:foo\n");
  assertEquals((await box.run("grep", ["-ob", "foo"], latin1("\xc3\xa9\xe9 foo\n"))).stdout, "4:foo\n");
  assertMatch(legacy.stderr, /^grep: standard input: .*Windows-1252; --encoding/);
  assertEquals(await box.output("grep", ["-ob", "foo"], utf16("\ufeff😀\né foo\n")), "12:foo\n");
  assertEquals(await box.output("grep", ["-n", "a$"], "a\r\nab\r\n"), "1:a\r\n");
  assertEquals(await box.output("grep", ["-c", "\r$"], "a\r\nb\n"), "1\n");
  assertEquals((await box.run("grep", ["--raw", "a$"], "a\r\n")).code, 1);
  assertEquals((await box.run("grep", ["--raw", "a"], latin1("a\xff\n"))).bytes, latin1("a\xff\n"));
});

Deno.test("nested repetition answers at once", async () => {
  using box = new Sandbox({ file: `${"a".repeat(50)}!\n${"a".repeat(300_000)}!\n` });
  for (const args of [["-E", "^(a+)+$"], ["-P", "^(a|aa)+$"], ["-Eo", "(a*)*[bc]"], ["-Ew", "(a+)+[^!a]"]]) {
    assertEquals((await box.run("grep", [...args, "file"])).code, 1);
  }
  assertEquals(await box.output("grep", ["--count-matches", "-E", "a.*b|a", "file"]), "300050\n");
});

Deno.test("counts of matches, totals and JSON", async () => {
  using box = new Sandbox({ a: "x x\ny\n", b: "x\n" });
  assertEquals(await box.output("grep", ["--count-matches", "x", "a", "b"]), "a:2\nb:1\n");
  assertEquals(await box.json("grep", ["--count-matches", "--total", "--json", "x", "a", "b"]), {
    version: 1,
    total: 3,
  });
  assertEquals(await box.json("grep", ["--json", "x", "a"]), {
    version: 1,
    type: "match",
    file: "a",
    line: 1,
    offset: 0,
    text: "x x",
    matches: [{ offset: 0, text: "x" }, { offset: 2, text: "x" }],
  });
});

Deno.test("a live pipe is answered line by line, and -m ends without waiting", async () => {
  using box = new Sandbox();
  const running = box.start("grep", ["-m2", "x"]);
  await running.send("x1\ny\n");
  await until(() => running.stdout === "x1\n");
  await running.send("x2\n");
  assertEquals((await running.exited()).stdout, "x1\nx2\n");
});
