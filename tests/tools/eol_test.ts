import { assertEquals, assertMatch } from "@std/assert";
import { concatBytes } from "../../lib/base/bytes.ts";
import { latin1, toBytes, utf16, utf32, utf8 } from "../support/data.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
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
    ["--to-encoding cp1252", "\ufeff€é\n", latin1("\x80\xe9\n")],
    ["--to-encoding shift_jis", "日本\n", latin1("\x93\xfa\x96\x7b\n")],
    ["--to-encoding utf-32be --to crlf", "😀上\n", utf32("\ufeff😀上\r\n", false)],
    ["--to lf --final-newline", utf32("ab\r\n上\r\r\nc"), utf32("ab\n上\nc\n")],
    ["--to-encoding iso-2022-jp", "a日本\n", "a\x1b$BF|K\\\x1b(B\n"],
    ["--to-encoding utf-8", "a\n\x1b$BF|K\\\x1b(B\n", "a\n日本\n"],
    ["--encoding ibm852 --to-encoding cp1250", latin1("\x9d\xa2d\xab"), latin1("\xa3\xf3d\x9f")],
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
    /greek: line 3: latin1 has no 'λ' \(U\+03BB\)/,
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

Deno.test("each file of a mixed tree is converted from its own encoding, or refused", async () => {
  const files = Object.entries(PARAGRAPHS).map(([encoding, text]) => [encoding, encodedAs(encoding, text)]);
  const short = encodedAs("windows-1251", "Привет\n");
  using box = new Sandbox({ ...Object.fromEntries(files), short, western: latin1("\xe9") });
  const report = await box.json("eol", ["-r", "--json"]);
  for (const { file, encoding } of report.files) {
    assertEquals(encoding, { short: "unknown", western: "windows-1252" }[file] ?? file);
  }
  const { code, stderr } = await box.run("eol", ["-ri", "--to-encoding=utf-8"]);
  assertMatch(stderr, /short: .* unclear \(it may be windows-1251, .*--encoding/);
  assertEquals([code, stderr.split("\n").length - 1, box.bytes("short"), box.text("western")], [
    1,
    files.length + 2,
    short,
    "é",
  ]);
  for (const [encoding, text] of Object.entries(PARAGRAPHS)) assertEquals(box.text(encoding), text);
  await box.fails("eol", ["--to-encoding=utf-8"], 1, /unclear/, short);
});

Deno.test("a second conversion leaves the file alone, unless it is forced", async () => {
  using box = new Sandbox({ file: latin1("caf\xe9\n") });
  const args = ["--encoding=latin1", "--to-encoding=utf-8"];
  await box.output("eol", ["-i", ...args, "file"]);
  await box.fails("eol", ["-i", ...args, "file"], 0, /valid UTF-8 already.*--force/);
  assertEquals([box.text("file"), (await box.run("eol", [...args, "file"])).stdout], ["café\n", "café\n"]);
  await box.fails("eol", args, 1, /valid UTF-8 already/, "café\n");
  assertEquals(await box.output("eol", [...args, "--force", "file"]), "cafÃ©\n");
});

Deno.test("mixed UTF-16 and binary formats without a NUL are named, and stay", async () => {
  const wide = utf16("\ufeffone\r\n");
  const files = {
    crlf: concatBytes([wide, utf8("two!\r\n")]),
    lf: concatBytes([wide, utf8("two\n")]),
    russian: concatBytes([wide, utf8("привет мир\n")]),
    dos: concatBytes([wide, encodedAs("ibm866", "привет мир\r\n")]),
    middle: concatBytes([wide, utf8("tw\r\n"), utf16("three\r\n")]),
    reverse: concatBytes([utf8("one\r\n"), utf16("two\r\n")]),
    pdf: "%PDF-1.4\r\n1 0 obj\r\n",
  };
  using box = new Sandbox({
    ...files,
    chinese: utf16("\ufeff中上\r\n上海中上"),
    gurmukhi: utf16("\ufeffa\nਪੰਜਾਬੀ"),
  });
  for (const [name, bytes] of Object.entries(files)) {
    for (const change of ["--to=lf", "--to-encoding=utf-8"]) {
      await box.fails(
        "eol",
        ["-i", change, name],
        name === "pdf" ? 0 : 1,
        name === "pdf" ? /PDF file, skipped/ : /UTF-16 and 8-bit/,
      );
    }
    assertEquals(box.bytes(name), toBytes(bytes));
  }
  await box.fails("grep", ["two", "crlf"], 1, /UTF-16 and 8-bit/);
  assertEquals(await box.output("eol", ["--to-encoding=utf-8", "chinese"]), "中上\r\n上海中上");
  assertEquals(await box.output("eol", ["--to-encoding=utf-8", "gurmukhi"]), "a\nਪੰਜਾਬੀ");
});

Deno.test("after --to lf, --check lf passes", async () => {
  using box = new Sandbox({
    a: "a\r\r\n",
    b: utf16("\ufeffa\r\r\r\nb\r"),
    c: `\n${"x".repeat(128 * 1024 - 3)}\r\r\r\n`,
  });
  await box.output("eol", ["-ri", "--to=lf", "--final-newline"]);
  assertEquals([await box.output("eol", ["-r", "--check=lf"]), box.text("a")], ["", "a\n"]);
});

Deno.test("an unterminated line is ended in its own way before the next file", async () => {
  using box = new Sandbox({ a: "a\r\nb", empty: "", c: "c" });
  const printed = async (...flags) => (await box.run("eol", [...flags, "a", "empty", "c"])).bytes;
  assertEquals(await printed("--to=lf"), utf8("a\nb\nc"));
  assertEquals(await printed("--bom=remove"), utf8("a\r\nb\r\nc"));
  assertEquals(await printed("--final-newline"), utf8("a\r\nb\r\nc\n"));
  assertEquals(await printed("--to-encoding=utf-16le", "--bom=remove"), utf16("a\r\nb\r\nc"));
});

Deno.test("--check lists the files that end their lines in another way", async () => {
  const files = { lf: "a\n", crlf: "a\r\n", cr: "a\r" };
  using box = new Sandbox(files);
  for (const ending of Object.keys(files)) {
    const { code, stdout } = await box.run("eol", [`--check=${ending}`, ...Object.keys(files)]);
    const others = Object.keys(files).filter((name) => name !== ending);
    assertEquals([code, stdout.match(/^\w+/gm)], [1, others]);
  }
});

Deno.test("--raw takes a byte-order mark for bytes like any other", async () => {
  using box = new Sandbox({ file: latin1("\xff\xfea\n") });
  assertEquals((await box.run("eol", ["--raw", "--to=crlf", "file"])).bytes, latin1("\xff\xfea\r\n"));
});

Deno.test("several files on stdout make one text, with one mark and one encoding", async () => {
  using box = new Sandbox({ empty: "", a: "a\r\n", wide: utf16("\ufeffb\r\n") });
  const printed = async (...args) => (await box.run("eol", args)).bytes;
  assertEquals(await printed("--to-encoding=utf-16le", "a", "wide"), utf16("\ufeffa\r\nb\r\n"));
  assertEquals(await printed("--bom=add", "a", "a"), utf8("\ufeffa\r\na\r\n"));
  assertEquals(await printed("--to=lf", "empty", "wide", "empty", "wide"), utf16("\ufeffb\nb\n"));
  const { stdout } = await box.fails("eol", ["--to=lf", "a", "wide", "a"], 1, /wide: .*add --to-encoding/);
  assertEquals(stdout, "a\na\n");
});

Deno.test("a conversion goes ahead only where the likely readings agree", async () => {
  const { "windows-1250": polish, "windows-1253": greek } = PARAGRAPHS;
  const refused = {
    euro: [encodedAs("iso-8859-15", "120 €\n"), /windows-1252, iso-8859-15/],
    lateEuro: [encodedAs("iso-8859-15", `${"café\n".repeat(30_000)}120 €\n`), /iso-8859-15/],
    oneWord: [encodedAs("windows-1250", "ul. Długa 1\n"), /windows-1250/],
    dos: [encodedAs("cp850", "Köln\n"), /unclear/],
    // The sample is the same in ISO-8859-7, and the last line is not.
    lateCapital: [encodedAs("windows-1253", `${`${greek}\n`.repeat(99)}Άρης\n`), /windows-1253, iso-8859-7/],
    korean: [latin1("\x1b$)C\n\x0e>H3g\x0f\n"), /seems to be iso-2022-kr, which cannot be read/],
  };
  using box = new Sandbox();
  for (const [name, [bytes, cause]] of Object.entries(refused)) {
    box.write(name, bytes);
    await box.fails("eol", ["-i", "--to-encoding=utf-8", name], 1, cause);
    await box.fails("eol", ["--to-encoding=utf-8", name], 1, cause);
    assertEquals(box.bytes(name), bytes, name);
  }
  const broken = concatBytes([encodedAs("gbk", `${PARAGRAPHS.gbk}\n`.repeat(99)), latin1("\xc8\n")]);
  box.write("broken", broken);
  assertMatch((await box.run("eol", ["-i", "--to-encoding=utf-8", "broken"])).stderr, /not valid gbk\n$/);
  assertEquals(box.bytes("broken"), broken);

  const converted = [
    ["windows-1250", "małopolskie;Kraków;ul. Długa 1\n".repeat(8)],
    ["windows-1250", `${polish.replace(/[ąś]/g, "")}\n`.replaceAll("ź", "").repeat(999) + "„Świt”\n"],
    ["iso-8859-15", "Le cœur de l'œuvre est là, et sa sœur a été très émue.\n".repeat(3)],
    ["windows-1252", "1½ cups, ¼ l, it´s\n"],
    ["euc-jp", `${PARAGRAPHS["euc-jp"]}\n`.repeat(700)],
  ];
  for (const [encoding, text] of converted) {
    box.write("file", encodedAs(encoding, text));
    const { stdout, stderr } = await box.run("eol", ["--to-encoding=utf-8", "file"]);
    await box.run("eol", ["-i", "--to-encoding=utf-8", "file"]);
    assertEquals([stdout, box.text("file")], [text, text], stderr);
  }
});

Deno.test("ISO-2022-JP is searched, reported and edited, and colours are not taken for it", async () => {
  const mail = "Subject: x\n\n\x1b$BF|K\\\x1b(B a  \n";
  using box = new Sandbox({ "d/mail": mail, "d/log": "\x1b[1m$B\x1b(B\x1b$\n", "d/more": "é\n" });
  const found = await box.run("grep", ["-r", "--notes", "日本", "d"]);
  assertEquals(found.stdout, "d/mail:日本 a  \n");
  assertMatch(found.stderr, /^grep: d.mail: .*read as iso-2022-jp.*\n$/);
  assertEquals((await box.json("eol", ["--json", "-r", "d"])).files.map((it) => it.encoding), [
    "ascii",
    "iso-2022-jp",
    "utf-8",
  ]);
  await box.run("tidy", ["-i", "--upper", "d/mail"]);
  assertEquals(box.text("d/mail"), mail.replace("Subject: x", "SUBJECT: X").replace(" a", " A"));
});

Deno.test("--to-encoding refuses what only a superset of its label has", async () => {
  using box = new Sandbox();
  const lacking = {
    ascii: "é",
    "iso-8859-1": "€",
    gb2312: "們",
    "euc-kr": "똠",
    "tis-620": "…",
    "ucs-2": "😀",
  };
  for (const [label, character] of Object.entries(lacking)) {
    await box.fails(
      "eol",
      ["--to-encoding", label],
      1,
      RegExp(`line 2: ${label} has no '${character}'`),
      `a\n${character}`,
    );
  }
  const written = async (args, input) => (await box.run("eol", args, input)).bytes.toHex();
  assertEquals(await written(["--to-encoding=shift_jis"], "\u301c\u2212"), "8160817c");
  assertEquals(await written(["--to-encoding=sjis", "--encoding=sjis"], latin1("\x81\x60")), "8160");
  await box.fails("eol", ["--to-encoding=gb2312", "--encoding=gbk"], 1, /; gbk has more/, latin1("\x82\x83"));
  await box.fails("eol", ["--to-encoding=koi8-ru"], 2, /cannot be written/);
});
