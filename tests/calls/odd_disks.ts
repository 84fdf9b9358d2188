// File systems that fail late, misreport a size, round an id or fold a name. Each job runs with FFI and without.
import { assertEquals, assertMatch } from "@std/assert";
import { COMMANDS } from "../support/commands.ts";
import { numberedLines } from "../support/data.ts";
import { argsOf, JOBS } from "../support/jobs.ts";
import { complaintsOf, snapshot } from "../support/tree.ts";
import { testOn } from "../system/mounts.ts";
import { CALL_JOBS } from "./jobs.ts";

/** Over the network disk's quota, in each part too. */
const LARGE = `key=1\n${numberedLines(30_000)}`;
const EACH_WAY = Object.entries(COMMANDS);

/** Runs a job in a new folder, whose files are made through `backing`. Gives what that then holds. */
async function runIn(box, { backing, shown = backing }, commandOf, job, { input = "in", text = LARGE } = {}) {
  const { tool, line, target = "out/old", prints } = job;
  const folder = crypto.randomUUID();
  box.write(`${backing}/${folder}/${input}`, text);
  box.write(`${backing}/${folder}/${target}`, JOBS[tool].edits ? text : "old\n");
  const before = snapshot(box.path(`${backing}/${folder}`));
  const { code, stderr } = await box.exec([
    ...["sh", "-c", `cd "$0"; exec "$@" < ${input} ${prints ? "> printed" : ""}`, `${shown}/${folder}`],
    ...[commandOf(tool), ...line ? argsOf(line, input) : []],
  ]);
  return { code, stderr, before, after: snapshot(box.path(`${backing}/${folder}`)) };
}

const NETWORK = { backing: "under", shown: "disk" };

/** Each job, here and on a plain disk. `judge` gets both results where the plain one succeeds. */
function compareAll(box, options, judge) {
  // A byte at a time through FUSE takes minutes. copybench checks its own copies.
  const jobs = CALL_JOBS.filter((job) =>
    !job.setup && job.strategy !== "raw-byte" && job.tool !== "copybench"
  );
  const runs = jobs.flatMap((job) => EACH_WAY.map(([way, commandOf]) => ({ job, way, commandOf })));
  return complaintsOf(runs, async ({ job, way, commandOf }) => {
    const settings = job.tool === "names" ? { ...options, text: job.text } : options;
    const line = job.line.replace("--max-size=100", "--max-size=200K").replace("-l20", "-l20000");
    // A text of its own is one that fits the quota, and so must what each's children print.
    const large = { ...job, line: options.text ? line.replace("%g 30000", "%g 300") : line };
    const good = await runIn(box, { backing: "plain" }, commandOf, large, settings);
    if (good.code !== 0) {
      return job.strategy && way === "without" ? [] : `${job.tool} ${job.line}: ${good.stderr}`;
    }
    const result = await runIn(box, NETWORK, commandOf, large, settings);
    const wrong = Object.keys({ ...good.after, ...result.after }).filter((path) =>
      // FUSE removes a file only some time after it has been closed.
      !path.includes(".fuse_hidden") && result.after[path] !== good.after[path] && !judge(job, result, path)
    );
    return wrong.map((path) =>
      `${job.tool} ${job.line}, ${way} FFI: exit ${result.code}, ${path}: ${result.stderr}`
    );
  });
}

await testOn("a network disk", "what is lost at close is a failure, and the old data stays", async (box) => {
  const isExcused = ({ tool }, { code, stderr, before, after }, path) =>
    code > 0 && /quota|does not offer/.test(stderr) &&
    (after[path] === before[path] || path === "printed" ||
      (tool === "logger" && after[path].startsWith("old\n")));
  assertEquals(await compareAll(box, {}, isExcused), []);
});

await testOn("a network disk", "a file ends where a read ends, whatever its size seems", async (box) => {
  const isRefused = ({ strategy }, { code, before, after }, path) =>
    strategy && code > 0 && after[path] === before[path];
  assertEquals(await compareAll(box, { input: "misreported", text: LARGE.slice(0, 9000) }, isRefused), []);

  for (const name of ["a", "b", "misreported", "z"]) box.write(`under/s/inner/${name}`, LARGE.slice(0, 9000));
  const jobs = [["copy", "-r disk/s t >/dev/null; cat t/inner/*; rm -r t", "cat under/s/inner/*"]].concat(
    [
      ["wc", "-c <"],
      ["tail", "-f --pid=4194303 -n2"],
      ["tail", "-f --pid=4194303 -c9"],
      ["wc", "-c"],
      ["tail", "-n2"],
      ["tail", "-c9"],
      ["split", "-n 2/2"],
      [
        "grep",
        "-j2 -c line",
      ],
    ].map((
      [tool, flags],
    ) => [
      tool,
      `${flags} disk/s/inner/misreported | cut -d' ' -f1`,
      `${tool} ${flags.replace("-j2", "")} under/s/inner/a | cut -d' ' -f1`,
    ]),
  );
  for (const [tool, ours, theirs] of jobs) {
    const expected = (await box.shell(theirs)).stdout;
    for (const [, commandOf] of EACH_WAY) {
      assertEquals((await box.shell(`${commandOf(tool)} ${ours}`)).stdout, expected, `${tool} ${ours}`);
    }
  }
});

await testOn("a network disk", "a log or an edit goes by where a read ends", async (box) => {
  for (const [, commandOf] of EACH_WAY) {
    const text = `${numberedLines(300)}no end`;
    box.write("under/misreported", text);
    const { code, stderr } = await box.shell(
      `echo new | ${commandOf("logger")} disk/misreported && echo more | ${
        commandOf("sponge")
      } -a disk/misreported`,
    );
    assertEquals([code, stderr, box.text("under/misreported")], [0, "", `${text}\nnew\nmore\n`]);
  }
});

await testOn("overlayfs with 64-bit ids", "neighbours are not taken for each other", async (box) => {
  await box.shell(
    `mkdir -p under/s/{a,b}/{c,d}; cd under/s; tee {a,b}/{c,d}/{f,g} <<< text; echo other > b/d/g
    ln a/c/f twin; ln b/d/g other; ln -s .. a/loop; mkdir ../o; touch ../o/{1..8}`,
  );
  assertEquals(Deno.statSync(box.path("disk/s/a")).ino, Deno.statSync(box.path("disk/s/b")).ino);
  const output = async (script) => (await box.shell(script)).stdout;
  for (const [index, [way, commandOf]] of EACH_WAY.entries()) {
    assertEquals(
      await output(`${commandOf("grep")} -Rl text disk/s`),
      await output("grep -Rl text disk/s | sort"),
    );
    const { code, stderr } = await box.shell(`${commandOf("copy")} -a disk/s ${way}`);
    assertEquals([code, snapshot(box.path(way))], [0, snapshot(box.path("under/s"))], stderr);
    if (way === "with") assertEquals(await output("stat -c %h with/twin with/other"), "2\n2\n");
    else assertMatch(stderr, /hard links/);
    const [a, b, c, d] = [1, 2, 3, 4].map((number) => `disk/o/${number + 4 * index}`);
    const others = await box.shell(
      `${commandOf("cptest")} --force ${a} ${b} && ${commandOf("copy")} --force ${c} ${d}`,
    );
    assertEquals([others.code, others.stderr], [0, ""]);
    assertMatch((await box.shell(`${commandOf("cptest")} --force ${a} ./${a}`)).stderr, /is the same file/);
  }
});

await testOn("exFAT", "of two names that are one there, the second is reported", async (box) => {
  for (const name of ["README", "readme", "Docs/a", "docs/b", "x/A", "x/a", "x/b", "x/c"]) {
    box.write(`s/${name}`, name);
  }
  for (const [way, commandOf] of EACH_WAY) {
    for (const flags of ["-rT", "-rT --force", "-rTn", "-rTu"]) {
      const { code, stdout, stderr } = await box.shell(`${commandOf("copy")} ${flags} s disk/${way}`);
      assertEquals([code, stderr.match(/takes it for '\w+'/g)?.length], [1, 3], stderr);
      assertMatch(stdout, /3 failed/);
      const { Docs: _docs, x: _x, ...files } = snapshot(box.path(`disk/${way}`));
      assertEquals(
        files,
        Object.fromEntries(["README", "Docs/a", "x/A", "x/b", "x/c"].map((name) => [name, name])),
      );
    }
    const { code } = await box.shell(`${commandOf("copy")} --force s/README s/readme disk/${way}`);
    assertEquals([code, box.text(`disk/${way}/README`)], [1, "README"]);
  }
});

await testOn(
  "exFAT",
  "an output that is the input or a part under another spelling is refused",
  async (box) => {
    const lines = [
      "split --force -l9 Xaa x",
      "split --force -l9 --manifest=IN in y",
      "split --force -l9 --manifest=YAA in y",
      "unsplit --force in Xaa -o XAA",
      "logger IN in",
      "cptest --force in IN",
      "copy --force in IN",
      "copy -r folder FOLDER/inner",
    ];
    for (const name of ["in", "Xaa", "folder/a"]) box.write(`disk/${name}`, numberedLines(20));
    const before = snapshot(box.path("disk"));
    for (const [, commandOf] of EACH_WAY) {
      for (const line of lines) {
        const { code, stderr } = await box.shell(`cd disk; ${line.replace(/\w+/, commandOf)}`);
        assertMatch(stderr, /same file|name of a part|into itself/, line);
        assertEquals([code, snapshot(box.path("disk"))], [1, before], line);
      }
    }
  },
);

await testOn("exFAT", "rename changes case alone, and refuses names that are one or unfit", async (box) => {
  for (const [way, commandOf] of EACH_WAY) {
    for (const name of ["a.txt", "b.txt", "sub/c.txt"]) box.write(`disk/${way}/${name}`, name);
    const rename = (line) => box.shell(`cd disk/${way}; ${commandOf("rename")} ${line}`);
    assertEquals((await rename("-t '{stem:upper}{ext}' sub sub/* *.txt")).stderr, "");
    const after = { "A.txt": "a.txt", "B.txt": "b.txt", SUB: "folder", "SUB/C.txt": "sub/c.txt" };
    assertEquals(snapshot(box.path(`disk/${way}`)), after);
    box.write("map.csv", "A.txt,new\nB.txt,NEW\n");
    const refused = [
      ["-t b.txt A.txt", /that exists, as 'B.txt'/],
      ["--map ../../map.csv", /A.txt gets that name too, as 'new'/],
      ["-t '{modified:%T}' A.txt", /this disk cannot hold that name/],
    ];
    for (const [line, cause] of refused) {
      const { code, stderr } = await rename(line);
      assertMatch(stderr, cause);
      assertEquals([code, snapshot(box.path(`disk/${way}`))], [1, after]);
    }
  }
});
