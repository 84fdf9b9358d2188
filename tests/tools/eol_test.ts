import { assertEquals, assertMatch } from "@std/assert";
import { latin1, toBytes, utf16 } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("reports, and checks for CI", async () => {
  using box = new Sandbox({
    bin: "\0\x01",
    ".git/x": "\r\n",
    "d/dos": utf16("\ufeffa\r\n"),
    legacy: latin1("\xe9\r"),
    mixed: "é\r\nb\nc\rd",
    unix: "a\rb\n",
  });
  const { code, stdout, stderr } = await box.run("eol", ["-r"]);
  assertEquals([code, stderr], [0, "eol: bin: binary file, skipped\n"]);
  assertEquals(stdout.split("\n"), [
    "d/dos: utf-16le with BOM, 0 LF, 1 CRLF, 0 CR",
    "legacy: windows-1252, 0 LF, 0 CRLF, 1 CR",
    "mixed: utf-8, 1 LF, 1 CRLF, 1 CR, mixed endings, no final newline",
    "unix: ascii, 1 LF, 0 CRLF, 1 CR, mixed endings",
    "",
  ]);
  const checked = await box.run("eol", ["--check=lf", "-r", "--json"]);
  assertEquals([checked.code, JSON.parse(checked.stdout).files.map(({ file }) => file)], [1, [
    "d/dos",
    "legacy",
    "mixed",
  ]]);
  assertEquals(await box.output("eol", ["--check=lf", "unix"]), "");
});

Deno.test("a conversion changes only what it names, to stdout and in place", async () => {
  const many = "é".repeat(65_535);
  const cases = [
    ["--to lf", "a\r\nb\nc\rd", "a\nb\nc\rd"],
    ["--to lf --all-cr", "a\r\nb\nc\rd", "a\nb\nc\nd"],
    ["--to crlf", "a\r\nb\n", "a\r\nb\r\n"],
    ["--to crlf", latin1("\xe9\rb"), latin1("\xe9\r\nb")],
    ["--to cr --final-newline", utf16("\ufeffਊ\r\n\u0d00", false), utf16("\ufeffਊ\r\u0d00\r", false)],
    ["--to lf --bom add", `a${many}\r\n`.repeat(3), `\ufeff${`a${many}\n`.repeat(3)}`],
    ["--final-newline", "a\r\nb", "a\r\nb\r\n"],
    ["--final-newline", "", ""],
    ["--bom remove", "\ufeffa", "a"],
    ["--to-encoding utf-8 --to lf", utf16("\ufeff😀\r\n"), "😀\n"],
    ["--to-encoding utf-16be", latin1("\x80\r"), utf16("\ufeff€\r", false)],
    ["--to-encoding latin1", "\ufeff€é\n", latin1("\x80\xe9\n")],
    ["--to-encoding shift_jis", "日本\n", latin1("\x93\xfa\x96\x7b\n")],
    ["--encoding koi8-r --to-encoding utf-8", latin1("\xc4\xc1"), "да"],
  ];
  for (const [flags, before, after] of cases) {
    using box = new Sandbox({ file: before });
    const { bytes, stderr } = await box.run("eol", [...flags.split(" "), "file"]);
    assertEquals(bytes.toHex(), toBytes(after).toHex(), flags + stderr);
    assertEquals([
      (await box.run("eol", [...flags.split(" "), "-i", "file"])).code,
      box.bytes("file").toHex(),
    ], [0, bytes.toHex()]);
  }
});

Deno.test("a file stays as it was where it needs no change, or cannot have it", async () => {
  const files = {
    unix: "a\n",
    greek: "a\nb\nλ\n",
    legacy: latin1("\xe9\n"),
    late: `${"a\r\n".repeat(99_000)}\0`,
    broken: utf16("\ufeffa\ud800\n"),
  };
  using box = new Sandbox(files);
  const inodes = () => box.list().map((name) => Deno.statSync(box.path(name)).ino);
  const before = inodes();
  await box.output("eol", ["-i", "--to=lf", "unix"]);
  await box.fails(
    "eol",
    ["-i", "--to-encoding=latin1", "--to=crlf", "greek"],
    1,
    /greek: line 3: windows-1252 has no 'λ' \(U\+03BB\)/,
  );
  await box.fails("eol", ["-i", "--bom=add", "legacy"], 1, /not UTF-8/);
  await box.fails("eol", ["-i", "--to-encoding=utf-8", "broken"], 1, /not valid utf-16le/);
  await box.fails("eol", ["-i", "--to=lf", "late"], 0, /binary file, skipped/);
  assertEquals(inodes(), before);
  Deno.linkSync(box.path("unix"), box.path("twin"));
  assertMatch(
    (await box.run("eol", ["-i", "--to=crlf", "unix"])).stderr,
    /other hard link keeps the old content/,
  );
});
