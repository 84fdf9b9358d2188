import { assertEquals } from "@std/assert";
import { randomBytes } from "../support/data.ts";
import { Sandbox, until } from "../support/sandbox.ts";

Deno.test("a pipeline can end in the file that it reads", async () => {
  using box = new Sandbox({ file: "1\n2\n" });
  Deno.chmodSync(box.path("file"), 0o600);
  await box.shell("sort -r file | bl sponge file; bl sponge -a file < file; echo new | bl sponge -a other");
  assertEquals([box.text("file"), box.mode("file"), box.text("other"), box.list()], [
    "2\n1\n2\n1\n",
    0o600,
    "new\n",
    ["file", "other"],
  ]);
});

Deno.test("more than fits in memory, to stdout and to a FIFO", async () => {
  using box = new Sandbox({ piece: randomBytes(1_000_003) });
  const script = `for i in $(seq 18); do cat piece; done > big; mkfifo fifo
    bl sponge < big | cmp - big && { bl sponge fifo < piece & cmp fifo piece; } && test -p fifo`;
  assertEquals((await box.shell(script)).code, 0);
});

Deno.test("Ctrl-C that also ends the input leaves the old content", async () => {
  using box = new Sandbox({ file: "old" });
  const running = box.start("sponge", ["file"]);
  await running.send("half");
  await until(() => box.list().length === 2);
  running.child.kill("SIGINT");
  assertEquals([(await running.finish()).code, box.text("file"), box.list()], [130, "old", ["file"]]);
});
