import { assertEquals, assertMatch } from "@std/assert";
import { SAVED_AS } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { Sandbox, toolCommand } from "../support/sandbox.ts";

const RUNS = Array.from({ length: 8 }, (_, n) => `run${n}.txt\n`).join("");

Deno.test("a config of one name, however it was saved", async () => {
  using box = new Sandbox();
  const saved = Object.values(SAVED_AS).map((save) => save("# the series\n\n  run\t # mine\n\n"));
  for (const config of ["run", "run\r", "\u200brun\u00a0\r\n\x1a", '"run"\0', ...saved]) {
    assertEquals(await box.output("names", ["-"], config), RUNS);
  }
  assertEquals(
    await box.output("names", ["-", "--count=2", "-0"], "a\nb#1\n"),
    "a0.txt\0a1.txt\0b#10.txt\0b#11.txt\0",
  );
});

Deno.test("key=value, JSON and TOML say the same, and flags override them", async () => {
  const template = "{name}_{rate}_{n:03}.{ext}";
  using box = new Sandbox({
    "c.conf":
      `name = "a, b"\nrate = 0.1, 2 # sweep\ncount=2\nstart=5\nstep=-6\next=.csv\ndir=out\ntemplate=${template}\n`,
    "c.toml":
      `name = "a, b"\nrate = [\n0.1,\n2]\ncount=2\nstart=5\nstep=-6\next="csv"\ndir="out/"\ntemplate="${template}"\n`,
    "c.json": JSON.stringify({
      name: "a, b",
      rate: [0.1, 2],
      count: 2,
      start: 5,
      step: -6,
      ext: "csv",
      dir: "out",
      template,
    }),
  });
  for (const config of box.list()) {
    const names = ["0.1_005", "0.1_-01", "2_005", "2_-01"].map((middle) => `out/a, b_${middle}.csv`);
    const entries = names.map((path, index) => ({
      path,
      variables: {
        name: "a, b",
        rate: index < 2 ? "0.1" : "2",
        ext: config === "c.conf" ? ".csv" : "csv",
        n: index % 2 ? "-1" : "5",
      },
    }));
    assertEquals(await box.json("names", [config, "--json"]), { version: 1, names, entries });
    const { stdout, stderr } = await box.run("names", [
      config,
      "--template",
      "{{{n}}}",
      "--width=2",
      "--count=1",
      "--dir=",
    ]);
    assertEquals([stdout, stderr.match(/\w+(?= has no effect)/g)], ["{05}\n", ["name", "ext", "rate"]]);
  }
  assertMatch(
    await box.output("names", ["--template", "pre_{n}_suff", "--count", "100"]),
    /^pre_0_suff\n(.*\n){98}pre_99_suff\n$/,
  );
  assertMatch(
    await box.output("names", ["--template", "{date}{x}", "--set", "x=a,b"]),
    /^\d{4}-\d\d-\d\da\n.*b\n$/,
  );
});

Deno.test("a mistake is named with its line, and nothing is created", async () => {
  using box = new Sandbox();
  const cases = [
    ["name=a\ncuont=3", /line 2: unknown key 'cuont'; did you mean 'count'/],
    ['{\n"name": "a",\n"widht": 3}', /line 3: unknown key 'widht'; did you mean 'width'/],
    ["name=a\n\ntemplate={nmae}{n}", /line 3: unknown placeholder '\{nmae\}'; did you mean 'name'/],
    ["a\ncount=many", /line 2: count must be a whole number/],
    ["a\ncount: 3", /line 2: write key=value/],
    ["# nothing", /there is no name/],
    ["a\na", /comes twice/],
    ["ok\nRun\nrun", /duplicates on a disk that ignores case/],
    ["ok\na\x07b", /'a\\x07b0.txt' holds a control character/],
    [`ok\n${"é".repeat(126)}`, /too long/],
    ["dir=out\nok\n../up", /leads out of its directory/],
    ["/etc/x", /leads out of its directory/],
    ["template={x}\nx=a,a/b", /both a file and a directory/],
    ["a\ncount=1000000000", /the most is/],
  ];
  for (const [config, cause] of cases) await box.fails("names", ["-", "--create"], 1, cause, config);
  assertEquals(box.list(), []);
  const { code, stderr } = await box.run("names", ["--template", "aux.{n}"]);
  assertEquals([code, stderr], [0, "names: warning: Windows forbids 8 names, such as 'aux.0'\n"]);
});

Deno.test("--create keeps what exists; 20 racing --next get 20 names", async () => {
  using box = new Sandbox({ config: "run\n", "made/run1.txt": "kept" });
  assertEquals((await box.run("names", ["config", "--create", "--dir=made"])).code, 0);
  assertEquals([box.list("made").length, box.text("made/run1.txt")], [8, "kept"]);
  await box.fails("names", ["config", "--next", "--dir=made", "--count=8"], 1, /all 8 names are taken/);
  const claimed = await Promise.all(
    Array.from({ length: 20 }, () => box.output("names", ["config", "--next", "--dir=race"])),
  );
  assertEquals(claimed.sort(), Array.from({ length: 20 }, (_, n) => `race/run${n}.txt\n`).sort());
});

Deno.test("a start such as 009 sets the width", async () => {
  using box = new Sandbox();
  const args = ["--name=a", "--count=2", "--start", "009"];
  assertEquals([await box.output("names", args), await box.output("names", [...args, "--width=2"])], [
    "a009.txt\na010.txt\n",
    "a09.txt\na10.txt\n",
  ]);
});

Deno.test("a number or a date goes into a name with its value, and is never rounded", async () => {
  const numbers = ["12345678901234567890", "0.10000000000000000001", "1e999", "1.1", "-5"];
  const toml = {
    "1_000": "1000",
    "+7": "7",
    "0xffffffffffffffff": "18446744073709551615",
    "1.10": "1.1",
    "2e3": "2000",
    "true": "true",
    "2024-02-03": "2024-02-03",
    "2024-01-01T23:30:00-05:00": "2024-01-01",
    "2024-03-01 00:30:00+02:00": "2024-03-01",
    "'1.50 # = x'": "1.50 # = x",
    '"""0x1"""': "0x1",
  };
  using box = new Sandbox({
    "c.conf": `template = {v}\nv = ${numbers}`,
    "c.json": `{"template": "{v}", "v": [${numbers}]}`,
    "c.toml": `template = "{v}" # it's 1\nv = [${numbers}]`,
    "more.toml": `template = "{1}"\n1 = [\n${Object.keys(toml).join(", # 2\n")}]`,
    "short.json": '{"template": "{v}", "v": [1.10, 2.0, 1e3]}',
    "count.json": '{"name": "a", "count": 2.0, "start": 1e3}',
    "count.toml": 'name = "a"\ncount = 0x2\nstart = 1e3',
  });
  const namesIn = async (config) => (await box.json("names", ["--json", config])).names;
  for (const config of ["c.conf", "c.json", "c.toml"]) assertEquals(await namesIn(config), numbers);
  assertEquals(await namesIn("short.json"), ["1.1", "2", "1000"]);
  assertEquals(await namesIn("more.toml"), Object.values(toml));
  for (const config of ["count.json", "count.toml"]) {
    assertEquals(await namesIn(config), ["a1000.txt", "a1001.txt"]);
  }
});

Deno.test("a template may have any number of variables", async () => {
  using box = new Sandbox();
  const keys = Array.from({ length: 20_000 }, (_, index) => `k${index}`);
  const config = `template=a{${keys.join("}{")}}\n${keys.join("=\n")}=1,2`;
  assertEquals(await box.output("names", ["-"], config), "a1\na2\n");
});

Deno.test("--step and --ext override the config", async () => {
  using box = new Sandbox({ config: "name=a\ncount=3\nstep=2\next=log\n" });
  assertEquals(await box.output("names", ["--step=5", "--ext=csv", "config"]), "a0.csv\na5.csv\na10.csv\n");
});

Deno.test("TOML is read by its standard, and what only earlier releases took still opens", async () => {
  using box = new Sandbox({
    "escape.toml": 'template = "\\U0001F600\\u00e9"',
    "twice.toml": 'template = "a"\ntemplate = "b"',
    "broken.toml": 'count = 1\ntemplate = "a',
  });
  assertEquals(await box.output("names", ["escape.toml"]), "😀é\n");
  const { code, stdout, stderr } = await box.run("names", ["twice.toml"]);
  assertEquals([code, stdout], [0, "b\n"]);
  assertMatch(stderr, /twice.toml: warning: line 2: not valid TOML: .*redefine/);
  await box.fails("names", ["broken.toml"], 1, /line 2: not valid TOML/);
});

Deno.test("a range is the same as a flag and in each kind of config", async () => {
  using box = new Sandbox({
    "c.conf": "template = {a}_{b}\na.range = 08..10\nb.range = 2024-02-28..2024-03-01:2",
    "c.toml": 'template = "{a}_{b}"\na.range = "08..10"\nb = { range = "2024-02-28..2024-03-01:2" }',
    "c.json": '{"template": "{a}_{b}", "a": {"range": "08..10"}, "b": {"range": "2024-02-28..2024-03-01:2"}}',
  });
  const expected = ["08", "09", "10"].flatMap((a) => [`${a}_2024-02-28\n`, `${a}_2024-03-01\n`]).join("");
  const flags = ["--template={a}_{b}", "--range=a=08..10", "--range=b=2024-02-28..2024-03-01:2"];
  for (const args of [flags, ...box.list().map((config) => [config])]) {
    assertEquals(await box.output("names", args), expected);
  }
  const mistakes = {
    "0.1..0.5": /needs a step/,
    "1..5:0": /cannot be 0/,
    "1-5": /not a range/,
    "2026-02-30..2026-03-01": /not a day/,
  };
  for (const [range, cause] of Object.entries(mistakes)) {
    await box.fails("names", ["--template={a}", `--range=a=${range}`], 2, cause);
  }
});

Deno.test("what looks like a range or a placeholder, and was a plain value, still is", async () => {
  using box = new Sandbox();
  const cases = [
    ["template = {a}\na = 1..5", "1..5\n", /one value of a; a\.range makes a range/],
    ["template = {a.range}\na.range = 1..5", "1..5\n", /one value/],
    ["name = x{1F-2E}\ncount = 1", "x{1F-2E}0.txt\n", /taken as it is written/],
  ];
  for (const [config, names, warning] of cases) {
    const { code, stdout, stderr } = await box.run("names", ["-"], config);
    assertEquals([code, stdout], [0, names]);
    assertMatch(stderr, warning);
  }
});

Deno.test("dir and name have placeholders, and dir has ~", async () => {
  using box = new Sandbox({ c: "dir = ~/{x}\nname = {x:upper}-{n}\ntemplate = {name}\nx = a, b\ncount = 1" });
  const { stdout } = await box.exec(box.command("names", ["c"]), "", {
    HOME: "/h{o}me",
    USERPROFILE: "/h{o}me",
  });
  assertEquals(stdout, "/h{o}me/a/A-0\n/h{o}me/b/B-0\n");
  await box.fails("names", ["--dir={x}/out", "--set=x=", "--name=a"], 1, /variable that is empty/);
  await box.fails("names", ["--dir={x:lower}", "--set=x=a,A", "--name=a"], 1, /comes twice/);
});

Deno.test("a setting without effect gets a warning", async () => {
  using box = new Sandbox();
  const cases = [
    [
      ["--name=a", "--name=b", "--template=out_{n}"],
      /name has no effect, since the template has no \{name\}/,
    ],
    [["--start=3", "--template=a"], /start has no effect, since the template has no \{n\}/],
    [["--width=3", "--template={n:02}"], /width has no effect/],
    [["--name=a", "--name=b", "--next", "--dry-run"], /only the first value/],
  ];
  for (const [args, warning] of cases) assertMatch((await box.run("names", args)).stderr, warning);
  assertEquals(box.list(), []);
});

Deno.test("--after-last goes on from the highest number, and racing runs get a folder each", async () => {
  using box = new Sandbox({
    "runs/007_2001-02-03.tar.gz": "",
    "runs/3_1999-01-01/a": "",
    "runs/99_other": "",
  });
  const args = ["--next", "--after-last", "--dir=runs", "--template={n:03}_{date}/"];
  assertMatch(await box.output("names", [...args, "--dry-run"]), /^runs\/008_[\d-]+\/\n$/);
  assertMatch(await box.output("names", [...args, "--dry-run", "--step=5"]), /^runs\/010_/);
  const claimed = await Promise.all(Array.from({ length: 6 }, () => box.output("names", args)));
  assertEquals(claimed.map((path) => Number(path.slice(5, 8))).sort((a, b) => a - b), [8, 9, 10, 11, 12, 13]);
  assertEquals(claimed.map((path) => box.list(path.trim())), claimed.map(() => []));
  const timed = ["--next", "--after-last", "--template=timed/{n}_{date:%H%M%S%f}/log"];
  await Promise.all(Array.from({ length: 6 }, () => box.output("names", timed)));
  assertEquals(new Set(box.list("timed").map((name) => parseInt(name))).size, 6);
  assertEquals(box.list("timed").length, 6);
  await box.fails("names", ["--after-last", "--name=a"], 2, /--after-last needs --next/);
});

Deno.test("a file in the place of a folder is an error, in a dry run too", async () => {
  using box = new Sandbox({ f: "" });
  for (const flags of [["--template=f/"], ["--template=f/{n}"], ["--template=f/{n}", "--dry-run"]]) {
    await box.fails("names", ["--create", ...flags], 1, /Not a directory/);
  }
  await box.fails("names", ["--template={x}", "--range=x=1..2", "--set=x=9"], 2, /both give 'x'/);
  await box.fails("names", ["-"], 1, /line 3: 'x' is set on line 2/, "template={x}\nx.range=1..2\nx=9");
});

Deno.test("a day that has no midnight starts when its clocks do", needs("Linux"), async () => {
  using box = new Sandbox();
  const command = box.command("names", ["--template={d:%F_%s}", "--set=d=2026-09-06"]);
  assertEquals((await box.exec(command, "", { TZ: "America/Santiago" })).stdout, "2026-09-06_1788667200\n");
});

Deno.test("creating needs no permission to read", async () => {
  using box = new Sandbox();
  const { stdout, stderr } = await box.exec(toolCommand("names", ["--next", "--name=a", "--dir=d"], ["-W"]));
  assertEquals([stderr, stdout], ["", "d/a0.txt\n"]);
});
