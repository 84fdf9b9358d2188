import { assert, assertEquals, assertMatch } from "@std/assert";
import { shellQuote } from "../../lib/text/escape.ts";
import { latin1, numberedLines, utf16 } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { assertFailure, onBothPaths, Sandbox, until } from "../support/sandbox.ts";

const holds = (box, name, text) =>
  until(() => box.list().includes(name) && box.text(name) === text, `${name}: ${text}`);

Deno.test("whole lines, through every outside rotation, until SIGTERM", async () => {
  using box = new Sandbox({ log: "old\n" });
  const running = box.start("logger", ["log"]);
  await running.send("1\n2");
  await holds(box, "log", "old\n1\n");
  Deno.renameSync(box.path("log"), box.path("log.1"));
  await running.send("2\n");
  await holds(box, "log", "22\n");
  Deno.removeSync(box.path("log"));
  await running.send("3\n");
  await holds(box, "log", "3\n");
  Deno.truncateSync(box.path("log"));
  running.child.kill("SIGHUP");
  await running.send("4\nunfinished");
  await holds(box, "log", "4\n");
  assertEquals([(await running.stop("SIGTERM")).code, box.text("log"), box.text("log.1")], [
    143,
    "4\nunfinished\n",
    "old\n1\n",
  ]);
});

Deno.test("several loggers rotate one log, and every line is whole and there once", async () => {
  using box = new Sandbox();
  const inputs = ["a", "b", "c"].map((name) => numberedLines(20_000).replaceAll("line", name.repeat(9)));
  await Promise.all(
    inputs.map((input) => box.output("logger", ["--max-size=50K", "--keep=99", "log"], input)),
  );
  const oldestFirst = box.list().sort((a, b) => (b.split(".")[1] ?? 0) - (a.split(".")[1] ?? 0));
  assert(oldestFirst.length > 15 && oldestFirst.every((name) => box.bytes(name).length <= 51_200));
  const lines = oldestFirst.flatMap((name) => box.text(name).match(/.*\n/g));
  for (const input of inputs) {
    assertEquals(lines.filter((line) => line[0] === input[0]).join("") === input, true);
  }
  assertEquals(lines.length, 60_000);
});

Deno.test("--keep, --timestamp, --tee, and bytes that stay as they are", async () => {
  using box = new Sandbox();
  await box.output("logger", ["--max-size=4", "--keep=2", "log"], "1\n2\n3\ntoo long\n4\n");
  assertEquals(box.list().map((name) => box.text(name)), ["4\n", "too long\n", "3\n"]);
  assertMatch(
    await box.output("logger", ["--timestamp", "--tee", "t"], "a\nb\n"),
    /^\d{4}-\S+Z a\n\S+Z b\n$/,
  );
  for (const [index, bytes] of [latin1("\xff\0\r\n\x1a\n"), utf16("\ufeff上\r\nb\r\n")].entries()) {
    await box.output("logger", [`raw${index}`], bytes);
    assertEquals(box.bytes(`raw${index}`), bytes);
  }
  await box.shell("seq 100000 | bl logger --tee teed | true");
  assertEquals(box.text("teed").split("\n").length, 100_001);
});

Deno.test("a failed write is retried with its lines", async () => {
  using box = new Sandbox({ "dir/log": "" });
  const running = box.start("logger", ["dir/log"]);
  await running.send("1\n");
  await until(() => box.text("dir/log") === "1\n");
  Deno.renameSync(box.path("dir"), box.path("away"));
  await running.send("2\n");
  await new Promise((resolve) => setTimeout(resolve, 100));
  Deno.renameSync(box.path("away"), box.path("dir"));
  assertEquals([(await running.finish()).code, box.text("dir/log")], [0, "1\n2\n"]);
});

Deno.test("a flood arrives whole, and SIGTERM still ends a wait after it", async () => {
  using box = new Sandbox({ flood: numberedLines(1_500_000) });
  assertEquals((await box.shell("cat flood | bl logger log; cmp flood log")).code, 0);
  const running = box.start("logger", ["stopped"]);
  await running.send(`${box.text("flood")}unfinished`);
  await until(() => Deno.statSync(box.path("stopped")).size === Deno.statSync(box.path("flood")).size);
  await running.send(" line\nlast");
  await until(() => box.text("stopped").endsWith(" line\n"));
  assertEquals([(await running.stop("SIGTERM")).code, box.text("stopped").slice(-22)], [
    143,
    "\nunfinished line\nlast\n",
  ]);
});

onBothPaths("SIGTERM ends it while the log is locked, or stdout is stalled", async (path) => {
  using box = new Sandbox({ log: "" }, path);
  const running = box.start("logger", ["log"]);
  await running.send("1\n");
  await until(() => box.text("log") === "1\n");
  using holder = Deno.openSync(box.path("log"));
  holder.lockSync(true);
  await running.send("2\n");
  assertFailure(await running.stop("SIGTERM"), "logger", 143, /still locked.*not written/);
  const command = box.command("logger", ["--tee", "teed"]).map(shellQuote).join(" ");
  const { stdout, stderr } = await box.shell(
    `mkfifo fifo; ${command} < <(yes) > fifo & exec 3< fifo; head -c1 <&3; sleep 0.2; kill $!; wait $!; echo $?`,
  );
  assertEquals(stdout + stderr, "y143\n");
});

Deno.test("in a script's background it outlives Ctrl-C", needs("Linux"), async () => {
  using box = new Sandbox();
  const command = box.command("logger", ["log"]).map(shellQuote).join(" ");
  await box.exec([
    "sh",
    "-c",
    `(echo 1; until [ -e go ]; do sleep 0.02; done; sleep 0.4; echo 2) | ${command} &
    until [ -s log ]; do sleep 0.02; done; kill -INT $!; touch go; wait`,
  ]);
  assertEquals(box.text("log"), "1\n2\n");
});

Deno.test("a log whose last line is unterminated gets its end first", async () => {
  using box = new Sandbox({ log: "old" });
  await box.output("logger", ["log"], "new\n");
  assertEquals(box.text("log"), "old\nnew\n");
});

Deno.test("--encoding and --raw say how a line is ended, and --max-line how long it may be", async () => {
  using box = new Sandbox();
  await box.output("logger", ["--encoding=utf-16le", "wide"], utf16("上\n下"));
  assertEquals(box.bytes("wide"), utf16("上\n下\n"));
  await box.output("logger", ["--raw", "raw"], latin1("\xff\xfea\0"));
  assertEquals(box.bytes("raw"), latin1("\xff\xfea\0\n"));
  await box.fails("logger", ["--max-line=9", "short"], 1, /line 2 .*--max-line/, "fits\ntoo long for it\n");
  assertEquals(box.text("short"), "fits\n");
});

Deno.test("a --tee that cannot be written fails the run, and the log is whole", needs("Linux"), async () => {
  using box = new Sandbox();
  assertFailure(await box.shell("seq 3 | bl logger --tee log > /dev/full"), "logger", 1, /output: No space/);
  assertEquals(box.text("log"), "1\n2\n3\n");
});
