import { assertEquals } from "@std/assert";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("wrapping and aligning", async () => {
  using box = new Sandbox();
  const fox = "The quick brown fox jumps over the lazy old dog.\n";
  const cases = [
    ["-w 15", fox, "The quick brown\nfox jumps over\nthe lazy old\ndog.\n"],
    ["-w 15 --align left", fox, "The quick brown\nfox jumps over\nthe lazy old\ndog.\n"],
    ["-w 15 --align justify", fox, "The quick brown\nfox  jumps over\nthe   lazy  old\ndog.\n"],
    ["-w 7 --align center", "a\nb\n \n\nccc dddd", "  a b\n\n\n  ccc\n dddd\n"],
    ["-w 6 --align right", "한국어 e\u0301 👩‍👧 xxx", "한국어\n  e\u0301 👩‍👧\n   xxx\n"],
    ["-w 5", "a 한국어말 b c\u00a0d", "a\n한국\n어말\nb c\u00a0d\n"],
    ["-w 10 --align right --no-wrap --fill #", "Monkey\nlonger than ten\n", "####Monkey\nlonger than ten\n"],
    ["-w 11 --no-wrap --fill .", " a\tb\n", " a      b..\n"],
  ];
  for (const [line, input, output] of cases) {
    assertEquals(await box.output("wrap", line.split(" "), input), output);
  }
  assertEquals(await box.output("wrap", ["-w1"], `a${"👩‍👧".repeat(200)}`), `a\n${"👩‍👧\n".repeat(200)}`);
  await box.fails("wrap", ["--fill", "한"], 2, /one column wide/);
});

Deno.test("Chinese joins without a space, and no line starts with closing punctuation", async () => {
  using box = new Sandbox();
  const cases = [
    ["40", "我们去\n北京。\nOK then\n好\n", "我们去北京。OK then 好\n"],
    ["10", "我们去北京，北京很大。\n", "我们去北\n京，北京很\n大。\n"],
    ["8", "他说了「你好」\n，对\n", "他说了\n「你\n好」，对\n"],
    ["8", "用Deno写的\n", "用Deno写\n的\n"],
  ];
  for (const [width, input, output] of cases) {
    assertEquals(await box.output("wrap", ["-w", width], input), output);
  }
});
