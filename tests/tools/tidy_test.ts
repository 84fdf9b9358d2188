import { assertEquals } from "@std/assert";
import { latin1, SAVED_AS } from "../support/data.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("each change", async () => {
  using box = new Sandbox();
  const cases = [
    ["--squeeze", " \ta  b\t\n", " a b \n"],
    ["--squeeze-blank-lines", "   \n\n   a  b\n", " \n\n   a  b\n"],
    ["--trim", " \ta b \r\nc ", "a b\nc"],
    ["--no-blanks", " a\tb \n\n", "ab\n\n"],
    ["--upper", "straße é\n", "STRASSE É\n"],
    ["--lower", "ÉA\n", "éa\n"],
    ["--swap-case", "aÉ1éB\n", "Aé1Éb\n"],
    ["--render", "hello\rbye\n", "byelo\n"],
    ["--render", "hello\rbye", "byelo"],
    [
      "--render",
      "ab\b\bc\n50%\r\x1b[Kok\nxyz\x1b[2K\x1b[2Gq\r\n\x1b[1;31mre\u0301d\x1b(B\x1b[m\x1b]0;title\x07\b\b!\n",
      "cb\nok\n q\nr!d\n",
    ],
  ];
  for (const [flag, input, output] of cases) assertEquals(await box.output("tidy", [flag], input), output);
});

Deno.test("in place, a file stays saved as it was", async () => {
  for (const save of Object.values(SAVED_AS)) {
    using box = new Sandbox({ file: save("\n café \nlast ") });
    assertEquals((await box.run("tidy", ["-i", "--trim", "--upper", "file"])).code, 0);
    assertEquals(box.bytes("file"), save("\nCAFÉ\nLAST"));
    box.write("file", save("\nshort"));
    await box.output("tidy", ["-i", "--upper", "file"]);
    assertEquals(box.bytes("file"), save("\nSHORT"));
  }
  using box = new Sandbox({
    mixed: latin1("\xc3\xa9\r\n\xe9\n\xc3\xa9\xe9"),
    micro: latin1("a\n\xb5\n"),
    binary: "a\nb\0",
  });
  await box.run("tidy", ["-i", "--upper", "mixed", "micro", "binary"]);
  assertEquals(
    ["mixed", "micro", "binary"].map((name) => box.bytes(name)),
    ["\xc3\x89\r\n\xc9\n\xc3\x89\xe9", "a\n\xb5\n", "a\nb\0"].map(latin1),
  );
});

Deno.test("every code of a double-byte encoding keeps its bytes, on changed lines too", async () => {
  for (const encoding of ["euc-jp", "shift_jis", "big5", "gbk", "euc-kr"]) {
    const decoder = new TextDecoder(encoding);
    const codes = Array.from(
      { length: 0x7e00 },
      (_, index) => String.fromCharCode(0x81 + (index >> 8), index & 0xff),
    )
      .filter((code) => /^[^\0-\x7f\ufffd]+$/.test(decoder.decode(latin1(code))));
    const lines = codes.join("").match(/[^]{1,40}/g);
    using box = new Sandbox({
      file: latin1(lines.map((line, index) => index % 2 ? `${line}\n` : ` ${line} \n`).join("")),
    });
    await box.output("tidy", ["-i", "--trim", "--encoding", encoding, "file"]);
    assertEquals(box.bytes("file").toHex() === latin1(`${lines.join("\n")}\n`).toHex(), true, encoding);
  }
});

Deno.test("where the encoding is unclear, only an edit that is the same in each is made", async () => {
  const sjis = (text) => encodedAs("shift_jis", text);
  using box = new Sandbox({ short: sjis("アイス \n"), long: sjis(`ABC ${PARAGRAPHS.shift_jis}\n`) });
  await box.fails("tidy", ["-i", "--lower", "short"], 1, /unclear \(it may be .*shift_jis.*--encoding/);
  await box.output("tidy", ["-i", "--trim", "short"]);
  await box.fails("tidy", ["-i", "--lower", "long"], 0, /read as shift_jis/);
  assertEquals([box.bytes("short"), box.bytes("long")], [
    sjis("アイス\n"),
    sjis(`abc ${PARAGRAPHS.shift_jis}\n`),
  ]);
});

Deno.test("a long line is changed as a short one is", async () => {
  const line = " ΟΔΟΣ  a\t\t😀".repeat(150_000);
  using box = new Sandbox({ file: `${line}\n` });
  await box.output("tidy", ["-i", "--squeeze", "--trim", "--lower", "file"]);
  assertEquals(box.text("file") === `${line.replace(/[ \t]+/g, " ").trim().toLowerCase()}\n`, true);
});

Deno.test("an unterminated line does not run into the next file", async () => {
  using box = new Sandbox({ a: "a", empty: "", b: "b" });
  assertEquals(await box.output("tidy", ["--upper", "a", "empty", "b", "empty"]), "A\nB");
});
