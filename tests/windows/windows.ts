// `deno task test:windows`: the installed commands, with Deno's Windows build under Wine.
import { assertEquals, assertMatch } from "@std/assert";
import { copySync } from "@std/fs/copy";
import { join } from "@std/path";
import { statIfExists } from "../../lib/os/file_identity.ts";
import { projectPath, TOOL_NAMES } from "../../tools/tasks/project.ts";
import { JOBS } from "../support/jobs.ts";
import { Sandbox, toolCommand } from "../support/sandbox.ts";
import { startWine, USER, WindowsFolder, WINE, WINE_ENVIRONMENT } from "./wine.ts";

/** A main example of each tool, where its sample job will not do. It must print what the same tool prints here. */
const EXAMPLES = {
  cat: "-n fixtures/notepad.txt",
  comments: "fixtures/hello.c",
  count: "--hits fixtures/text.txt ferry rail",
  eol: "--to lf --to-encoding utf-8 fixtures/notepad.txt",
  fields: "--csv --header -f item,id fixtures/orders.csv",
  grep: "-n noir fixtures/notepad.txt fixtures/legacy.txt",
  line: "-n 4 fixtures/text.txt",
  names: "fixtures/run.conf --count 3",
  setkey: "fixtures/settings.ini port",
  strings: "-e l fixtures/notepad.txt",
  tail: "-3 fixtures/text.txt",
  tidy: "--squeeze --upper fixtures/notepad.txt",
  tokens: "fixtures/text.txt",
  wc: "-l fixtures/text.txt",
  wrap: "-w 40 --align justify fixtures/text.txt",
};

/** The same for tools whose work is a file. */
const WRITING_EXAMPLES = {
  async copy(folder) {
    await folder.output("bl-copy -r fixtures backup");
    assertEquals(
      folder.text("backup/formats/split-1/orders.json"),
      folder.text("fixtures/formats/split-1/orders.json"),
    );
    await folder.output("bl-copy --force fixtures\\hello.c backup\\text.txt");
    assertEquals(folder.text("backup/text.txt"), folder.text("fixtures/hello.c"));
  },
  async copybench(folder) {
    assertMatch(
      await folder.output(
        "bl-copybench --size 1M --runs 2 --buffers 64K --strategies native,block --html page.html",
      ),
      /block 64 KiB/,
    );
    assertMatch(folder.text("page.html"), /<svg/);
  },
  async cptest(folder) {
    await folder.output("bl-cptest fixtures\\text.txt copy.txt block 64K");
    assertEquals(folder.text("copy.txt"), folder.text("fixtures/text.txt"));
  },
  async each(folder) {
    assertEquals(
      await folder.output('bl-each deno eval "console.log(Deno.args[0])"', { input: "a b\r\nc\r\n" }),
      "a b\nc\n",
    );
  },
  async logger(folder) {
    await folder.output("bl-logger --max-size 8 app.log", { input: "one\ntwo\nthree\n" });
    assertEquals([folder.text("app.log.1"), folder.text("app.log")], ["one\ntwo\n", "three\n"]);
  },
  async rename(folder) {
    await folder.output("bl-copy -r fixtures old");
    await folder.output('bl-rename --journal j --template "tables/{n}_{stem}{ext}" old\\*.csv');
    assertEquals(folder.text("old/tables/2_sales.csv"), folder.text("fixtures/sales.csv"));
    await folder.output("bl-rename --undo j");
    await folder.output('bl-rename --template "{stem:upper}{ext}" old\\sales.csv old');
    const names = [...Deno.readDirSync(folder.path("OLD"))].map(({ name }) => name);
    assertEquals(names.filter((name) => /csv|tables|^\./.test(name)).sort(), ["SALES.csv", "orders.csv"]);
    const { stderr } = await folder.cmd('bl-rename --template "Orders.csv" OLD\\SALES.csv');
    assertMatch(stderr, /that exists, as 'orders.csv'/);
  },
  async split(folder) {
    await folder.output("bl-split --csv --parts 2 --out-dir parts --manifest m.json fixtures\\orders.csv");
    assertEquals([...Deno.readDirSync(folder.path("parts"))].length, 2);
  },
  async unsplit(folder) {
    await folder.output("bl-unsplit m.json -o all.csv");
    assertEquals(folder.text("all.csv"), folder.text("fixtures/orders.csv"));
  },
  async sponge(folder) {
    for (const flags of ["", "", "-a"]) {
      await folder.output(`bl-sponge ${flags} list.txt`, { input: "one\n" });
    }
    assertEquals(folder.text("list.txt"), "one\none\n");
  },
};

const FILES = {
  "a.txt": "one\n",
  "b [1].txt": "one\ntwo\n",
  "sub/c.txt": "one\n",
  "sub/deep/C.TXT": "one\n",
};

const CASES = {
  async "wildcards are expanded in files, and not in patterns"(folder) {
    assertMatch(await folder.output("bl-wc -l *.txt"), /^ *1 a.txt\n *2 b \[1\].txt\n *3 total\n$/);
    assertEquals(
      await folder.output('bl-grep -l "on*" "b [1].*" sub\\*\\c.tx?'),
      "b [1].txt\nsub\\deep\\C.TXT\n",
    );
    assertEquals(await folder.output("bl-grep -c * a.txt || exit 0"), "0\n");
    assertMatch((await folder.cmd("bl-cat *.none")).stderr, /^cat: \*\.none: /);
  },
  async "*.* is every name"(folder) {
    Deno.writeTextFileSync(folder.path("sub/Makefile"), "one\n");
    assertEquals(
      await folder.output("bl-grep -rl one sub\\*.*"),
      "sub\\Makefile\nsub\\c.txt\nsub\\deep\\C.TXT\n",
    );
  },
  async "a read-only file is copied, stays read-only, and is replaced with -f"(folder) {
    for (const [name, size] of [["small", 10], ["large", 200_000]]) {
      Deno.writeTextFileSync(folder.path(`sub/${name}`), "x".repeat(size), { mode: 0o444 });
      Deno.utimeSync(folder.path(`sub/${name}`), 1e9, 1e9);
    }
    for (const flags of ["-a", "-afT", "-afT --strategy native --sync"]) {
      await folder.output(`bl-copy ${flags} sub backup`);
      const found = ["small", "large", "c.txt"].map((name) => Deno.statSync(folder.path(`backup/${name}`)));
      assertEquals(found.map(({ mode }) => mode & 0o200), [0, 0, 0o200], flags);
      assertEquals([found[1].size, found[1].mtime.getTime()], [200_000, 1e12], flags);
    }
    await folder.output(
      "bl-cptest sub\\large timed native",
    );
    assertMatch((await folder.cmd("bl-tidy -i --upper backup\\small")).stderr, /denied/i);
  },
  async "a Unix shell finds a launcher that starts the Windows Deno"(folder) {
    const text = Deno.readTextFileSync(join(USER, "bin/bl-grep")).replaceAll(
      "exec deno",
      `exec ${WINE} deno`,
    );
    using box = new Sandbox({ launcher: text, "a.txt": folder.text("a.txt") });
    const { stdout, stderr } = await box.exec(
      ["sh", "launcher", "-cE", "^one|two", "a.txt"],
      "",
      WINE_ENVIRONMENT,
    );
    assertEquals(stdout + stderr, "1\n");
    assertMatch(Deno.readTextFileSync(join(USER, "bin/bl-grep.ps1")), /José.*grep\.js/);
  },
  async "NUL and a pipe are no files, and the input is no output"(folder) {
    await folder.output("bl-grep one a.txt > NUL");
    assertEquals(await folder.output("bl-wc", { input: "one\n" }), "      1       1       4\n");
    assertMatch((await folder.cmd("bl-cat a.txt >> a.txt")).stderr, /input file is also the output/);
    assertEquals(folder.text("a.txt"), "one\n");
  },
  async "a console gets bytes that are not UTF-8"(folder) {
    Deno.writeFileSync(folder.path("legacy.txt"), Uint8Array.of(0x63, 0xe9, 0x0a, 0x65, 0x6e, 0x64, 0x0a));
    assertMatch(await folder.output("bl-cat legacy.txt", { onConsole: true }), /c\ufffd[^]*end/);
  },
  async "quotes reach the shell as they were typed"(folder) {
    assertEquals(await folder.output("bl-each --shell", { input: 'echo "a b"\n' }), '"a b"\r\n');
    assertEquals(await folder.output('bl-split -l 9 --filter "echo ""a b""" a.txt'), '"a b"\r\n');
  },
  async "NODE_OPTIONS reaches a child, and not the tool"(folder) {
    Deno.writeTextFileSync(folder.path("show.cmd"), "@echo %NODE_OPTIONS%\r\n");
    Deno.writeTextFileSync(
      folder.path("run.cmd"),
      "@set NODE_OPTIONS=--require ./none\r\n@bl-each .\\show.cmd\r\n",
    );
    assertEquals(await folder.output(".\\run.cmd", { input: "x\n" }), "--require ./none\r\n");
  },
  async "a line stays text for a batch file"(folder) {
    Deno.writeTextFileSync(
      folder.path("show.cmd"),
      '@deno eval "console.log(JSON.stringify(Deno.args))" %*\r\n',
    );
    const lines = ["a & echo x> made.txt", 'b" & echo x> made.txt & "', "%OS%", "plain words"];
    for (const line of lines) {
      const { code, stdout, stderr } = await folder.cmd("bl-each .\\show.cmd", { input: `${line}\n` });
      if (line.includes("%")) assertEquals([code, stdout, /batch file/.test(stderr)], [1, "", true]);
      else assertEquals(stdout, `${JSON.stringify([line])}\n`, stderr);
    }
    assertEquals(statIfExists(folder.path("made.txt")), undefined);
  },
  async "names match in any case, and keep their separator"(folder) {
    assertEquals(await folder.output("bl-grep -rl --include c.txt one"), "sub\\c.txt\nsub\\deep\\C.TXT\n");
    assertEquals(await folder.output("bl-grep -l --include c.txt one sub\\c.txt a.txt"), "sub\\c.txt\n");
    assertEquals(await folder.output("bl-grep -rl one ./sub"), "./sub/c.txt\n./sub/deep/C.TXT\n");
  },
  async "a suffix holds no separator"(folder) {
    for (const suffix of ["\\x", ":x"]) {
      assertMatch((await folder.cmd(`bl-split --additional-suffix ${suffix} a.txt`)).stderr, /cannot hold/);
    }
  },
  async "an edit closes the file before it replaces it"(folder) {
    await folder.output("bl-tidy -i --upper a.txt");
    await folder.output("bl-eol -i --to crlf a.txt");
    Deno.writeTextFileSync(folder.path("app.env"), "A=1\r\n");
    await folder.output("bl-setkey app.env A 2");
    assertEquals([folder.text("a.txt"), folder.text("app.env")], ["ONE\r\n", "A=2\r\n"]);
  },
  async "bl runs a tool, and lists them"(folder) {
    assertEquals(await folder.output('bl grep -c two "b [1].txt"'), "1\n");
    assertEquals([(await folder.cmd("bl grep absent a.txt")).code, (await folder.cmd("bl absent")).code], [
      1,
      2,
    ]);
    assertMatch(await folder.output("bl"), /Search and count\r\n +count .*\r\n +grep /);
    assertMatch(await folder.output("bl help grep"), /^Usage: grep /);
    assertMatch((await folder.cmd("bl gerp")).stderr, /did you mean 'grep'/);
  },
};

Deno.test("Windows", async (test) => {
  await using _ = await startWine();
  for (const name of TOOL_NAMES.filter((name) => !WRITING_EXAMPLES[name])) {
    EXAMPLES[name] ??= JOBS[name].reads.replace("IN", "fixtures/text.txt");
  }
  using folder = new WindowsFolder();
  using box = new Sandbox();
  for (const place of [folder, box]) copySync(projectPath("fixtures"), place.path("fixtures"));
  for (const [name, args] of Object.entries(EXAMPLES)) {
    await test.step(name, async () => {
      const here = await box.exec(toolCommand(name, args.split(" ")));
      assertEquals([here.code, await folder.output(`bl-${name} ${args}`)], [0, here.stdout]);
    });
  }
  for (const [name, example] of Object.entries(WRITING_EXAMPLES)) {
    await test.step(name, () => example(folder));
  }
  for (const [title, check] of Object.entries(CASES)) {
    using own = new WindowsFolder(FILES);
    await test.step(title, () => check(own));
  }
});
