import { assertEquals, assertMatch } from "@std/assert";
import { detectCsvShape } from "../../../lib/text/csv_shape.ts";

const shapeOf = (text) => detectCsvShape(text.split("\n"), { findsHeader: true });

Deno.test("the separator is judged on all the rows", () => {
  const cases = [
    ['id|note\n1|"a\nb"', "|"],
    ["1,5;2,5", ";"],
    ["name;price\nx;1,5\ny;2,5", ";"],
    ["last, first;age\nDoe, Jane;3\nRoe, Rick;4", ";"],
    ["id,tags\n1,a;b;c\n2,d|e", ","],
    ["a,b\tc\n1,2\t3", "\t"],
    ['1, "Rome; IT", 3', ","],
    ['"a;b","c;d"', ","],
    ['"sep=;"\na,b;c', ";"],
    ["Report, final\nid;item;p\n1;a;2\n2;b;3", ";"],
    ["one\ncolumn", ","],
    ["title\nHome | Acme\nAbout\n404", ","],
    ["Ann;1,5;Oslo;x\nBo;2,5;York", ";"],
    ["1, I;\n2, L;", ","],
    ["a;\nb;", ";"],
    ["name;note\nAnn\nBo\nCy", ";"],
    ["Some; words\non\nthe\ndata\nbelow\nfirst\nid;n\n1;2", ";"],
    ["name\nAnn Lee\nBo Li", ","],
    ["10:20:30,a b\n10:20:31,c d", ","],
  ];
  for (const [text, separator] of cases) {
    const shape = detectCsvShape(text.split("\n"), { findsHeader: false });
    assertEquals([shape.separator, shape.notes], [separator, []], text);
  }
  assertMatch(shapeOf("a,b;c\nd,e;f").notes[0], /may be ',' or ';'.*--delimiter/);
  const doubts = [["a,b;c;x\nd,e;f", ";"], ["a b  c\n1 2 3", " "], ["1 # a # b, c\n2 # d # e, f", "#"], [
    "a:b\nc:d",
    ":",
  ]];
  for (const [text, rival] of doubts) {
    assertEquals(shapeOf(text).notes, [
      `the separator may be ',' or '${rival}', and is taken to be the first; --delimiter names it`,
    ]);
  }
});

Deno.test("the header is found below blank rows and titles", () => {
  const cases = [
    ["id,item\n1,a", 0, undefined],
    ["\n,,\nid,item,p\n1,a,2", 2, undefined],
    [",a,b\nx,1,2", 0, undefined],
    ["id,item,\n1,a,x\n2,b,y", 0, undefined],
    ["Sales,,\nid,item,p\n1,a,2", 1, /row 2 is taken for the header/],
    ["Sales\nAccount:,12\n\nname,2020,2021,sum\nx,1,2,3", 3, /row 4 is taken/],
    ["title\nHome, Acme\nAbout\n404", 0, undefined],
    ["name,qty\nlamp,none\nrug,2", 0, undefined],
    ["name, qty\nlamp,2", 0, undefined],
    ["name,qty", 0, undefined],
  ];
  for (const [text, skip, note] of cases) {
    const shape = shapeOf(text);
    assertEquals([shape.skip, shape.rivalSkip, shape.notes.length], [skip, undefined, note ? 1 : 0], text);
    if (note) assertMatch(shape.notes[0], note);
  }
});

Deno.test("where the evidence is mixed, the first row is the header and has a rival", () => {
  const cases = [
    ["name\nDoe,Jane\nRoe,Rick", 1],
    ["name\nDoe,Jane,x\nRoe,Rick,y\n404,a,b", 1],
    ["Report for May, 2024\nitem,qty\nlamp,2", 1],
    ["Account,12\n\nitem,qty\nlamp,2", 2],
    ["Account,123\nPeriod,Jan\n\nDate,Amount\n2024-01-02,5\n2024-01-03,7", 3],
    ["# made by,hand\nitem,qty\nlamp,2\nrug,3", 1],
  ];
  for (const [text, rivalSkip] of cases) {
    const shape = shapeOf(text);
    assertEquals([shape.skip, shape.rivalSkip], [0, rivalSkip], text);
  }
});
