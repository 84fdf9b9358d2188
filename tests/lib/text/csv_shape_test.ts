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
  ];
  for (const [text, separator] of cases) {
    const shape = detectCsvShape(text.split("\n"), { findsHeader: false });
    assertEquals([shape.separator, shape.notes], [separator, []], text);
  }
  assertMatch(shapeOf("a,b;c\nd,e;f").notes[0], /may be ',' or ';'.*--delimiter/);
});

Deno.test("the header is found below blank rows and titles", () => {
  const cases = [
    ["id,item\n1,a", 0, undefined],
    ["\n,,\nid,item,p\n1,a,2", 2, undefined],
    [",a,b\nx,1,2", 0, undefined],
    ["id,item,\n1,a,x\n2,b,y", 0, undefined],
    ["Sales,,\nid,item,p\n1,a,2", 1, /row 2 is taken for the header/],
    ["Sales\nAccount:,12\n\nname,2020,2021,sum\nx,1,2,3", 3, /row 4 is taken/],
    ["name\nDoe,Jane\nRoe,Rick", 0, /may be row 1 or row 2.*--skip 1/],
  ];
  for (const [text, skip, note] of cases) {
    const shape = shapeOf(text);
    assertEquals([shape.skip, shape.notes.length], [skip, note ? 1 : 0], text);
    if (note) assertMatch(shape.notes[0], note);
  }
});
