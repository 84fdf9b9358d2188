import { assertEquals, assertMatch } from "@std/assert";
import { shellQuote } from "../../lib/text/escape.ts";
import { latin1, randomBytes } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { onBothPaths, Sandbox, toolCommand, until } from "../support/sandbox.ts";

Deno.test("the line is one argument, and never shell text", async () => {
  using box = new Sandbox();
  const line = "a b; touch x $(touch y) $& {}";
  assertEquals(await box.output("each", ["printf", "[%s]", "<{}>"], `${line}\r\n\r\nb`), `[<${line}>][<b>]`);
  assertEquals(await box.output("each", ["-0", "--tag", "echo", "-n"], "a\nb\0"), "a\\nb\ta\na\\nb\tb\n");
  assertEquals(await box.output("each", ["--dry-run", "touch"], "it's\n"), "touch 'it'\\''s'\n");
  assertEquals(box.list(), []);
});

Deno.test("--shell: until exit, with both outputs drained and the input out of reach", async () => {
  using box = new Sandbox();
  const { code, stdout, stderr } = await box.run(
    "each",
    ["--shell"],
    "cat\nseq 99999 >&2; echo a\nexit\necho never\n",
  );
  assertEquals([code, stdout, stderr.split("\n").length], [0, "a\n", 100_000]);
});

Deno.test("a failure fails the run, and --halt starts no more", async () => {
  using box = new Sandbox();
  assertEquals(
    (await box.fails("each", ["--shell"], 1, /exit 3: exit code 3/, "exit 3\necho b\n")).stdout,
    "b\n",
  );
  assertEquals((await box.fails("each", ["--shell", "--halt"], 1, /false/, "false\necho b\n")).stdout, "");
  await box.fails("each", ["no-such-program"], 1, /command not found/, "a\n");
});

Deno.test("-j runs commands side by side, and their lines do not mix", async () => {
  using box = new Sandbox();
  const meet = (mine, other) =>
    `printf ${mine}; touch ${mine}; until [ -e ${other} ]; do sleep 0.01; done; echo ${mine}\n`;
  assertEquals(
    (await box.output("each", ["--shell", "-j2"], meet("a", "b") + meet("b", "a"))).split("\n").sort(),
    ["", "aa", "bb"],
  );
});

Deno.test("output is live, and Ctrl-C ends the children and theirs", async () => {
  using box = new Sandbox();
  const running = box.start("each", ["--shell"]);
  await running.send("sleep 300 & echo $!; wait\ntouch never\n");
  await until(() => running.stdout.endsWith("\n"));
  assertEquals((await running.stop("SIGINT")).code, 130);
  await until(async () =>
    !/^[^Z]/.test((await box.exec(["ps", "-o", "stat=", "-p", running.stdout.trim()])).stdout)
  );
  assertEquals(box.list(), []);
});

Deno.test("a terminal gets a prompt", needs("Linux", "script"), async () => {
  using box = new Sandbox();
  const command = toolCommand("each", ["--shell"]).map(shellQuote).join(" ");
  assertMatch(
    (await box.exec(["script", "-qec", command, "/dev/null"], "echo $((6*7))\nexit\n")).stdout,
    /each> 42\r\neach> /,
  );
});

onBothPaths("a name that is not UTF-8 is refused, and never another file's", async (path) => {
  using box = new Sandbox({ "café": "", "caf\ufffd": "", a: "", "\ufeffa": "" }, path);
  for (const flags of [["-0"], ["-0", "--raw"], []]) {
    await box.fails("each", [...flags, "rm"], 1, /'caf\\xe9' is not UTF-8/, latin1("caf\xe9"));
  }
  await box.output("each", ["-0", "rm"], "\ufeffa\0");
  assertEquals(box.list(), ["a", "café", "caf\ufffd"]);
});

onBothPaths("a command's background processes are not waited for", async (path) => {
  using box = new Sandbox({}, path);
  for (const flag of ["-j1", "-j2"]) {
    const { stdout } = await box.shell(
      `echo 'sleep 99 & echo $! > pid; seq 30000' | bl each --shell ${flag} > out 2>&1; kill $(cat pid) && wc -l < out`,
    );
    assertEquals(stdout, "30000\n");
  }
});

onBothPaths("SIGTERM ends it while stdout is stalled, and a closed pipe does too", async (path) => {
  using box = new Sandbox({}, path);
  for (const flag of ["-j1", "--tag"]) {
    const command = box.command("each", [flag, "--shell"]).map(shellQuote).join(" ");
    const { stdout } = await box.shell(`rm -f fifo; mkfifo fifo; echo yes | ${command} > fifo & exec 3< fifo
      head -c1 <&3 >/dev/null; sleep 0.2; kill $!; wait $!; echo $?; yes | bl each ${flag} echo 2>/dev/null | head -c1`);
    assertEquals(stdout, "143\ny");
  }
});

Deno.test(
  "its commands can open the terminal, wherever its output goes",
  needs("Linux", "script"),
  async () => {
    using box = new Sandbox({ lines: "echo seen > /dev/tty\n" });
    const command = toolCommand("each", ["--shell", "--tag"]).map(shellQuote).join(" ");
    assertMatch(
      (await box.exec(["script", "-qec", `${command} < lines > out 2>&1`, "/dev/null"])).stdout,
      /seen/,
    );
  },
);

Deno.test("-j adds no byte, and keeps binary output and long lines whole", async () => {
  using box = new Sandbox({ a: randomBytes(900_000, 1), b: randomBytes(900_000, 2) });
  assertEquals(await box.output("each", ["-j2", "printf"], "x\nx\n"), "xx");
  const zipped = await box.shell(`printf 'a\\nb\\n' | bl each -j2 gzip -c | gunzip > out &&
    { cat a b | cmp -s - out || cat b a | cmp - out; }`);
  assertEquals([zipped.code, zipped.stderr], [0, ""]);
  const slowLine = (letter) => `printf %70000s | tr ' ' ${letter}; sleep 0.2; echo ${letter}\n`;
  const lines = (await box.output("each", ["-j2", "--shell"], slowLine("a") + slowLine("b"))).split("\n");
  assertEquals(lines.map((line) => line.replace(/^(.)\1{70000}$/, "$1")).sort(), ["", "a", "b"]);
});

Deno.test("under -j text is live, and --group keeps it together", async () => {
  using box = new Sandbox();
  const running = box.start("each", ["--shell", "-j2"]);
  await running.send("echo a; sleep 300\necho b; sleep 300\n");
  await until(() => running.stdout.length === 4);
  await running.stop("SIGTERM");
  const after = (name) => `until [ -e ${name} ]; do sleep 0.01; done; sleep 0.1`;
  const commands = `echo a1; touch a; ${after("b")}; echo a2\n${after("a")}; echo b1; touch b\n`;
  assertEquals(await box.output("each", ["--shell", "-j2", "--group"], commands), "a1\na2\nb1\n");
});

Deno.test("the message of a failure cuts no line in two", async () => {
  using box = new Sandbox({
    commands: "printf %70000s; touch begun; sleep 0.5; echo\nuntil [ -e begun ]; do sleep 0.1; done; false\n",
  });
  assertMatch(
    (await box.shell("bl each --shell -j2 commands 2>&1")).stdout,
    /^ {70000}\neach: .*exit code 1\n$/,
  );
});

Deno.test("--dry-run prints no command that a shell would take for an assignment", async () => {
  using box = new Sandbox();
  assertEquals(await box.output("each", ["--dry-run", "{}", "c=d"], "a=b\n"), "'a=b' c=d\n");
});

onBothPaths("a reader that leaves early is a failure, as in xargs, and hides no other", async (path) => {
  using box = new Sandbox({}, path);
  const job = "until [ $0 = 1 -o -e gone ]; do sleep 0.01; done";
  const reader = "{ head -1; exec <&-; touch gone; }";
  for (const flag of ["", "-j2", "--tag"]) {
    const { stdout, stderr } = await box.shell(
      `rm -f gone; seq 200 | bl each ${flag} sh -c '${job}; echo $0' | ${reader} >/dev/null; echo \${PIPESTATUS[1]}`,
    );
    assertEquals(stdout, "1\n", flag);
    assertMatch(stderr, /standard output: Broken pipe; any commands that are left will not be run\n$/);
  }
  const failing = await box.shell(
    `rm gone; seq 2 | bl each sh -c '${job}; [ $0 = 1 ] && echo || exit 7' | ${reader}`,
  );
  assertEquals(failing.code, 1);
  assertMatch(failing.stderr, /exit code 7/);
});
