// The copier and the benchmark on a share. These count calls; how long they take is for the benchmarks.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { randomBytes, seededRandom } from "../support/data.ts";
import { until } from "../support/sandbox.ts";
import { snapshot } from "../support/tree.ts";
import { slowDisk, testOn } from "./mounts.ts";

const MIB = 2 ** 20;

/** What the server has been asked since the last look: for each kind of call, how many others ran beside each. */
function takeCalls(box) {
  const lines = box.text("under.calls").split("\n").filter(Boolean).map((line) => line.split(" "));
  Deno.truncateSync(box.path("under.calls"));
  return Object.groupBy(lines.map(([name, count]) => ({ name, count: Number(count) })), ({ name }) => name);
}

const mostAtOnce = (calls) => Math.max(...calls.map(({ count }) => count));

function writeTree(box, top, folders = 12) {
  for (let index = 0; index < folders * 10; index++) {
    box.write(`${top}/${index % folders}/${index}`, `${index}`);
  }
}

await testOn(
  "a share",
  "a file is written in no more calls than by cp, and read with many under way",
  async (box) => {
    box.write("file", randomBytes(4 * MIB));
    await box.shell("cp file disk/by-cp; cp file under/cold");
    const byCp = takeCalls(box).write.length;
    await box.output("copy", ["file", "disk/ours"]);
    assertEquals(takeCalls(box).write.length, byCp);
    await box.output("copy", ["disk/cold", "back"]);
    const { read } = takeCalls(box);
    assert(mostAtOnce(read) >= 6 && read.length <= byCp + 4, JSON.stringify(read));
    assertEquals([box.bytes("under/ours"), box.bytes("back")], [box.bytes("file"), box.bytes("file")]);
  },
);

await testOn("a share", "each small file is made once, and many wait side by side", async (box) => {
  writeTree(box, "tree");
  await box.output("copy", ["-r", "tree", "disk/plain"]);
  const { create, write, link, open = [] } = takeCalls(box);
  // One more for the marker.
  assertEquals([create.length, write.length, link.length, open.length], [121, 121, 120, 0]);
  assert(mostAtOnce(write) >= 3);
  for (const sandbox of [false, true]) {
    box.launcher = { sandbox };
    for (const [from, to] of [["tree", `disk/${sandbox}`], [`disk/${sandbox}`, `back-${sandbox}`]]) {
      assertEquals((await box.run("copy", ["-a", from, to])).code, 0);
      assert(mostAtOnce(Object.values(takeCalls(box)).flat()) >= 3, `${from} ${to}`);
      assertEquals(snapshot(box.path(to)), snapshot(box.path("tree")));
    }
  }
});

await testOn("a share", "the benchmark names the side that limits, in either direction", async (box) => {
  box.write("file", randomBytes(16 * MIB));
  writeTree(box, "tree", 40);
  await box.shell("cp -r file tree under; mkdir out");
  for (const source of ["file", "tree"]) {
    for (const [from, to, side] of [[source, "disk", "target"], [`disk/${source}`, "out", "source"]]) {
      const { limits, results, warnings, environment } = await box.json("copybench", [
        from,
        to,
        "--time=6",
        "--json",
      ]);
      assertEquals([limits.side, limits.cachesWrites], [side, side === "source"], JSON.stringify(limits));
      assert(limits.readBytesPerSecond > 0 && limits.writeBytesPerSecond > 0);
      assertEquals(limits.writeFileMs > 0 && limits.readFileMs > 0, source === "tree");
      assertEquals(environment[side === "target" ? "mount" : "sourceMount"].type, "fuse");
      assert(!results.some(({ mayBeClone }) => mayBeClone) && !/ffi/.test(warnings.join()));
    }
  }
  assertEquals([box.list("under"), box.list("out")], [["file", "tree"], []]);
});

await testOn(
  "a share",
  "advice from a part is given and marked, and --whole says what it needs",
  async (box) => {
    const screen = await box.output("copybench", ["--dir=disk", "--time=8", "--strategies=block,raw-byte"]);
    const text = screen.replaceAll("\n", " ");
    assertMatch(
      text,
      /on that disk too.*writes to the disk.*Use --strategy block.*on this part.*--whole --time \d+/,
    );
    assertMatch(screen, /\n {2}bl-copy --strategy block --buffer \d+K SOURCE TARGET\n$/);
    await box.fails("copybench", ["--dir=disk", "--time=2", "--whole"], 1, /--whole needs about --time \d+/);
  },
);

await testOn("a share", "a folder of huge files is sampled by their starts", async (box) => {
  await box.shell(
    "mkdir videos; for name in a b c; do head -c 100M /dev/urandom > videos/$name; done; sync videos/*",
  );
  assertMatch(
    await box.output("copybench", ["videos", "disk", "--time=4"]),
    /^Copied the first [\d.]+ MiB of 3 files from videos[^]*The target limits the copy: it writes [\d.]+ MiB\/s/,
  );
});

await testOn("a share", "a slower mount is found, named, and fails a check", async (box) => {
  box.write("file", randomBytes(MIB));
  const args = ["file", "disk", "--strategies=block", "--buffers=256K", "--runs=4", "--time=3", "--json"];
  box.write("old.json", await box.output("copybench", args));
  await box.shell(`umount disk; ${slowDisk("12 100 100 noexec")}`);
  const { code, stdout, stderr } = await box.run("copybench", [
    "--compare=old.json",
    "--fail-slower=20",
    "--html=page",
  ]);
  assertEquals(code, 1);
  assertMatch(stderr, /^copybench: copying is \d+% slower than before\n$/);
  assertMatch(stdout, /mount options have changed: now noexec\.\nCopying is \d+% slower than before/);
  assertMatch(box.text("page"), /class="headline">Copying is \d+% slower[^]*Old against new/);
  assertEquals((await box.run("copybench", ["--compare=old.json", "--fail-slower=90"])).code, 0);
});

await testOn("tmpfs", "a small disk gets a race on what fits, and says so", async (box) => {
  await box.shell("mount -o remount,size=6M disk");
  box.write("file", randomBytes(8 * MIB));
  for (const args of [["file", "disk"], ["--dir=disk"]]) {
    const { results: [best], warnings } = await box.json("copybench", [...args, "--time=1", "--json"]);
    assert(best.bytes >= MIB && best.bytes < 6 * MIB);
    assertMatch(warnings[0], /For the whole source there is not enough space: .* needed, 6 MiB free/);
    await box.fails("copybench", [...args, "--whole"], 1, /disk: not enough space/);
  }
});

await testOn(
  "a share",
  "property: with many calls under way, a tree arrives as it does by cp",
  async (box) => {
    const random = seededRandom(7);
    for (let round = 0; round < 4; round++) {
      const top = `tree${round}`;
      for (let index = 0; index < 80; index++) {
        const path = `${top}/${random(4)}/${random(3)}/${index}`;
        box.write(path, randomBytes([0, 1, 5000, 20_000, 200_000, MIB, MIB + 1][random(random(5) ? 4 : 7)]));
        if (random(6) === 0) Deno.chmodSync(box.path(path), [0o400, 0o755, 0o777][random(3)]);
        if (random(12) === 0) Deno.symlinkSync(`${index}`, box.path(`${path}-link`));
        if (random(30) === 0) Deno.truncateSync(box.path(path), 600_000);
      }
      const [from, to] = round % 2 ? [top, `disk/${top}`] : [`disk/${top}`, `back${round}`];
      const listed = (folder) =>
        `(cd ${folder}; find . -printf '%p %y %m %l\\n' | sort; find . -type f | sort | xargs cksum)`;
      const { stdout, stderr } = await box.shell(
        `${round % 2 ? "" : `cp -a ${top} under;`} ulimit -n ${round < 2 ? 1000 : 48}
      bl copy -qr ${from} ${to}; cp -r ${top} by-cp${round}; diff <${listed(to)} <${listed(`by-cp${round}`)}`,
      );
      assertEquals(stdout + stderr, "");
    }
  },
);

await testOn(
  "a share",
  "an interrupted copy leaves whole files and no others, and can be finished",
  async (box) => {
    writeTree(box, "tree", 60);
    const running = box.start("copy", ["-r", "tree", "disk/copy"]);
    await until(() => box.text("under.calls").split("link").length > 40);
    assertEquals((await running.stop("SIGINT")).code, 130);
    const whole = snapshot(box.path("tree"));
    const left = Object.entries(snapshot(box.path("under/copy"))).filter(([path, it]) => whole[path] !== it);
    assertEquals(left.map(([path]) => path), [".byteline-unfinished"]);
    assertEquals((await box.run("copy", ["-rnT", "tree", "disk/copy"])).code, 0);
    assertEquals(snapshot(box.path("under/copy")), whole);
  },
);

await testOn(
  "a share",
  "a symlink takes one call, and an update that starts with old files still overlaps",
  async (box) => {
    await box.shell("mkdir links; for name in {1..20}; do ln -s nowhere links/$name; done");
    await box.output("copy", ["-r", "links", "disk/links"]);
    const { symlink, link = [] } = takeCalls(box);
    assertEquals([symlink.length, link.length], [20, 0]);
    writeTree(box, "tree");
    await box.shell("cp -a tree under; echo newer | tee tree/[2-9]/* >/dev/null");
    assertMatch(await box.output("copy", ["-ruT", "tree", "disk/tree"]), /^80 copied/);
    assert(mostAtOnce(takeCalls(box).write) >= 2);
  },
);

await testOn("a far share", "the waits for opening a file are no part of its limits", async (box) => {
  box.write("file", randomBytes(16 * MIB));
  const { limits } = await box.json("copybench", ["file", "disk", "--time=3", "--strategies=auto", "--json"]);
  // Both wait for the same writes, however slow this machine is.
  assert(limits.copyBytesPerSecond > limits.writeBytesPerSecond * 0.7, JSON.stringify(limits));
  assertEquals([limits.side, limits.cachesWrites], ["target", false]);
});

await testOn("a far share", "Ctrl-C with many calls under way leaves nothing behind", async (box) => {
  writeTree(box, "tree", 30);
  const running = box.start("copybench", ["tree", "disk", "--whole", "--runs=1", "--strategies=auto"]);
  await until(() => /^create (\d\d|[4-9])/m.test(box.text("under.calls")));
  assertEquals([(await running.stop("SIGINT")).code, box.list("under")], [130, []]);
});

await testOn(
  "a share",
  "from one FUSE mount to another, a file is read ahead and written in whole pieces",
  async (box) => {
    await box.shell(`mkdir far; head -c 4M /dev/urandom > far/file; ${slowDisk("10 50 50", "far", "other")}`);
    const { code } = await box.shell(
      "bl copy other/file disk; code=$?; umount other; cmp far/file under/file && exit $code",
    );
    assertEquals([code, takeCalls(box).write.length], [0, 32]);
  },
);
