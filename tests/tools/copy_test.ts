import { assertEquals, assertMatch } from "@std/assert";
import { shellQuote } from "../../lib/text/escape.ts";
import { seededRandom } from "../support/data.ts";
import {
  assertFailure,
  canMount,
  hasProgram,
  IS_ROOT,
  onBothPaths,
  Sandbox,
  until,
} from "../support/sandbox.ts";

const NAMES = ["a", "b c", "é", ".hid", "-x", "z.txt", "q\n"];

/** A shell script that makes a random tree in `src`. */
function randomTree(seed, hasRawNames) {
  const random = seededRandom(seed);
  const pick = (items) => items[random(items.length)];
  const [lines, folders, plain] = [["mkdir src"], ["src"], []];
  for (let index = 0; index < 60; index++) {
    const path = `${pick(folders)}/${shellQuote(pick(NAMES))}${index}${
      hasRawNames && random(9) === 0 ? "$'\\351'" : ""
    }`;
    const kind = plain.length === 0 ? 9 : random(16);
    if (kind < 3) folders.push(path);
    else if (kind > 6) plain.push(path);
    const file = `head -c ${
      pick([0, 1, 4096, 70_000, 1_200_000].slice(0, 4 + Number(random(9) === 0)))
    } /dev/urandom > ${path}; chmod ${pick([644, 600, 755, 444, 666])} ${path}`;
    const others = [
      `ln -sr ${pick(plain)} ${path}`,
      `ln ${pick(plain)} ${path}`,
      `truncate -s 3M ${path}; echo x >> ${path}`,
      `ln -sr ${pick(plain)} ${path}`,
    ];
    lines.push(kind < 3 ? `mkdir ${path}` : others[kind - 3] ?? file);
  }
  const modes = folders.slice(1).map((path) => `chmod ${pick([755, 700, 555, 777])} ${path}`);
  return [...lines, ...modes, "find src -exec touch -hd 2020-02-02T02:02:02.5 {} +"].join("\n");
}

/** Names, kinds, modes, links, holes and bytes; with `times`, those too. */
const describe = (folder, times) =>
  `(cd ${folder}; find . ! -type l -printf '%p %y %m %U %n ${
    times ? "%T@" : ""
  }\\n' -o -printf '%p %l\\n' | LC_ALL=C sort
    find . -type f -size +2M -printf '%p %b\\n' | LC_ALL=C sort; find . -type f -exec cksum {} + | LC_ALL=C sort)`;

onBothPaths("property: the tree is the one that cp makes", async (path) => {
  const flags = ["-r", "-a", "-rp", "-rL", "-r -j3", "-a -j2", "-rPl", "-r --verify --sync --strategy=block"];
  for (const [seed, flag] of flags.entries()) {
    using box = new Sandbox({}, path);
    const [theirs] = flag.split(" ");
    const times = /[ap]/.test(theirs);
    const extra = flag.includes("strategy") ? "--sparse=never" : "";
    const { stdout, stderr } = await box.shell(
      `${randomTree(seed + (path.sandbox ? 50 : 0), !path.sandbox && !extra)}
      cp ${theirs} ${extra} src theirs; bl copy ${flag} src ours >/dev/null 2>err || cat err
      diff -a <(${describe("theirs", times)}) <(${describe("ours", times)}); chmod -R u+w .`,
    );
    assertEquals(stdout + stderr, "", flag);
  }
});

Deno.test("--sparse makes the holes that cp makes, and -v lists what it lists", async () => {
  using box = new Sandbox({ "s/zeros": new Uint8Array(3 << 20) });
  await box.shell("truncate -s 3M s/holes; echo x >> s/holes");
  for (const when of ["auto", "always", "never"]) {
    const flags = `-rv --reflink=never --sparse=${when}`;
    const { stdout, stderr } = await box.shell(
      `diff <(cp ${flags} s t | sort; ${describe("t")}; rm -r t) /dev/null > theirs
      diff <(bl copy ${flags} s t | grep -e '->' | sort; ${
        describe("t")
      }; rm -r t) /dev/null | diff theirs -`,
    );
    assertEquals(stdout + stderr, "", when);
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
