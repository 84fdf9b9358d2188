import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { projectPath } from "../../tools/tasks/project.ts";
import { randomBytes } from "../support/data.ts";
import { assertFailure, canMount, Sandbox, toolCommand, until } from "../support/sandbox.ts";

const QUICK = ["--runs", "2", "--time", "1", "--buffers", "4K,64K"];

Deno.test("measures and verifies every strategy, and leaves only its page", async () => {
  const data = randomBytes(300_000);
  using box = new Sandbox({ data });
  const report = await box.json("copybench", [
    "data",
    ...QUICK,
    "--format",
    "json",
    "--html",
    "page.html",
    "--vs",
    "cp {src} {dst}",
  ]);
  assertEquals([report.version, report.environment.os, report.results.length], [
    1,
    Deno.build.os,
    5 + 3 * 2 + 1,
  ]);
  for (const { samplesMs, medianMs, verified, bytes } of report.results) {
    assertEquals([samplesMs.length, medianMs, verified], [2, (samplesMs[0] + samplesMs[1]) / 2, true]);
    assert(bytes > 0 && bytes <= data.length);
  }
  assertEquals([box.list(), box.bytes("data")], [["data", "page.html"], data]);
  assertEquals(box.text("page.html").match(/<svg/g).length, 2);
  assertStringIncludes(box.text("page.html"), "includes process start");
});

Deno.test("a huge file is measured on a prefix, and the report says so", async () => {
  using box = new Sandbox({ huge: "" });
  Deno.truncateSync(box.path("huge"), 10 * 2 ** 30);
  const output = await box.output("copybench", ["huge", ...QUICK, "--strategies", "raw-byte,native"]);
  for (
    const part of [/the first .* of huge \(10 GiB\)/, /raw-byte \*/, /page cache/, /█/, /Fastest: native/]
  ) assertMatch(output, part);
});

Deno.test("a program that copies wrongly fails alone, and cannot harm the file", async () => {
  using box = new Sandbox({ data: "abc".repeat(100) });
  const programs = ["mv {src} {dst}", "dd if={src} of={dst} conv=ucase", "no-such-program {src} {dst}"];
  const { code, stdout } = await box.run("copybench", [
    "data",
    ...QUICK,
    "--json",
    "--strategies",
    "7",
    ...programs.flatMap((it) => ["--vs", it]),
  ]);
  const { results, failures } = JSON.parse(stdout);
  assertEquals([code, results.map((it) => it.strategy), failures.map((it) => it.strategy)], [
    1,
    ["native"],
    programs,
  ]);
  assertMatch(failures[1].error, /differs at byte 0/);
  assertEquals([box.list(), box.text("data")], [["data"], "abc".repeat(100)]);
});

Deno.test("CSV, Markdown, and a comparison with results saved as version 1", async () => {
  using box = new Sandbox();
  const args = ["--size", "64K", "--runs", "1", "--strategies", "native", "--sync"];
  assertMatch(
    (await box.run("copybench", [...args, "--format", "csv"])).stdout,
    /^strategy,bufferSize,.*\r\nnative,,false,65536,1,/,
  );
  const markdown = await box.output("copybench", [
    ...args,
    "--format",
    "markdown",
    "--compare",
    projectPath("fixtures/formats/copybench-1.json"),
  ]);
  assertMatch(markdown, /\| change \|[^]*\| 1 \| native \|[^]*measured with another size and sync/);
});

Deno.test("a cold cache is real, or refused", { ignore: Deno.build.os !== "linux" }, async () => {
  using box = new Sandbox();
  const args = ["--size", "256K", "--runs", "1", "--strategies", "native", "--cache", "cold", "--dir"];
  assertMatch(await box.output("copybench", [...args, "/var/tmp"]), /reads from the disk/);
  assertFailure(
    await box.exec(toolCommand("copybench", [...args, "/dev/shm"], ["-A"])),
    "copybench",
    1,
    /stays in memory/,
  );
  assertFailure(
    await box.exec(toolCommand("copybench", [...args, "."], ["-RW"])),
    "copybench",
    1,
    /--allow-ffi/,
  );
});

Deno.test("Ctrl-C leaves nothing behind", async () => {
  using box = new Sandbox();
  const running = box.start("copybench", ["--html", "page.html"]);
  await until(() => box.list().some((name) => name.startsWith(".copybench") && box.list(name).length > 0));
  assertEquals([(await running.stop("SIGINT")).code, box.list()], [130, []]);
});

Deno.test("refusals come before any measuring", async () => {
  using box = new Sandbox({ data: "x", empty: "", "new.json": '{"version":2}' });
  await box.fails("copybench", ["empty"], 1, /empty: is empty/);
  await box.fails("copybench", ["data", "--html", "data", "--force"], 1, /same file/);
  await box.fails("copybench", ["--html", "data"], 1, /--force/);
  await box.fails("copybench", ["--compare", "new.json"], 1, /not version 2/);
  await box.fails("copybench", ["--dir", "nowhere"], 1, /nowhere: No such file/);
  await box.fails("copybench", ["--vs", "cp a b"], 2, /needs \{src\} and \{dst\}/);
  assertEquals(box.list(), ["data", "empty", "new.json"]);
});

Deno.test(
  "a disk without room is noticed beforehand, or leaves nothing behind",
  { ignore: !canMount() },
  async () => {
    using box = new Sandbox({ "disk/kept": "" });
    for (
      const [permissions, cause] of [[undefined, /disk: not enough space/], [["-RW"], /disk: No space left/]]
    ) {
      assertFailure(
        await box.onFullDisk("disk", toolCommand("copybench", ["--dir=disk"], permissions)),
        "copybench",
        1,
        cause,
      );
      assertEquals(box.list("disk"), ["kept"]);
    }
  },
);
