import { assertEquals, assertMatch } from "@std/assert";
import { shellQuote } from "../../lib/text/escape.ts";
import {
  assertFailure,
  canMount,
  hasProgram,
  IS_ROOT,
  onBothPaths,
  Sandbox,
  until,
} from "../support/sandbox.ts";
import { describe } from "../support/tree.ts";

Deno.test("--sparse makes the holes that cp makes, and -v lists what it lists", async () => {
  using box = new Sandbox({ "s/zeros": new Uint8Array(3 << 20) });
  await box.shell("truncate -s 3M s/holes; echo x >> s/holes");
  for (const when of ["auto", "always", "never"]) {
    const flags = `-rv --reflink=never --sparse=${when}`;
    const { stdout, stderr } = await box.shell(
      `{ cp ${flags} s t | sort; ${describe("t")}; rm -r t; } > theirs
      { bl copy ${flags} s t | grep -e '->' | sort; ${describe("t")}; rm -r t; } | diff theirs -`,
    );
    assertEquals(stdout + stderr, "", when);
  }
});

Deno.test("-p keeps times and -l links, as cp's do, and a verified copy is the same copy", async () => {
  using box = new Sandbox({ "s/a": "a", "s/d/b": "b" });
  await box.shell("chmod 640 s/a; find s -exec touch -d 2020-02-02 {} +");
  for (const [theirs, ours] of [["-rp", "-rp"], ["-rl", "-rl"], ["-a", "-a --verify --sync"]]) {
    const tree = describe("t", theirs !== "-rl");
    const { stdout, stderr } = await box.shell(
      `cp ${theirs} s t; ${tree} > theirs; rm -r t; bl copy ${ours} s t >/dev/null 2>&1; ${tree} | diff theirs -; rm -r t`,
    );
    assertEquals(stdout + stderr, "", ours);
  }
});

Deno.test("--reflink=always fails where cp cannot clone, and auto copies there", async () => {
  using box = new Sandbox({ a: "text" });
  const canClone = (await box.exec(["cp", "--reflink=always", "a", "theirs"])).code === 0;
  const { code } = await box.run("copy", ["--reflink=always", "a", "clone"]);
  assertEquals([code === 0, box.list().includes("clone")], [canClone, canClone]);
  assertEquals((await box.json("copy", ["--json", "--reflink=auto", "a", "b"])).cloned, Number(canClone));
  assertEquals(box.text("b"), "text");
});

Deno.test("operands mean what they do to cp", async () => {
  const lines = [
    "a new",
    "a d",
    "-r s new",
    "-r s d",
    "-r s/ d/",
    "-r s/. d",
    "-rT s d",
    "-t d a s/b",
    "a s/b d",
    "link new",
    "-P link new",
    "-r link new",
    "-n a d/old",
    "-u a d/old",
    "-u d/old a",
    "a no/new",
    "s new",
    "a s/b new",
    "-T a d",
    "-r s a",
    "none a d",
  ];
  const { stdout } = await Promise.all(lines.map(async (line) => {
    using box = new Sandbox();
    return await box.shell(
      `for copier in cp 'bl copy'; do mkdir w; cd w; mkdir s d; echo a > a; echo b > s/b; echo old > d/old; touch -d 2001-01-01 d/old; ln -s a link
      $copier ${line} >/dev/null 2>&1; { echo $?; ${
        describe(".")
      }; } > "../$copier"; cd ..; rm -r w; done; diff cp 'bl copy' || echo ${shellQuote(line)}`,
    );
  })).then((results) => ({ stdout: results.map((it) => it.stdout).join("") }));
  assertEquals(stdout, "");
});

onBothPaths("what must not be done is refused, and the rest is copied", async (path) => {
  using box = new Sandbox(
    { "s/a": "a", "s/d/b": "b", "s/f": "new", "t/a": "old", "outside/f": "kept" },
    path,
  );
  await box.shell(
    "ln -s s alias; ln -s ../outside t/d; ln -s ../outside/f t/f; mkfifo s/fifo; ln -s .. s/d/loop",
  );
  for (const target of ["s/d", "alias/new", "alias/d/../d"]) {
    await box.fails("copy", ["-r", "s", target], 1, /into itself/);
  }
  await box.fails("copy", ["--force", "s/a", "alias/a"], 1, /same file/);
  await box.fails("copy", ["s/a", "t/a"], 1, /File exists; --force/);
  const forced = await box.run("copy", ["-rT", "--force", "s", "t"]);
  assertMatch(forced.stderr, /t\/d: is a symlink, and nothing is written through it\n.*s\/fifo: is a FIFO/);
  assertEquals([forced.code, box.text("t/a"), box.text("t/f"), box.list("outside"), box.text("outside/f")], [
    1,
    "a",
    "new",
    ["f"],
    "kept",
  ]);
  const followed = await box.run("copy", ["-rL", "--json", "--exclude=fifo", "s", "all"]);
  assertMatch(followed.stderr, /^copy: s\/d\/loop: leads back to a folder above it\n$/);
  assertEquals([JSON.parse(followed.stdout).copied, JSON.parse(followed.stdout).failed, box.list("all")], [
    3,
    1,
    ["a", "d", "f"],
  ]);
});

Deno.test("a dry run lists, and writes nothing", async () => {
  using box = new Sandbox({ "s/d/a": "abc" });
  assertEquals(
    await box.output("copy", ["-r", "--dry-run", "s", "t"]),
    "'s' -> 't'\n's/d' -> 't/d'\n's/d/a' -> 't/d/a'\nWould be: 1 copied, 0 cloned, 0 skipped, 0 failed; 3 B\n",
  );
  assertEquals(box.list(), ["s"]);
});

Deno.test("-a keeps owners, ACLs and attributes, or says that it cannot", {
  ignore: !IS_ROOT || !hasProgram("setfattr"),
}, async () => {
  using box = new Sandbox({ "s/d/a": "a" });
  const show = (folder) => `(cd ${folder}; getfattr -Rhdm- .; stat -c '%n %u %g %y' d d/a l)`;
  const { stdout, stderr } = await box.shell(
    `ln -s d s/l; chown -h 7:8 s/l s/d/a; setfacl -m u:9:r s/d/a; setfacl -dm u:9:r s/d; setfattr -n user.k -v v s/d s/d/a
    bl copy -a s t >/dev/null; diff <(${show("s")}) <(${show("t")})`,
  );
  assertEquals(stdout + stderr, "");
  box.launcher = { sandbox: true };
  assertMatch(
    (await box.run("copy", ["-a", "s", "u"])).stderr,
    /attributes cannot be seen.*\n.*u\/l: its owner could not be kept\n.*its times/,
  );
});

onBothPaths(
  "after an interruption no file is half written, and the same command with -n finishes the job",
  async (path) => {
    for (const signal of ["SIGINT", "SIGKILL"]) {
      using box = new Sandbox({}, path);
      await box.shell(
        "mkdir -p s/b; for i in $(seq 9); do mkdir s/a$i; touch s/a$i/{1,2}; seq $i > s/a$i/3; done; head -c 3M /dev/urandom > s/b/big; echo z > s/z",
      );
      const running = box.start("copy", ["-r", "--buffer=8", "--strategy=block", "s", "t"]);
      await until(() =>
        box.list().includes("t") && box.list("t").includes("b") && box.list("t/b").length > 0
      );
      assertEquals((await running.stop(signal)).code, signal === "SIGINT" ? 130 : 137);
      assertEquals(box.list("t/b").filter((name) => signal === "SIGINT" || name[0] !== "."), []);
      assertMatch(await box.output("copy", ["-rn", "s", "t"]), /^2 copied, 0 cloned, 27 skipped/);
      assertEquals((await box.shell("diff -r s t")).stdout, "");
    }
  },
);

Deno.test("a full disk stops it, with no file half written", { ignore: !canMount() }, async () => {
  using box = new Sandbox({ "disk/kept": "", "s/d/a": "a".repeat(9000), "s/d/b": "b", "s/d/c": "c" });
  assertFailure(
    await box.onFullDisk("disk", box.command("copy", ["-r", "s/.", "disk"])),
    "copy",
    1,
    /No space left.*-n or -u finishes/,
  );
  assertEquals(box.list("disk/d"), []);
});

Deno.test("a copy that a closed pipe cuts short is a failure", async () => {
  const names = Array.from({ length: 1500 }, (_, index) => [`s/${"long".repeat(30)}${index}`, ""]);
  using box = new Sandbox(Object.fromEntries(names));
  const { code, stderr } = await box.shell("bl copy -rv s t | head -1");
  assertEquals([code, stderr], [1, "copy: standard output: Broken pipe; not all files have been written\n"]);
});
