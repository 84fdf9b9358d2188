import { assertEquals } from "@std/assert";
import { gzipSync } from "node:zlib";
import { prose } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("tokens, in every form", async () => {
  using box = new Sandbox();
  const cases = [
    [["-d", " ,.-"], "- This, a sample string.", "This\na\nsample\nstring\n"],
    [["--quotes"], 'move this into "tokens that I need"\n', "move\nthis\ninto\ntokens that I need\n"],
    [
      ["--quotes", "--json"],
      String.raw`don't 'a b' k="x \"y\"" ""` + "\n\n",
      String.raw`["don't","a b","k=x \"y\"",""]` + "\n[]\n",
    ],
    [["-d,"], "a b,c\r\n,d\re\r\n", "a b\nc\nd\re\n"],
    [["-d,", "--keep-empty", "-n"], "a,,b\n,", "1\ta\n1\t\n1\tb\n2\t\n2\t\n"],
    [["-d", "😀\\t"], "a😀b\t😁\n", "a\nb\n😁\n"],
    [["-z", "--last"], "a b\nc\0d\0", "c\nd\n"],
    [["--reverse", "--join", "+"], "a b  c\n\nd\n", "c+b+a\n\nd\n"],
  ];
  for (const [args, input, output] of cases) assertEquals(await box.output("tokens", args, input), output);
  assertEquals(
    (await box.fails("tokens", ["--quotes"], 1, /line 2: the quote in column 3 is not closed/, 'a\nb "c\nd'))
      .stdout,
    "a\nd\n",
  );
});

Deno.test("as tr -s, across blocks", async () => {
  using box = new Sandbox({ a: `first${prose(30_000)}${"é".repeat(300_000)} ${" ".repeat(600_000)}end\n` });
  assertEquals((await box.shell(String.raw`cmp <(bl tokens a) <(tr -s ' \t' '\n' < a)`)).code, 0);
});

Deno.test("the last token before a failed read does not run into the next file", async () => {
  using box = new Sandbox({ "cut.gz": gzipSync("a".repeat(600_000)).subarray(0, -9), b: "b\n" });
  const { stdout } = await box.fails("tokens", ["cut.gz", "b"], 1, /cut.gz/);
  assertEquals(stdout.replace(/a+/, "a"), "a\nb\n");
});
