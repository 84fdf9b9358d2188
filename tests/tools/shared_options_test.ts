// The options that tools share mean the same in each tool whose table has them.
import { assertEquals, assertMatch } from "@std/assert";
import { gzipSync } from "node:zlib";
import { latin1 } from "../support/data.ts";
import { argsOf, JOBS } from "../support/jobs.ts";
import { encodedAs } from "../support/legacy.ts";
import { needs } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";
import { TOOLS } from "../support/tools.ts";

/** Where the sample job counts no characters, has some in its arguments, or holds no line. */
const OTHER_JOBS = { wc: "-lwm IN", count: "IN line", line: "--random=9 IN", tokens: "--reverse IN" };

for (const [name, { reads, decodes, failureCode = 1 }] of Object.entries(JOBS)) {
  if (!decodes) continue;
  const line = OTHER_JOBS[name] ?? reads;
  const textWith = (word) => name === "names" ? `a${word}\n` : `key=${word}\nline ${word} x\n`;

  Deno.test(`${name}: --encoding, --raw and --max-line`, async () => {
    using box = new Sandbox({ in: textWith("表") });
    const args = argsOf(line, "in");
    const expected = await box.output(name, args);
    // The second byte of this character is a backslash.
    box.write("in", encodedAs("shift_jis", textWith("表")));
    assertEquals(await box.output(name, ["--encoding=shift_jis", ...args]), expected);

    // These have tests of their own.
    if (TOOLS[name].options.raw && !["each", "eol", "wc"].includes(name)) {
      box.write("in", textWith("a~b"));
      const marked = (await box.output(name, args)).replaceAll("~", "\xa7");
      box.write("in", latin1(textWith("a\xa7b")));
      const { code, bytes, stderr } = await box.run(name, ["--raw", ...args]);
      assertEquals([code, stderr, bytes], [0, "", latin1(marked)]);
    }
    if (TOOLS[name].options.maxLine) {
      box.write("in", textWith("x".repeat(100)));
      await box.fails(name, ["--max-line=99", ...args], failureCode, /in: line 1 .*--max-line/);
    }
  });
}

/** Each names the files that it has read. */
const WALKS = {
  count: ["-e", "text"],
  eol: [],
  grep: ["-l", "text"],
  wc: ["-l"],
};

for (const [name, { options }] of Object.entries(TOOLS)) {
  if (!options.gitignore) continue;
  Deno.test(`${name}: the options of a walk choose its files`, async () => {
    const paths = ["a.one", "b.two", "ignored.one", "sub/c.one"];
    using box = new Sandbox({
      ...Object.fromEntries(paths.map((path) => [`top/${path}`, "text\n"])),
      "top/.gitignore": "ignored.*\n",
      "packed/d.gz": gzipSync("text\n".repeat(77)),
    });
    const cases = {
      "--include=*.one": ["a.one", "ignored.one", "sub/c.one"],
      "--exclude=*.one": ["b.two"],
      "--exclude-dir=sub": ["a.one", "b.two", "ignored.one"],
      "--gitignore": ["a.one", "b.two", "sub/c.one"],
    };
    for (const [flag, expected] of Object.entries(cases)) {
      const output = await box.output(name, ["-r", flag, ...WALKS[name], "top"]);
      assertEquals(paths.filter((path) => output.includes(path)), expected, flag);
    }
    const counts = name === "grep" ? ["-c", "text"] : WALKS[name];
    assertMatch(await box.output(name, ["-r", "--decompress", ...counts, "packed"]), /\b77\b/);
  });
}

Deno.test("-h is help in every tool but grep, where it leaves out file names", async () => {
  using box = new Sandbox({ a: "x\n", b: "x\n" });
  for (const name of Object.keys(TOOLS).filter((name) => name !== "grep")) {
    assertMatch(await box.output(name, ["-h"]), new RegExp(`^Usage: ${name} [^]*-h, --help`));
  }
  assertEquals(await box.output("grep", ["-h", "x", "a", "b"]), "x\nx\n");
});

Deno.test("compressed data is never read as text", needs("zstd", "lz4", "xz"), async () => {
  using box = new Sandbox({ text: "a\nb\n" });
  await box.shell(
    "lz4 -q text lz4; lz4 -ql text old; xz -Flzma < text > lzma; xz -Flzma --lzma1=lc=4,pb=4 < text > odd; zstd --long=30 < text > long",
  );
  for (const [name, format] of [["lz4", "lz4"], ["old", "lz4"], ["lzma", "lzma"], ["odd", "lzma"]]) {
    await box.fails("wc", ["-l", name], 1, RegExp(`${format} data, which is not read`));
  }
  const skippable = Array.from({ length: 16 }, (_, kind) => `skip${kind}`);
  for (const [kind, name] of skippable.entries()) {
    box.write(name, Uint8Array.of(0x50 + kind, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 7, ...box.bytes("long")));
  }
  assertEquals(await box.output("grep", ["-hc", "", "long", ...skippable]), "2\n".repeat(17));
});
