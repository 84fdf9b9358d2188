import { assertEquals, assertMatch, assertRejects } from "@std/assert";
import { benchmarkCopy, formatBenchmark, timeCopy } from "../../../lib/copy/mod.ts";
import { randomBytes } from "../../support/data.ts";
import { Sandbox } from "../../support/sandbox.ts";

const keysOf = (value) => Object.keys(value).sort();

Deno.test("benchmarkCopy times and checks a caller's functions, which never get the source itself", async () => {
  const data = randomBytes(50_000);
  using box = new Sandbox({ in: data });
  const options = { dir: box.root, runs: 2, strategies: ["native"] };
  const report = await benchmarkCopy(box.path("in"), {
    ...options,
    candidates: {
      mine: (source, target) => Deno.copyFile(source, target),
      short: (source, target) => Deno.writeFileSync(target, Deno.readFileSync(source).subarray(0, -1)),
      moving: (source, target) => Deno.rename(source, target),
      throwing: () => Promise.reject(new Error("no luck")),
    },
  });
  const namesOf = (rows) => rows.map(({ strategy }) => strategy).sort();
  assertEquals([namesOf(report.results), namesOf(report.failures)], [["auto", "mine", "native"], [
    "moving",
    "short",
    "throwing",
  ]]);
  assertEquals([box.list(), box.bytes("in")], [["in"], data]);

  const printed = await box.json("copybench", ["--json", "--runs=2", "--strategies=native", "in"]);
  const shapeOf = (it) => [keysOf(it), keysOf(it.results.find(({ strategy }) => strategy === "auto"))];
  assertEquals(shapeOf(report), shapeOf(printed));
  assertEquals(JSON.parse(await formatBenchmark(report, { format: "json" })), report);
  for (const format of ["table", "csv", "markdown", "html"]) {
    assertMatch(await formatBenchmark(report, { format }), /mine/);
  }
  const later = await benchmarkCopy(new Blob([data]), { ...options, compare: report });
  assertEquals(later.results[0].change.isComparable, true);
});

Deno.test("benchmarkCopy stops on a signal, ends the program that it is timing, and cleans up", async () => {
  using box = new Sandbox();
  const stop = new AbortController();
  const onProgress = ({ label }) =>
    label.includes("sleep") && setTimeout(() => stop.abort(new Error("enough")), 20);
  const options = {
    dir: box.root,
    size: "4K",
    strategies: [],
    timeout: 600,
    signal: stop.signal,
    onProgress,
  };
  await assertRejects(
    () => benchmarkCopy(undefined, { ...options, vs: ["sh -c 'sleep 600' {src} {dst}"] }),
    Error,
    "enough",
  );
  await assertRejects(() => benchmarkCopy(box.path("absent")), Deno.errors.NotFound);
  await assertRejects(() => benchmarkCopy(undefined, { strategies: ["nativ"] }), RangeError, "did you mean");
  assertEquals(box.list(), []);
});

Deno.test("timeCopy gives what cptest prints", async () => {
  using box = new Sandbox({ in: "text" });
  const timed = await timeCopy(box.path("in"), box.path("out"), { strategy: 3, bufferSize: 1, verify: true });
  await assertRejects(() => timeCopy({ text: "other" }, box.path("out")), Deno.errors.AlreadyExists);
  assertEquals(box.text("out"), "text");
  const printed = await box.json("cptest", [
    "--json",
    "--verify",
    "--force",
    box.path("in"),
    box.path("out"),
    "3",
    "1",
  ]);
  const untimed = (result) => ({ ...result, before: 0, after: 0, elapsedMs: 0, bytesPerSecond: 0 });
  assertEquals(untimed(timed), untimed(printed));
});
