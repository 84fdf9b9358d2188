import { assertEquals } from "@std/assert";
import { latin1, prose, utf16 } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { Sandbox, toolCommand } from "../support/sandbox.ts";

Deno.test("as GNU wc", needs("GNU"), async () => {
  using box = new Sandbox({
    a: prose(500),
    empty: "",
    blanks: " \t  ",
    newlines: "\n".repeat(66_000),
    word: "é".repeat(700_001),
    spaces: "a\u00a0b\u2003c\u3000d\u2060e\u200bf\tg\fh e\u0301\n",
    list: "a\0empty\0",
    softHyphen: "a\u00adb\n",
    separators: "a\u2028b\u2029\n",
    unassigned: "a\u0378\n",
    decomposed: "한국어\n".normalize("NFD"),
  });
  const all = "a empty blanks newlines word spaces";
  for (
    const line of [
      all,
      `-lwmcL ${all}`,
      "-l a",
      "-c a",
      "-c a word",
      "-L spaces softHyphen separators unassigned decomposed",
      "-w a missing",
      "--files0-from=list",
      "-c /dev/null a",
    ]
  ) {
    await box.likeGnu("wc", line.split(" "));
  }
  for (const args of [[], ["-l"], ["-", "a"], ["--files0-from=-"]]) {
    await box.likeGnu("wc", args, "a\0word\0");
  }
  assertEquals((await box.shell("bl wc < a")).stdout, (await box.shell("wc < a")).stdout);
});

Deno.test("an invalid byte is a word, and the counts are of the text", async () => {
  using box = new Sandbox();
  assertEquals((await box.run("wc", [], latin1("a \xff b\n"))).stdout, "      1       3       6\n");
  const { total } = await box.json("wc", ["-lwmc", "--records", "--json"], utf16("\ufeffé 😀\nb"));
  assertEquals(total, { lines: 1, records: 2, words: 3, chars: 5, bytes: 14 });
});

Deno.test("a file whose stat size is wrong", needs("Linux"), async () => {
  using box = new Sandbox();

  for (const path of ["/proc/version", "/sys/devices/system/cpu/online"]) {
    const { stdout } = await box.exec(toolCommand("wc", ["-c", path], ["-A"]));
    assertEquals(stdout, `${Deno.readFileSync(path).length} ${path}\n`);
  }
});

Deno.test("a tree by glob, and words per line", async () => {
  using box = new Sandbox({ "t/a.nkt": "a b\n\nc", "t/sub/b.nkt": "d\n", "t/c.txt": "e\n" });
  assertEquals(
    await box.output("wc", ["--records", "-r", "--include", "*.nkt", "t"]),
    "      3 t/a.nkt\n      1 t/sub/b.nkt\n      4 total\n",
  );
  assertEquals(await box.output("wc", ["--per-line", "t/a.nkt"]), "2\n0\n1\n");
});

Deno.test(
  "the same counts for any number of threads, around a line longer than a range",
  needs("GNU"),
  async () => {
    using box = new Sandbox({
      big: `\ufefffirst ${prose(50_000)}${"w ".repeat(2_500_000)}\n${prose(50_000)}end`,
    });
    for (const args of [["-lwmcL", "--records"], ["--per-line", "--json"]]) {
      const [one, three] = await Promise.all(
        ["-j1", "-j3"].map((jobs) => box.output("wc", [jobs, ...args, "big"])),
      );
      assertEquals(one === three, true);
    }
    assertEquals(await box.output("wc", ["-j3", "big"]), (await box.exec(["wc", "big"])).stdout);
  },
);

Deno.test("--raw counts the stored bytes, as GNU does", needs("GNU"), async () => {
  using box = new Sandbox({ file: "a\rb\rc d\r" });
  assertEquals(await box.output("wc", ["-l", "file"]), "3 file\n");
  assertEquals(await box.output("wc", ["--raw", "file"]), (await box.exec(["wc", "file"])).stdout);
});
