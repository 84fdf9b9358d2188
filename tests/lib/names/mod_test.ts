import { assertEquals, assertRejects } from "@std/assert";
import { fileNames } from "../../../lib/names/mod.ts";
import { ParseError } from "../../../mod.ts";
import { flagsOf } from "../../support/flags.ts";
import { Sandbox } from "../../support/sandbox.ts";

Deno.test("fileNames gives what names prints, from an object, a file or a stream", async () => {
  const config = { template: "{name}_{rate}_{n}{ext}", name: ["a", "b"], rate: [0.1, 1], count: 2 };
  using box = new Sandbox({ "c.json": JSON.stringify(config) });
  for (
    const options of [{}, { start: "008", ext: "csv", dir: "out" }, {
      name: "c",
      set: ["rate=x,y"],
      step: -2,
    }]
  ) {
    const printed = await box.json("names", ["--json", ...flagsOf(options), "c.json"]);
    for (const source of [config, box.path("c.json"), Response.json(config), { text: box.text("c.json") }]) {
      assertEquals(await fileNames(source, options), printed);
    }
  }
});

Deno.test("fileNames creates files, stops on a signal, and throws", async () => {
  using box = new Sandbox({ "a0.txt": "mine", bad: "count=x\nname=a\n" });
  const config = { name: "a", dir: box.root };
  assertEquals((await fileNames(config, { next: true })).names, [box.path("a1.txt")]);
  const stop = new AbortController();
  const onProgress = ({ files }) => files === 3 && stop.abort();
  await assertRejects(
    () => fileNames(config, { create: true, signal: stop.signal, onProgress }),
    DOMException,
  );
  assertEquals([box.list(), box.text("a0.txt")], [["a0.txt", "a1.txt", "a2.txt", "bad"], "mine"]);
  await assertRejects(() => fileNames(box.path("bad")), ParseError, "line 1");
  await assertRejects(() => fileNames({ name: "a", cont: 2 }), RangeError, "did you mean 'count'");
  await assertRejects(() => fileNames({ name: "../a" }), RangeError, "leads out");
});
