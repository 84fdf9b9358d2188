import { assertEquals, assertMatch } from "@std/assert";
import { gzipSync } from "node:zlib";
import { projectPath } from "../../tools/tasks/project.ts";
import { latin1, numberedLines, prose, SAVED_AS, utf16 } from "../support/data.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
import { has, needs } from "../support/needs.ts";
import { assertFailure, onBothPaths, Sandbox, until } from "../support/sandbox.ts";

const FILES = {
  a: `${prose(60)}last foo without an end`,
  b: prose(30, 2),
  empty: "",
  binary: "foo\0bar foo\nfoo\n",
  words: "cat\ncatalog\ncafé\n",
  odd: "a*b\n*a\na{1}\n(a)\na^b$c\nabab\n]-\nΣΟΦΟΣ σοφος\n",
};

Deno.test("as GNU grep", needs("GNU"), async () => {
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
        "--color=auto --line-buffered -d read -D read",
        "--color=never",
      )
      .map((flags) => `${flags} cat a empty b`),
    ...["", "-c", "-a", "-I", "-l", "-Ic", "-o", "-IL"].map((flags) => `${flags} foo binary`),
    ...["binary", "text", "without-match"].map((type) => `--binary-files=${type} foo binary`),
    "-Gon (a) odd",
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

Deno.test("the same bytes for any number of threads, and across blocks", needs("GNU"), async () => {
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

Deno.test("context in a divided file, where the output becomes more than a range may hold", async () => {
  const text = `${numberedLines(700_000)}${"x\n".repeat(2_000_000)}${numberedLines(300_000)}`;
  using box = new Sandbox({ text, marked: `\ufeff${text}` });
  for (const search of ["-nC2 -e 999$ -e x", "-B40 -A900 -b 77777"]) {
    const sum = async (command) => (await box.shell(`${command} | cksum`)).stdout;
    const expected = await sum(`grep ${search} text`);
    assertEquals(await sum(`bl grep -j3 ${search} text`), expected, search);
    if (!search.includes("-b")) assertEquals(await sum(`bl grep -j3 ${search} marked`), expected, search);
  }
});

Deno.test("a tree comes in order of name, for any number of threads", needs("GNU"), async () => {
  const names = Array.from({ length: 300 }, (_, index) => `tree/${index % 7}/${index}.txt`).sort();
  using box = new Sandbox(Object.fromEntries(names.map((name, index) => [name, prose(5, index)])));
  const expected = (await box.exec(["grep", "-nC1", "dog", ...names])).stdout;
  for (const jobs of ["-j1", "-j3"]) {
    assertEquals(await box.output("grep", [jobs, "-rnC1", "dog", "tree"]), expected);
  }
});

Deno.test("walking: globs, links and loops", async () => {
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

Deno.test("patterns whose automaton has millions of states", needs("GNU"), async () => {
  using box = new Sandbox({ file: `${prose(20_000).replace(/\d/g, "")}a${"-".repeat(30)}7\n` });
  for (const flags of ["-cE", "-oE", "-nE"]) await box.likeGnu("grep", [flags, "[a-m].{30}[0-9]", "file"]);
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

Deno.test("GNU's separators, labels, tabs, directories and devices", needs("GNU"), async () => {
  using box = new Sandbox({ a: `${prose(60)}\n`, "d/b.c": "cat\n", "d/c.txt": "cat\n", globs: "*.c\n" });
  await box.exec(["mkfifo", "fifo"]);
  const lines = [
    "-A1 --group-separator=== cat a",
    "-C1 --no-group-separator cat a",
    "-H --label=x cat -",
    "-c --label=x cat a -",
    "-d skip cat d a",
    "-d recurse -l cat d --exclude-from=globs",
    "-D skip cat fifo a",
    "-i --no-ignore-case Cat a",
    "-Tn -A1 cat a",
    "-THb cat a",
    "-Tno cat a d/b.c",
    "-Tn cat",
    "-T cat a",
    "-Pzo (?<=k=).*",
  ];
  for (const line of lines) await box.likeGnu("grep", line.split(" "), "cat\nk=1\nz=2\n");
});

Deno.test("context that reaches back over many blocks", needs("GNU"), async () => {
  using box = new Sandbox({ a: `${prose(40_000)}needle\n${prose(30_000)}needle\n` });
  for (const flags of ["-B100000000", "-nbB25000", "-B29999"]) {
    await box.likeGnu("grep", [flags, "needle", "a"]);
  }
});

onBothPaths("-m leaves a stdin that is a file after the match", async (path) => {
  using box = new Sandbox({ small: "h\nb\na\nrest\n", large: `${"b\n".repeat(50_000)}a\nrest\n` }, path);
  assertEquals((await box.shell("{ read; bl grep -m1 a; echo -; cat; } < small")).stdout, "a\n-\nrest\n");
  const { stdout, stderr } = await box.shell("{ bl grep -cm1 a; cat; } < large");
  if (path.sandbox) {
    assertMatch(stderr, has("Linux") ? /not be moved back.*--allow-ffi/ : /not be moved back.*needs Linux/);
  } else assertEquals(stdout + stderr, "1\nrest\n");
});

Deno.test(
  "\\x80-\\xff names the flag that makes it bytes, and bytes in a pattern are matched or refused",
  needs("Linux"),
  async () => {
    using box = new Sandbox({
      a: "plain\n北京\n",
      legacy: latin1("caf\xe9\ncaf\xef\xbf\xbd\n"),
      pattern: latin1("caf\xe9\n"),
    });
    await box.fails("grep", ["-P", "[\\x80-\\xff]", "a"], 1, /--raw makes them bytes/);
    assertEquals(await box.output("grep", ["--raw", "-bP", "[\\x80-\\xff]", "a"]), "6:北京\n");
    assertEquals((await box.run("grep", ["--raw", "-f", "pattern", "legacy"])).bytes, latin1("caf\xe9\n"));
    assertEquals((await box.shell("bl grep -c \ufffd legacy")).stdout, "1\n");
    assertFailure(await box.shell("bl grep $'caf\\351' legacy"), "grep", 2, /not UTF-8/);
  },
);

Deno.test("a mixed tree is searched file by file, and what is too short to tell gets the candidates", async () => {
  const russian = PARAGRAPHS["windows-1251"];
  using box = new Sandbox({
    a: encodedAs("windows-1251", russian),
    b: encodedAs("koi8-r", russian),
    "c.gz": gzipSync(russian),
    short: encodedAs("windows-1251", "Привет"),
  });
  const { stdout, stderr } = await box.run("grep", ["-rl", "--notes", "Привет"]);
  assertEquals(stdout, "a\nb\n");
  assertMatch(
    stderr,
    /^grep: a: .*1251.*\ngrep: b: .*koi8-r.*\ngrep: c.gz: compressed.*\ngrep: short: .*may be windows-1251.*--encoding.*\n$/,
  );
  assertEquals((await box.run("grep", ["-rl", "--decompress", "Привет"])).stdout, "a\nb\nc.gz\n");
  assertEquals((await box.run("grep", ["-c", "--raw", "Привет", "c.gz"])).stdout, "0\n");
  assertEquals(
    await box.output("wc", ["-wc", "c.gz"]),
    ` ${russian.split(" ").length} ${box.bytes("c.gz").length} c.gz\n`,
  );
});

Deno.test("a binary file's encoding is guessed only for a pattern beyond ASCII", async () => {
  using box = new Sandbox({
    program: Deno.readFileSync(projectPath("fixtures/sums.dll")),
    padded: encodedAs("windows-1251", `\0\n${PARAGRAPHS["windows-1251"]}`),
  });
  assertEquals(await box.output("grep", ["-rl", "DOS.mode"]), "program\n");
  assertEquals((await box.run("grep", ["-rl", "Привет"])).stdout, "padded\n");
  assertEquals((await box.run("grep", ["-lP", "\\u041f", "padded"])).stdout, "padded\n");
});

Deno.test("the launcher opens /proc, and a sandboxed one says why not", needs("Linux"), async () => {
  using box = new Sandbox();
  using sandboxed = new Sandbox({}, { sandbox: true });
  const script = "bl grep -c MemTotal /proc/meminfo";
  assertEquals((await box.shell(script)).stdout, "1\n");
  assertFailure(await sandboxed.shell(script), "grep", 2, /--sandbox/);
});

Deno.test("-i knows the letters that have more than two forms", async () => {
  using box = new Sandbox({ units: "5 \u00b5s\n5 \u03bcs\n5 \u212a\n5 k\n" });
  assertEquals(await box.output("grep", ["-ic", "\u03bcs", "units"]), "2\n");
  assertEquals(await box.output("grep", ["-ic", "\u212a", "units"]), "2\n");
  for (const ascii of ["K", "[K]"]) assertEquals(await box.output("grep", ["-i", ascii, "units"]), "5 k\n");
});

Deno.test("a CR in a class or a lookaround finds the CR of a CRLF, and one that is only implied does not", async () => {
  using box = new Sandbox({ mixed: "dos\r\nunix\n" });
  const lines = async (...args) => (await box.run("grep", [...args, "mixed"])).stdout;
  for (const pattern of String.raw`[\r\n] \cM [\0-\x1f] s(?=\r)`.split(" ")) {
    assertEquals(await lines("-P", pattern), "dos\r\n", pattern);
  }
  for (const pattern of ["[\r]", "[[.\r.]]"]) assertEquals(await lines(pattern), "dos\r\n");
  assertEquals(await lines("-P", "[^\\r]$"), "unix\n");
  assertEquals(await lines("-P", "[\\s]$"), "");
  assertEquals(await lines("-P", "[^\\0-\\x1f]$"), "dos\r\nunix\n");
});

Deno.test("several patterns match as the choice of them", needs("GNU"), async () => {
  const words = Array.from({ length: 200 }, (_, index) => `word${index}\n`).join("");
  using box = new Sandbox({ long: `ERROR 42 ${" ".repeat(300)}\n`, short: "aaab\n", words });
  for (const more of [[], ["-f", "words"]]) {
    const found = (...args) => box.output("grep", [...more, ...args]);
    assertEquals(await found("-Eob", "-e", "ERROR", "-e", "[0-9]+", "long"), "0:ERROR\n6:42\n");
    assertEquals(await found("-Eo", "-e", "OR 4", "-e", "[0-9]+ ", "long"), "OR 4\n2 \n");
    assertEquals(await found("-Po", "-e", "aa", "-e", "aaab", "-e", "a+b", "short"), "aa\nab\n");
    assertEquals(await found("-Po", "-e", "a+", "-e", "aaab", "short"), "aaa\n");
  }
  for (const args of [["-Eo", "a|(a)\\1"], ["-Eo", "-e", "ERROR 4", "-e", "( )\\1|2"], ["-E", "(a)|b\\1"]]) {
    await box.likeGnu("grep", [...args, "short", "long"]);
  }
  assertEquals(await box.output("grep", ["-Po", "-e", "xa", "-e", "(a)\\1"], "xaaa\n"), "xa\naa\n");
});

Deno.test("a literal is found where only some of its characters are Windows-1252", async () => {
  using box = new Sandbox({ mixed: latin1("r\xc3\xa9sum\xe9\n\xc3\xa9\xc3\xa9\xe9\xc3\xa9\n") });
  assertEquals(
    (await box.run("grep", ["-w", "-e", "résumé", "-e", "éééé", "mixed"])).stdout,
    "résumé\néééé\n",
  );
});

Deno.test("-q, -l and -c see a late NUL and a late legacy encoding, as the plain search does", async () => {
  const japanese = `${PARAGRAPHS.shift_jis}\n`.repeat(3);
  using box = new Sandbox({
    nul: `${numberedLines(20_000)}\0\0ERROR\n`,
    // The second byte of ア is `A`.
    japanese: encodedAs("shift_jis", numberedLines(200_000) + japanese),
  });
  assertEquals(await box.output("grep", ["-q", "^ERROR", "nul"]), "");
  assertEquals(await box.output("grep", ["-l", "^ERROR", "nul"]), "nul\n");
  assertEquals(await box.output("grep", ["-c", "^ERROR", "nul"]), "1\n");
  assertEquals((await box.run("grep", ["-c", "A", "japanese"])).stdout, "0\n");
});

Deno.test("a late NUL makes a legacy text binary from its own line on", async () => {
  const text = `${PARAGRAPHS["windows-1251"]}\n`.repeat(1500);
  using box = new Sandbox({ russian: encodedAs("windows-1251", `${text}ERROR\nERROR\0\n`) });
  assertEquals((await box.run("grep", ["-nI", "ERROR", "russian"])).stdout, "1501:ERROR\n");
});

Deno.test("nothing matches inside a character", async () => {
  using box = new Sandbox();
  assertEquals((await box.run("grep", ["-cP", "(?<!\\w)(?!\\w)"], "a😀a\n")).stdout, "0\n");
});

Deno.test("a file that has proved Western stays so for any number of threads", async () => {
  const western = latin1(`${"le café est fermé\n".repeat(3000)}${numberedLines(500_000)}`);
  const russian = encodedAs("windows-1251", PARAGRAPHS["windows-1251"]);
  using box = new Sandbox({ mixed: Buffer.concat([western, russian]) });
  for (const jobs of ["-j1", "-j3"]) {
    assertEquals((await box.run("grep", [jobs, "-c", "Привет", "mixed"])).stdout, "0\n", jobs);
  }
});

Deno.test("globs are fnmatch's, with braces", async () => {
  using box = new Sandbox(
    Object.fromEntries(["a.c", "b.c", "é.h", "].h", "^.h", "d/e.c"].map((name) => [name, "x\n"])),
  );
  const listed = async (...args) => (await box.run("grep", ["-rl", "x", ...args])).stdout.trim().split("\n");
  assertEquals(await listed("--include=[^a].c"), ["b.c", "d/e.c"]);
  assertEquals(await listed("--include=[]é].h"), ["].h", "é.h"]);
  assertEquals(await listed("--include=[[:alpha:]].h"), ["é.h"]);
  assertEquals(await listed("--include={a,e}.c", "--exclude-dir=d/"), ["a.c"]);
  assertEquals(await listed("--exclude=d*c", "a.c", "d/e.c"), ["a.c"]);
  await box.fails("grep", ["--include=[[:vowel:]]", "x", "a.c"], 2, /not a character class/);
});

Deno.test("a NUL within 96 KiB makes all of a redirected stdin binary", async () => {
  using box = new Sandbox({ file: `ERROR\n${numberedLines(8000)}\0\n` });
  assertEquals((await box.shell("bl grep -Ic ERROR < file")).stdout, "0\n");
});

Deno.test("named classes beyond ASCII hold what GNU's do", needs("GNU"), async () => {
  const range = (first, last) =>
    Array.from({ length: last - first + 1 }, (_, at) => String.fromCharCode(first + at));
  using box = new Sandbox({
    all: `${[...range(0x80, 0x24f), ...range(0x2000, 0x2064), "\ue000"].join("\n")}\n`,
    words: "İstanbul\nılık\nשלום\n中文\nſ\nm²\n½\n42\n",
  });
  for (const name of ["print", "graph", "cntrl", "space", "blank", "upper"]) {
    await box.likeGnu("grep", ["-n", `[[:${name}:]]`, "all"]);
  }
  for (const args of ["-ix [[:lower:]]*", "-i [[:upper:]]", "-i [^[:lower:]]", "--binary [[:punct:]]"]) {
    await box.likeGnu("grep", [...args.split(" "), "words"]);
  }
});

Deno.test("-P takes the syntax that people type, and names what it does not", needs("GNU"), async () => {
  using box = new Sandbox({ in: 'key=one x Key=two\n[INFO] {"a":1}\t漢字 a]b\n' });
  const patterns = String
    .raw`key=\K\w+ (?i)KEY=\K\w+ =\s*\K.|x \[[^]]*\] [[:alpha:]]+ {"a":\d} \h\S \w\z \p{Han}+ [][a]
    \Q{"a"\E (?<=\[)\w++ (?P<k>e)y.*(?P=k) (?>o|on)n`.split(/\s+/);
  for (const pattern of patterns) await box.likeGnu("grep", ["-UoP", pattern.replace("\\S", "[^ ]"), "in"]);
  for (
    const [pattern, name] of [["(a(?1))", /recursion/], ["(a)(?(1)b)", /conditional/], ["a(*SKIP)", /verb/]]
  ) {
    await box.fails("grep", ["-P", pattern, "in"], 2, name);
  }
  await box.fails("grep", ["-P", "[[.a.]]", "in"], 2, /not supported/);
  for (const byte of ["\\xc6", "[\\xc6]"]) {
    assertEquals((await box.run("grep", ["-Pci", "--raw", byte, "in"])).stdout, "0\n");
  }
  assertEquals(await box.output("grep", ["-oP", "k[^]y=\\u006f", "in"]), "key=o\n");
});

Deno.test("a list of several megabytes is searched for as any other", async () => {
  const ids = Array.from({ length: 130_000 }, () => crypto.randomUUID());
  using box = new Sandbox({
    ids: `${ids.join("\n")}\n`,
    in: `a ${ids[0]}\n${ids[7].slice(0, -1)}\n${ids.at(-1)}\n`,
  });
  assertEquals(await box.output("grep", ["-noFf", "ids", "in"]), `1:${ids[0]}\n3:${ids.at(-1)}\n`);
});

Deno.test("a walk ends with one line on its guesses and its compressed files, in grep, count and wc", async () => {
  const russian =
    "\xd1\xfa\xe5\xf8\xfc \xe6\xe5 \xe5\xf9\xb8 \xfd\xf2\xe8\xf5 \xec\xff\xe3\xea\xe8\xf5 word\n".repeat(9);
  using box = new Sandbox({
    "d/a": latin1(russian),
    "d/b": latin1(russian),
    "d/binary": latin1(`\0${"\x01".repeat(20)}\n${russian}`),
  });
  await box.shell("echo word | gzip > d/c.gz");
  for (const [name, ...args] of [["grep", "-c", "word"], ["count", "--total", "-e", "word"], ["wc"]]) {
    const said = async (...more) => (await box.run(name, [...args, ...more, "-r", "d"])).stderr;
    assertMatch(
      await said(),
      /^\w+: guessed the encoding of 2 files, and did not look inside 1 compressed file; --notes.*\n$/,
    );
    assertMatch(
      await said("--notes"),
      /^\w+: d\/a: not valid UTF-8.*\n.*d\/b: .*\n.*d\/c.gz: compressed.*\n$/,
    );
    assertEquals([await said("-s"), await said("-q")], ["", ""]);
  }
  assertEquals((await box.run("grep", ["-r", "--decompress", "absent", "d"])).stderr, "");
});

Deno.test("backtracking ends with an answer, or with an error that names the file and the cause", async () => {
  const sentence = "This is quite an ordinary sentence and there is nothing wrong with it";
  using box = new Sandbox({
    exclaimed: `fine\n${sentence}!\n`,
    plain: `${sentence}\n# no\n`,
    long: `{"title":"“x”","data":"${"QUJD".repeat(2_300_000)}"}\n`,
  });
  const endless = /exclaimed: the pattern backtracks too much/;
  const { stdout } = await box.fails("grep", ["-cP", "^(?!#)(\\w+\\s?)*$", "exclaimed", "plain"], 2, endless);
  assertEquals(stdout, "plain:1\n");
  await box.fails("grep", ["-oP", "^(?:(\\w+\\s?)*$|T)\\K.", "exclaimed"], 2, endless);
  await box.fails("grep", ["-oP", '"data":"\\K[^"]*', "long"], 2, /long: a line is too long/);
  assertEquals((await box.output("grep", ["-oP", '"data":"\\K\\w*', "long"])).length, 9_200_001);
});
