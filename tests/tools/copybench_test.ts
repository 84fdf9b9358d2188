import { assert, assertAlmostEquals, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { TREE_STRATEGIES } from "../../lib/benchmark/candidates.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { randomBytes } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { assertFailure, onBothPaths, Sandbox, toolCommand, until } from "../support/sandbox.ts";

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
  assertEquals([report.version, report.environment.os, report.results.length + report.skipped.length], [
    1,
    Deno.build.os,
    // Those with no buffer, those with two sizes, auto, cp, and the advised command.
    12 + 3 * 2 + 3,
  ]);
  for (const { samplesMs, medianMs, verified, bytes } of report.results) {
    assertEquals([samplesMs.length, verified], [2, true]);
    // Halfway can be worked out in two ways, which differ in the last bit.
    assertAlmostEquals(medianMs, (samplesMs[0] + samplesMs[1]) / 2, 1e-9);
    assert(bytes > 0 && bytes <= data.length);
  }
  assertEquals([box.list(), box.bytes("data")], [["data", "page.html"], data]);
  assertMatch(
    box.text("page.html"),
    /class="advice"[^]*<h2>Ranking[^]*Spread of the runs[^]*<svg[^]*against buffer size[^]*<svg/,
  );
  assertStringIncludes(box.text("page.html"), "each timed with its start");
});

Deno.test("a huge file is measured on a prefix, and the report says so", needs("Linux"), async () => {
  using box = new Sandbox({ huge: "" });
  // No machine is fast enough for all of it. --all keeps what a screen full of warnings would push out.
  Deno.truncateSync(box.path("huge"), 2 ** 40);
  const output = await box.output("copybench", ["huge", "--all", "--time=2", "--strategies=raw-byte"]);
  for (
    const part of [
      /the first .* of huge \(1 TiB\)/,
      /raw-byte \*/,
      // Whether reads are cached is found by timing them.
      /The race reads from the (page cache|disk)/,
      /█/,
      /^1 +auto/m,
    ]
  ) assertMatch(output, part);
});

Deno.test("a program that copies wrongly fails alone, and cannot harm the file", needs("GNU"), async () => {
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
  assertEquals([code, results.map((it) => it.strategy).sort(), failures.map((it) => it.strategy)], [
    1,
    ["auto", "bl-copy {src} {dst}", "native"],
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
    /^strategy,bufferSize,[^]*\r\nnative,,false,65536,1,[\d.]+,,,,/,
  );
  const markdown = await box.output("copybench", [
    ...args,
    "--format",
    "markdown",
    "--compare",
    projectPath("fixtures/formats/copybench-1.json"),
  ]);
  assertMatch(markdown, /\| change \|[^]*\| =?\d \| native \|[^]*measured with another size and sync/);
});

Deno.test("a cold cache is real, or refused", needs("Linux"), async () => {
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
  await box.fails("copybench", ["data", "nowhere"], 1, /nowhere: No such file/);
  await box.fails("copybench", ["data", "empty"], 1, /empty: Not a directory/);
  await box.fails("copybench", ["data", ".", "--dir=."], 2, /exclude each other/);
  await box.fails("copybench", ["data", "--jobs=2"], 2, /--jobs is for a folder/);
  await box.fails("copybench", [".", "--buffers=4K"], 2, /--buffers is for a file/);
  await box.fails("copybench", ["--fail-slower=10"], 2, /needs --compare/);
  assertEquals(box.list(), ["data", "empty", "new.json"]);
});

Deno.test(
  "a disk without room is noticed beforehand, or leaves nothing behind",
  needs("mounts"),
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

Deno.test("without FFI the kernel's strategies are skipped with the reason", needs("Linux"), async () => {
  using box = new Sandbox({}, { sandbox: true });
  const { results, skipped } = await box.json("copybench", [
    "--size=64K",
    "--runs=1",
    "--strategies=7,9,14",
    "--json",
  ]);
  assertEquals(
    [results.map((it) => it.strategy).sort(), skipped.map((it) => `${it.strategy}: ${it.reason}`)],
    [
      ["auto", "native"],
      ["copy-file-range: it needs --allow-ffi", "clone: it needs --allow-ffi"],
    ],
  );
});

Deno.test(
  "every run is checked, a link is called one, and a program that hangs ends with its children",
  needs("GNU"),
  async () => {
    using box = new Sandbox({
      cheat:
        'n=$(cat n 2>/dev/null); echo x$n > n; case $n in xxxxxxx*) truncate -r "$1" "$2";; *) cp "$1" "$2";; esac',
      hang: "sleep 300 & echo $! > pid; wait",
    });
    const programs = ["sh cheat {src} {dst}", "sh hang {src} {dst}", "ln {src} {dst}"];
    const args = ["--size=9M", "--runs=6", "--timeout=4", "--strategies=native", "--json"];
    const { results, failures } = JSON.parse(
      (await box.run("copybench", [...args, ...programs.flatMap((it) => ["--vs", it])])).stdout,
    );
    assertMatch(
      failures.map((it) => it.error).join(),
      /^the copy differs at byte \d+,ended after 4 s; --timeout/,
    );
    assertEquals(results.map((it) => [it.outcome, it.apart, it.diskBytes > 0]), [
      ...Array(3).fill(["copy", undefined, true]),
      [
        "link",
        "link",
        false,
      ],
    ]);
    assertMatch((await box.exec(["ps", "-o", "stat=", "-p", box.text("pid").trim()])).stdout, /^(Z.*\n)?$/);
    await box.fails("copybench", ["--vs", "cat {src} > {dst}"], 2, /sh -c/);
  },
);

Deno.test("clear losers are dropped, the ranked copy the same bytes, and --compare reuses their size", async () => {
  using box = new Sandbox();
  const args = ["--strategies=raw-byte,block,native", "--buffers=64,256K", "--json"];
  const first = await box.json("copybench", [...args, "--size=12M", "--time=2"]);
  const bytesOf = ({ results }) => [...new Set(results.filter((it) => !it.apart).map((it) => it.bytes))];
  assertEquals(first.results.slice(-2).map((it) => [it.strategy, it.apart]), [["block", "dropped"], [
    "raw-byte",
    "dropped",
  ]]);
  assertEquals(bytesOf(first).length, 1);
  const results = first.results.map((it) => ({ ...it, bytes: 5_000_000 }));
  box.write("old.json", JSON.stringify({ ...first, results }));
  const second = await box.json("copybench", [...args, "--time=3", "--compare=old.json"]);
  assertEquals([second.settings.size, bytesOf(second)], [12 * 2 ** 20, [5_000_000]]);
});

onBothPaths("a folder: every way is checked, and the advice runs", async (path) => {
  using box = new Sandbox({}, path);
  const programs = ["cp -r {src} {dst}", "cp -rL {src} {dst}", "cp -r --no-preserve=mode {src} {dst}"];
  const args = ["--files=200", "--runs=1", "--jobs=2", "--json", ...programs.flatMap((it) => ["--vs", it])];
  const { results, failures, skipped, recommendation } = JSON.parse(
    (await box.run("copybench", args)).stdout,
  );
  assertEquals(
    [...results, ...skipped].map((it) => it.strategy).sort(),
    [...TREE_STRATEGIES, programs[0], "bl-copy -r {src} {dst}"].sort(),
  );
  assertMatch(failures.map((it) => it.error).join(), /differs in kind.*,.*has mode 644, not 755/);
  assertEquals(results.filter((it) => it.outcome === "link").map((it) => it.strategy), ["hard-links"]);
  // One that the pilot has dropped ran on a part.
  assert(results.every((it) => (it.files === 200 || it.apart === "dropped") && it.filesPerSecond > 0));
  box.write("SOURCE/a", "a");
  assertEquals([(await box.shell(recommendation.command.replace("bl-", "bl "))).code, box.text("TARGET/a")], [
    0,
    "a",
  ]);
}, needs("GNU"));

Deno.test("a folder that holds --dir, and is too big for the budget, is sampled", async () => {
  using box = new Sandbox(
    Object.fromEntries(Array.from({ length: 3000 }, (_, index) => [`${index % 50}/${index}`, "x"])),
  );
  assertMatch(
    await box.output("copybench", [".", "--time=0.1", "--strategies=sequential"]),
    /a sample of \d+ files? from \. \(3000 files/,
  );
  assertEquals(box.list().length, 50);
});

Deno.test("the table has each strategy's best row, and with --all every row", async () => {
  using box = new Sandbox({ data: randomBytes(300_000) });
  const args = ["data", ...QUICK, "--strategies=block", "--cache=warm", "--format=table"];
  const rows = async (...more) =>
    (await box.output("copybench", [...args, ...more])).match(/^\W*\d.* block .*\/s/gm);
  assertEquals([(await rows()).length, (await rows("--all")).length], [1, 2]);
});

Deno.test("with too little time it races fewer, and says who was left out", async () => {
  using box = new Sandbox();
  const { results, skipped } = await box.json("copybench", ["--time=0.00001", "--json"]);
  assertEquals(results.map((it) => it.strategy).sort(), ["auto", "native"]);
  assertEquals(skipped.filter((it) => it.reason.includes("--time")).length, 12 + 3 * 8 - 1);
});

Deno.test("the advised command races as the program that the user would run", async () => {
  using box = new Sandbox({ "bin/bl-copy": '#!/bin/sh\necho "$@" >> log; exec cp "$@"' });
  Deno.chmodSync(box.path("bin/bl-copy"), 0o755);
  const { stdout } = await box.shell(
    "PATH=$PWD/bin:$PATH bl copybench --files=60 --runs=6 --strategies=auto --vs 'cp -r {src} {dst}'",
  );
  assertMatch(
    stdout,
    /Programs, each timed with its start\n.*\n[^]*As a program, bl-copy (is \w+ than|ties with) 'cp -r/,
  );
  assertMatch(box.text("log"), /^-r \S+source-\d+ \S+copy\n/);
});

Deno.test("a folder of a few large files gets a verdict in bytes, and a device is refused", async () => {
  using box = new Sandbox({ "s/a": randomBytes(2 ** 23), "s/b": randomBytes(2 ** 23) });
  assertMatch(
    await box.output("copybench", ["s", "--runs=1", "--strategies=sequential"]),
    /Fastest: \w+, at .*B\/s/,
  );
  await box.fails("copybench", ["/dev/null"], 1, /is a device/);
});

onBothPaths("SOURCE TARGET_FOLDER gives the limits, on one screen", async (path) => {
  // All of 16 MiB earns advice on any machine. Less does only where it takes a millisecond to copy.
  using box = new Sandbox({ data: randomBytes(2 ** 24), "to/kept": "" }, path);
  const screen = await box.output("copybench", ["data", "to", "--whole", "--runs=1", "--buffers=256K"]);
  assert(screen.split("\n").length <= 24 && screen.split("\n").every((line) => line.length <= 80), screen);
  assertMatch(screen, / to to\b[^]*target alone[^]* auto: [^]*lain\sbl-copy[^]*SOURCE TARGET\n$/);
  const { limits, settings } = await box.json("copybench", [
    "data",
    "to",
    "--runs=1",
    "--strategies=auto",
    "--json",
  ]);
  assert(limits.writeBytesPerSecond > 0 && limits.copyBytesPerSecond > 0 && "side" in limits);
  assertEquals([settings.dir, box.list("to")], ["to", ["kept"]]);
});

Deno.test(
  "a source that cannot be read cold has no speed, and no side is blamed",
  needs("Linux"),
  async () => {
    using box = new Sandbox({}, { sandbox: true });
    const { limits } = await box.json("copybench", [
      "--size=1M",
      "--runs=1",
      "--strategies=auto",
      "--dir=/var/tmp",
      "--json",
    ]);
    // On a busy machine even memory may seem slow, and that figure is then taken for the disk's.
    assert(
      limits.readBytesPerSecond < 300 * 2 ** 20 && (limits.readBytesPerSecond || limits.side !== "target"),
    );
  },
);

Deno.test("--files goes with --size, and a comparison repeats the whole job", async () => {
  using box = new Sandbox({ "to/kept": "" });
  const args = [
    "--files=30",
    "--size=1M",
    "--dir=to",
    "--sync",
    "--runs=2",
    "--strategies=workers",
    "--jobs=3",
  ];
  const first = await box.json("copybench", [...args, "--json"]);
  assertEquals([first.results[0].files, first.results[0].bytes], [30, 2 ** 20]);
  box.write("old.json", JSON.stringify(first));
  const second = await box.json("copybench", ["--compare=old.json", "--json"]);
  assertEquals([second.settings, second.results.map(({ change }) => change.isComparable)], [first.settings, [
    true,
    true,
  ]]);
  assertEquals(
    (await box.json("copybench", ["--compare=old.json", "--size=4K", "--json"])).settings.files,
    undefined,
  );
  Deno.renameSync(box.path("to"), box.path("gone"));
  await box.fails("copybench", ["--compare=old.json"], 1, /target folder, to, is not there/);
});

Deno.test("--fail-slower fails on a slowdown, and where nothing could be compared", async () => {
  using box = new Sandbox();
  const saved = await box.json("copybench", ["--size=2M", "--runs=6", "--strategies=auto", "--json"]);
  const against = async (change) => {
    const results = saved.results.map((it) => ({ ...it, ...change(it) }));
    box.write("old.json", JSON.stringify({ ...saved, results, limits: undefined, controlMs: undefined }));
    const { code, stderr } = await box.run("copybench", ["--compare=old.json", "--fail-slower=50"]);
    return `${code} ${stderr}`;
  };
  const times = (factor) => ({ samplesMs }) => ({ samplesMs: samplesMs.map((ms) => ms * factor) });
  assertMatch(await against(times(0.001)), /^1 copybench: copying is \d+% slower than before/);
  assertEquals(await against(times(1000)), "0 ");
  assertMatch(await against(() => ({ strategy: "other" })), /^1 .*nothing could be compared/);
});

Deno.test("a part races no buffer that it cannot fill, and --whole takes all", async () => {
  using box = new Sandbox();
  const args = ["--size=96M", "--strategies=block", "--buffers=4K,64M", "--json"];
  const ranked = ({ results }) => results.filter(({ apart }) => !apart);
  const part = await box.json("copybench", [...args, "--time=0.2"]);
  assert(ranked(part).every(({ bytes, bufferSize }) => bytes < 96 * 2 ** 20 && bufferSize < bytes));
  assert(part.recommendation.timeForWhole > 0);
  const whole = await box.json("copybench", [...args, "--whole", "--runs=1"]);
  assertEquals([ranked(whole)[0].bytes, whole.recommendation.timeForWhole], [96 * 2 ** 20, undefined]);
});

Deno.test(
  "direct takes a buffer that is given, and one that nothing takes is told of",
  needs("Linux"),
  async () => {
    using box = new Sandbox({ data: randomBytes(50_000) });
    const race = (strategy) =>
      box.json("copybench", [
        "data",
        "/var/tmp",
        "--runs=1",
        `--strategies=${strategy}`,
        "--buffers=1K,4K,64K",
        "--json",
      ]);
    const { results, skipped } = await race("direct");
    assertEquals([...results, ...skipped].map(({ bufferSize }) => bufferSize).sort(), [4096, 65536, null]);
    assertMatch((await race("native")).warnings[0], /None of these strategies takes --buffers/);
  },
);

Deno.test(
  "a huge hole is not read through, and names that are not UTF-8 fail nobody",
  needs("GNU"),
  async () => {
    using box = new Sandbox({ "s/huge": randomBytes(2 ** 20) });
    await box.shell("truncate -s 8T s/huge; mkdir odd; touch odd/a odd/$'\\xff'");
    const { warnings } = await box.json("copybench", ["s", "--time=1", "--strategies=sequential", "--json"]);
    assertMatch(warnings.join(), /mostly holes/);
    const { skipped } = await box.json("copybench", [
      "odd",
      "--runs=1",
      "--strategies=pool,std-copy",
      "--jobs=2",
      "--json",
    ]);
    assertEquals(skipped.map(({ reason }) => reason), Array(2).fill("it takes only names that are UTF-8"));
  },
);
