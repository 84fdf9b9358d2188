import { assertEquals, assertMatch } from "@std/assert";
import { numberedLines, utf16, utf8 } from "../support/data.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
import { needs } from "../support/needs.ts";
import { onBothPaths, Sandbox, toolCommand, until } from "../support/sandbox.ts";

const append = (box, name, data) => box.write(name, data, { append: true });

Deno.test("as GNU tail, from a file and from a pipe", needs("GNU"), async () => {
  const text = `${numberedLines(40_000)}a\0b\0end`;
  using box = new Sandbox({ a: text, b: "1\n2\n", empty: "", trap: `${"x".repeat(33)}\n`.repeat(1024) });
  for (
    const flags of [
      "-q",
      "-n3",
      "-n -3",
      "-n0",
      "-n +39990",
      "-n +0",
      "-n 30000",
      "-c 7",
      "-c0",
      "-c +5",
      "-c 1M",
      "-c 300K",
      "-zn2",
      "-vn1",
      "-c2 -n1",
    ]
  ) {
    await box.likeGnu("tail", [...flags.split(" "), "a", "b", "missing", "empty", "-"], text);
  }
  await box.likeGnu("tail", ["-n", "200", "trap"]);
  assertEquals(await box.output("tail", ["-1", "b", "b"]), "==> b <==\n2\n\n==> b <==\n2\n");
});

for (const flag of ["-f", "-F", "--follow=name"]) {
  Deno.test(`${flag} loses and repeats nothing through truncation, renaming and re-creation`, async () => {
    using box = new Sandbox({ log: "old\n1\n" });
    const running = box.start("tail", [flag, "-n1", "-s", "0.05", "log"]);
    let expected = "";
    const shows = (
      text,
    ) => (expected += text, until(() => running.stdout === expected, JSON.stringify(expected)));
    await shows("1\n");
    append(box, "log", "2");
    await shows("2");
    append(box, "log", "\n");
    await shows("\n");
    box.write("log", "longer than all that was there\n");
    await shows("longer than all that was there\n");
    Deno.renameSync(box.path("log"), box.path("log.1"));
    append(box, "log.1", "3\n");
    box.write("log", "4\n");
    await shows("3\n4\n");
    append(box, "log.1", "late\n");
    await shows("late\n");
    append(box, "log", "5\n");
    Deno.removeSync(box.path("log"));
    box.write("log", "6\n");
    await shows("5\n6\n");
    assertMatch(
      (await running.stop("SIGTERM")).stderr,
      /log: file truncated\n.*log: has (been replaced|disappeared.*\n.*appeared)/,
    );
  });
}

Deno.test("-F waits for a UTF-16 log that is written a byte at a time; --pid ends it", async () => {
  using box = new Sandbox({ other: utf16("\ufeffa\r\n") });
  const writer = new Deno.Command("cat", { stdin: "piped" }).spawn();
  const running = box.start("tail", ["-F", "-s0.01", `--pid=${writer.pid}`, "other", "log"]);
  await until(() => running.stderr.includes("log: No such file"));
  for (const byte of utf16("\ufeffé😀\r\n")) {
    append(box, "log", Uint8Array.of(byte));
    await new Promise((resolve) => setTimeout(resolve, 15));
  }
  await until(() => running.stdout.endsWith("😀\r\n"));
  append(box, "other", utf16("ü\r\n"));
  await writer.stdin.close();
  await writer.status;
  assertEquals(
    (await running.exited()).stdout,
    "==> other <==\na\r\n\n==> log <==\né😀\r\n\n==> other <==\nü\r\n",
  );
});

Deno.test("a character that is half written waits for its other half", async () => {
  using box = new Sandbox({ log: utf8("a\né").subarray(0, -1) });
  const running = box.start("tail", ["--follow=descriptor", "-s0.02", "log"]);
  await until(() => running.stdout === "a\n");
  append(box, "log", utf8("é\n").subarray(1));
  await until(() => running.stdout === "a\né\n");
  assertEquals((await running.stop("SIGTERM")).stderr, "");
});

Deno.test("the old forms +2 and -2c", needs("GNU"), async () => {
  using box = new Sandbox({ a: numberedLines(200) });
  for (const form of ["+2", "-2c", "+3c", "-1b", "-3l", "+199l"]) await box.likeGnu("tail", [form, "a"]);
});

Deno.test("-f ends when its reader has gone", needs("Linux"), async () => {
  using box = new Sandbox({ log: "ready\n" });
  const { code, stdout } = await box.shell("bl tail -f -s0.05 log | grep -m1 ready");
  assertEquals([code, stdout], [0, "ready\n"]);
});

onBothPaths("-f goes on in a FIFO after a writer has closed it", async (path) => {
  using box = new Sandbox({}, path);
  await box.exec(["mkfifo", "fifo"]);
  const running = box.start("tail", ["-f", "-s0.02", "fifo"]);
  for (const lines of ["1\n", "1\n2\n", "1\n2\n3\n"]) {
    await box.shell(`echo ${lines.at(-2)} > fifo`);
    await until(() => running.stdout === lines);
  }
  await running.stop("SIGTERM");
});

Deno.test("-F says when a file disappears, and when it is back", async () => {
  using box = new Sandbox({ log: "1\n" });
  const running = box.start("tail", ["-F", "-s0.02", "log"]);
  await until(() => running.stdout === "1\n");
  Deno.removeSync(box.path("log"));
  await until(() => running.stderr.includes("log: has disappeared"));
  box.write("log", "2\n");
  await until(() => running.stdout === "1\n2\n");
  assertMatch((await running.stop("SIGTERM")).stderr, /^.*disappeared.*\n.*log: has appeared.*\n$/);
});

Deno.test("--retry waits for a file that is not there yet", async () => {
  using box = new Sandbox();
  const running = box.start("tail", ["--follow=descriptor", "--retry", "-s0.02", "log"]);
  await until(() => running.stderr.includes("log: No such file"));
  box.write("log", "1\n");
  await until(() => running.stdout === "1\n");
  assertMatch((await running.stop("SIGTERM")).stderr, /log: has appeared/);
});

Deno.test("a short last line is read in the encoding of the lines before it", async () => {
  for (const [encoding, last] of [["windows-1251", "Да\n"], ["big5", "台北\n"]]) {
    using box = new Sandbox({ in: encodedAs(encoding, `${PARAGRAPHS[encoding]}\n${last}`) });
    const { stdout, stderr } = await box.run("tail", ["-n1", "in"]);
    assertEquals(stdout, last);
    assertMatch(stderr, new RegExp(encoding, "i"));
  }
});

Deno.test("the last lines are read as cat reads them, wherever the legacy text lies, and with -f too", async () => {
  const ascii = numberedLines(5000);
  const russian = `${PARAGRAPHS["windows-1251"]}\n`;
  const cases = [
    ["windows-1251", russian, "Да\n"],
    ["windows-1251", ascii, russian.repeat(100) + ascii],
    ["windows-1251", "", russian + ascii],
    ["windows-1252", "Le café est déjà prêt.\n", "été\n"],
    // These last lines are valid UTF-8 by chance.
    ["gbk", `${PARAGRAPHS.gbk}\n`, "状态: 0\n未知\n"],
    ["ibm866", `${PARAGRAPHS.ibm866}\n`, "только\n"],
    // These pass for Western, and only the file's head shows better.
    ["windows-1250", `${PARAGRAPHS["windows-1250"]}\n${ascii.repeat(10)}`, "Używany ekran\n"],
    ["big5", `${PARAGRAPHS.big5}\n${ascii}`, "檔案建立選項：\n"],
    // No character that a window cuts in two is taken for legacy text.
    ["utf-8", "日本語\n".repeat(30_000), "é\n"],
    ["iso-2022-jp", "a\n", "日本語\n"],
  ];
  const ended = new Deno.Command(Deno.execPath(), { args: ["--version"], stdout: "null" }).spawn();
  await ended.status;
  for (const [encoding, before, last] of cases) {
    const bytes = encoding === "iso-2022-jp"
      ? "a\n\x1b$BF|K\\8l\x1b(B\n"
      : encodedAs(encoding, before + last);
    using box = new Sandbox({ in: bytes });
    const count = `-n${last.split("\n").length - 1}`;
    for (const flags of [[], ["-f", `--pid=${ended.pid}`]]) {
      const { code, stdout } = await box.run("tail", [count, ...flags, "in"]);
      assertEquals([code, stdout === last], [0, true], `${encoding} ${flags}: ${stdout.slice(0, 80)}`);
    }
  }
});

Deno.test("-F -n0 reads new lines as the old ones, and the file that replaces them by itself", async () => {
  using box = new Sandbox({ log: encodedAs("euc-kr", `${PARAGRAPHS["euc-kr"]}\n`), last: "" });
  const running = box.start("tail", ["-F", "-s0.01", "-n0", "log", "last"]);
  await until(() => running.stdout.includes("==> last"));
  append(box, "log", encodedAs("euc-kr", "3월 old\n"));
  await until(() => running.stdout.endsWith(" old\n"));
  const russian = `${PARAGRAPHS["koi8-r"]} new\n`;
  box.write("next", encodedAs("koi8-r", russian));
  Deno.renameSync(box.path("next"), box.path("log"));
  await until(() => running.stdout.endsWith(" new\n"));
  assertEquals((await running.stop("SIGTERM")).stdout.split("==> log <==\n").at(-1), `3월 old\n${russian}`);
});

Deno.test("-F does not wait for a permission of Deno's", async () => {
  using box = new Sandbox();
  const { code, stderr } = await box.exec(toolCommand("tail", ["-F", "log"], []));
  assertEquals([code, /permission needed.*--allow-read/.test(stderr), stderr.includes("waiting")], [
    1,
    true,
    false,
  ]);
});
