import { assertEquals, assertMatch } from "@std/assert";
import { shellQuote } from "../../lib/text/escape.ts";
import { needs } from "../support/needs.ts";
import { assertFailure, onBothPaths, Sandbox, toolCommand, until } from "../support/sandbox.ts";
import { describe } from "../support/tree.ts";

Deno.test("--sparse makes the holes that cp makes, and -v lists what it lists", needs("GNU"), async () => {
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

Deno.test(
  "-p keeps times and -l links, as cp's do, and a verified copy is the same copy",
  needs("GNU"),
  async () => {
    using box = new Sandbox({ "s/a": "a", "s/d/b": "b" });
    await box.shell("chmod 640 s/a; find s -exec touch -d 2020-02-02 {} +");
    for (const [theirs, ours] of [["-rp", "-rp"], ["-rl", "-rl"], ["-a", "-a --verify --sync -j2"]]) {
      const tree = describe("t", theirs !== "-rl");
      const { stdout, stderr } = await box.shell(
        `cp ${theirs} s t; ${tree} > theirs; rm -r t; bl copy ${ours} s t >/dev/null 2>&1; ${tree} | diff theirs -; rm -r t`,
      );
      assertEquals(stdout + stderr, "", ours);
    }
  },
);

Deno.test("--reflink=always fails where cp cannot clone, and auto copies there", needs("GNU"), async () => {
  using box = new Sandbox({ a: "text" });
  const canClone = (await box.exec(["cp", "--reflink=always", "a", "theirs"])).code === 0;
  const { code } = await box.run("copy", ["--reflink=always", "a", "clone"]);
  assertEquals([code === 0, box.list().includes("clone")], [canClone, canClone]);
  assertEquals((await box.json("copy", ["--json", "--reflink=auto", "a", "b"])).cloned, Number(canClone));
  assertEquals(box.text("b"), "text");
});

Deno.test("operands mean what they do to cp", needs("GNU"), async () => {
  const lines = [
    "a new",
    "a d",
    "-r s new",
    "-rx s new",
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
    "-f a d/old",
    "-rH link s new",
    "-rH link d",
    "-d link d",
    "-s a new",
    "-s a d",
    "-sf s/b a",
    "-sf a a",
    "-lf s/b link",
    "-rs $PWD/s new",
    "--remove-destination a link",
    "--remove-destination link a",
    "--parents s/b d",
    "--parents -p ./s/b a d",
    "--parents -r s/ d",
    "--parents $PWD/s/b d",
    "--parents s/b new",
    "--preserve=links a link d",
    "-aH a link d",
    "--preserve=time a new",
    "--no-preserve=mode a new",
    "-i a d/old <<< y",
    "-i a d/old <<< n",
    "-i a d/old < /dev/null",
    "-ni a d/old <<< y",
    "-in a d/old <<< y",
    "-fi a d/old <<< n",
  ];
  const { stdout } = await Promise.all(lines.map(async (line) => {
    using box = new Sandbox();
    return await box.shell(
      `for copier in cp 'bl copy'; do mkdir w; cd w; mkdir s d; echo a > a; chmod 750 a s; echo b > s/b; echo old > d/old; touch -d 2001-01-01 d/old; ln -s a link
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
  await box.fails("copy", ["-ls", "s/a", "new"], 2, /exclude each other/);
  await box.fails("copy", ["--parents", "-T", "s/a", "t"], 2, /exclude each other/);
  await box.fails("copy", ["--preserve=mode,colour", "s/a", "new"], 2, /'colour' is not one of/);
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

Deno.test(
  "-a keeps owners, ACLs and attributes, or says that it cannot",
  needs("Linux", "root", "setfattr"),
  async () => {
    using box = new Sandbox({ "s/d/a": "a" });
    const show = (folder) => `(cd ${folder}; getfattr -Rhdm- .; stat -c '%n %u %g %y' d d/a l)`;
    const { stdout, stderr } = await box.shell(
      `ln -s d s/l; chown -h 7:8 s/l s/d/a; setfacl -m u:9:r s/d/a; setfacl -dm u:9:r s/d; setfattr -n user.k -v v s/d s/d/a
    bl copy -a s t >/dev/null; diff <(${show("s")}) <(${show("t")})`,
    );
    assertEquals(stdout + stderr, "");
    box.launcher = { sandbox: true };
    assertMatch((await box.run("copy", ["-a", "s", "u"])).stderr, /^.*attributes cannot be seen.*\n$/);
  },
);

onBothPaths(
  "after an interruption no file is half written, and the same command with -n finishes the job",
  async (path) => {
    for (const signal of ["SIGINT", "SIGKILL"]) {
      using box = new Sandbox({}, path);
      await box.shell(
        "mkdir -p s/b; for i in $(seq 9); do mkdir s/a$i; touch s/a$i/{1,2}; seq $i > s/a$i/3; done; head -c 50000000 /dev/urandom > s/b/big; echo z > s/z",
      );
      // A byte at a time, it takes minutes, so it cannot be over before the signal has come.
      const running = box.start("copy", ["-r", "--buffer=1", "--strategy=block", "s", "t"]);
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

Deno.test("a full disk stops it, with no file half written", needs("mounts"), async () => {
  using box = new Sandbox({ "disk/kept": "", "s/d/a": "a".repeat(9000), "s/d/b": "b", "s/d/c": "c" });
  assertFailure(
    await box.onFullDisk("disk", box.command("copy", ["-r", "s/.", "disk"])),
    "copy",
    1,
    /No space left.*to finish the copy, run: bl-copy -n -r s\/. disk$/m,
  );
  assertEquals(box.list("disk/d"), []);
});

Deno.test("a copy that a closed pipe cuts short is a failure", async () => {
  const names = Array.from({ length: 1500 }, (_, index) => [`s/${"long".repeat(30)}${index}`, ""]);
  using box = new Sandbox(Object.fromEntries(names));
  const { code, stderr } = await box.shell("bl copy -rv s t | head -1");
  assertEquals([code, stderr], [1, "copy: standard output: Broken pipe; not all files have been written\n"]);
});

Deno.test("-i asks on stderr for each file, and -q prints nothing", async () => {
  using box = new Sandbox({ "s/a": "new", "s/b": "new", "s/c": "new", "t/a": "old", "t/b": "old" });
  const { code, stdout, stderr } = await box.run("copy", ["-riqT", "s", "t"], "no\nyes\n");
  assertEquals([code, stdout, stderr], [0, "", "copy: overwrite 't/a'? copy: overwrite 't/b'? "]);
  assertEquals(["a", "b", "c"].map((name) => box.text(`t/${name}`)), ["old", "new", "new"]);
  const waiting = box.start("copy", ["-i", "s/a", "t/a"]);
  await until(() => waiting.stderr.includes("overwrite"));
  assertEquals([(await waiting.stop("SIGINT")).code, box.text("t/a")], [130, "old"]);
});

Deno.test("-x makes a mount point, and leaves out what it holds", needs("mounts"), async () => {
  using box = new Sandbox({ "s/a": "a", "s/disk/b": "b" });
  await box.onFullDisk("s/disk", box.command("copy", ["-rx", "s", "t"]));
  assertEquals([box.list("t"), box.list("t/disk")], [["a", "disk"], []]);
});

onBothPaths("a second backup updates read-only folders and, with -f, read-only files", async (path) => {
  for (const flags of ["-r", "-a"]) {
    using box = new Sandbox({ "s/objects/old": "1" }, path);
    const { stdout } = await box.shellAsUser(
      `chmod 444 s/objects/old; chmod 555 s/objects s; bl copy -q ${flags} s t
      chmod -R u+w s; echo 22 | tee s/objects/{old,new} > s/new; chmod -R a-w s
      bl copy -quT ${flags} s t; echo $? $(cat t/objects/*) $(mode_of t t/objects)
      bl copy -qfT ${flags} s t; echo $?; diff <(${describe("s")}) <(${describe("t")}); chmod -R u+w .`,
    );
    assertEquals(stdout, "1 22 1 555 555\n0\n", flags);
  }
});

Deno.test("a folder that its owner has made read-only stays shut, and one that is open stays open", async () => {
  using box = new Sandbox({ "s/a": "a", "locked/b": "b", "open/b": "b" });
  const { stdout } = await box.shellAsUser(
    `chmod 555 locked; bl copy -rqfT s locked; echo $?; chmod 555 s; bl copy -rqnT s open; mode_of open; chmod -R u+w .`,
  );
  assertEquals([stdout, box.list("locked")], ["1\n755\n", ["b"]]);
});

Deno.test("--exclude anchors a glob at the top of each source, and tells folders from files", async () => {
  const names = [".env", "build/a", "in/.env", "in/build/a", "in/cache", "cache/a", "in/x.log", "in/p/q/x.o"];
  using box = new Sandbox(Object.fromEntries(names.map((name) => [`s/${name}`, ""])));
  for (const source of ["s", "./s/", "s/.", "$PWD/s"]) {
    const { stdout } = await box.shell(
      `bl copy -rq --exclude /.env --exclude ./build --exclude cache/ --exclude '/*.log' --exclude 'in/**.o' ${source} t
      find t -type f | sort; rm -r t`,
    );
    assertEquals(stdout, "t/in/.env\nt/in/build/a\nt/in/cache\nt/in/x.log\n", source);
  }
});

onBothPaths(
  "a hard link is made to an earlier copy, and never to a file that only looks like one",
  async (path) => {
    for (
      const [name, content, links] of [["a", "zzz", 1], ["b", "zzz", 1], ["a", "abc", 2], ["b", "abc", 2]]
    ) {
      using box = new Sandbox({ "s/a": "abc", [`t/${name}`]: content }, path);
      await box.shell(`ln s/a s/b; touch -r s/a t/${name}; bl copy -auT s t`);
      const other = name === "a" ? "t/b" : "t/a";
      assertEquals([box.text(other), Deno.statSync(box.path(other)).nlink], ["abc", links]);
    }
  },
);

Deno.test("no hard link is made to an equal file that lets others in", needs("root"), async () => {
  const cases = [
    ["-rd", "chmod 666 t/a", 1],
    ["-rd", "chown 7 t/a", 1],
    ["-rd", "chown 7 s/a", 2],
    ["-rd", "true", 2],
    ["-a", "chown 7 t/a", 1],
    ["-a", "chown 7 s/a", 1],
    ["-a", "chown 7 s/a t/a", 2],
  ];
  for (const [flags, change, links] of cases) {
    using box = new Sandbox({ "s/a": "abc", "t/a": "abc" });
    await box.shell(`ln s/a s/b; chmod 600 s/a t/a; touch -r s/a t/a; ${change}; bl copy ${flags} -nT s t`);
    const { mode, nlink } = Deno.statSync(box.path("t/b"));
    assertEquals([mode & 0o777, nlink], [0o600, links], `${flags} after ${change}`);
  }
});

Deno.test(
  "-a keeps a symlink's attributes and lets in no ACL, and new content has no old capabilities",
  needs("Linux", "root", "setfattr"),
  async () => {
    using box = new Sandbox({ "s/d/a": "a", "into/old": "old" });
    const show = (folder) => `(cd ${folder}; getfattr -Rhdm- .; getfattr -hdm- l)`;
    const capability = "0x0000000200200000000000000000000000000000";
    const { stdout, stderr } = await box.shell(
      `ln -s d s/l; setfattr -hn trusted.k -v v s/l; setfacl -dm u:9:rwx into
    bl copy -aq s into; diff <(${show("s")}) <(${show("into/s")})
    setfattr -n security.capability -v ${capability} into/old; setfattr -n user.k -v v into/old
    bl copy -fq s/d/a into/old; getfattr -m- into/old`,
    );
    assertEquals(stdout + stderr, "# file: into/old\nuser.k\n\n");
  },
);

onBothPaths("after an unreadable file, the same operands still name the same copy", async (path) => {
  using box = new Sandbox({ "s/a": "a", "s/b": "b" }, path);
  const { stderr } = await box.shellAsUser(`chmod 0 s/a; bl copy -r s t; chmod 644 s/a; bl copy -rn s t`);
  assertMatch(stderr, /^copy: s\/a: Permission denied\n.*to finish the copy, run: bl-copy -nT -r s t\n$/);
  assertEquals(box.list("t"), ["a", "b"]);
});

Deno.test("without FFI, a large file goes by Deno.copyFile unless that would show it to others", async () => {
  using box = new Sandbox({ small: new Uint8Array(2 ** 20).fill(1), large: new Uint8Array(2 ** 26).fill(2) });
  box.write(
    "spy.ts",
    `for (const name of ["copyFile", "copyFileSync"]) {
    const real = Deno[name];
    Deno[name] = (source, target) => (console.log(name, source), real(source, target));
  }`,
  );
  const [deno, run, ...rest] = toolCommand("copy", ["-q"], ["-RW"]).map(shellQuote);
  const { stdout, stderr } = await box.shell(
    `copy() { ${deno} ${run} --preload ./spy.ts ${
      rest.join(" ")
    } "$@"; cmp "\${@: -2}"; mode_of "\${@: -1}"; }
    umask 022; chmod 644 small large; copy small a; copy large b; copy --reflink=never small c; umask 077; copy small d`,
  );
  assertEquals(stdout + stderr, "copyFileSync small\n644\ncopyFile large\n644\n644\n600\n");
});

onBothPaths("a symlink never replaces the file that it leads to", async (path) => {
  using box = new Sandbox({ "s/f": "data" }, path);
  await box.shell("bl copy -rsq $PWD/s t");
  for (const flags of ["-afT", "-rT --remove-destination", "-rlfPT"]) {
    await box.run("copy", [...flags.split(" "), "t", "s"]);
    assertEquals(box.text("s/f"), "data");
  }
});

onBothPaths(
  "sources that merge are copied in their order, and a path through a symlink means what it does to cp",
  async (path) => {
    using box = new Sandbox(
      { "x/a": "x", "y/a": "y", "z/c": "", "r/f": "right", "r/q/in": "", f: "wrong" },
      path,
    );
    const lines = ["-af x/. y/. t", "-an x/. y/. t", "l/../f t", "-r l/ t/new", "-r l/. t", "f l/../../t/g"];
    await box.shell("ln x/a z/b; ln -s r/q l");
    for (const line of lines) {
      const tree = `(cd t; find . -printf '%p %y\\n' | sort; grep -r . | sort)`;
      const { stdout } = await box.shell(
        `mkdir t; cp ${line}; ${tree} > theirs; rm -r t; mkdir t; bl copy -q ${line}; ${tree} | diff theirs -; rm -r t`,
      );
      assertEquals(stdout, "", line);
    }
    await box.shell("mkdir t; bl copy -af x/. y/. z/. t");
    assertEquals([box.text("t/a"), box.text("t/b")], ["y", "x"]);
  },
);

Deno.test("a folder that could not be read is filled by the next run", async () => {
  using box = new Sandbox({ "s/d/f": "1" });
  const { stdout } = await box.shellAsUser(
    "chmod 0 s/d; bl copy -rq s t; chmod 755 s/d; bl copy -rnqT s t; diff -r s t",
  );
  assertEquals([stdout, box.text("t/d/f")], ["", "1"]);
});

onBothPaths("a log in use is copied as far as it went, and a file that is rewritten is not", async (path) => {
  for (const flags of ["-a", "--verify", "--strategy=block", "--strategy=native --verify"]) {
    using box = new Sandbox({}, path);
    const { stdout, stderr } = await box.shell(
      `yes line | head -c 30M | tee log > table
      (while echo line; do :; done >> log) & writer=$!
      (while :; do printf "$((++count))" 1<> table; echo >> table; done) & rewriter=$!
      bl copy -q ${flags} log copy; echo $?; bl copy -q ${flags} table other; echo $?; kill $writer $rewriter
      [ log -nt copy ] && cmp -n "$(wc -c < copy)" log copy && [ "$(wc -c < copy)" -ge $((30 << 20)) ] && ls -A`,
    );
    assertEquals(stdout, "0\n1\ncopy\nlog\ntable\n", flags);
    assertMatch(
      stderr,
      /copy: its source grew while it was copied.*\n(.*\n)?.*table: changed while it was copied/,
    );
  }
}, needs("GNU"));

onBothPaths("--verify names the skipped files that differ", async (path) => {
  for (const flag of ["-u", "-n"]) {
    using box = new Sandbox({ "s/same": "abc", "s/cut": "abc", "t/same": "abc", "t/cut": "ab" }, path);
    await box.shell(
      "ln -s same s/link; ln -s cut s/other; touch -ht 202001010000 s/*; ln -s same t/link; ln -s same t/other",
    );
    const { code, stdout, stderr } = await box.run("copy", ["-rT", flag, "--verify", "s", "t"]);
    assertEquals([code, stdout, box.text("t/cut")], [
      1,
      "0 copied, 0 cloned, 2 skipped, 2 failed; 0 B\n",
      "ab",
    ]);
    assertMatch(
      stderr,
      /t\/cut: was skipped, and differs from its source at byte 2; remove it.*\n.*t\/other: was skipped/,
    );
  }
});

Deno.test("the marker of an unfinished copy is not left out in silence", async () => {
  using box = new Sandbox({ "s/.byteline-unfinished": "/elsewhere", "s/a": "" });
  const { code, stderr } = await box.run("copy", ["-r", "s", "t"]);
  assertEquals([code, box.list("t")], [0, ["a"]]);
  assertMatch(stderr, /s\/.byteline-unfinished: is left out/);
});

Deno.test("--exclude takes a path that spells out the source", async () => {
  using box = new Sandbox({ "s/a": "", "s/b": "", "s/c": "" });
  await box.output("copy", [
    "-r",
    "--exclude",
    box.path("s/a"),
    "--exclude",
    box.path("**"),
    box.path("s"),
    "t",
  ]);
  assertEquals(box.list("t"), ["b", "c"]);
});

onBothPaths("-a keeps the times and the owner of a symlink", async (path) => {
  using box = new Sandbox({ "s/a": "" }, path);
  const { stdout } = await box.shell(
    `ln -s a s/link; ln -s none s/dangling; touch -hd @1000000000 s/{link,dangling}; chown -h 7:8 s/{link,dangling}
    bl copy -qa s t 2>&1 | grep -v ACLs; stat -c '%Y %u:%g' t/link t/dangling; stat -c %u t/a`,
  );
  assertEquals(stdout, "1000000000 7:8\n1000000000 7:8\n0\n");
}, needs("GNU", "root"));

Deno.test("-u copies again what grew behind a copy that had read its end", needs("Linux"), async () => {
  using box = new Sandbox();
  const { stdout, stderr } = await box.shell(
    `truncate -s 1M log; yes | head -c 2M >> log
    (until [ -n "$(find . -name '.byteline*' -size +1100k)" ]; do :; done; echo last >> log) &
    bl copy -qu --buffer=8 log copy; wait; bl copy -qu log copy; cmp log copy`,
  );
  assertEquals(stdout, "");
  assertMatch(stderr, /^.*its source grew.*\n$/);
});

Deno.test("a symlink that Deno will not make under narrow permissions stops no other file", async () => {
  using box = new Sandbox({ "s/b": "" });
  Deno.symlinkSync("b", box.path("s/a"));
  const { code, stderr } = await box.exec(
    toolCommand("copy", ["-r", "s", "t"], ["--allow-read=.", "--allow-write=."]),
  );
  assertEquals([code, box.list("t").includes("b")], [1, true]);
  assertMatch(stderr, /t\/a: a symlink needs --allow-read and --allow-write for all paths/);
});
