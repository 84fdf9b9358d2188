import { assertEquals, assertMatch } from "@std/assert";
import * as fc from "fast-check";
import { forAll, prose, stringOf } from "../support/data.ts";
import { dice } from "../support/records.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("picking and filtering", async () => {
  using box = new Sandbox();
  const wide = (fifth, last) =>
    Array.from({ length: 34 }, (_, index) => ({ 4: fifth, 33: last })[index] ?? `f${index + 1}`).join(";");
  const csv = 'id;"full name"\r\n1;"a;""b""\r\nc"\r\n\r\n2;5" d\r\n';
  const cases = [
    [
      "-d ; -f 3,9 --where 5=702 --where 34=555",
      [wide(702, 555), wide(702, 1), wide(1, 555)].join("\n"),
      "f3;f9\n",
    ],
    ["-d , -f 3,1", "a,b,\r\n\r\n,b,c,d\n", ",a\nc,\n"],
    ["-d , -f 2-,1,1 --output-delimiter ::", "a,b,c\n", "b::c::a::a\n"],
    ["-f 1", "a\tb\n\nc", "a\n\nc\n"],
    ["--csv --header -f 2,id", csv, 'full name;id\n"a;""b""\r\nc";1\n"5"" d";2\n'],
    [
      "--csv --header --where id!=1 --json",
      csv,
      '{"version":1,"line":5,"fields":{"id":"2","full name":"5\\" d"}}\n',
    ],
    ["--csv --header -f id", 'ID, b\r1,"x\ny"\r2,z\r', "ID\n1\n2\n"],
    ["--csv -f 2", "sep=|\na|b\n", "b\n"],
    ["--tagged -f SYMBOL,TIME", "<SYMBOL>9202.T,<SYMSTAT>2,<TIME>20:50:40\n", "9202.T,20:50:40\n"],
    ["--tagged -f A --where B=1", "<A>x,y,<B>1,\n<A>z\n", "x,y\n"],
    ["--widths 2,3,10 --trim", "é😀 b rest\n", "é😀\tb\trest\n"],
    ["-d , --explode 2", "a,be\u0301👩‍👧,c\n", "a,b,e\u0301,👩‍👧,c\n"],
  ];
  for (const [line, input, output] of cases) {
    assertEquals(await box.output("fields", line.split(" "), input), output);
  }
});

Deno.test("a short row, an unknown name and an open quote are reported", async () => {
  using box = new Sandbox();
  for (const more of [[], ["--trim"]]) {
    const { stdout } = await box.fails(
      "fields",
      ["-d,", "-f3", ...more],
      1,
      /line 2: too short: it has 2 fields, and field 3/,
      "a,b,c\nd,e\nf,g,h\n",
    );
    assertEquals(stdout, "c\nh\n");
  }
  await box.fails(
    "fields",
    ["--header", "-f", "nmae"],
    1,
    /no field 'nmae'; did you mean 'name'/,
    "name\nx\n",
  );
  await box.fails("fields", ["--csv"], 1, /line 2: a quote in this record is never closed/, 'a\n"b\nc\n');
  await box.fails("fields", ["-f", "name"], 2, /needs --header/);
});

Deno.test("as GNU cut, across blocks", async () => {
  using box = new Sandbox({ a: `${prose(40_000).replaceAll("\n", " 1  3 4\n")}${"x ".repeat(200_000)}\n` });
  assertEquals((await box.shell("cmp <(bl fields -d ' ' -f 2,4-5 a) <(cut -d ' ' -f 2,4-5 a)")).code, 0);
});

Deno.test("property: plain columns are cut as they are where a condition needs each row's strings", async () => {
  using box = new Sandbox();
  const lines = stringOf(["a", "é", ",", ",", ",", " ", '"', "\n", "\r\n", "\r"], 60);
  const columns = fc.uniqueArray(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 3 });
  await forAll([lines, columns], async (text, list) => {
    box.write("in", `1,2,3,4\n${text}`);
    const args = ["-d,", "-f", list.join(), "in"];
    const [cut, plain] = await Promise.all([
      box.run("fields", args),
      box.run("fields", ["--where=1!=z", ...args]),
    ]);
    assertEquals(cut, plain);
  }, 15);
});

Deno.test("names win over numbers, may hold commas, and all reach the JSON", async () => {
  using box = new Sandbox();
  const table = '"last, first",2020,1,1,\nx,5,6,7,8\n';
  assertEquals(
    await box.output("fields", ["--csv", "--header", "-f", "2020,last, first,4"], table),
    '2020,"last, first",1\n5,x,7\n',
  );
  assertEquals((await box.json("fields", ["--csv", "--header", "--json"], table)).fields, {
    "last, first": "x",
    2020: "5",
    1: "6",
    "1_2": "7",
    5: "8",
  });
  assertEquals((await box.json("fields", ["--tagged", "--json"], "<A>1,<A>2")).fields, { A: "1", A_2: "2" });
  assertEquals((await box.json("fields", ["--csv", "--trim", "--json"], '1, "Rome, IT" , 3')).fields, [
    "1",
    "Rome, IT",
    "3",
  ]);
});

Deno.test("files are aligned by name, whatever their order and separator", async () => {
  using box = new Sandbox({
    a: "id,item\n1,x\n",
    b: "item;id\ny,z;2\n",
    less: "id\n3\n",
    more: "p,item,id\n9,w,4\n",
  });
  const run = (...args) => ["--csv", "--header", ...args];
  assertEquals(await box.output("fields", run("a", "b")), 'id,item\n1,x\n2,"y,z"\n');
  assertEquals(await box.output("fields", run("-f1", "a", "b", "less", "more")), "id\n1\n2\n3\n4\n");
  assertEquals(
    (await box.fails("fields", run("a", "less"), 0, /no field 'item', so it is left empty/)).stdout,
    "id,item\n1,x\n3,\n",
  );
  await box.fails("fields", run("a", "more"), 1, /more: the first file has no field 'p'/);
  assertEquals(
    (await box.output("fields", run("--json", "a", "less", "more"))).match(/(?<="fields":).*(?=})/g),
    ['{"id":"1","item":"x"}', '{"id":"3"}', '{"id":"4","item":"w","p":"9"}'],
  );
});

Deno.test("titles, wide rows and text after a quote get a word, and a row has a limit", async () => {
  using box = new Sandbox();
  const args = ["--csv", "--header", "-f", "id"];
  assertEquals(
    (await box.fails("fields", args, 0, /row 2 is taken.*--skip/, "Sales,,\nid,item,p\n1,a,2\n")).stdout,
    "id\n1\n",
  );
  assertEquals(await box.output("fields", [...args, "--skip=1"], "Sales,,\nid,item,p\n1,a,2\n"), "id\n1\n");
  await box.fails(
    "fields",
    args,
    0,
    /line 3: warning: it has 3 fields, and the header 2/,
    "id,b\n1,2\n1,2,3\n",
  );
  await box.fails("fields", args, 0, /line 2: warning: text follows a closing quote/, 'id,b\n1,"a"b\n');
  await box.fails("fields", ["--csv", "-f1"], 1, /more than 1000000 fields/, ",".repeat(1_000_000));
});

Deno.test("names that differ only in case keep their own columns", async () => {
  using box = new Sandbox({ a: "t,T,id\n1,2,3\n", b: "ID,T,t\n6,5,4\n" });
  assertEquals(await box.output("fields", ["--csv", "--header", "a", "b"]), "t,T,id\n1,2,3\n4,5,6\n");
});

Deno.test("text before the first tag is a field, and hides none", async () => {
  using box = new Sandbox({ log: "12:00 <A>1,<B>2\n12:01,<A>3,<B>4\n <A>5,<B>6\n" });
  assertEquals(await box.output("fields", ["--tagged", "log"]), "12:00,1,2\n12:01,3,4\n5,6\n");
  assertEquals(await box.output("fields", ["--tagged", "-fA", "log"]), "1\n3\n5\n");
  assertEquals((await box.json("fields", ["--tagged", "--json", "--where=A=1", "log"])).fields, {
    1: "12:00",
    A: "1",
    B: "2",
  });
  await box.fails("fields", ["--tagged"], 1, /line 1: too short/, "no tag\n");
});

Deno.test("one cause gives one note, with the flag that settles it", async () => {
  using box = new Sandbox();
  const args = ["--csv", "--header"];
  const spaced = `id, note\n${'1, "a,b"\n'.repeat(30)}`;
  await box.fails("fields", args, 0, /line 2: warning: a blank .*--trim/, spaced);
  assertEquals(
    await box.output("fields", [...args, "--trim", "-fnote"], spaced),
    `note\n${'"a,b"\n'.repeat(30)}`,
  );
  await box.fails("fields", args, 0, /line 3: .*--delimiter or --skip/, `a,b\n1,2\n${"1,2,3\n".repeat(30)}`);
  await box.fails("fields", args, 0, /row 1 or row 2.*--skip 1/, "name\nDoe,Jane\nRoe,Rick\n");
  await box.fails("fields", args, 0, /may be ',' or ' '.*--delimiter/, "a b\n1 2\n");
  const { code, stderr } = await box.run("fields", ["-f2"], "a\n".repeat(30));
  assertEquals(code, 1);
  assertMatch(stderr, /^.*line 1: too short.*\n.*30 rows in all lack a field.*\n$/);
});

Deno.test("a character that the header lacks is no separator", async () => {
  using box = new Sandbox();
  for (const rows of ["a;b\nc\nd;e\n", "a|b\nc|d\ne|f\n", "1,5\n2\n3,5\n", "a\tb\nc\n"]) {
    const { code, stdout } = await box.run("fields", ["--csv", "--header", "-f", "note"], `note\n${rows}`);
    assertEquals([code, stdout], [0, `note\n${rows}`]);
  }
});

Deno.test("a line break in a quoted cell stays as it is", async () => {
  using box = new Sandbox();
  const text = 'id,note\r\n1,"a\r\nb\nc\r\n"\r\n';
  assertEquals(await box.output("fields", ["--csv", "-f2"], text), 'note\n"a\r\nb\nc\r\n"\n');
  assertEquals(
    (await box.json("fields", ["--csv", "--header", "--json"], text)).fields.note,
    "a\r\nb\nc\r\n",
  );
});

Deno.test("a row of one empty cell stays a row, and an LF in the header hides no CR", async () => {
  using box = new Sandbox({ mac: '"a\nb",n\rx,1\r,2\r' });
  assertEquals(await box.output("fields", ["--csv", "--header", "-f1", "mac"]), '"a\nb"\nx\n""\n');
});

Deno.test("a large CSV is cut in bytes as it is in strings", async () => {
  const { below, pick } = dice(1);
  const cell = () =>
    pick(["a", "", "café", '"b"', '""', '"x,y"', '"two\nlines"', '"say ""hi"""', "p;q", "r\rs"]);
  const oddRow = () => pick(["", "a", "a,b,c,d", 'a,5" disk,c', 'a,"b"c,d', 'a, "b",c']);
  const row = (_, index) => index > 30_000 && below(4000) === 0 ? oddRow() : [cell(), cell(), cell()].join();
  const rows = ["a,b,c", ...Array.from({ length: 90_000 }, row)];
  using box = new Sandbox({ lf: rows.join("\n"), crlf: `${rows.join("\r\n")}\r\n` });
  for (const args of [["-fb", "lf"], ["-f3,1", "--output-delimiter=;", "crlf"]]) {
    const run = (...more) => box.run("fields", ["--csv", "-d,", "--header", ...args, ...more]);
    // A condition, though it always holds, needs strings.
    const [cut, plain] = await Promise.all([run(), run("--where=1!=never")]);
    assertEquals([cut.stdout === plain.stdout, cut.stderr, cut.code], [true, plain.stderr, plain.code]);
  }
});
