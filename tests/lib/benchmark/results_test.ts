import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import { formatCsv } from "../../../lib/benchmark/report/csv.ts";
import { formatHtml } from "../../../lib/benchmark/report/html.ts";
import { formatTable } from "../../../lib/benchmark/report/table.ts";
import { differ, medianInterval, spread } from "../../../lib/benchmark/statistics.ts";
import { formatBenchmark } from "../../../lib/copy/mod.ts";
import { projectPath } from "../../../tools/tasks/project.ts";
import { seededRandom } from "../../support/data.ts";
import { reportOf } from "../../support/reports.ts";

const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
const around = (ms) => [0.95, 0.97, 0.99, 1, 1.01, 1.03, 1.05].map((factor) => ms * factor);

const report = reportOf;

Deno.test("the median's interval has the ranks of the sign test", () => {
  for (
    const [count, low, high, confidence] of [[3, 1, 3, 0.75], [6, 1, 6, 0.9688], [10, 2, 9, 0.9785], [
      20,
      6,
      15,
      0.9586,
    ]]
  ) {
    const interval = medianInterval(upTo(count));
    assertEquals([interval.low, interval.high], [low, high]);
    assertAlmostEquals(interval.confidence, confidence, 1e-4);
  }
  assertEquals(spread([9, 10, 11, 10, 500]), 0.1);
});

Deno.test("samples differ only beyond noise", () => {
  assert(differ(around(10), around(11.5)));
  assert(!differ(around(10), around(10.25)));
  assert(!differ([10, 11], [12, 13]));
  assert(differ([10], [100]));
  assert(differ([10, 10, 11, 11, 12, 90], [30, 31, 32, 33, 34, 35]));
});

Deno.test("ranking is by throughput; the advice is the smallest buffer within noise", () => {
  const { results, recommendation, warnings } = report([
    ["raw-byte", null, around(3), { bytes: 1024, isDropped: true }],
    ["block", 1024, around(40)],
    ["block", 65536, around(10.2)],
    ["block", 2 ** 20, around(10)],
  ]);
  assertEquals(results.map((it) => [it.bufferSize, it.tiedWithBest]), [[2 ** 20, true], [65536, true], [
    1024,
    false,
  ], [null, false]]);
  assertEquals([recommendation.best.bufferSize, recommendation.buffer.bufferSize, warnings], [
    2 ** 20,
    65536,
    [],
  ]);
});

Deno.test("a noisy run gets a warning that names the remedy", () => {
  assertMatch(report([["native", null, [5, 8, 10, 13, 20, 30, 9]]]).warnings[0], /noisy.*--time/);
});

Deno.test("a comparison shows only what changed beyond noise", () => {
  const old = report([["native", null, around(20)], ["stream", null, around(30)]]);
  const now = report([["native", null, around(10)], ["stream", null, around(30.3)], [
    "whole",
    null,
    around(50),
  ]], old);
  assertMatch(
    formatTable(now, { width: 120, color: false }),
    /native .* \+100% .*\n.*stream .* same .*\n.*whole .* new /,
  );
});

Deno.test("text stays text, and the table fits 60 and 80 columns", () => {
  const command = `=cmd|<script> ${"--very-long-option ".repeat(9)}${"/path".repeat(30)}`;
  const rows = [[command, null, around(10), { external: true }], ["overlapped", 262144, around(1000), {
    bytes: 999,
  }]];
  const hostile = report(rows, report(rows));
  assert(!/<script|<b>|NaN/.test(formatHtml(hostile)));
  assertMatch(formatCsv(hostile), /\n'=cmd/);
  for (const width of [60, 80]) {
    for (const line of formatTable(hostile, { width, color: false }).split("\n")) {
      assert(line.length <= width, line);
    }
  }
});

Deno.test("a clone is called one, and links and other sources are not ranked", () => {
  const found = report([
    ["ln", null, around(0.1), { outcome: "link" }],
    ["cp", null, around(0.2), { isElsewhere: true }],
    ["clone", null, around(0.3), { outcome: "clone" }],
    ["block", 4096, around(10)],
  ]);
  assertEquals(found.results.map((it) => [it.strategy, it.apart]), [
    ["clone", undefined],
    ["block", undefined],
    ["cp", "source"],
    ["ln", "link"],
  ]);
  assertMatch(
    formatTable(found, { width: 100, color: false }),
    /Fastest: clone,.*\nThat is a clone.*\nFastest real copy: block/,
  );
});

Deno.test("another file system or machine gets a warning, and a copy too quick to time no advice", () => {
  const rows = [["native", null, around(0.2)]];
  const found = report(rows, report(rows, undefined, { fileSystem: "xfs", cores: 8 }), {
    fileSystem: "ext4",
  });
  assertMatch(found.warnings.at(-1), /another file system and number of cores/);
  assertEquals(JSON.stringify(found.recommendation), '{"best":null,"buffer":null}');
});

Deno.test("the page has a logarithmic axis only where rows lie orders apart", () => {
  const page = (slowMs) =>
    formatHtml(report([["native", null, around(10)], ["stream", null, around(slowMs)]]));
  assertEquals([page(20), page(5000)].map((html) => html.includes("logarithmic")), [false, true]);
});

const tableOf = (found) => formatTable(found, { width: 200, color: false }).replaceAll("\n", " ");

Deno.test("a flag is advised only where it beats the plain copier, by enough, and is marked on a part", () => {
  const adviceOn = (auto, rival, more) => {
    const found = report([["auto", null, auto, more], ["sendfile", null, rival, more]]);
    return `${found.recommendation.command}: ${tableOf(found)}`;
  };
  assertMatch(
    adviceOn(around(300), around(210)),
    /^bl-copy --strategy sendfile SOURCE TARGET: .*saves 30% of .*\(210 ms against 300\).*clones/,
  );
  for (const [auto, rival] of [[305, 313], [300, 280], [20, 12]]) {
    assertMatch(adviceOn(around(auto), around(rival)), /^bl-copy SOURCE TARGET: .*nothing to set/);
  }
  assertMatch(adviceOn([300], [100]), /^bl-copy SOURCE TARGET: .*too few runs/);
  const part = report([["auto", null, around(300)], ["sendfile", null, around(210)]], undefined, {}, 2 ** 30);
  assertEquals(part.recommendation.command, "bl-copy --strategy sendfile SOURCE TARGET");
  assertMatch(tableOf(part), /Use --strategy sendfile: on this part it saves 30%.*--whole --time 60/);
  const tie = report([["auto", null, around(300)], ["sendfile", null, around(300)]], undefined, {}, 2 ** 30);
  assertMatch(tableOf(tie), /on this part, no flag beat/);
  assertMatch(
    adviceOn([300, 200, 400], [250, 150, 350]),
    /^bl-copy SOURCE TARGET: .*sendfile was ahead, in too few/,
  );
  assertMatch(adviceOn([300, 301, 302], [210, 211, 212]), /^bl-copy --strategy sendfile/);
});

Deno.test("what fewer threads save in starting is no reason for advice from a part", () => {
  const rows = [["auto", null, around(500), { threads: 8 }], ["sequential", null, around(350), {
    threads: 1,
  }]];
  assertEquals([2 ** 20, 2 ** 30].map((size) => !!report(rows, undefined, {}, size).recommendation.faster), [
    true,
    false,
  ]);
});

Deno.test("programs are not compared on a part that their start dominates", () => {
  const verdictOn = (size) =>
    tableOf(report(
      [
        ["auto", null, around(12)],
        ["cp", null, around(13), { external: true, startMs: 1 }],
        ["bl-copy", null, around(58), { external: true, startMs: 45 }],
      ],
      undefined,
      {},
      size,
    ));
  assertMatch(verdictOn(2 ** 30), /too small to compare programs: bl-copy spends 45.0 of its 58.0 ms/);
  assertMatch(verdictOn(2 ** 20), /bl-copy is slower than 'cp'/);
});

const LIMITS = {
  readBytesPerSecond: 900 * 2 ** 20,
  writeBytesPerSecond: 8 * 2 ** 20,
  copyBytesPerSecond: 6 * 2 ** 20,
  side: "target",
  cachesReads: true,
  cachesWrites: false,
};

Deno.test("the verdict names the side that limits, and says where the race wrote", () => {
  const textOf = (limits) =>
    tableOf(
      report([["auto", null, around(170)]], undefined, {}, 2 ** 20, { limits: { ...LIMITS, ...limits } }),
    );
  assertMatch(
    textOf(),
    /writes to the disk.*The target limits the copy: it writes 8 MiB\/s. Plain bl-copy reaches 75%/,
  );
  assertMatch(textOf({ cachesWrites: true }), /--sync times the disk too/);
  assertMatch(
    textOf({ side: "source", readBytesPerSecond: 6 * 2 ** 20 }),
    /The source limits.* 6 MiB\/s. Plain bl-copy reaches that/,
  );
  assertMatch(
    textOf({ side: null, readBytesPerSecond: null }),
    /The target writes 8 MiB\/s.*could not be timed/,
  );
});

Deno.test("a disk that has changed is told from a machine that is busier", () => {
  const run = (ms, controlMs, old, limits, cpuShare = 0.02) =>
    report(
      ["auto", "block", "splice"].map((name) => [name, null, around(ms), { cpuShare }]),
      old,
      {},
      2 ** 20,
      {
        controlMs,
        limits,
      },
    );
  const old = run(360, [20, 21]);
  const faster = run(236, [20, 21], old);
  assertMatch(
    tableOf(faster),
    /Copying is 53% faster than before, which the machine's load does not explain/,
  );
  assert(faster.results.every(({ change }) => change.beyondNoise));
  assertMatch(formatHtml(faster), /Old against new[^]*auto: 4.24 MiB\/s, was 2.78 MiB\/s \(\+53%\)/);
  assertMatch(
    tableOf(run(236, [20], { ...old, controlMs: undefined })),
    /Copying is 53% faster than before\./,
  );
  assertMatch(tableOf(run(380, [20], old)), /as fast as before/);
  assertMatch(tableOf(run(440, [45], old)), /18% slower.*may be the machine's load/);
  assertEquals(
    run(720, [45], run(360, [20], undefined, undefined, 1), undefined, 1).comparison.beyondNoise,
    false,
  );

  const slower = { ...LIMITS, writeBytesPerSecond: 4 * 2 ** 20, copyBytesPerSecond: 3 * 2 ** 20 };
  assertMatch(
    tableOf(run(2, [20], run(2, [20], undefined, LIMITS), slower)),
    /from disk to disk is 50% slower/,
  );
});

Deno.test("property: the usual table fits one screen, and has auto, the lessons and the command", () => {
  const random = seededRandom(2);
  for (let trial = 0; trial < 200; trial++) {
    const names = ["auto", "block", "native", "splice", "mmap", "whole", "stream", "sendfile"];
    const rowsOf = () => [
      ...names.map((name) => [name, name === "block" ? 2 ** 18 : null, around(20 + random(200))]),
      ...["buffered-byte", "raw-byte"].map((name) => [name, null, [900], { isDropped: true, bytes: 99 }]),
    ];
    const old = random(2) ? report(rowsOf()) : undefined;
    const found = report(rowsOf(), old, {}, 2 ** (20 + random(2)), { limits: LIMITS });
    const table = formatTable(found, { width: 80, color: false });
    assert(table.split("\n").length <= 24 && table.split("\n").every((line) => line.length <= 80), table);
    assertMatch(table, /target alone[^]* auto [^]*raw-byte[^]*The target limits[^]*SOURCE TARGET\n$/);
  }
});

Deno.test("programs are judged against the advised command, and not against a function", () => {
  const verdictOn = (ms) =>
    tableOf(report([
      ["auto", null, around(100)],
      ["cp", null, around(200), { external: true }],
      ["bl-copy", null, around(ms), { external: true }],
    ]));
  assertMatch(verdictOn(201), /=1 +cp .*=1 +bl-copy .*bl-copy ties with 'cp'/);
  assertMatch(verdictOn(300), /bl-copy is slower than 'cp': 300 ms against 200/);
  assertMatch(verdictOn(150), /bl-copy is faster than 'cp'/);
});

Deno.test("property: ranks never go back, 'slower' is slower than all who are ranked, and few runs have no interval", () => {
  const random = seededRandom(1);
  for (let trial = 0; trial < 300; trial++) {
    const rows = upTo(8).map((number) => {
      const [ms, noise, isDropped] = [10 + random(30), 1 + random(20), number > 5];
      return [`c${number}`, null, upTo(isDropped ? 1 + random(2) : 8).map(() => ms + random(noise)), {
        isDropped,
      }];
    });
    const found = report(rows);
    const table = formatTable(found, { width: 120, color: false, all: true });
    const ranks = table.match(/^ ?=?\d+(?= +c\d)/gm).map((text) => Number(text.replace("=", "")));
    assertEquals([ranks.length, ranks], [5, ranks.toSorted()]);
    const timeOf = (name) => found.results.find((it) => it.strategy === name).medianMs;
    const slowestRanked = Math.max(...upTo(5).map((number) => timeOf(`c${number}`)));
    const calledSlower = /were slower.*((\n +c\d.*)+)/.exec(table)?.[1].match(/c\d/g) ?? [];
    assertEquals(
      calledSlower.sort(),
      ["c6", "c7", "c8"].filter((name) => timeOf(name) > slowestRanked * 1.25),
    );
    for (const line of table.match(/^ +c[678].*/gm)) assertMatch(line, /\/s +[12] +[\d.]+ +– /);
  }
});

Deno.test("the page folds away what was not raced, explains each strategy, and has one scale", () => {
  const html = formatHtml(report([
    ["native", null, around(10)],
    ["block", 65536, around(30)],
    ["raw-byte", null, [9000], { isDropped: true }],
  ]));
  assertMatch(html, /native<small>Deno.copyFile[^]*<details>[^]*raw-byte<small>one read call[^]*<\/details>/);
  const scales = html.match(/<svg[^]*?<\/svg>/g).map((svg) => svg.match(/>\d+</g).join());
  assertEquals([scales.length, scales[0]], [2, scales[1]]);
});

Deno.test("results that were saved as version 1 are shown in every format", async () => {
  const saved = JSON.parse(Deno.readTextFileSync(projectPath("fixtures/formats/copybench-1.json")));
  const { change } = report([["native", null, around(10)]], saved).results[0];
  assert(change.ratio > 0);
  for (const format of ["table", "csv", "markdown", "html"]) {
    const text = await formatBenchmark(saved, { format });
    assert(text.includes("native") && !/undefined|NaN/.test(text), text);
  }
});
