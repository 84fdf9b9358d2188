// Plain `deno run`, with no permission given: on a terminal, and without one.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { copySync } from "@std/fs/copy";
import { shellQuote } from "../../lib/text/escape.ts";
import { projectPath, TOOL_NAMES } from "../../tools/tasks/project.ts";
import { blocksOf } from "../support/examples.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
import { Sandbox } from "../support/sandbox.ts";

const DENO = shellQuote(Deno.execPath());

/** A folder with the fixtures, in which each `bl-NAME` is its script. Where Deno could not ask, it gets all. */
function newFolder() {
  const box = new Sandbox({ "work/russian": encodedAs("windows-1251", `${PARAGRAPHS["koi8-r"]}\n`) });
  copySync(projectPath("fixtures"), box.path("work/fixtures"));
  for (const name of TOOL_NAMES) {
    const script = `${DENO} run -q $flags ${shellQuote(projectPath(`tools/${name}.ts`))} "$@"`;
    const start = `if [ -t 0 ] && [ -t 2 ]; then flags=; echo "RUN ${name} $*" >&2; else flags=-A; fi`;
    box.write(`bin/bl-${name}`, `#!/bin/sh\n${start}\nexec ${script}\n`, { mode: 0o755 });
  }
  return box;
}

/** Gives each run's command line and output, and what it asked for. */
async function onTerminal(box, script, answer = "y") {
  const { code, stdout } = await box.exec([
    ...["python3", projectPath("tests/support/terminal.py"), answer],
    ...["bash", "-c", `PATH=$PWD/bin:$PATH; cd work\n${script}`],
  ]);
  const runs = stdout.split("RUN ").slice(1).map((shown) => ({
    shown,
    asked: [...shown.matchAll(/Deno requests (.*)\.\r/g)].map(([, what]) => what.replace(box.root, "")),
  }));
  return { code, runs };
}

const PAGES = ["README.md", ...[...Deno.readDirSync(projectPath("docs"))].map(({ name }) => `docs/${name}`)];

for (const page of PAGES.filter((name) => !/installing|recipes|scripts/.test(name))) {
  const scripts = blocksOf(Deno.readTextFileSync(projectPath(page))).flatMap(({ language, text }) => {
    if (language === "console") return text.match(/(?<=^\$ ).*/gm).join("\n");
    return language === "sh" ? text.replace(/^.*\bdeno .*$/gm, "") : [];
  });
  if (!scripts.some((script) => script.includes("bl-"))) continue;
  Deno.test(`no example in ${page} asks more than three times`, async () => {
    using box = newFolder();
    for (const script of scripts.filter((script) => script.includes("bl-"))) {
      const { code, runs } = await onTerminal(box, script.replace(/--time \d+/g, "--time 1"));
      assert(code !== 137, `it hangs: ${script}`);
      for (const { shown, asked } of runs) {
        assert(
          asked.length <= 3 && !shown.includes("permission needed"),
          `${shown.split("\n")[0]}\n${asked.join("\n")}`,
        );
      }
    }
  });
}

Deno.test("it asks by folder, and to write only where it will", async () => {
  using box = newFolder();
  box.write("other/to/kept", "");
  const [read, write] = ["read", "write"].map((name) => (path) => `${name} access to "${path}"`);
  const cases = [
    ["bl-split --parts 3 fixtures/text.txt", read("/work"), write("/work")],
    ["bl-tidy -i --upper fixtures/*.txt", read("/work/fixtures"), write("/work/fixtures")],
    ["bl-tidy --upper fixtures/text.txt", read("/work/fixtures")],
    ["bl-copy russian ../other/to", read("/other"), read("/work"), write("/other/to")],
    ["bl-grep -rc --gitignore ferry fixtures", read("/work"), "read access"],
    ["bl-copybench --files 20 --runs 1 --strategies auto", "read access", "write access"],
    ["bl-grep -c Поезд russian", read("/work")],
  ];
  const { runs } = await onTerminal(box, cases.map(([line]) => line).join("\n"));
  assertEquals(runs.map(({ asked }) => asked), cases.map(([, ...asked]) => asked));
  assertMatch(runs.at(-1).shown, /read as windows-1251[^]*\n1\r\n$/i);
});

Deno.test("behind a symlink, and where rename finds other folders, it still asks by folder", async () => {
  using box = newFolder();
  for (let index = 0; index < 8; index++) box.write(`other/${index}.x`, "a=1 \n");
  await box.shell("ln -s ../other work/linked; ln -s ../other/1.x work/link; mkdir work/sub");
  const { code, runs } = await onTerminal(
    box,
    `set -e; bl-tidy --trim -i linked/*.x; bl-copy linked/*.x sub; bl-eol --to crlf -i link
    bl-rename --journal j -t '{stem}.y' linked/*.x; bl-rename --undo j; bl-rename -t '../../far/{stem}' sub/*`,
  );
  assertEquals([code, runs.filter(({ asked }) => asked.length > 4).map(({ asked }) => asked)], [0, []]);
  assertEquals([box.list("far").length, box.text("other/1.x")], [8, "a=1\r\n"]);
});

Deno.test("after a no, and without a terminal, the error has the command that works", async () => {
  using box = newFolder();
  const { runs: [refused] } = await onTerminal(box, "bl-split --parts 3 russian", "n");
  // Deno still offers the one file.
  assertEquals(refused.asked, ['read access to "/work"', 'read access to "russian"']);
  assertMatch(
    refused.shown,
    /permission needed: .*; run: deno run --allow-read --allow-write \S+ --parts 3 russian/,
  );
  const lines = [
    "split -n 2 --filter 'wc -l' russian",
    "grep -c 'Поезд ' russian",
    'copy russian "it\'s"',
    "names --next --name log",
    "wc /proc/cpuinfo",
    "copybench --size 1M --runs 1 --strategies native --vs 'cp {src} {dst}'",
  ];
  for (const line of lines) {
    const inWork = (command) => box.shell(`deno() { ${DENO} "$@"; }; cd work; ${command}`);
    const { stderr } = await inWork(`deno run -q ${projectPath("tools")}/${line.replace(" ", ".ts ")}`);
    assertMatch(stderr, /^\w+: .*permission needed: .*; run: deno run .*\n$/);
    const again = await inWork(stderr.replace(/.*; run: /, ""));
    assertEquals(again.code, 0, again.stderr);
  }
});
