// Clones, second disks and FAT, on real file systems.
import { assertEquals, assertMatch } from "@std/assert";
import { outcomeOf } from "../../lib/copy/outcome.ts";
import { randomBytes } from "../support/data.ts";
import { testOn } from "./mounts.ts";

const RACE = ["--runs=3", "--time=3", "--strategies=block,native,clone", "--buffers=256K", "--json"];
const ALL_COPY = { auto: "copy", block: "copy", native: "copy" };
const outcomesOf = ({ results }) =>
  Object.fromEntries(results.map((it) => [it.strategy, it.apart ?? it.outcome]));

for (const kind of ["xfs", "btrfs"]) {
  await testOn(kind, "clones are made, and called clones", async (box) => {
    box.write("disk/s/file", randomBytes(2 ** 23));
    const report = await box.json("copybench", [
      "disk/s/file",
      "--dir=disk",
      ...RACE,
      "--vs",
      "cp {src} {dst}",
    ]);
    assertEquals(outcomesOf(report), {
      auto: "clone",
      "bl-copy {src} {dst}": "clone",
      block: "copy",
      native: "clone",
      clone: "clone",
      "cp {src} {dst}": "clone",
    });
    assertEquals(
      report.results.map((it) => it.diskBytes < 2 ** 20),
      report.results.map((it) => it.outcome === "clone"),
    );
    assertEquals((await box.json("copy", ["-r", "--json", "disk/s", "disk/t"])).cloned, 1);
    assertEquals((await box.json("copy", ["-r", "--json", "--reflink=never", "disk/s", "disk/u"])).cloned, 0);
    assertEquals(
      ["t", "u"].map((name) => outcomeOf(box.path("disk/s/file"), box.path(`disk/${name}/file`)).outcome),
      ["clone", "copy"],
    );
    assertEquals((await box.shell("cmp disk/s/file disk/t/file")).code, 0);
    box.launcher = { sandbox: true };
    assertMatch(
      await box.output("copybench", ["disk/s/file", "--dir=disk", ...RACE.slice(0, -1)]),
      /native \(clone\?\)/,
    );
  });
}

for (const kind of ["xfs", "tmpfs"]) {
  await testOn(kind, "from another file system, no candidate clones a private copy", async (box) => {
    box.write("home/file", randomBytes(2 ** 23));
    const args = ["home/file", "--dir=disk", ...RACE, "--vs", "cp {src} {dst}"];
    const report = await box.json("copybench", args);
    assertEquals(outcomesOf(report), {
      ...ALL_COPY,
      "bl-copy {src} {dst}": "copy",
      "cp {src} {dst}": "copy",
    });
    assertEquals([report.skipped.map((it) => it.reason), box.list("home")], [[
      "the files are on different file systems",
    ], ["file"]]);
  });
}

await testOn(
  "xfs",
  "where the source is read-only, a program's row is not ranked with the others",
  async (box) => {
    box.write("disk/file", randomBytes(2 ** 23));
    await box.shell("mount -o remount,ro disk");
    const report = await box.json("copybench", ["disk/file", ...RACE, "--vs", "cp {src} {dst}"]);
    assertEquals(outcomesOf(report), {
      ...ALL_COPY,
      "bl-copy {src} {dst}": "source",
      "cp {src} {dst}": "source",
    });
  },
);

await testOn("FAT through FUSE", "files are written without chmod or links", async (box) => {
  for (const sandbox of [false, true]) {
    box.launcher = { sandbox };
    const { stdout, stderr } = await box.shell(
      `mkdir disk/${sandbox}; cd disk/${sandbox}; printf 'A=1 \\r\\n' > a.env; bl setkey a.env A 2; bl tidy -i --trim a.env
      bl eol -i --to lf a.env; echo B=3 | bl sponge -a a.env; bl cptest a.env b >/dev/null; bl copy b c >/dev/null; bl split -l1 c; cat c_part?`,
    );
    assertEquals(stdout + stderr, "A=2\nB=3\n");
  }
});

await testOn("exFAT", "split gives keys that differ only in case a file each", async (box) => {
  box.write("in", "fr\nFR\nCON\na:b\nfr\n");
  const { stdout } = await box.shell(
    "bl split --key=1 --force --out-dir=disk/keys in && cd disk/keys && grep -c . *",
  );
  assertEquals(stdout.trimEnd().split("\n").sort(), ["in_CON:1", "in_FR~2:1", "in_a%3Ab:1", "in_fr:2"]);
});

await testOn("exFAT", "copy -u allows for coarse times, and still sees a change", async (box) => {
  for (const name of "abc") box.write(`s/${name}`, "1");
  const skipped = async (...flags) =>
    JSON.parse((await box.run("copy", ["-auT", "--json", ...flags, "s", "disk/t"])).stdout).skipped;
  await box.shell("touch -d '2020-02-02 02:02:01.987654' s/*");
  assertEquals([await skipped(), await skipped("--dry-run"), await skipped()], [0, 3, 3]);
  await box.shell("echo 2 > s/a; touch -r s/c s/a; printf 2 > s/b; touch -d '2020-02-02 02:02:04' s/b");
  assertEquals([await skipped(), box.text("disk/t/a"), box.text("disk/t/b")], [1, "2\n", "2"]);
});

await testOn(
  "tmpfs",
  "copy -u takes a round time for exact where the file system's times are",
  async (box) => {
    await box.shell(
      "echo 1 > disk/t; echo 2 > s; touch -d '2020-02-02 02:02:02' disk/t; touch -d '2020-02-02 02:02:02.5' s",
    );
    await box.output("copy", ["-u", "s", "disk/t"]);
    assertEquals(box.text("disk/t"), "2\n");
  },
);

await testOn("xfs", "without FFI, copy still clones", async (box) => {
  box.write("disk/a", new Uint8Array(2 ** 20).fill(1));
  box.launcher = { sandbox: true };
  await box.output("copy", ["disk/a", "disk/b"]);
  assertEquals(outcomeOf(box.path("disk/a"), box.path("disk/b")).outcome, "clone");
});

await testOn("exFAT", "copy -a copies what it cannot link, and says so", async (box) => {
  const { code, stderr } = await box.shell("mkdir s; echo 1 > s/a; ln s/a s/b; bl copy -a s disk/t");
  assertMatch(stderr, /t\/b: it could not be hard-linked/);
  assertEquals([code, box.text("disk/t/b")], [0, "1\n"]);
});
