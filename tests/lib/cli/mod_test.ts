// Scripts as a user would write them on the kit.
import { assertEquals, assertMatch } from "@std/assert";
import { projectPath } from "../../../tools/tasks/project.ts";
import { latin1, numberedLines, utf16 } from "../../support/data.ts";
import { Sandbox, until } from "../../support/sandbox.ts";

const COMMAND = [Deno.execPath(), "run", "-qRW", "-c", projectPath("deno.json"), "t.ts"];

function scriptWith(body, files = {}) {
  return new Sandbox({
    ...files,
    "t.ts": `import { editLines, forEachText, OutputFile, run, stdout, TEXT_OPTIONS, UsageError } from "${
      projectPath("lib/cli/mod.ts")
    }";
      await run({ name: "t", usage: [""], options: TEXT_OPTIONS }, async (options, files) => { ${body} });`,
  });
}

const SAVE = `using file = new OutputFile("out", { force: true });
  await forEachText(files, options, (input) => {
    for (const line of input.lines({ keepEnds: true })) file.write(line), stdout.write(line);
  });
  await file.commit();`;

Deno.test("an OutputFile keeps raw bytes, and the old file stays after Ctrl-C or a closed pipe", async () => {
  using box = scriptWith(SAVE, { out: "old", large: numberedLines(100_000) });
  const running = box.startProgram(COMMAND);
  await running.send("one\n");
  await until(() => running.stdout === "one\n");
  running.child.kill("SIGINT");
  assertEquals([(await running.finish()).code, box.text("out")], [130, "old"]);

  const { code, stderr } = await box.shell(`${COMMAND.join(" ")} large | head -1`);
  assertMatch(stderr, /Broken pipe; not all files have been written/);
  assertEquals([code, box.text("out"), box.list()], [1, "old", ["large", "out", "t.ts"]]);

  await box.exec([...COMMAND, "--raw"], latin1("a\xff\r\n"));
  assertEquals(box.bytes("out"), latin1("a\xff\r\n"));
});

Deno.test("editLines gives new lines the file's ending, and refuses half a character", async () => {
  using box = scriptWith('await editLines(files[0], options, (line) => line.slice(0, 2) + "\\n+")', {
    dos: "a\r\nb",
    wide: utf16("\ufeffa😀\n"),
  });
  await box.exec([...COMMAND, "dos"]);
  const { code, stderr } = await box.exec([...COMMAND, "wide"]);
  assertEquals([box.text("dos"), box.bytes("wide")], ["a\r\n+\r\nb\r\n+", utf16("\ufeffa😀\n")]);
  assertEquals([code, stderr], [1, "t: wide: the edit has cut a character in two\n"]);
});

Deno.test("editLines deletes a line for null, as sed does, and takes no missing answer for that", async () => {
  const files = { wide: utf16("\ufeff#a\r\né\r\n\r\n#b"), latin: latin1("#é\ncafé\n"), all: "#\n" };
  using box = scriptWith(
    'for (const file of files) await editLines(file, options, (line) => line[0] === "#" ? null : line)',
    files,
  );
  await box.exec([...COMMAND, ...Object.keys(files)]);
  assertEquals(Object.keys(files).map((name) => box.bytes(name)), [
    utf16("\ufeffé\r\n\r\n"),
    latin1("café\n"),
    latin1(""),
  ]);
  using careless = scriptWith("await editLines(files[0], options, () => {})", { in: "a\n" });
  assertMatch((await careless.exec([...COMMAND, "in"])).stderr, /or null to delete/);
  assertEquals(careless.text("in"), "a\n");
});

Deno.test("a script's own mistakes are named as such", async () => {
  const cases = [
    ["input.lines().next(); input.lines()", 1, /^(t: in: .*only once.*\n){2}$/],
    ['throw new UsageError("no")', 2, /^t: no \(see --help\)\n$/],
    ["undefined.length", 1, /a fault in the script/],
  ];
  for (const [body, expectedCode, message] of cases) {
    using box = scriptWith(`await forEachText(files, options, (input) => { ${body} })`, { in: "a\n" });
    const { code, stderr } = await box.exec([...COMMAND, "in", "in"]);
    assertMatch(stderr, message);
    assertEquals(code, expectedCode);
  }
});

Deno.test("a script that still has a sample and a category runs, on the files that findFiles gives", async () => {
  using box = new Sandbox({
    "d/a.txt": "1\n",
    "d/b.log": "1\n",
    "t.ts": `import { defineTool, findFiles, run, WALK_OPTIONS } from "@byteline/byteline/cli";
      const tool = defineTool({
        name: "t", summary: "", usage: [""], options: WALK_OPTIONS, category: "Text", sample: { args: ["FILE"] },
      });
      await run(tool, async (options, operands, given) => {
        for (const { name } of await findFiles(operands, options, given)) console.log(name);
      });`,
  });
  const { stdout, stderr } = await box.exec([...COMMAND, "-r", "--exclude", "*.log", "d"]);
  assertEquals(stdout + stderr, "d/a.txt\n");
});

Deno.test("findFiles obeys the globs that a script adds, and its files are several sources", async () => {
  using box = new Sandbox({
    ...Object.fromEntries(["a.md", "b.md", "c.txt"].map((name) => [`d/${name}`, "x\n"])),
    "t.ts": `import { findFiles } from "@byteline/byteline/cli";
      import { printMatches } from "@byteline/byteline/search";
      const print = async (...args) => printMatches(await findFiles(...args), "x", Deno.stdout);
      await print(["d"], { recursive: true, include: ["*.txt"] });
      await print(["d"], { recursive: true, include: ["*.md"], exclude: ["a*"] }, [["include", "*.md"]]);
      await print(["d/a.md", "d/c.txt"]);
      await print(["d/a.md"]);`,
  });
  const { stdout, stderr } = await box.exec(COMMAND);
  assertEquals(stdout + stderr, "d/c.txt:x\nd/b.md:x\nd/a.md:x\nd/c.txt:x\nx\n");
});
