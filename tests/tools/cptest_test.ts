import { assert, assertEquals, assertMatch } from "@std/assert";
import { randomBytes } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";

const DATA = randomBytes(5000);

Deno.test("prints both timestamps, the time and the throughput", async () => {
  using box = new Sandbox({ in: DATA });
  const time = String.raw`(\d+) seconds, \d{1,6} microseconds\n`;
  const pattern = new RegExp(
    `^Before copying: ${time}After copying: ${time}Copying took ${time}Throughput: .*/s \\(5000 bytes, block, 1 KiB`,
  );
  const output = await box.output("cptest", ["in", "out"]);
  assertMatch(output, pattern);
  assert(Math.abs(pattern.exec(output)[1] - Date.now() / 1000) < 600);
  assertEquals(box.bytes("out"), DATA);
});

Deno.test("each strategy gives the source's bytes and mode, into a directory too", async () => {
  const names = ["buffered-byte", "raw-byte", "block", "overlapped", "stream", "whole", "native", "parallel"];
  using box = new Sandbox({ in: DATA, "dir/in": "old" });
  Deno.chmodSync(box.path("in"), 0o751);
  for (const [index, name] of names.entries()) {
    box.write("dir/in", "old", { mode: 0o600 });
    const result = await box.json("cptest", [
      "in",
      "dir",
      `${index + 1}`,
      "2K",
      "--json",
      "--verify",
      "--sync",
      "--force",
    ]);
    assertEquals([result.version, result.strategy, result.bytes, result.verified], [1, name, 5000, true]);
    assertEquals([box.bytes("dir/in"), box.mode("dir/in"), box.list("dir")], [DATA, 0o751, ["in"]]);
  }
});

Deno.test("counts its calls", async () => {
  using box = new Sandbox({ in: DATA });
  const { reads, writes } = await box.json("cptest", ["in", "out", "raw-byte", "--json"]);
  assertEquals([reads, writes], [5001, 5000]);
});

Deno.test("copies a pipe and an empty file", async () => {
  using box = new Sandbox({ empty: "" });
  await box.output("cptest", ["-", "piped", "native"], DATA);
  await box.output("cptest", ["empty", "copy", "parallel"]);
  assertEquals([box.bytes("piped"), box.text("copy"), box.list()], [DATA, "", ["copy", "empty", "piped"]]);
  assertEquals(box.mode("piped"), box.mode("empty"));
});

Deno.test("refuses wrong usage, an existing file, itself and too much for `whole`", async () => {
  using box = new Sandbox({ in: DATA, other: "kept", huge: "" });
  Deno.linkSync(box.path("in"), box.path("hard"));
  Deno.symlinkSync("in", box.path("soft"));
  Deno.truncateSync(box.path("huge"), 2 ** 30 + 1);
  for (const size of ["0", "abc", "1T"]) {
    await box.fails("cptest", ["in", "out", "3", size], 2, /BUFFER_SIZE/);
  }
  for (const strategy of ["0", "16", "nativ"]) {
    await box.fails("cptest", ["in", "out", strategy], 2, /not a strategy/);
  }
  await box.fails("cptest", ["in"], 2, /missing OUTFILE/);
  await box.fails("cptest", ["in", "other"], 1, /other: File exists; --force/);
  for (const name of ["in", "hard", "soft", "."]) {
    await box.fails("cptest", ["--force", "in", name, "7"], 1, /same file/);
  }
  await box.fails("cptest", ["huge", "out", "whole"], 1, /larger than the 1 GiB/);
  assertEquals([box.bytes("in"), box.text("other"), box.list()], [DATA, "kept", [
    "hard",
    "huge",
    "in",
    "other",
    "soft",
  ]]);
});

Deno.test(
  "a kernel strategy that cannot run fails under its name, and leaves nothing",
  needs("Linux"),
  async () => {
    using box = new Sandbox({ in: DATA }, { sandbox: true });
    await box.fails("cptest", ["in", "out", "9"], 1, /copy-file-range: it needs --allow-ffi/);
    assertEquals(box.list(), ["in"]);
  },
);

Deno.test("`sparse` keeps holes", needs("Linux"), async () => {
  using box = new Sandbox({ in: DATA });
  Deno.truncateSync(box.path("in"), 2 ** 28);
  const { bytes, diskBytes, outcome } = await box.json("cptest", [
    "--json",
    "--verify",
    "in",
    "out",
    "sparse",
  ]);
  assertEquals([bytes, diskBytes < 2 ** 20, outcome], [2 ** 28, true, "copy"]);
});
